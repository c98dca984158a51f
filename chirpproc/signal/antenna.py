"""The two-antenna equation and what follows from the normalised impulse response h_N.

    V_rec(f) = h_tx(f) h_rx(f) j w V_src(f) / (2 pi r c)

This is Friis' formula with phase, between 50 ohm ports and without the flight time. h_N is in m/s against time
and in m against frequency, and is the same in transmission and reception.
"""

from itertools import pairwise

import numpy as np

from chirpproc.arrays import Complex, Mask, Real
from chirpproc.constants import FREE_SPACE_IMPEDANCE, PORT_IMPEDANCE, SPEED_OF_LIGHT

from .fourier import Grid
from .runs import runs

_DISC_NODES = 64


def path_factor(distance: float) -> float:
    """Return 1 / (2 pi r c) in s/m^2, for a distance r in m."""
    return 1 / (2 * np.pi * distance * SPEED_OF_LIGHT)


def realized_gain(frequency: Real, response: Complex) -> Real:
    """Return the realized gain, G = 4 pi f^2 |h_N|^2 / c^2.

    Parameters
    ----------
    frequency
        In Hz.
    response
        h_N in m, with frequency along its last axis.

    Returns
    -------
    numpy.ndarray
        In dBi, with the loss from mismatch to 50 ohm. Zero gives -600 dBi.

    References
    ----------
    Friis (1946), for the relation of gain to effective area, which is |h_N|^2.
    """
    return decibels(np.sqrt(4 * np.pi) * frequency * np.abs(response) / SPEED_OF_LIGHT)


def response_magnitude(frequency: Real, gain: Real) -> Real:
    """Return |h_N| in m from the realized gain in dBi, at positive frequencies in Hz."""
    magnitude: Real = 10 ** (gain / 20) * SPEED_OF_LIGHT / (np.sqrt(4 * np.pi) * frequency)
    return magnitude


def antenna_factor(response: Complex) -> Real:
    """Return the incident field over the voltage received into 50 ohm, sqrt(Z0 / 50 ohm) / |h_N|.

    Parameters
    ----------
    response
        h_N in m.

    Returns
    -------
    numpy.ndarray
        In dB relative to 1/m.
    """
    return -decibels(np.abs(response) * np.sqrt(PORT_IMPEDANCE / FREE_SPACE_IMPEDANCE))


def group_delay(frequency: Real, response: Complex) -> Real:
    """Return the group delay, -d(phase)/dw, by central differences.

    Parameters
    ----------
    frequency
        In Hz, rising, in steps over which the phase turns by less than half a cycle.
    response
        Complex, in any unit, with frequency along its last axis and the time factor exp(+j w t).

    Returns
    -------
    numpy.ndarray
        In s.

    Raises
    ------
    ValueError
        If the last axis is not as long as ``frequency``.
    """
    return -np.gradient(np.unwrap(np.angle(response)), 2 * np.pi * frequency, axis=-1)


def far_field_limit(distance: float, size: float) -> float:
    """Return the frequency in Hz above which ``distance`` is under 2 D^2 / wavelength, for an aperture D (m)."""
    return distance * SPEED_OF_LIGHT / (2 * size**2)


def near_field_loss(nearness: Real) -> Real:
    """Return in nepers how far S21 between two like, uniform discs falls short of the far field's law.

    ``nearness`` is n = D^2 / (wavelength r). In Fresnel's approximation the loss is -ln|mean of exp(-j pi n x^2)|,
    for x D the distance across the axis between any two points of the discs.
    """
    nodes, weights = np.polynomial.legendre.leggauss(_DISC_NODES)
    apart = (nodes + 1) / 2
    density = weights * apart * (np.arccos(apart) - apart * np.sqrt(1 - apart**2))
    # The nodes follow the phase up to this nearness, where 25 dB are lost.
    known = np.linspace(0, _DISC_NODES / 3, 1025)
    loss = -np.log(np.abs(np.exp(-1j * np.pi * np.outer(known, apart**2)) @ density) / density.sum())
    return np.asarray(np.interp(nearness, known, loss))


def decibels(amplitude: Real) -> Real:
    """Return 20 log10 of an amplitude; zero gives -600 dB."""
    level: Real = 20 * np.log10(np.maximum(amplitude, 1e-30))
    return level


def square_root(product: Complex, reliable: Mask) -> Complex:
    """Return the continuous h with h^2 = ``product``, whose bulk delay must have been removed.

    The phase is unwrapped outwards from the strongest reliable bin, and halved. It cannot be followed through a
    null that sinks into the noise, so beyond each gap in ``reliable`` the sign is the one that continues h smoothly.
    """
    phase = np.unwrap(np.angle(product))
    strongest = int(np.argmax(np.abs(product) * reliable))
    phase -= phase[strongest] - np.angle(product[strongest])
    root: Complex = np.sqrt(np.abs(product)) * np.exp(0.5j * phase)
    for below, above in pairwise(runs(reliable)):
        if _jumps(root, below, above):
            middle = (below[1] + above[0]) // 2
            root[slice(middle, None) if middle > strongest else slice(middle)] *= -1
    return root


def is_inverted(root: Complex, weight: Real, grid: Grid) -> bool:
    """Say whether the pair was measured with reversed polarity, as when one antenna is upside down.

    The root of -h^2 is the Hilbert transform of h, which has the same gain and another shape. An antenna that is
    flat over a band of six to one sends an impulse, whose square is positive. The pair is inverted if that impulse
    is negative and turning it over makes h more compact, by the integral of |h(t)|. Any other antenna is taken as
    it was measured. ``weight`` suppresses noise.
    """
    size = np.abs(root) * weight
    flat = grid.frequency[size > size.max() / 2]
    if not flat.size or flat[-1] < 6 * flat[0]:
        return False
    analytic = np.fft.ifft(root * weight, 4 * grid.count)
    impulse = analytic[np.argmax(np.abs(analytic))]
    negative = abs(np.angle(-(impulse**2))) < np.pi / 3
    return bool(negative and np.abs(analytic.imag).sum() < np.abs(analytic.real).sum())


def _jumps(root: Complex, below: tuple[int, int], above: tuple[int, int]) -> bool:
    """Say whether one straight line fits both sides of a gap better with the upper side's sign changed."""
    reach = max(above[0] - below[1], 4)
    lower = np.arange(max(below[1] - reach, below[0]), below[1])
    upper = np.arange(above[0], min(above[0] + reach, above[1]))
    basis = np.vander((np.concatenate([lower, upper]) - below[1]) / reach, 2)
    sides = np.column_stack([np.concatenate([root[lower], sign * root[upper]]) for sign in (1, -1)])
    kept, changed = np.linalg.norm(basis @ np.linalg.lstsq(basis, sides)[0] - sides, axis=0)
    return bool(changed < kept)
