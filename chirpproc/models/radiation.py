"""The far field of an impulse radiating antenna, and the voltage that a second one receives, for any drive.

    r E = sqrt(Z0 / 50 ohm) h_N * dV/dt / (2 pi c)          V_rec = h_N * h_N * dV/dt / (2 pi r c)

These are equations 2.E.1, 2.E.6, 3.E.1 and 3.E.6 of Farr and Frost (1996), and 1 and 17 of Giri (1995). Time is
retarded, so a reflector's prepulse starts with the drive and its impulse follows 2 F / c later. Distances are in m,
and angles in radians. The drive is the voltage sent into the 50 ohm port or, with ``at="feed"``, that on the feed
itself, as Giri and the lens's equations take it.
"""

from typing import Literal

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.constants import FREE_SPACE_IMPEDANCE, PORT_IMPEDANCE, SPEED_OF_LIGHT
from chirpproc.signal.antenna import path_factor
from chirpproc.signal.fourier import convolve, delay_factor

from .drives import Drive
from .impulse_antenna import ImpulseAntenna, Plane

Terminals = Literal["port", "feed"]

ROOT_IMPEDANCE_RATIO = float(np.sqrt(FREE_SPACE_IMPEDANCE / PORT_IMPEDANCE))
_MOST_SAMPLES = 2**24


def radiated_spectrum(
    antenna: ImpulseAntenna,
    drive: Drive,
    frequency: Real,
    distance: float,
    angle: float = 0.0,
    plane: Plane = "E",
    *,
    at: Terminals = "port",
) -> Complex:
    """Return the far field against frequency: r E = sqrt(Z0 / 50 ohm) h_N j w V / (2 pi c).

    Parameters
    ----------
    antenna
        The model.
    drive
        V(t).
    frequency
        In Hz.
    distance
        r in m.
    angle
        From boresight, in radians.
    plane
        ``E`` or ``H``.
    at
        Where the drive is given: into the 50 ohm ``port``, or on the ``feed`` itself.

    Returns
    -------
    numpy.ndarray
        Complex E(f) in V s/m.

    Raises
    ------
    ValueError
        If the distance is not positive, the angle is beyond a right one, or the plane is not known.

    References
    ----------
    Giri (1995), equation 4. Equation 3 has a sign slip in its last exponent.
    """
    frequency = np.asarray(frequency, dtype=float)
    response = antenna.response(frequency, angle, plane) * delay_factor(frequency, antenna.impulse_delay)
    field: Complex = ROOT_IMPEDANCE_RATIO * _scale(antenna, distance, at) * response * drive.slope_spectrum(frequency)
    return field


def flat_level(antenna: ImpulseAntenna, distance: float, *, at: Terminals = "port") -> float:
    """Return the |E(f)| about which the spectrum of a 1 V step ripples on boresight.

    Parameters
    ----------
    antenna
        The model.
    distance
        r in m.
    at
        Where the drive is given: into the 50 ohm ``port``, or on the ``feed`` itself.

    Returns
    -------
    float
        In V s/m.

    Raises
    ------
    ValueError
        If the distance is not positive.

    References
    ----------
    Giri (1995), the prefactor of equation 4.
    """
    return ROOT_IMPEDANCE_RATIO * _scale(antenna, distance, at) * antenna.impulse_area


