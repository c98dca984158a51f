"""The noise of a VNA sweep that shows no quiet delay, from how its magnitude scatters."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpproc.arrays import Real

# A fourth difference takes out any cubic, and multiplies the variance of white noise by 1 + 16 + 36 + 16 + 1.
_ORDER, _GAIN = 4, 70
# A resonance that one step spans spoils five differences, which the median of this many passes over.
_WINDOW = 25
# Where the noise seems over this part of the power, nothing is valid, and there may be no signal at all.
_SWAMPED = 0.05
# Of the size of a standard normal value. In a sweep that is shorter than the window, only the quartile passes over it.
_MEDIAN_OF_NORMAL, _QUARTILE_OF_NORMAL = 0.6745, 0.3186


def scatter_noise(magnitude: Real) -> Real:
    """Return the expected |noise|^2 at each point of sweeps along the last axis: twice the variance of a magnitude.

    It needs no phase and no even steps, and is zero for too few points to judge by.
    """
    points = magnitude.shape[-1]
    if points <= 2 * _ORDER - 1:
        return np.zeros(magnitude.shape)
    floored = np.maximum(magnitude, 1e-12 * magnitude.max(axis=-1, keepdims=True) + 1e-300)
    middle = floored[..., _ORDER // 2 : -_ORDER // 2]
    size = np.abs(np.diff(np.log(floored), _ORDER)) * middle
    if size.shape[-1] < _WINDOW:
        quartile = np.quantile(size, 0.25, axis=-1, keepdims=True)
        return np.full(magnitude.shape, 2 * (quartile / _QUARTILE_OF_NORMAL) ** 2 / _GAIN)
    # For windows this short, a sort is quicker than numpy.median.
    usual, level = np.sort(sliding_window_view(np.array([size, middle**2]), _WINDOW, axis=-1))[..., _WINDOW // 2]
    power = 2 * (usual / _MEDIAN_OF_NORMAL) ** 2 / _GAIN
    # The magnitude of noise alone scatters less than that of a signal in it, and its median power is ln 2 of the mean.
    power = np.where(power > _SWAMPED * level, np.maximum(power, level / np.log(2)), power)
    return np.asarray(power.take(np.arange(points) - (_WINDOW - 1 + _ORDER) // 2, axis=-1, mode="clip"))
