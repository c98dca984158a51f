"""Warnings for captures in which the range may be heard as well as the antenna."""

from typing import Any

import numpy as np

from chirpproc.kinds.antenna.inputs.captures import Capture
from chirpproc.kinds.common.warnings import Warnings

from .echo_errors import ROOM
from .results import Variables

# Late energy of this share ripples the gain by 8.686 dB sqrt(share / 2), which is 1 dB rms.
_NOTABLE = 0.026
_NOTABLE_TERM = 1.0  # dB
_FAR_MORE = 3  # times the main capture's


def check_clutter(results: Variables, captures: list[Capture], main: int, warnings: Warnings) -> None:
    """Turning an antenna weakens its direct pulse and not the room's echoes, so they then fill the gate."""
    energy, late = results["impulse_response"] ** 2, results["time"] > 0.45 * results["time"][-1]
    noise = np.sum(results["impulse_response_uncertainty"][:, late] ** 2, axis=1)
    excess = energy[:, late].sum(axis=1) - noise
    share = excess / np.maximum(energy.sum(axis=1), 1e-300)
    cluttered = (share > max(_NOTABLE, _FAR_MORE * share[main])) & (excess > 2 * noise) & results["valid"].any(axis=1)
    if ROOM in results["cause_name"]:
        room = results["uncertainty_budget"][results["cause_name"].index(ROOM)]
        usual = np.array(
            [np.median(row[valid]) if valid.any() else 0 for row, valid in zip(room, results["valid"], strict=True)]
        )
        cluttered |= usual > max(_NOTABLE_TERM, _FAR_MORE * usual[main])
    for index in np.flatnonzero(cluttered):
        message = (
            "far more of the response comes late in the gate than in the main capture; if that is room echoes, "
            "the gain is off by 1 dB or more, which the budget may not cover, so try a shorter gate"
        )
        warnings.add(message, captures[index].record.name)


def check_explaining_echo(attributes: dict[str, Any], warnings: Warnings) -> None:
    """An echo that only the model brings to light is too early for any term of the budget to have seen it."""
    if echo := attributes.get("explaining_echo"):
        warnings.add(
            f"The gain ripples about the model as from an echo of {echo}. If that is the range's, the uncertainty may "
            "not cover it. Measure at three heights, and give each its `height`."
        )
