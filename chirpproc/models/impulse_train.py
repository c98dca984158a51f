"""What a pulser that repeats radiates through an antenna, and what a receiver of some bandwidth reads of it."""

from typing import Literal

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.constants import FREE_SPACE_IMPEDANCE
from chirpproc.signal.antenna import path_factor

from .radiation import ROOT_IMPEDANCE_RATIO

Reading = Literal["peak", "rms", "average"]


def field_factor(response: Complex) -> Complex:
    """Return r E(f) over j w V(f) at the port: sqrt(Z0 / 50 ohm) h_N / (2 pi c).

    Parameters
    ----------
    response
        h_N in m.

    Returns
    -------
    numpy.ndarray
        In s.

    References
    ----------
    Farr and Frost (1996), equation 2.E.1.
    """
    factor: Complex = ROOT_IMPEDANCE_RATIO * path_factor(1.0) * response
    return factor


def energy_density(field: Complex) -> Real:
    """Return one pulse's isotropically radiated energy density: 8 pi |r E|^2 / Z0, by Parseval's theorem.

    Parameters
    ----------
    field
        r E(f) in V s.

    Returns
    -------
    numpy.ndarray
        In J/Hz, on positive frequencies.
    """
    density: Real = 8 * np.pi * np.abs(field) ** 2 / FREE_SPACE_IMPEDANCE
    return density


def power_factor(rate: float, bandwidth: float, reading: Reading, *, gaussian: bool = False) -> float:
    """Return what turns an energy density into the power read by a filter that is tuned to a spectral line.

    Pulses at ``rate`` R have lines of power R^2 times the density. An ideal filter of ``bandwidth`` B holds
    n = max(B / R, 1) of them. Their powers add for ``rms``, n R^2, and their voltages for ``peak``, n^2 R^2; the
    ``average`` of the envelope is one line's. A ``gaussian`` filter, B wide at half power, weights each line.

    Parameters
    ----------
    rate
        The PRF, in Hz.
    bandwidth
        The RBW, in Hz.
    reading
        The detector: ``peak``, ``rms`` or ``average``.
    gaussian
        Whether the filter is Gaussian, as an analyser's is, or ideal.

    Returns
    -------
    float
        In W for each J/Hz.

    Raises
    ------
    ValueError
        If the rate or the bandwidth is not positive.
    """
    if not (0 < rate < np.inf and 0 < bandwidth < np.inf):
        raise ValueError("the repetition rate and the bandwidth must be positive")
    if reading == "average":
        return rate**2
    lines = max(bandwidth / rate, 1.0)
    if gaussian:
        fall = (4 if reading == "rms" else 2) * np.log(2) * (rate / bandwidth) ** 2
        lines = np.sqrt(np.pi / fall) if fall < 0.3 else np.exp(-fall * np.arange(-12, 13) ** 2).sum()
    return float(rate**2 * (lines if reading == "rms" else lines**2))


def line_step(rate: float, longest: float) -> float:
    """Return the longest step up to ``longest`` (Hz) whose multiples hold every line, or are all lines."""
    return float(rate * np.floor(longest / rate) if rate <= longest else rate / np.ceil(rate / longest))


def near_line(frequency: Real, rate: float, bandwidth: float) -> Real:
    """Return 1 where a filter of that bandwidth holds a multiple of the rate, and 0 elsewhere."""
    near: Real = 1.0 * (np.abs(frequency - rate * np.maximum(np.round(frequency / rate), 1)) <= bandwidth / 2 + 1e-3)
    return near
