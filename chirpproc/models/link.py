"""The forward model of a two-antenna measurement."""

import numpy as np
from scipy.special import erfc

from chirpproc.arrays import Complex, Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.signal.antenna import path_factor
from chirpproc.signal.fourier import Grid, delay_factor, inverse
from chirpproc.signal.waveform import Waveform


def gaussian_step(time: Real, rise: float) -> Real:
    """Return the unit integrated Gaussian centred on t = 0; ``rise`` is one over its steepest slope, in s."""
    step: Real = erfc(-np.sqrt(np.pi) * time / rise) / 2
    return step


def gaussian_step_slope(frequency: Real, rise: float) -> Real:
    """Return exp(-pi (f rise)^2), the spectrum of the slope of ``gaussian_step``."""
    slope: Real = np.exp(-np.pi * (frequency * rise) ** 2)
    return slope


def received_waveform(source_slope: Complex, pair: Complex, distance: float, grid: Grid, start: float) -> Waveform:
    """Return one period of the received voltage from ``start`` (s) on, flight time included.

        V_rec(f) = pair(f) source_slope(f) exp(-j w r / c) / (2 pi r c)

    ``source_slope`` is j w V_src in V, and ``pair`` is h_tx h_rx in m^2 times any cable's response, both on the grid.
    """
    flight = delay_factor(grid.frequency, distance / SPEED_OF_LIGHT)
    return inverse(pair * source_slope * flight * path_factor(distance), grid, start)
