"""Judging a measured gain against its model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from chirpproc.arrays import Mask, Real
from chirpproc.kinds.antenna.theory import Comparison
from chirpproc.signal.ripple import FittedEcho
from chirpproc.signal.runs import runs
from chirpproc.units import format_quantity

DECISION_RULE = (
    "The gain fails its model if it is past the tolerance by more than its expanded uncertainty, and one echo does not "
    "explain that. It passes if the whole band is valid, the expanded uncertainty is under the tolerance, and the gain "
    "is within the tolerance by more than echoes or what the gate drops could change it. "
    "Anything else is inconclusive."
)


@dataclass(frozen=True, eq=False)
class Deviation:
    """Measured less modelled gain as ``values`` on (capture, frequency), where ``valid``, with its errors, all in dB.

    ``expanded`` is its expanded uncertainty, and ``from_echoes`` what the range could have changed. A fail must
    clear the ``guard_band``.
    """

    frequency: Real
    values: Real
    valid: Mask
    expanded: Real
    from_echoes: Real
    guard_band: Real


def failing_guard_band(expanded: Real, coverage_factor: float, noise: Real, bias: Real, independent: float) -> Real:
    """Return how far the largest of so many ``independent`` deviations may stray by error alone, in dB.

    ``noise`` is the part of the standard uncertainty that differs between frequencies. The worst of many is sought,
    so it gets the factor that it exceeds anywhere one time in twenty. The ``bias`` counts once.
    """
    factor = max(coverage_factor, -float(ndtri(0.025 / max(independent, 1))))
    return np.sqrt(expanded**2 + (factor**2 - coverage_factor**2) * noise**2 + bias**2)


def judge(model: Comparison, deviation: Deviation, echo_in: Callable[[int, Mask], FittedEcho | None]) -> dict[str, Any]:
    """Return the verdict by ``DECISION_RULE``, its reason and the least margin in dB.

    ``echo_in`` gives the echo that best explains one capture's deviation over some frequencies, with its ripple in dB.
    """
    frequency, (low, high) = deviation.frequency, model.band or (0.0, np.inf)
    band = f"from {_hertz(low)} to {_hertz(high)}" if model.band else "where it is valid"
    inside = (frequency >= low) & (frequency <= high)
    used = deviation.valid & inside
    if not used.any():
        reason = f"no valid gain {band}" if model.band else "no valid gain"
        reason = reason if deviation.values.size else "no co-polar capture in front of the antenna"
        undecided = "inconclusive" if model.tolerance else "none"
        return {"verdict": undecided, "summary": f"There is {reason} to compare with the model."}

    size = np.where(used, np.abs(deviation.values), -np.inf)
    if not model.tolerance:
        return {"verdict": "none", "summary": f"At worst {band}, the gain is {_at_largest(deviation, size)}."}
    tolerance, worst = f"{model.tolerance:g} dB", _at_largest(deviation, size)
    failing = size - deviation.guard_band > model.tolerance
    reached = frequency[0] <= low * (1 + 1e-9) and frequency[-1] >= high * (1 - 1e-9)
    verdict, found = "inconclusive", {}
    if size.max() > model.tolerance and (echo := _explaining_echo(deviation, used, model.tolerance, echo_in)):
        found = {"explaining_echo": f"{echo.size:.0%}, {format_quantity(echo.delay, 's', 3)} late"}
        reason = f"The gain is {worst}, but one echo of {found['explaining_echo']}, explains that."
    elif failing.any():
        worst = _at_largest(deviation, np.where(failing, size, -np.inf))
        verdict, reason = "fail", f"The gain is {worst}, outside the tolerance of {tolerance}."
    elif not (reached and deviation.valid[:, inside].all()):
        ends = " to ".join(map(_hertz, frequency[used.any(axis=0)][[0, -1]]))
        gaps = ", with gaps" if len(runs(np.asarray(used.all(axis=0)))) > 1 else ""
        reason = f"The gain is valid over only part of the band {band} ({ends}{gaps}), and there at worst {worst}."
    elif size.max() > model.tolerance:
        reason = f"The gain is {worst}, past the tolerance of {tolerance} by less than its uncertainty."
    elif (expanded := deviation.expanded[used].max()) > model.tolerance:
        reason = f"The expanded uncertainty reaches {expanded:.2f} dB, over the tolerance of {tolerance}."
    elif (size + deviation.from_echoes)[used].max() > model.tolerance:
        reason = f"The gain is at worst {worst}, but echoes or what the gate drops could take it past {tolerance}."
    else:
        verdict, reason = "pass", f"The gain is within {tolerance} of the model {band}: at worst {worst}."
    margin = float(model.tolerance - size.max())
    return {"verdict": verdict, "summary": reason, "least_margin": margin, "decision_rule": DECISION_RULE} | found


def _explaining_echo(
    deviation: Deviation, used: Mask, tolerance: float, echo_in: Callable[[int, Mask], FittedEcho | None]
) -> FittedEcho | None:
    """Return the largest of the echoes, if every capture that is past the tolerance has one that brings it back."""
    echoes = []
    for index, (values, own) in enumerate(zip(deviation.values, used, strict=True)):
        if np.abs(values[own]).max(initial=0) <= tolerance:
            continue
        echo = echo_in(index, own)
        if echo is None:
            return None
        rest = values[own] - echo.ripple
        if (np.abs(rest) - deviation.guard_band[index, own]).max() > tolerance or np.var(rest) > np.var(
            values[own]
        ) / 2:
            return None
        echoes.append(echo)
    return max(echoes, key=lambda echo: echo.size)


def _at_largest(deviation: Deviation, size: Real) -> str:
    place = np.unravel_index(np.argmax(size), size.shape)
    side = "above" if deviation.values[place] > 0 else "below"
    return f"{size[place]:.2f} dB {side} the model at {_hertz(deviation.frequency[place[1]])}"


def _hertz(frequency: float) -> str:
    return format_quantity(frequency, "Hz")
