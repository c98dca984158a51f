"""From a reading to the level that a limit is set for. Where the signal decides, the answer is a range in dB."""

from typing import Literal

import numpy as np

from chirpproc.arrays import Real
from chirpproc.constants import FREE_SPACE_IMPEDANCE, PORT_IMPEDANCE, SPEED_OF_LIGHT

Signal = Literal["noise", "lines", "pulses"]

DBM_TO_DBUV = float(90 + 10 * np.log10(PORT_IMPEDANCE))
# Each reads no lower than the one before it, whatever the signal.
_DETECTORS = (("average", "rms", "peak"), ("average", "quasi-peak", "peak"), ("sample", "peak"))


def field_to_eirp(distance: float) -> float:
    """Return what turns dBuV/m at ``distance`` (m) into dBm: EIRP = 4 pi r^2 E^2 / Z0, or -95.2 dB at 3 m."""
    return float(10 * np.log10(4 * np.pi * distance**2 / FREE_SPACE_IMPEDANCE) - 90)


def gain_to_antenna_factor(frequency: Real, gain: Real | float) -> Real:
    """Return dB/m for a realized gain in dBi: AF^2 = 4 pi Z0 f^2 / (50 ohm c^2 G)."""
    isotropic = 4 * np.pi * FREE_SPACE_IMPEDANCE / PORT_IMPEDANCE * (np.maximum(frequency, 1) / SPEED_OF_LIGHT) ** 2
    factor: Real = 10 * np.log10(isotropic) - gain
    return factor


def bandwidth_range(used: float, wanted: float, detector: str | None, signal: Signal | None) -> tuple[float, float]:
    """Return the least and the most dB to add to a reading in the ``used`` bandwidth to have it in the ``wanted``.

    A lone spectral line reads the same in any bandwidth. Noise, and any mean power, scales as 10 log10 of the
    ratio. The peak of pulses that the filter keeps apart scales as 20 log10.
    """
    ratio = float(10 * np.log10(wanted / used))
    steepest = ratio if detector == "rms" else 2 * ratio
    if signal is None:
        return min(steepest, 0), max(steepest, 0)
    change = {"lines": 0.0, "noise": ratio, "pulses": steepest}[signal]
    return change, change


def detector_range(used: str | None, wanted: str | None) -> tuple[float, float]:
    """Return the least and the most dB to add to the ``used`` detector's reading to have the ``wanted`` one's."""
    if wanted in (None, used):
        return 0.0, 0.0
    for order in _DETECTORS:
        if used in order and wanted in order:
            return (-np.inf, 0.0) if order.index(used) > order.index(wanted) else (0.0, np.inf)
    return -np.inf, np.inf
