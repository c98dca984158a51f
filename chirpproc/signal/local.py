"""What is usual near each point of a spectrum: sums under a Gaussian window, and a median's power."""

from typing import TypeVar

import numpy as np
from scipy import fft

from chirpproc.arrays import Complex, Mask, Real

from .rows import quantiles

_Values = TypeVar("_Values", Real, Complex)
_MEDIAN_SQUARE = 0.455  # of a normal variable with unit variance
_NEIGHBOURHOOD = 1.4  # a local level is taken from f over this to f times this, which no one resonance fills
_LEAST_CELLS = 12  # independent values in a local level


class GaussianWindow:
    """The weights x^k exp(-x^2 / 2) for each k under ``powers``, where x is an offset over ``width`` points.

    The rows that it slides along have ``size`` points. A column of widths gives each row its own.
    """

    def __init__(self, size: int, width: Real | float, powers: int = 1) -> None:
        reach = np.minimum(np.floor(4 * width) + 1, size - 1)
        self._half = int(reach.max())
        self._count = fft.next_fast_len(size + self._half, real=True)
        steps = np.arange(self._half, -self._half - 1, -1)
        offset = steps / width
        kernels = [np.exp(-(offset**2) / 2) * (np.abs(steps) <= reach)]
        for _ in range(1, powers):
            kernels.append(kernels[-1] * offset)
        self._spectra = fft.rfft(np.array(kernels), self._count)

    def sums(self, values: Real, powers: int = 1) -> Real:
        """Return the weighted sum around each point, with the power as a new first axis."""
        summed = fft.irfft(self._spectra[:powers] * fft.rfft(values, self._count), self._count, overwrite_x=True)
        return np.asarray(summed[..., self._half : self._half + values.shape[-1]])


def gaussian_sums(values: _Values, width: float) -> _Values:
    """Return along the last axis the sums of values times exp(-x^2 / 2), for x their offset over ``width`` points."""
    window = GaussianWindow(values.shape[-1], width)
    if not np.iscomplexobj(values):
        return window.sums(values.real).reshape(values.shape).astype(values.dtype, copy=False)
    real, imaginary = window.sums(np.array([values.real, values.imag]))
    return np.asarray(real + 1j * imaginary, values.dtype)


def local_power(frequency: Real, power: Real, noise: Real, known: Mask, duration: Real) -> Real:
    """Return the usual ``power`` of a normal variable near each frequency, beyond what its ``noise`` variance can give.

    All are on (row, frequency), but ``duration`` (s), which is a column: values one over it apart are independent.
    It is a median of the ``known`` values, so a resonance does not raise it.
    """
    usual, rows = np.zeros(power.shape), np.flatnonzero(np.count_nonzero(known, axis=1) > 1)
    if not rows.size:
        return usual
    frequency, power, noise, known = (
        np.broadcast_to(frequency, power.shape)[rows],
        power[rows],
        noise[rows],
        known[rows],
    )
    cell = np.maximum(1 / (duration[rows, 0] * (frequency[:, 1] - frequency[:, 0])), 1)
    where, rank = np.where(known, frequency, np.inf), np.where(known, np.cumsum(known, axis=1) - 1, -1)
    low, high = where.min(axis=1), np.where(known, frequency, 0).max(axis=1)
    steps = (np.log(high / low) / np.log(_NEIGHBOURHOOD) * 2).astype(int) + 1
    part = np.arange(steps.max() + 1)[:, None] / steps
    centres = np.where(part < 1, low * (high / low) ** part, high)
    levels = np.empty(centres.shape)
    for level, centre in zip(levels, centres[..., None], strict=True):
        first, end = ((where < edge).sum(axis=1) for edge in (centre / _NEIGHBOURHOOD, centre * _NEIGHBOURHOOD))
        lacking = np.maximum((_LEAST_CELLS * cell).astype(int) - (end - first), 0) // 2 + 1
        near = (rank >= np.maximum(first - lacking, 0)[:, None]) & (rank < (end + lacking)[:, None])
        used = np.flatnonzero(near.any(axis=0))
        band = np.s_[:, used[0] : used[-1] + 1]
        level[:] = _usual_power(power[band], noise[band], near[band], cell)
    for row, *own in zip(rows, frequency, centres.T, levels.T, strict=True):
        usual[row] = np.interp(*own)
    return usual


def _usual_power(power: Real, noise: Real, near: Mask, cell: Real) -> Real:
    """Return a weighted median less the noise, raised by its scatter of 2.3 / sqrt(n), or zero within 3 of those."""
    power, counts, rows = np.where(near, power, np.inf), near.sum(axis=1), np.arange(len(power))
    order = np.argsort(power) + power.shape[1] * rows[:, None]
    ordered = power.take(order)
    weights = near / (noise + quantiles(ordered, counts, 0.5)[:, None] + 1e-30)
    total = np.cumsum(weights.take(order), axis=1)
    usual = ordered[rows, np.argmax(total >= total[:, -1:] / 2, axis=1)] / _MEDIAN_SQUARE
    floor, scatter = np.vecdot(weights, noise) / total[:, -1], 2.3 / np.sqrt(counts / cell)
    return np.where(usual > (1 + 3 * scatter) * floor, (usual - floor) * (1 + scatter), 0.0)
