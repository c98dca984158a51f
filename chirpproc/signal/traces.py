"""A spectrum analyser's trace: its noise, bandwidths, roll-off and spurs. Levels are in dB, frequencies in Hz."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from chirpproc.arrays import Mask, Real

_SPUR = 6.0
_BINS_PER_DECADE = 20

_CHUNK_POINTS, _MOST_CHUNKS = 25, 40
# How far the two ends of a floor can differ, and how far its middle can lie above them.
_TILT, _BOW = 8.0, 2.0


@dataclass(frozen=True)
class Spurs:
    """The ``peaks`` of emissions apart from the main one, as indices, and the points that they ``occupy``."""

    peaks: NDArray[np.intp]
    occupy: Mask


def main_band(frequency: Real, level: Real) -> tuple[float, float]:
    """Return the centre and half-width of the points within 10 dB of the peak."""
    strong = frequency[level >= level.max() - 10]
    step = float(np.interp(strong[0], frequency[1:], np.diff(frequency)))
    return float(strong[0] + strong[-1]) / 2, max(float(strong[-1] - strong[0]) / 2, step)


def band_edges(frequency: Real, level: Real, drop: float, signal: Mask) -> tuple[float, float]:
    """Return the outermost crossings of -``drop`` dB by the ``signal`` points; NaN where the data end too soon."""
    above = np.flatnonzero((level >= -drop) & signal)
    if not above.size:
        return np.nan, np.nan
    # A last lobe of the skirt could lie just outside the data.
    room = 0.05 * (frequency[above[-1]] - frequency[above[0]])
    edges = []
    for inside, outside, end in ((above[0], above[0] - 1, 0), (above[-1], above[-1] + 1, -1)):
        if abs(frequency[end] - frequency[inside]) <= room or level[outside] >= -drop:
            edges.append(np.nan)
        else:
            edges.append(float(np.interp(-drop, level[[outside, inside]], frequency[[outside, inside]])))
    return edges[0], edges[1]


def occupied_bandwidth(frequency: Real, power: Real, share: float = 0.99) -> float:
    """Return the width that holds ``share`` of the power, with equal parts of the rest on each side."""
    total = np.concatenate([[0], np.cumsum(np.diff(frequency) * (power[1:] + power[:-1]))])
    low, high = np.interp(total[-1] * np.array([1 - share, 1 + share]) / 2, total, frequency)
    return float(high - low) if total[-1] else np.nan


def find_spurs(frequency: Real, level: Real, explained: Real) -> Spurs:
    """Find peaks 6 dB above the skirt around them, and above the level that noise or theory has ``explained``."""
    center, core = main_band(frequency, level)
    skirt = np.full(level.size, np.inf)
    for side in (frequency < center - core, frequency > center + core):
        if side.any():
            distance = np.abs(frequency[side] - center)
            # The bins widen outwards, from about half a lobe.
            labels = np.floor(_BINS_PER_DECADE * np.log10(distance / core + 4))
            bins, tops = _highest_in_bins(labels, level[side])
            end = level[side][distance >= 0.96 * distance.max()].max()
            skirt[side] = _without_humps(level[side][tops], end)[bins]
    left = np.where((level > skirt + _SPUR) & (level > explained), level, -np.inf)
    peaks, occupy = [], np.zeros(level.size, bool)
    while left.max() > -np.inf:
        peaks.append(np.argmax(left))
        # A pulsed spur is as wide as the main emission, and has sidelobes of its own.
        near = np.abs(frequency - frequency[peaks[-1]]) <= max(3 * core, 0.02 * abs(frequency[peaks[-1]] - center))
        occupy |= near & (level > skirt)
        left[near] = -np.inf
    return Spurs(np.sort(np.array(peaks, dtype=np.intp)), occupy)


def roll_off(distance: Real, level: Real) -> float:
    """Return the fall of a skirt's lobe tops in dB a decade of ``distance``; NaN if it spans under a quarter of one."""
    decades = np.log10(distance)
    if distance.size < 8 or np.ptp(decades) < 0.25:
        return np.nan
    # The slope of the line that lies above every point and is lowest in the middle.
    _, tops = _highest_in_bins(np.floor(200 * decades), level)
    slopes = np.arange(0, 200, 0.1)
    heights = level[tops] + np.outer(slopes, decades[tops] - (decades.min() + decades.max()) / 2)
    return float(slopes[np.argmin(heights.max(axis=1))])


def _without_humps(outline: Real, end: float) -> Real:
    """Return each value as its neighbours would have it. An outline that only falls is kept, to within 3 dB."""
    padded = np.concatenate([[outline[0]] * 3, outline, [min(end, outline[-4:].min())] * 3])
    around = sliding_window_view(padded, 7)
    between = (np.median(around[:, :3], axis=1) + np.median(around[:, 4:], axis=1)) / 2
    smooth: Real = np.maximum(between, around[:, :3].min(axis=1) - 3)
    return smooth


def _highest_in_bins(labels: Real, level: Real) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return each point's bin, counted in order of the ``labels``, and each bin's highest point."""
    _, bins = np.unique(labels, return_inverse=True)
    order = np.lexsort((level, bins))
    return bins, order[np.flatnonzero(np.diff(bins[order], append=bins.size))]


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
