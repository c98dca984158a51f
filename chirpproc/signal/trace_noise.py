"""The noise of a spectrum analyser's trace, from the trace itself. Levels are in dB."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Real

_CHUNK_POINTS, _MOST_CHUNKS = 25, 40
# How far the two ends of a floor can differ, and how far its middle can lie above them.
_TILT, _BOW = 8.0, 2.0


@dataclass(frozen=True)
class TraceNoise:
    """The usual level of the noise at each point, and one that it stays under all along the trace."""

    floor: Real
    ceiling: Real


def trace_noise(frequency: Real, level: Real) -> TraceNoise:
    """Take the lowest broad stretches of a trace for noise. A trace of under 16 points is taken to have none.

    Nothing in a trace tells noise from a broad flat emission, so this errs towards noise.
    """
    if level.size < 16:
        return TraceNoise(np.full(level.size, -np.inf), np.full(level.size, -np.inf))
    count = int(np.clip(level.size // _CHUNK_POINTS, min(8, level.size // 4), _MOST_CHUNKS))
    chunks = np.array_split(level, count)
    medians = np.array([np.median(chunk) for chunk in chunks])
    # An opening keeps tilts and steps, and removes humps narrower than a quarter of the trace.
    broad = _windows(_windows(running_median(medians, 3), count // 4).min(axis=1), count // 4).max(axis=1)
    outer = max(count // 8, 1)
    ends = float(np.median(medians[:outer])), float(np.median(medians[-outer:]))
    broad = np.minimum(broad, min(max(ends), min(ends) + _TILT) + _BOW)
    scatter = np.concatenate([chunks[index] - medians[index] for index in np.flatnonzero(medians <= broad + 3)])
    # In voltage, five such gaps beyond the 95th percentile hold Rayleigh noise and its averages to 1 in 10^6.
    upper, top = 10 ** (np.percentile(scatter, [75, 95]) / 20)
    floor = np.repeat(broad, [chunk.size for chunk in chunks])
    ceiling = _highest_nearby(broad, [chunk.size for chunk in chunks]) + 20 * np.log10(top + 5 * (top - upper)) + 1

    # A skirt that is still falling at the end of the trace scatters by its lobes, and the noise lies under it.
    peak = frequency[np.argmax(level)]
    for side, end in ((frequency < peak, ends[0]), (frequency > peak, ends[1])):
        distance = np.abs(frequency[side] - peak)
        parts = [level[side][distance > share * distance.max(initial=0)] for share in (0.4, 0.6, 0.8)]
        if parts[2].size >= _CHUNK_POINTS and np.diff([np.percentile(part, 97) for part in parts]).max() < -1.5:
            ceiling = np.minimum(ceiling, np.percentile(parts[2], 97) + 4 + np.where(side, 0, max(ends) - end))
    return TraceNoise(floor, ceiling)


def running_median(values: Real, width: int) -> Real:
    """Return the centred median over an odd number of about ``width`` values."""
    medians: Real = np.median(_windows(values, width), axis=1)
    return medians


def _windows(values: Real, width: int) -> Real:
    return sliding_window_view(np.pad(values, width // 2, mode="edge"), width // 2 * 2 + 1)


def _highest_nearby(values: Real, sizes: list[int]) -> Real:
    """Spread each chunk's value over its neighbours, since a step in the floor lies anywhere inside a chunk."""
    return np.repeat(_windows(values, 3).max(axis=1), sizes)
