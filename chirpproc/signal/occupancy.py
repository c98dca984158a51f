"""What a spectrum occupies: bandwidths, roll-off and spurs. Levels are in dB from the peak, frequencies in Hz."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Mask, Real
from .trace_noise import running_median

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
            # The bins widen outwards, from about half a lobe.
            labels = np.floor(_BINS_PER_DECADE * np.log10(np.abs(frequency[side] - center) / core + 4))
            bins, tops = _highest_in_bins(labels, level[side])
            # Continued at its lowest, so that a spur in the last bins does not pass for the skirt.
            outline = np.append(level[side][tops], [level[side][tops][-4:].min()] * 2)
            skirt[side] = running_median(outline, 5)[bins]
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
    # Few and wide bins, so that each holds a top of the slow lobes that the edges make.
    count = np.clip(4 * np.ptp(decades), 3, 8).round()
    _, tops = _highest_in_bins(np.minimum((decades - decades.min()) * count // np.ptp(decades), count - 1), level)
    first, second = np.triu_indices(tops.size, 1)
    slopes = (level[tops][first] - level[tops][second]) / (decades[tops][second] - decades[tops][first])
    return float(np.median(slopes))


def _highest_in_bins(labels: Real, level: Real) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return each point's bin, counted in order of the ``labels``, and each bin's highest point."""
    _, bins = np.unique(labels, return_inverse=True)
    order = np.lexsort((level, bins))
    return bins, order[np.flatnonzero(np.diff(bins[order], append=bins.size))]
