"""Sliding means and runs of neighbouring samples."""

import numpy as np
from numpy.typing import NDArray

from chirpproc.arrays import Mask, Real


def moving_mean(values: Real, width: float) -> Real:
    """Return the centred mean over about ``width`` samples along the last axis, mirrored at the ends."""
    # scipy.ndimage.uniform_filter1d gives the same, and its import shows in the start-up of every run.
    size = values.shape[-1]
    half = min(int(width) // 2, size - 1)
    parts = np.zeros((*values.shape[:-1], 1)), values[..., half:0:-1], values, values[..., -2 : -half - 2 : -1]
    total: Real = np.cumsum(np.concatenate(parts, axis=-1), axis=-1)
    return (total[..., 2 * half + 1 :] - total[..., :size]) / (2 * half + 1)


def moving_rms(values: Real, width: float) -> Real:
    """Return the centred root mean square over about ``width`` samples."""
    return np.sqrt(np.maximum(moving_mean(values**2, width), 0))


def runs(mask: Mask) -> list[tuple[int, int]]:
    """Return each run of true values as (first index, last index + 1)."""
    bounded = np.concatenate([[False], mask, [False]])
    edges = np.flatnonzero(bounded[1:] != bounded[:-1])
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def without_short_runs(mask: Mask, shortest: float) -> Mask:
    """Return the mask with every run of fewer than ``shortest`` true values cleared."""
    kept = mask.copy()
    for first, end in runs(mask):
        kept[first:end] = end - first >= shortest
    return kept


def extremes(values: Real, most: int) -> NDArray[np.intp]:
    """Return at most ``most`` indices that keep the outline of a long trace: each stretch's lowest and highest."""
    if values.size <= most:
        return np.arange(values.size)
    width = -(-values.size // (most // 2))
    blocks = np.pad(values, (0, -values.size % width), mode="edge").reshape(-1, width)
    picked = np.arange(0, values.size, width) + np.array([blocks.argmin(axis=1), blocks.argmax(axis=1)])
    return np.unique(picked)
