"""The forward model of a two-antenna measurement."""

import numpy as np
from scipy.special import erfc

from chirpproc.arrays import Complex, Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.signal.antenna import path_factor
from chirpproc.signal.fourier import Grid, delay_factor, inverse
from chirpproc.signal.waveform import Waveform


def gaussian_step(time: Real, rise: float) -> Real:
    """Return the unit integrated Gaussian centred on t = 0: erfc(-sqrt(pi) t / rise) / 2.

    Parameters
    ----------
    time
        In s.
    rise
        One over the steepest slope, in s.

    Returns
    -------
    numpy.ndarray
        From 0 to 1.

    References
    ----------
    Farr and Frost (1996).
    """
    step: Real = erfc(-np.sqrt(np.pi) * time / rise) / 2
    return step


def gaussian_step_slope(frequency: Real, rise: float) -> Real:
    """Return exp(-pi (f rise)^2), the spectrum of the slope of ``gaussian_step``.

    Parameters
    ----------
    frequency
        In Hz.
    rise
        One over the steepest slope, in s.

    Returns
    -------
    numpy.ndarray
        Without a unit.
    """
    slope: Real = np.exp(-np.pi * (frequency * rise) ** 2)
    return slope


def received_waveform(source_slope: Complex, pair: Complex, distance: float, grid: Grid, start: float) -> Waveform:
    """Return one period of the voltage that the second of two antennas receives, flight time included.

        V_rec(f) = pair(f) source_slope(f) exp(-j w r / c) / (2 pi r c)

    Parameters
    ----------
    source_slope
        j w V_src on the grid, in V.
    pair
        h_tx h_rx on the grid, in m^2, times any cable's response.
    distance
        r in m.
    grid
        The frequencies.
    start
        The time of the first sample, in s.

    Returns
    -------
    Waveform
        In V.

    References
    ----------
    Farr and Frost (1996), equation 2.E.6.
    """
    flight = delay_factor(grid.frequency, distance / SPEED_OF_LIGHT)
    return inverse(pair * source_slope * flight * path_factor(distance), grid, start)
