"""Comparing a spectrum with a limit."""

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
    """A guard band: how far the true level may lie from the given one.

    Parameters
    ----------
    reason : str
        Its cause, as an inconclusive verdict gives it.
    below, above : ndarray or float
        In dB, for all frequencies or for each. NaN is unknown, and so without bound.
    """

    reason: str
    below: Real | float = 0.0
    above: Real | float = 0.0


@dataclass(frozen=True)
class Violation:
    """A stretch in which a limit is broken.

    Parameters
    ----------
    frequency : float
        Where it is broken most, in Hz.
    excess : float
        The level less the limit there, in dB.
    start, stop : float
        The ends of the stretch, in Hz.
    """

    frequency: float
    excess: float
    start: float
    stop: float


@dataclass(frozen=True)
class Judgement:
    """How a spectrum compares with one limit.

    Parameters
    ----------
    verdict : {"pass", "fail", "inconclusive"}
        The outcome.
    reason : str
        For people, with the frequencies concerned.
    margin : ndarray
        The limit less the level in dB, in the order of the given frequencies; NaN where either is unknown.
    worst_margin, worst_frequency : float
        The least margin in dB outside the 0 dB top of a relative limit, and its place in Hz; NaN if there is none.
    violations : list of Violation
        Each stretch in which the limit is certainly broken.
    doubtful : ndarray of bool
        The frequencies at which the true level could lie on either side of the limit.
    missing : list of (float, float)
        The bands in Hz that a pass needs and the data lack.
    judged : (float, float)
        The range in Hz of the data that the limit applies to.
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
    resolution: float = 0.0,
) -> Judgement:
    """Compare a spectrum with a limit.

    It fails where the level is over the limit after every guard band is taken off. It passes only if the level is
    under the limit with every guard band added, over all that the limit needs.

    Parameters
    ----------
    limit : Limit
        What the level must stay under.
    frequency : ndarray
        In Hz, in any order.
    level : ndarray
        In dB, in the limit's own terms; NaN where unknown.
    covered : sequence of (float, float), optional
        The bands in Hz that the data stand for. By default those of the known points, up to any hole among them.
    allowances : sequence of Allowance
        The guard bands, which add up.
    join : float
        Violations within so many Hz are one.
    resolution : float
        The resolution bandwidth in Hz, by which the data overstate an occupied band.

    Returns
    -------
    Judgement

    Raises
    ------
    ValueError
        If there is not one level for each frequency, or a frequency is not finite.
    """
    frequency, level = np.asarray(frequency, float), np.asarray(level, float)
    if frequency.ndim != 1 or frequency.shape != level.shape or not frequency.size or not np.isfinite(frequency).all():
        raise ValueError("a spectrum needs one level for each of one or more finite frequencies")
    order = np.argsort(frequency, kind="stable")
    below, above = (
        np.array([_guard_band(getattr(one, side), level)[order] for one in (*allowances, Allowance(""))])
        for side in ("below", "above")
    )
    frequency, level = frequency[order], level[order]
    covered = known_bands(frequency, ~np.isnan(level)) if covered is None else [(min(one), max(one)) for one in covered]
    allowed = limit.level(frequency)
    margin = allowed - level
    applies = allowed < (0 if limit.quantity == "relative" else np.inf)
    counted = applies & ~np.isnan(margin)
    broken = counted & (-margin > below.sum(axis=0))
    doubtful = counted & ~broken & (margin < above.sum(axis=0))
    violations = _violations(frequency, margin, broken, counted & (margin < 0), join)
    missing = _missing(limit.needed, covered)

    gap = 0.02 * float(np.ptp(frequency))
    cause = np.where(margin < 0, below, above).argmax(axis=0)
    places = [(one.reason, doubtful & (cause == index)) for index, one in enumerate(allowances)]
    places.append(("the level is not known", applies & np.isnan(level) & inside(frequency, covered)))
    caveats = [f"{why} ({format_bands(joined_bands(frequency, where, gap))})" for why, where in places if where.any()]
    caveats += [f"the data do not cover {format_bands(missing)}"] if missing else []
    caveats += limit.reservations

    faults, findings = _faults(violations), []
    worst, at, judged = np.nan, np.nan, (np.nan, np.nan)
    if counted.any():
        index = np.flatnonzero(counted)[np.argmin(margin[counted])]
        worst, at, judged = float(margin[index]), float(frequency[index]), tuple(frequency[counted][[0, -1]])
        least = f"{worst:.1f} dB at {format_quantity(at, 'Hz', 7)}"
        findings.append(f"the least margin is {least}, judged over {format_bands([judged])}")
    if limit.occupancy and np.isfinite(level).any():
        with np.errstate(invalid="ignore"):
            wrong, unsure, band = limit.occupancy.check(frequency, level, below.sum(0), above.sum(0), resolution)
        # The rest of the band could lie where nothing was measured.
        (caveats if missing else faults).extend(wrong)
        caveats, findings = caveats + unsure, [*findings, band]
        judged = judged if counted.any() else tuple(frequency[~np.isnan(level)][[0, -1]])
        worst, at = (np.nan, np.nan) if faults and not violations else (worst, at)
    if not (findings or caveats):
        caveats = ["no point of the data lies under the limit"]

    verdict: Verdict = "fail" if faults else "inconclusive" if caveats else "pass"
    given = np.argsort(order)
    reason = "; ".join(faults or caveats or findings)
    return Judgement(verdict, reason, margin[given], worst, at, violations, doubtful[given], missing, judged)


def _guard_band(size: Real | float, level: Real) -> Real:
    return np.broadcast_to(np.where(np.isnan(size), np.inf, np.maximum(size, 0)), level.shape)


def _faults(violations: list[Violation]) -> list[str]:
    if not violations:
        return []
    top = max(violations, key=lambda violation: violation.excess)
    others = f", the worst of {len(violations)} violations" if len(violations) > 1 else ""
    return [f"{top.excess:.1f} dB over the limit at {format_quantity(top.frequency, 'Hz', 7)}{others}"]


def overall(verdicts: Iterable[str]) -> str:
    """Return the gravest of several verdicts.

    Parameters
    ----------
    verdicts : iterable of str
        Each ``pass``, ``inconclusive`` or ``fail``.

    Returns
    -------
    str
        ``fail`` before ``inconclusive`` before ``pass``; ``none`` if there is not one.
    """
    found = set(verdicts)
    return next((verdict for verdict in ("fail", "inconclusive", "pass") if verdict in found), "none")


def inside(frequency: Real | float, bands: Sequence[Band]) -> Mask:
    """Mark the frequencies that lie in any of the bands."""
    within = np.zeros(np.shape(frequency), bool)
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
