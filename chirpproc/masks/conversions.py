"""From a reading to the level that a limit is set for. Where the signal decides, the answer is a range in dB."""

from typing import Literal

import numpy as np

from chirpproc.arrays import Real
from chirpproc.constants import FREE_SPACE_IMPEDANCE, PORT_IMPEDANCE, SPEED_OF_LIGHT

Signal = Literal["noise", "lines", "pulses"]

DBM_TO_DBUV = float(90 + 10 * np.log10(PORT_IMPEDANCE))
# A Gaussian filter's impulse bandwidth over its -3 dB width.
IMPULSE_BANDWIDTH = float(np.sqrt(np.pi / (2 * np.log(2))))
# Each reads no lower than the one before it, whatever the signal.
_DETECTORS = (("average", "rms", "peak"), ("average", "quasi-peak", "peak"), ("sample", "peak"))


def field_to_eirp(distance: float) -> float:
    """Return what turns a far field in dBuV/m into an EIRP in dBm: EIRP = 4 pi r^2 E^2 / Z0.

    Parameters
    ----------
    distance : float
        r in m.

    Returns
    -------
    float
        The dB to add; -95.2 at 3 m.
    """
    return float(10 * np.log10(4 * np.pi * distance**2 / FREE_SPACE_IMPEDANCE) - 90)


def gain_to_antenna_factor(frequency: Real, gain: Real | float) -> Real:
    """Return the antenna factor of a realized gain: AF^2 = 4 pi Z0 f^2 / (50 ohm c^2 G).

    In dB the relation is its own inverse, so an antenna factor in place of the gain gives the gain.

    Parameters
    ----------
    frequency : ndarray
        f in Hz.
    gain : ndarray or float
        G in dBi.

    Returns
    -------
    ndarray
        AF in dB/m, into 50 ohm.
    """
    isotropic = 4 * np.pi * FREE_SPACE_IMPEDANCE / PORT_IMPEDANCE * (np.maximum(frequency, 1) / SPEED_OF_LIGHT) ** 2
    factor: Real = 10 * np.log10(isotropic) - gain
    return factor


def bandwidth_range(used: float, wanted: float, detector: str | None, signal: Signal | None) -> tuple[float, float]:
    """Return what a change of resolution bandwidth can add to a reading.

    A lone spectral line reads the same in any bandwidth. Noise, and any mean power, scales as 10 log10 of the
    ratio. The peak of pulses scales as 20 log10, but only while they are short for both filters and the filters keep
    them apart.

    Parameters
    ----------
    used, wanted : float
        The bandwidths of the reading and of the limit, in Hz.
    detector : str or None
        ``rms`` for a mean power; any other can follow a peak.
    signal : {"noise", "lines", "pulses"} or None
        None gives the range over all three.

    Returns
    -------
    least, most : float
        The dB to add.
    """
    ratio = float(10 * np.log10(wanted / used))
    steepest = ratio if detector == "rms" else 2 * ratio
    if signal is None:
        return min(steepest, 0), max(steepest, 0)
    change = {"lines": 0.0, "noise": ratio, "pulses": steepest}[signal]
    return change, change


def pulse_response(bandwidth: float, width: float, sweep: float = 0.0, repetition_rate: float = 0.0) -> float:
    """Return the peak that a Gaussian filter passes in the middle of a pulse's spectrum, over the pulse's own.

    With s = sqrt(ln 2) / (pi B) and the chirp rate k, the ratio of powers is
    |erf(t sqrt(1 - 2 pi j k s^2) / (s sqrt 8))|^2 / sqrt(1 + (2 pi k s^2)^2). It grows as B^2 only while B is under
    about 0.3 / t, or 0.3 sqrt(k) for a chirp. A filter narrower than the PRF passes one line, whatever its width.

    Parameters
    ----------
    bandwidth : float
        B, the filter's -3 dB width in Hz.
    width : float
        t in s.
    sweep : float
        The chirp bandwidth k t in Hz.
    repetition_rate : float
        PRF in Hz, or 0 for pulses that are far apart.

    Returns
    -------
    float
        In dB, about 0 in a wide filter.
    """
    from scipy.special import erf

    spread = np.sqrt(np.log(2)) / (np.pi * max(bandwidth, repetition_rate / IMPULSE_BANDWIDTH))
    root = np.sqrt(1 - 2j * np.pi * sweep / width * spread**2)
    return float(20 * np.log10(abs(erf(width * root / (spread * np.sqrt(8))) / root)))


def detector_range(used: str | None, wanted: str | None) -> tuple[float, float]:
    """Return what a change of detector can add to a reading: average <= rms or quasi-peak <= peak, and no more.

    Parameters
    ----------
    used, wanted : str or None
        ``peak``, ``quasi-peak``, ``rms``, ``average`` or ``sample``. A ``wanted`` of None takes any.

    Returns
    -------
    least, most : float
        The dB to add, infinite where there is no bound.
    """
    if wanted in (None, used):
        return 0.0, 0.0
    for order in _DETECTORS:
        if used in order and wanted in order:
            return (-np.inf, 0.0) if order.index(used) > order.index(wanted) else (0.0, np.inf)
    return -np.inf, np.inf
