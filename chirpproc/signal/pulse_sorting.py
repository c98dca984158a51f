"""Sorting a capture's pulses by width, sweep and carrier, and what their timing and frequencies show beyond doubt.

Lengths are in samples and frequencies in cycles a sample, except where a function says otherwise.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Complex, Mask, Real

from .streams import Indices

# A pulse with this share of another's power is as strong: one transmitter's pulses seldom differ by more than 10 dB.
AS_STRONG = 0.1
# Like pulses agree in width and in sweep to this share, which a weak pulse's uncertain ends stay within.
LIKE = 0.25
_MOST_GROUPS = 32
# Hopping needs this many carriers and as many jumps. With fewer, a transmitter that jumps to a wrong mode looks the
# same.
_FEWEST_HOPS = 3
# An outer carrier is a stray if it lies this many times the others' range from them, or is used this share as often.
_STRAY_DISTANCE, _STRAY_USE = 1.5, 0.25
# Intervals that agree to this share are the same one. A stagger's differ by more, so that blind speeds move.
_SAME_INTERVAL = 0.002
_LONGEST_STAGGER = 64
# An interval this many times the usual one is a pause, such as the antenna's turn.
_PAUSE = 10
# Bursts that follow the radar's pulses come at no more than this many different delays.
_MOST_DELAYS = 8
# Three bursts can be evenly spaced by chance.
_SHORTEST_TRAIN = 4


@dataclass(frozen=True)
class Outlines:
    """Each pulse's first sample and end, mean ``power``, middle ``frequency`` and rough ``sweep``.

    ``resolution`` is the least difference of frequency that means anything for that pulse.
    """

    extents: Indices
    power: Real
    frequency: Real
    sweep: Real
    resolution: Real

    @property
    def length(self) -> Indices:
        return self.extents[:, 1] - self.extents[:, 0]


def outline_pulses(records: Iterable[Complex], extents: Indices, noise: float) -> Outlines:
    """Outline the pulses in ``records``, from the mean turn of the phase over each half. ``noise`` is a power."""
    sums = np.zeros((len(extents), 3), complex)
    for row, record in zip(sums, records, strict=True):
        half = record.size // 2
        early, late = record[: half + 1], record[half:]
        row[:] = np.vdot(record, record), np.vdot(early[:-1], early[1:]), np.vdot(late[:-1], late[1:])
    length = np.ptp(extents, axis=1)
    power = np.maximum(sums[:, 0].real / length, 1e-300)
    change = np.angle(sums[:, 2] * sums[:, 1].conj()) / (2 * np.pi)
    frequency = wrapped(np.angle(sums[:, 1]) / (2 * np.pi) + change / 2)
    # Noise turns a half's mean by about this much, times the sweep for the part of it that is linear in the noise.
    scatter = (noise / power + np.sqrt(noise / power) * np.abs(4 * change)) / np.sqrt(length)
    return Outlines(extents, power, frequency, 2 * change, np.maximum(1 / length, 0.1 * np.abs(change)) + scatter)


def wrapped(frequency: Real) -> Real:
    """Return each frequency as sampling shows it, from -1/2 to 1/2."""
    return (frequency + 0.5) % 1 - 0.5


def like_pulses(outlines: Outlines, among: Mask) -> list[Indices]:
    """Return groups of the pulses ``among`` them that are alike in width and sweep, from the strongest down."""
    length, left = outlines.length, among.copy()
    groups: list[Indices] = []
    while left.any() and len(groups) < _MOST_GROUPS:
        strong = np.flatnonzero(left & (outlines.power >= AS_STRONG * outlines.power[left].max()))
        middle = strong[np.argsort(length[strong])[strong.size // 2]]
        sweep = outlines.sweep[middle]
        like = left & (np.abs(length - length[middle]) <= LIKE * length[middle] + 4)
        like &= np.abs(outlines.sweep - sweep) <= LIKE * abs(sweep) + 4 * outlines.resolution
        groups.append(np.flatnonzero(like))
        left &= ~like
    return groups


def channels(frequency: Real, reach: float, first: Sequence[float] = ()) -> list[Mask]:
    """Split pulses into those within ``reach`` of each of the ``first`` carriers, and then of the most used ones."""
    left, wanted = np.ones(frequency.size, bool), list(first)
    found: list[Mask] = []
    while left.any() and len(found) < _MOST_GROUPS:
        if wanted:
            low = wanted.pop(0) - reach
        else:
            rising = np.sort(frequency[left])
            low = rising[np.argmax(np.searchsorted(rising, rising + 2 * reach, "right") - np.arange(rising.size))]
        here = left & (frequency >= low) & (frequency <= low + 2 * reach)
        found += [here] if here.any() else []
        left &= ~here
    return found


def hop_limits(frequency: Real, resolution: float) -> tuple[float, float] | None:
    """Return the lowest and highest carrier if the pulses, in order of time, hop beyond doubt; else None.

    They must jump both ways among several carriers, of which none has half of the pulses. So drift is no hopping, nor
    is a wrong mode, and a stray pulse does not add to the range.
    """
    rising, starts = np.sort(frequency), [0]
    while (start := int(np.searchsorted(rising, rising[starts[-1]] + 2 * resolution))) < rising.size:
        starts.append(start)
    carriers = np.split(rising, starts[1:])
    while len(carriers) >= _FEWEST_HOPS and (strays := [end for end in (0, -1) if _is_stray(carriers, end)]):
        del carriers[strays[0]]
    low, high = float(carriers[0][0]), float(carriers[-1][-1])
    kept = frequency[(frequency >= low) & (frequency <= high)]
    jumps = np.diff(kept)[np.abs(np.diff(kept)) > 2 * resolution]
    if min(len(carriers), jumps.size) < _FEWEST_HOPS or 2 * max(one.size for one in carriers) >= kept.size:
        return None
    return (low, high) if jumps.min() < 0 < jumps.max() else None


def _is_stray(carriers: list[Real], end: int) -> bool:
    rest = carriers[1:] if end == 0 else carriers[:-1]
    apart = abs(carriers[end][0] - rest[end][0]) > _STRAY_DISTANCE * (rest[-1][-1] - rest[0][0])
    return bool(apart or carriers[end].size < _STRAY_USE * np.median([one.size for one in rest]))


def stagger(intervals: Real, resolution: float) -> Real:
    """Return the shortest cycle of ``intervals`` that repeats all through, or none. NaN is an unknown interval.

    The intervals and the ``resolution`` of their timing are in any one unit.
    """
    known = np.isfinite(intervals)
    tolerance = _SAME_INTERVAL * np.median(intervals[known]) + resolution if known.any() else 0.0
    for period in range(1, min(_LONGEST_STAGGER, intervals.size - 1) + 1):
        change = np.abs(intervals[period:] - intervals[:-period])
        cycles = np.pad(intervals, (0, -intervals.size % period), constant_values=np.nan).reshape(-1, period)
        seen = np.isfinite(cycles)
        if np.isfinite(change).sum() >= min(period, 3) and not (change > tolerance).any() and seen.any(axis=0).all():
            cycle: Real = np.nansum(cycles, axis=0) / seen.sum(axis=0)
            return cycle
    return np.zeros(0)


def repetition_rate(intervals: Real, resolution: float) -> float:
    """Return the PRF in Hz from the ``intervals`` (s), timed to ``resolution`` (s); NaN if none is known.

    A stagger is averaged over whole cycles. Without one, pauses and missed pulses are not counted.
    """
    if (cycle := stagger(intervals, resolution)).size:
        return float(1 / cycle.mean())
    intervals = intervals[np.isfinite(intervals)]
    if not intervals.size:
        return np.nan
    usual = np.sort(intervals)[(intervals.size - 1) // 2]
    times = np.round(intervals / usual)
    regular = np.abs(intervals - times * usual) <= times * (_SAME_INTERVAL * usual + resolution)
    missed = regular & (times > 1) & (2 * (regular & (times == 1)).sum() > intervals.size)
    return float(1 / intervals[~missed & (times < _PAUSE)].mean())


def is_train(starts: Indices, count: int, resolution: float) -> bool:
    """Say whether bursts that start at those samples keep a PRI or a stagger through all ``count`` samples."""
    if starts.size < _SHORTEST_TRAIN:
        return False
    intervals = np.diff(starts).astype(float)
    # A burst that the record cuts has no start.
    throughout = max(starts[0], count - starts[-1]) < 2 * intervals.max()
    return bool(throughout and 0 < 2 * stagger(intervals, resolution).size <= intervals.size)


def follows(starts: Indices, pulses: Indices, resolution: float) -> bool:
    """Say whether bursts that start at those samples keep time with the starts of the radar's ``pulses``."""
    after = np.searchsorted(pulses, starts, "right")
    for delays in (
        (starts - pulses[after - 1])[after > 0],
        pulses[after[after < pulses.size]] - starts[after < pulses.size],
    ):
        distinct = len(channels(delays.astype(float), resolution))
        if delays.size and distinct <= min(delays.size / 2, _MOST_DELAYS):
            return True
    return False
