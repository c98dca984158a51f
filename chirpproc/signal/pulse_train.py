"""Finding the pulses in a stream of complex samples, in bounded memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chirpproc.arrays import Complex, Mask, Real

Indices = NDArray[np.int64]

_KEPT_SAMPLES = 2**21
_CELLS = (2, 8, 32, 128)
# A pulse rises above the first share of the strongest one's power, and lasts while it is above the second.
_ON, _OFF = 0.09, 0.0225
# An envelope dips where a phase code turns, for much less time than a chip lasts.
_LONGEST_DIP = 0.25
# It passes through zero there, whereas most of a gap between pulses stays under this share of the power.
_EMPTY = 0.0016

_OVERLAP = 2**14


@dataclass(frozen=True)
class CaptureScan:
    """What a first pass tells of a stream: its ``offset``, and the power of its ``noise`` and strongest pulse.

    Powers are means over ``cell`` samples, the fewest in which pulses stand clear of noise. ``stretches`` are
    samples from all along the stream.
    """

    offset: complex
    noise: float
    peak: float
    cell: int
    stretches: list[Complex]


def scan_capture(blocks: Iterable[Complex], count: int) -> CaptureScan | None:
    """Look through ``count`` samples. Return None if nothing stands out of noise or of a steady signal."""
    peaks = dict.fromkeys(_CELLS, 0.0)
    stretches = []
    for block in blocks:
        power = _power(block)
        for cell, factor in zip(_CELLS, (2, 4, 4, 4), strict=True):
            power = _cell_means(power, factor)
            # One wild sample must not hide the pulses, so in the finest cells a peak has to last for two.
            lasting = np.minimum(power[1:], power[:-1]) if cell == _CELLS[0] else power
            peaks[cell] = max(peaks[cell], float(lasting.max(initial=0)))
        stretches.append(block[: max(block.size * _KEPT_SAMPLES // count, 256)].copy())
    kept = np.concatenate(stretches)
    width = int(np.clip(kept.size // 256, 2, 16))
    level, quiet = _quiet(kept, width)
    means = _cell_means(kept, width)[quiet]
    offset = complex(np.median(means.real), np.median(means.imag)) if means.size * width >= 64 else 0j
    rarity = np.log(count) + 5
    for cell, peak in peaks.items():
        # How far the mean of this many exponential powers can rise above its expectation.
        if _ON * (peak - level) > level * (np.sqrt(2 * rarity / cell) + rarity / cell):
            return CaptureScan(offset, _quiet(kept - offset, width)[0], peak, cell, stretches)
    return None


def find_pulses(blocks: Iterable[Complex], found: CaptureScan) -> Indices:
    """Return each pulse as a row of its first sample and the one after its last, to the nearest cell."""
    on, off = (found.noise + share * (found.peak - found.noise) for share in (_ON, _OFF))
    turns, voids, active, position, void = [], [], False, 0, 0
    rest: Real = np.zeros(0, np.float32)
    for block in blocks:
        power = np.concatenate([rest, _power(block - found.offset)])
        cells, rest = _cell_means(power, found.cell), power[power.size - power.size % found.cell :]
        # Between the two levels a cell keeps the state of the one before it.
        decided = np.flatnonzero((cells > on) | (cells < off))
        states = cells[decided] > on
        turning = decided[np.diff(states, prepend=active)]
        empty = np.flatnonzero(cells < 2 * found.noise + _EMPTY * found.peak)
        turns.append(position + turning)
        voids.append(void + np.searchsorted(empty, turning))
        void += empty.size
        active, position = bool(states[-1]) if states.size else active, position + cells.size
    edges = found.cell * np.concatenate([*turns, np.array([position] if active else [], dtype=np.int64)])
    first, end = edges[::2], edges[1::2]
    length = end - first
    gap, empty_cells = first[1:] - end[:-1], np.diff(np.concatenate(voids))[1::2][: first.size - 1]
    dip = gap <= np.maximum(_LONGEST_DIP * np.minimum(length[1:], length[:-1]), found.cell)
    dip &= found.cell * (empty_cells - 2) < 0.6 * gap
    return np.column_stack([np.delete(first, np.flatnonzero(dip) + 1), np.delete(end, np.flatnonzero(dip))])


def cut_out(blocks: Iterable[Complex], windows: Indices) -> Iterator[Complex]:
    """Yield the samples of each window, given as rows of first and end in rising order."""
    stream = iter(blocks)
    held: Complex = np.zeros(0, np.complex64)
    start = 0
    for first, end in windows:
        parts, reached = [held], start + held.size
        while reached < end:
            block = next(stream)
            parts, start = ([block], reached) if reached <= first else ([*parts, block], start)
            reached += block.size
        held = (np.concatenate(parts) if len(parts) > 1 else parts[0])[first - start :]
        start = first
        yield held[: end - first]


def repetition_rate(starts: Real) -> float:
    """Return pulses per second from their times (s). A stagger is averaged, and missed pulses are not counted."""
    intervals = np.diff(starts)
    return float(1 / intervals[intervals < 1.75 * np.median(intervals)].mean()) if intervals.size else np.nan


def _quiet(samples: Complex, width: int) -> tuple[float, Mask]:
    """Return the power of the quiet cells and which they are, climbing from the weakest to the middle of its like."""
    power = _cell_means(_power(samples), width)
    level = float(power.min())
    for _ in range(20):
        level = float(np.median(power[power <= 5 * level]))
    return level, power <= 5 * level


def _power(samples: Complex) -> Real:
    return samples.real**2 + samples.imag**2


def _cell_means(values: NDArray[np.inexact], width: int) -> NDArray[np.floating]:
    whole = values[: values.size - values.size % width].reshape(-1, width)
    # A product is several times as fast as a mean along so short an axis.
    means: NDArray[np.floating] = whole @ np.full(width, 1 / width, values.dtype)
    return means


def analytic_blocks(blocks: Iterable[Real]) -> Iterator[Complex]:
    """Yield x + j H(x), whose magnitude is the envelope, without the record's offset.

    Each block is transformed with faded samples of its neighbours around it, so that the joins leave no trace.
    """
    fade = np.sin(np.linspace(0, np.pi / 2, _OVERLAP)) ** 2
    held: Real = np.zeros(_OVERLAP)
    offset = None
    for block in blocks:
        offset = float(np.average(block, weights=np.hanning(block.size + 2)[1:-1])) if offset is None else offset
        held = np.concatenate([held, block - offset])
        if held.size > 2 * _OVERLAP:
            yield _middle(held, fade)
            held = held[-2 * _OVERLAP :]
    yield _middle(np.concatenate([held, np.zeros(_OVERLAP)]), fade)


def _middle(samples: Real, fade: Real) -> Complex:
    from scipy.fft import next_fast_len

    faded = np.concatenate([samples[:_OVERLAP] * fade, samples[_OVERLAP:-_OVERLAP], samples[-_OVERLAP:] * fade[::-1]])
    count = next_fast_len(faded.size, real=True)
    spectrum = np.fft.rfft(faded, count)
    spectrum[1 : (count + 1) // 2] *= 2
    return np.fft.ifft(spectrum, count)[_OVERLAP : samples.size - _OVERLAP]
