"""The two-antenna equation and what follows from the normalised impulse response h_N.

    V_rec(f) = h_tx(f) h_rx(f) j w V_src(f) / (2 pi r c)

This is Friis' formula with phase, between 50 ohm ports and without the flight time. h_N is in m/s against time
and in m against frequency, and is the same in transmission and reception.
"""

import numpy as np

from ..arrays import Complex, Real
from ..constants import FREE_SPACE_IMPEDANCE, PORT_IMPEDANCE, SPEED_OF_LIGHT


def path_factor(distance: float) -> float:
    """Return 1 / (2 pi r c) in s/m^2, for a distance r in m."""
    return 1 / (2 * np.pi * distance * SPEED_OF_LIGHT)


def realized_gain(frequency: Real, response: Complex) -> Real:
    """Return 4 pi f^2 |h_N|^2 / c^2 in dBi, for f in Hz and h_N in m."""
    return decibels(np.sqrt(4 * np.pi) * frequency * np.abs(response) / SPEED_OF_LIGHT)


def response_magnitude(frequency: Real, gain: Real) -> Real:
    """Return |h_N| in m from the realized gain in dBi, at positive frequencies in Hz."""
    magnitude: Real = 10 ** (gain / 20) * SPEED_OF_LIGHT / (np.sqrt(4 * np.pi) * frequency)
    return magnitude


def antenna_factor(response: Complex) -> Real:
    """Return sqrt(Z0 / 50 ohm) / |h_N| in dB relative to 1/m: the incident field over the received voltage."""
    return -decibels(np.abs(response) * np.sqrt(PORT_IMPEDANCE / FREE_SPACE_IMPEDANCE))


def group_delay(frequency: Real, response: Complex) -> Real:
    """Return -d(phase)/dw in seconds, along the last axis."""
    return -np.gradient(np.unwrap(np.angle(response)), 2 * np.pi * frequency, axis=-1)


def far_field_limit(distance: float, size: float) -> float:
    """Return the frequency in Hz above which ``distance`` is under 2 D^2 / wavelength, for an aperture D (m)."""
    return distance * SPEED_OF_LIGHT / (2 * size**2)


def decibels(amplitude: Real) -> Real:
    """Return 20 log10 of an amplitude; zero gives -600 dB."""
    level: Real = 20 * np.log10(np.maximum(amplitude, 1e-30))
    return level
