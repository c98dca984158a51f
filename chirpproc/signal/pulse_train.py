"""Finding the pulses in a stream of complex samples, in bounded memory."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from chirpproc.arrays import Complex, Mask, Real

from .streams import Indices

# What a scan keeps: samples from all along the stream, and on each side of its strongest.
_KEPT_SAMPLES, _AROUND_STRONGEST = 2**21, 2**14
_CELLS = (2, 8, 32, 128)
# A stream is pulsed if this share of its greatest power, 30 % in voltage, stands clear of the noise.
_CLEAR = 0.09
# Pulses are sought under each of a ladder of powers, 6 dB apart. A pulse reaches the next rung down, and lasts while it
# is above 15 % in voltage. Under the last rung, 42 dB down, a strong pulse's own ringing would be taken for pulses.
_RUNG, _RUNGS, _OFF = 0.25, 7, 0.0225
# An envelope dips where a phase code turns, for much less time than a chip lasts.
_LONGEST_DIP = 0.25
# It passes through zero there, whereas most of a gap between pulses stays under this share of the power.
_EMPTY = 0.0016
# Under the first rung, fewer cells than this are a peak of noise, and more runs than that are a noise-like signal.
_FEWEST_WEAK_CELLS, _MOST_WEAK_RUNS = 4, 2**17
# Cells within this factor of the quiet ones' median power are quiet too: 97 % of single samples of noise are.
_QUIET = 5


@dataclass(frozen=True)
class CaptureScan:
    """What a first pass tells of a stream: its ``offset``, and the power of its ``noise`` and strongest pulse.

    Powers are means over ``cell`` samples, the fewest in which pulses stand clear of noise; such a mean of noise stays
    under ``excursion``. ``cell`` is 0 if nothing stands out of noise or of a steady signal. ``stretches`` are samples
    from all along the stream, and ``strongest`` those about its peak.
    """

    offset: complex
    noise: float
    excursion: float
    peak: float
    cell: int
    stretches: list[Complex]
    strongest: Complex


def scan_capture(blocks: Iterable[Complex], count: int, share: float = 1.0) -> CaptureScan:
    """Look through ``count`` samples, whose noise fills that ``share`` of the sampled band."""
    peaks = dict.fromkeys(_CELLS, 0.0)
    stretches: list[Complex] = []
    for block in blocks:
        power = _power(block)
        for cell, factor in zip(_CELLS, (2, 4, 4, 4), strict=True):
            power = _cell_means(power, factor)
            # One wild sample must not hide the pulses, so in the finest cells a peak has to last for two.
            lasting = np.minimum(power[1:], power[:-1]) if cell == _CELLS[0] else power
            highest = float(lasting.max(initial=0))
            if cell == _CELLS[0] and (highest > peaks[cell] or not stretches):
                at = cell * int(lasting.argmax()) if lasting.size else 0
                strongest = block[max(at - _AROUND_STRONGEST, 0) : at + _AROUND_STRONGEST].copy()
            peaks[cell] = max(peaks[cell], highest)
        stretches.append(block[: max(block.size * _KEPT_SAMPLES // count, 256)].copy())
    kept = np.concatenate(stretches)
    width = min(int(np.clip(kept.size // 256, 2, 16)), kept.size)
    level, quiet = _quiet(kept, width)
    offset = _offset(_cell_means(kept, width)[quiet], width)
    noise = _quiet(kept - offset, width)[0]
    rarity = np.log(count) + 5
    for cell, peak in peaks.items():
        # How far the mean of this many independent exponential powers can rise above its expectation.
        independent = max(cell * share, 1)
        rise = float(np.sqrt(2 * rarity / independent) + rarity / independent)
        if _CLEAR * (peak - level) > level * rise:
            return CaptureScan(offset, noise, noise * (1 + rise), peak, cell, stretches, strongest)
    return CaptureScan(offset, noise, np.inf, peaks[_CELLS[0]], 0, stretches, strongest)


def _offset(means: NDArray[np.number], width: int) -> complex:
    """Return the median of the quiet cells' ``means``, or 0 if they are too few or too scattered to show it."""
    if means.size * width < 64:
        return 0j
    offset = complex(np.median(means.real), np.median(means.imag))
    return offset if abs(offset) > 5 * np.median(np.abs(means - offset)) / np.sqrt(means.size) else 0j


