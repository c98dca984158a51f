"""A spectrum analyser's trace: its bandwidths, roll-off and spurs. Levels are in dB, frequencies in Hz."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from chirpproc.arrays import Mask, Real

_SPUR = 6.0
_BINS_PER_DECADE = 20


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


def running_median(values: Real, width: int) -> Real:
    """Return the centred median over an odd number of about ``width`` values."""
    from scipy.ndimage import median_filter

    medians: Real = median_filter(values, min(width, 2 * values.size) // 2 * 2 + 1, mode="nearest")
    return medians


def highest_within(frequency: Real, level: Real, at: Real, reach: Real | float) -> Real:
    """Return the highest level within ``reach`` of each frequency ``at``, or of the two points around it."""
    first = np.clip(np.searchsorted(frequency, at - reach, "right") - 1, 0, level.size - 1)
    last = np.clip(np.searchsorted(frequency, at + reach), 0, level.size - 1)
    return np.maximum.reduceat(np.append(level, -np.inf), np.column_stack([first, last + 1]).ravel())[::2]


def summed_lines(frequency: Real, level: Real, signal: Mask, bandwidth: float, decade: int) -> Real:
    """Return the dB by which the lines within a ``bandwidth`` about each point exceed the strongest of them.

    Powers add with a ``decade`` of 10 dB, and voltages with 20.
    """
    padded = np.pad(level, 1, constant_values=-np.inf)
    lines = np.where(signal & (level > padded[:-2]) & (level >= padded[2:]), 10 ** ((level - level.max()) / decade), 0)
    first, end = (np.searchsorted(frequency, frequency + side * bandwidth / 2) for side in (-1, 1))
    edges = np.column_stack([first, np.maximum(end, first + 1)]).ravel()
    total, strongest = (how.reduceat(np.append(lines, 0), edges)[::2] for how in (np.add, np.maximum))
    excess: Real = decade * np.log10(np.divide(total, strongest, out=np.ones(level.size), where=strongest > 0))
    return excess