def radiated_field(
    antenna: ImpulseAntenna,
    drive: Drive,
    time: Real,
    distance: float,
    angle: float = 0.0,
    plane: Plane = "E",
    *,
    at: Terminals = "port",
) -> Real:
    """Return the far field against retarded time: r E = sqrt(Z0 / 50 ohm) h_N * dV/dt / (2 pi c).

    Each value is a mean over its time step, so the steps should be a small part of the drive's rise.

    Parameters
    ----------
    antenna
        The model.
    drive
        V(t).
    time
        Evenly spaced, in s.
    distance
        r in m.
    angle
        From boresight, in radians.
    plane
        ``E`` or ``H``.
    at
        Where the drive is given: into the 50 ohm ``port``, or on the ``feed`` itself.

    Returns
    -------
    numpy.ndarray
        In V/m.

    Raises
    ------
    ValueError
        If the distance is not positive, the angle is beyond a right one, or the plane is not known.

    References
    ----------
    Farr and Frost (1996), equations 2.E.1 and 3.E.1.
    """
    return ROOT_IMPEDANCE_RATIO * _scale(antenna, distance, at) * _through(drive, time, [(antenna, angle, plane)])


def received_voltage(
    antenna: ImpulseAntenna,
    drive: Drive,
    time: Real,
    distance: float,
    angle: float = 0.0,
    plane: Plane = "E",
    *,
    at: Terminals = "port",
    receiver: ImpulseAntenna | None = None,
) -> Real:
    """Return what a second antenna receives: V_rec = h_N * h_N * dV/dt / (2 pi r c).

    Parameters
    ----------
    antenna
        The one that sends.
    drive
        V(t).
    time
        Evenly spaced, in s. Each value is a mean over its step.
    distance
        r in m.
    angle
        By which the receiver is turned, in radians.
    plane
        ``E`` or ``H``.
    at
        Where the drive is given: into the 50 ohm ``port``, or on the ``feed`` itself.
    receiver
        The one that receives, by default a second like the first.

    Returns
    -------
    numpy.ndarray
        In V across 50 ohm.

    Raises
    ------
    ValueError
        If the distance is not positive, the angle is beyond a right one, or the plane is not known.

    References
    ----------
    Farr and Frost (1996), equations 2.E.6 and 3.E.6.
    """
    pair: list[tuple[ImpulseAntenna, float, Plane]] = [(antenna, 0.0, plane), (receiver or antenna, angle, plane)]
    return _scale(antenna, distance, at) * _through(drive, time, pair)


def _scale(antenna: ImpulseAntenna, distance: float, at: Terminals) -> float:
    if not 0 < distance < np.inf:
        raise ValueError("the distance must be positive")
    if at not in ("port", "feed"):
        raise ValueError(f"a drive is given at the 'port' or the 'feed', not at {at!r}")
    return path_factor(distance) / (antenna.voltage_gain if at == "feed" else 1)


def _through(drive: Drive, time: Real, antennas: list[tuple[ImpulseAntenna, float, Plane]]) -> Real:
    """Return dV/dt convolved with each antenna's h_N. Both enter by their integrals, so a jump does not ring."""
    time = np.asarray(time, dtype=float)
    interval = float(time[-1] - time[0]) / (time.size - 1) if time.ndim == 1 and time.size > 1 else 0.0
    if not (interval > 0 and np.allclose(np.diff(time), interval, rtol=1e-4, atol=0)):
        raise ValueError("the times must be two or more, evenly spaced and rising")
    kernel: Real = np.ones(1)
    lag = 0.0
    for antenna, angle, plane in antennas:
        smear = antenna.diameter / 2 * abs(np.sin(angle)) / SPEED_OF_LIGHT
        before = int(max(antenna.impulse_delay, smear) / interval) + 1
        after = int(max(antenna.round_trip - antenna.impulse_delay, smear) / interval) + 1
        if before + after > _MOST_SAMPLES:
            raise ValueError(f"a time step of {interval:.3g} s is too fine for a response this long")
        edges = interval * (np.arange(-before, after + 2) - 0.5)
        kernel = convolve(kernel, np.diff(antenna.step_response(edges, angle, plane)))
        lag += antenna.impulse_delay - before * interval
    edges = time[0] - lag + interval * (np.arange(1 - kernel.size, time.size + 1) - 0.5)
    slope = np.diff(drive.voltage(edges)) / interval
    return convolve(slope, kernel)[kernel.size - 1 : slope.size]
