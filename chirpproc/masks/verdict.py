"""Holding a spectrum against a limit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from chirpproc.arrays import Mask, Real
from chirpproc.signal.runs import runs
from chirpproc.units import format_bands, format_quantity

from .limit import Band, Limit

Verdict = Literal["pass", "fail", "inconclusive"]


@dataclass(frozen=True)
class Allowance:
    """The true level may lie ``below`` or ``above`` the given one by so many dB. ``reason`` names the doubt."""

    reason: str
    below: Real | float = 0.0
    above: Real | float = 0.0


@dataclass(frozen=True)
class Violation:
    """The limit is broken from ``start`` to ``stop``, and most at ``frequency`` (Hz), by ``excess`` dB."""

    frequency: float
    excess: float
    start: float
    stop: float


@dataclass(frozen=True)
class Judgement:
    """``margin`` is the limit less the level. The worst one leaves out the 0 dB top of a relative limit.

    ``doubtful`` marks the frequencies that could lie on either side of the limit; ``missing`` are the bands that a
    pass needs and the data lack; ``judged`` is the range of the data that the limit applies to.
    """

    verdict: Verdict
    reason: str
    margin: Real
    worst_margin: float
    worst_frequency: float
    violations: list[Violation]
    doubtful: Mask
    missing: list[Band]
    judged: Band


def judge(
    limit: Limit,
    frequency: Real,
    level: Real,
    covered: Sequence[Band] | None = None,
    allowances: Sequence[Allowance] = (),
    join: float = 0.0,
) -> Judgement:
    """Judge a ``level`` that is in the limit's own terms, and NaN where unknown. The data span the ``covered`` bands.

    It fails where the level is over the limit after every allowance is taken off. It passes only if the level is
    under the limit with every allowance added, over all that the limit needs. Violations within ``join`` Hz are one.
    """
    allowed = limit.level(frequency)
    margin = allowed - level
    counted = ~np.isnan(margin) & ((allowed < 0) | (limit.quantity != "relative"))
    below, above = (
        np.array([np.broadcast_to(getattr(one, side), level.shape) for one in (*allowances, Allowance(""))])
        for side in ("below", "above")
    )
    broken = counted & (-margin > below.sum(axis=0))
    doubtful = counted & ~broken & (margin < above.sum(axis=0))
    violations = _violations(frequency, margin, broken, counted & (margin < 0), join)
    missing = _missing(limit.needed, known_bands(frequency, ~np.isnan(level)) if covered is None else covered)

    gap = 0.02 * float(np.ptp(frequency))
    cause = np.where(margin < 0, below, above).argmax(axis=0)
    doubts = [
        f"{one.reason} ({format_bands(joined_bands(frequency, doubtful & (cause == index), gap))})"
        for index, one in enumerate(allowances)
        if (doubtful & (cause == index)).any()
    ]
    doubts += [f"the data do not cover {format_bands(missing)}"] if missing else []
    doubts += limit.reservations
    worst, at, judged = np.nan, np.nan, (np.nan, np.nan)
    if counted.any():
        index = np.flatnonzero(counted)[np.argmin(margin[counted])]
        worst, at, judged = float(margin[index]), float(frequency[index]), tuple(frequency[counted][[0, -1]])
    elif not doubts:
        doubts = ["no point of the data lies under the limit"]

    verdict: Verdict
    if violations:
        top = max(violations, key=lambda violation: violation.excess)
        others = f", the worst of {len(violations)} violations" if len(violations) > 1 else ""
        verdict, reason = (
            "fail",
            f"{top.excess:.1f} dB over the limit at {format_quantity(top.frequency, 'Hz', 7)}{others}",
        )
    elif doubts:
        verdict, reason = "inconclusive", "; ".join(doubts)
    else:
        least = f"{worst:.1f} dB at {format_quantity(at, 'Hz', 7)}"
        verdict, reason = "pass", f"the least margin is {least}, judged over {format_bands([judged])}"
    return Judgement(verdict, reason, margin, worst, at, violations, doubtful, missing, judged)


def overall(verdicts: Iterable[str]) -> str:
    """Return the gravest of the verdicts, or ``none`` if there is not one."""
    found = set(verdicts)
    return next((verdict for verdict in ("fail", "inconclusive", "pass") if verdict in found), "none")


def inside(frequency: Real, bands: Sequence[Band]) -> Mask:
    """Mark the frequencies that lie in any of the bands."""
    within = np.zeros(frequency.shape, bool)
    for low, high in bands:
        within |= (frequency >= low) & (frequency <= high)
    return within


def known_bands(frequency: Real, known: Mask) -> list[Band]:
    """Return the bands that the ``known`` points stand for. A step five times as long as its neighbours is a hole."""
    steps = np.pad(np.diff(frequency), 1, mode="reflect") if frequency.size > 2 else np.zeros(frequency.size + 1)
    joined = known[:-1] & known[1:] & ((steps[1:-1] <= 5 * np.maximum(steps[:-2], steps[2:])) | (frequency.size < 4))
    return [
        (float(frequency[first] - steps[first + 1] / 2), float(frequency[last] + steps[last] / 2))
        for first, last in runs(joined)
    ]


def joined_bands(frequency: Real, chosen: Mask, gap: float) -> list[Band]:
    """Return the stretches of ``chosen`` frequencies, with those up to ``gap`` Hz apart as one."""
    bands: list[Band] = []
    for first, end in runs(chosen):
        start = bands.pop()[0] if bands and frequency[first] - bands[-1][1] <= gap else frequency[first]
        bands.append((float(start), float(frequency[end - 1])))
    return bands


def _violations(frequency: Real, margin: Real, broken: Mask, over: Mask, join: float) -> list[Violation]:
    """Return the stretches that are ``over`` the limit and certainly ``broken`` somewhere."""
    found = []
    for start, stop in joined_bands(frequency, over, join):
        first, end = np.searchsorted(frequency, start), np.searchsorted(frequency, stop, "right")
        index = first + np.argmin(np.where(broken[first:end], margin[first:end], np.inf))
        if broken[index]:
            found.append(Violation(float(frequency[index]), float(-margin[index]), start, stop))
    return found


def _missing(needed: Sequence[Band], covered: Sequence[Band]) -> list[Band]:
    missing = []
    for start, stop in needed:
        for low, high in sorted(covered):
            if low > start + 1e-9 * stop and start < stop:
                missing.append((start, min(low, stop)))
            start = max(start, high)
        missing += [(start, stop)] if start < stop * (1 - 1e-9) else []
    return missing