@dataclass
class _Rung:
    """The runs of cells above ``off`` that reach ``on``. A cell under ``empty`` holds no part of a pulse."""

    on: float
    off: float
    empty: float
    most: float
    # Rows of: first cell, end, whether it reaches `on`, and the cells not empty before its first and before its end.
    runs: list[Indices] = field(default_factory=list)
    filled: int = 0

    def add(self, places: Indices, power: Real, ends: tuple[int, int]) -> None:
        """Take a block's cells that are not empty. A run at one of the block's ``ends`` may go on in the next."""
        filled, above = places[power > self.empty], power > self.off
        places, power = places[above], power[above]
        if places.size and self.most > 0:
            starts = np.flatnonzero(np.diff(places, prepend=-2) > 1)
            first, end = places[starts], places[np.append(starts[1:], 0) - 1] + 1
            reached = np.maximum.reduceat(power, starts) > self.on
            counts = self.filled + np.searchsorted(filled, [first, end])
            runs = np.column_stack([first, end, reached, *counts])[reached | (first == ends[0]) | (end == ends[1])]
            self.most -= len(runs)
            self.runs.append(runs)
        self.filled += filled.size

    def pulses(self) -> Indices:
        """Return rows of first cell and end, with the runs on each side of a dip as one."""
        runs = np.concatenate([np.zeros((0, 5), np.int64), *(self.runs if self.most > 0 else [])])
        runs = _joined(runs, runs[1:, 0] == runs[:-1, 1])
        runs = runs[runs[:, 2] > 0]
        length, gap = runs[:, 1] - runs[:, 0], runs[1:, 0] - runs[:-1, 1]
        empty = gap - (runs[1:, 3] - runs[:-1, 4])
        short = gap <= np.maximum(_LONGEST_DIP * np.minimum(length[1:], length[:-1]), 1)
        return _joined(runs, short & (empty - 2 < 0.6 * gap))[:, :2]


def _joined(runs: Indices, onward: Mask) -> Indices:
    """Join each run to the next where ``onward``."""
    if not len(runs):
        return runs
    first = np.flatnonzero(np.append(True, ~onward))
    last = np.append(first[1:], 0) - 1
    reached = np.maximum.reduceat(runs[:, 2], first)
    return np.column_stack([runs[first, 0], runs[last, 1], reached, runs[first, 3], runs[last, 4]])


def find_pulses(blocks: Iterable[Complex], found: CaptureScan, rungs: int = _RUNGS) -> Indices:
    """Return each pulse as a row of its first sample and the one after its last, to the nearest cell.

    A weak pulse is found too, if it is clear of the noise and does not adjoin a stronger one. Each of the
    ``rungs`` after the first reaches 6 dB further down.
    """
    tops = (found.peak - found.noise) * _RUNG ** np.arange(rungs)
    ladder = [
        _Rung(
            found.noise + _RUNG * top,
            found.noise + _OFF * top,
            2 * found.noise + _EMPTY * top,
            _MOST_WEAK_RUNS if number else np.inf,
        )
        for number, top in enumerate(tops.tolist())
        if not number or _RUNG * top > 2 * found.excursion
    ]
    lowest, position = min(ladder[-1].off, ladder[-1].empty), 0
    rest: Real = np.zeros(0, np.float32)
    for block in blocks:
        power = np.concatenate([rest, _power(block - found.offset)])
        cells, rest = _cell_means(power, found.cell), power[power.size - power.size % found.cell :]
        places = np.flatnonzero(cells > lowest)
        for rung in ladder:
            rung.add(position + places, cells[places], (position, position + cells.size))
        position += cells.size
    pulses = ladder[0].pulses()
    for rung in ladder[1:]:
        weak = rung.pulses()
        margin = np.ptp(pulses, axis=1, keepdims=True) // 20 + _FEWEST_WEAK_CELLS
        weak = weak[(np.ptp(weak, axis=1) >= _FEWEST_WEAK_CELLS) & ~overlaps(weak, pulses + margin * [-1, 1])]
        pulses = np.concatenate([pulses, weak])
    return found.cell * pulses[np.argsort(pulses[:, 0])]


def overlaps(stretches: Indices, others: Indices) -> Mask:
    """Mark the ``stretches`` that meet any of the ``others``. Both are rows of first sample and end, in any order."""
    begun = np.searchsorted(np.sort(others[:, 0]), stretches[:, 1])
    return begun > np.searchsorted(np.sort(others[:, 1]), stretches[:, 0], "right")


def _quiet(samples: Complex, width: int) -> tuple[float, Mask]:
    """Return the power of the quiet cells and which they are, climbing from the weakest to the middle of its like."""
    power = _cell_means(_power(samples), width)
    level = float(power.min())
    for _ in range(20):
        level, before = float(np.median(power[power <= _QUIET * level])), level
        if level == before:
            break
    return level, power <= _QUIET * level


def _power(samples: Complex) -> Real:
    return samples.real**2 + samples.imag**2


def _cell_means(values: NDArray[np.inexact], width: int) -> NDArray[np.floating]:
    whole = values[: values.size - values.size % width].reshape(-1, width)
    # A product is several times as fast as a mean along so short an axis.
    means: NDArray[np.floating] = whole @ np.full(width, 1 / width, values.dtype)
    return means
