"""Judging a measured gain against its model."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from chirpproc.arrays import Mask, Real
from chirpproc.kinds.antenna.theory import ComparedModel
from chirpproc.signal.runs import runs
from chirpproc.units import format_quantity


def allowance(uncertainty: Real, noise: Real, bias: Real, independent: float) -> Real:
    """Return how far the largest of so many ``independent`` deviations may stray by error alone, in dB.

    ``noise`` is the part of the standard ``uncertainty`` that differs between frequencies. The worst of many is sought,
    so it gets the factor that it exceeds anywhere one time in twenty. The rest gets two, and the ``bias`` one.
    """
    factor = max(2.0, -float(ndtri(0.025 / max(independent, 1))))
    return np.sqrt(4 * uncertainty**2 + (factor**2 - 4) * noise**2 + bias**2)


def judge(
    model: ComparedModel, frequency: Real, deviation: Real, valid: Mask, expanded: Real, allowed: Real
) -> dict[str, Any]:
    """Return the verdict, its reason and the least margin, from the judged captures on (capture, frequency), in dB.

    A deviation fails if it is past the tolerance by more than is ``allowed`` for error. A pass needs the whole band
    valid and within the tolerance, and an ``expanded`` uncertainty under the tolerance.
    """
    low, high = model.band or (0.0, np.inf)
    band = f"from {_hertz(low)} to {_hertz(high)}" if model.band else "where it is valid"
    inside = (frequency >= low) & (frequency <= high)
    used = valid & inside
    undecided = "inconclusive" if model.tolerance else "none"
    if not used.any():
        reason = f"no valid gain {band}" if model.band else "no valid gain"
        reason = reason if deviation.size else "no co-polar capture in front of the antenna"
        return {"verdict": undecided, "summary": f"There is {reason} to compare with the model."}

    size = np.where(used, np.abs(deviation), -np.inf)

    def at_largest(values: Real) -> str:
        place = np.unravel_index(np.argmax(np.where(used, values, -np.inf)), used.shape)
        side = "above" if deviation[place] > 0 else "below"
        return f"{size[place]:.2f} dB {side} the model at {_hertz(frequency[place[1]])}"

    if not model.tolerance:
        return {"verdict": "none", "summary": f"At worst {band}, the gain is {at_largest(size)}."}
    tolerance, sure = f"{model.tolerance:g} dB", size - allowed
    reached = frequency[0] <= low * (1 + 1e-9) and frequency[-1] >= high * (1 - 1e-9)
    if (sure[used] > model.tolerance).any():
        worst = at_largest(np.where(sure > model.tolerance, size, -np.inf))
        verdict, reason = "fail", f"The gain is {worst}, outside the tolerance of {tolerance}."
    elif not (reached and valid[:, inside].all()):
        verdict = "inconclusive"
        ends = " to ".join(map(_hertz, frequency[used.any(axis=0)][[0, -1]]))
        gaps = ", with gaps" if len(runs(np.asarray(used.all(axis=0)))) > 1 else ""
        reason = (
            f"The gain is valid over only part of the band {band} ({ends}{gaps}), "
            f"and there at worst {at_largest(size)}."
        )
    elif size.max() > model.tolerance:
        verdict = "inconclusive"
        reason = f"The gain is {at_largest(size)}, past the tolerance of {tolerance} by less than its uncertainty."
    elif expanded[used].max() > model.tolerance:
        verdict = "inconclusive"
        reason = f"Two standard uncertainties reach {expanded[used].max():.2f} dB, over the tolerance of {tolerance}."
    else:
        verdict, reason = "pass", f"The gain is within {tolerance} of the model {band}: at worst {at_largest(size)}."
    return {"verdict": verdict, "summary": reason, "least_margin": float(model.tolerance - size.max())}


def _hertz(frequency: float) -> str:
    return format_quantity(frequency, "Hz")
