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
    """Return the expected |noise|^2 at each point of a sweep, which is twice the variance of its magnitude.

    It needs no phase and no even steps, and is zero for too few points to judge by.
    """
    if magnitude.size <= 2 * _ORDER - 1:
        return np.zeros(magnitude.size)
    floored = np.maximum(magnitude, 1e-12 * magnitude.max() + 1e-300)
    middle = floored[_ORDER // 2 : -_ORDER // 2]
    size = np.abs(np.diff(np.log(floored), _ORDER)) * middle
    if size.size < _WINDOW:
        return np.full(magnitude.size, 2 * (np.quantile(size, 0.25) / _QUARTILE_OF_NORMAL) ** 2 / _GAIN)
    usual, level = (np.median(sliding_window_view(one, _WINDOW), axis=1) for one in (size, middle**2))
    power = 2 * (usual / _MEDIAN_OF_NORMAL) ** 2 / _GAIN
    # The magnitude of noise alone scatters less than that of a signal in it, and its median power is ln 2 of the mean.
    power = np.where(power > _SWAMPED * level, np.maximum(power, level / np.log(2)), power)
    centres = np.arange(power.size) + (_WINDOW - 1 + _ORDER) / 2
    return np.asarray(np.interp(np.arange(magnitude.size), centres, power))
