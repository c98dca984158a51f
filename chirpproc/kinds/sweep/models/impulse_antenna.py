"""What sweeps of the reflector and of the lens share."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.kinds.common.manifest.fields import Duration, Frequency, Length, Section, reads, writes
from chirpproc.models.drives import GaussianStep
from chirpproc.models.impulse_antenna import ImpulseAntenna, Matching, Plane
from chirpproc.models.radiation import radiated_field
from chirpproc.signal.antenna import realized_gain

from .model import Figure

METRICS = {
    "realized_gain": Figure("dBi", "realized gain at the frequency and angle", "most"),
    "peak_field": Figure("1", "peak of r E for a step of 1 V with this rise time, at the angle", "most"),
    "impulse_area": Figure("m", "area of the impulse of h_N on boresight", "most"),
    "effective_height": Figure("m", "effective height at the feed", "most"),
    "aperture_efficiency": Figure("1", "aperture efficiency at high frequencies", "most"),
    "input_impedance": Figure("ohm", "impedance of the feed"),
    "round_trip": Figure("s", "length of the plateau, which sets the lowest frequency", "most"),
}


class AntennaSettings(Section):
    diameter: Length
    matching: Matching = "ideal"
    frequency: Frequency | None = None
    rise: Duration | None = None
    angle: Annotated[float, Field(ge=-90, le=90), reads("angle"), writes("angle")] = 0.0
    plane: Plane = "E"


@dataclass(frozen=True)
class AntennaMetrics:
    """The figures that need a frequency or a drive, and through it the antenna's own."""

    antenna: ImpulseAntenna
    settings: AntennaSettings

    def __getattr__(self, name: str) -> float:
        value: float = getattr(self.antenna, name)
        return value

    @property
    def realized_gain(self) -> float:
        keys = self.settings
        if keys.frequency is None:
            return math.nan
        frequency = np.array([keys.frequency])
        return float(
            realized_gain(frequency, self.antenna.response(frequency, math.radians(keys.angle), keys.plane))[0]
        )

    @property
    def peak_field(self) -> float:
        keys, antenna = self.settings, self.antenna
        if keys.rise is None:
            return math.nan
        angle = math.radians(keys.angle)
        reach = 2 * keys.rise + antenna.diameter / 2 * abs(math.sin(angle)) / SPEED_OF_LIGHT
        # The plateau is nearly level, so the peak lies within the impulse.
        count = min(math.ceil(32 * reach / keys.rise), 4096)
        time = antenna.impulse_delay + reach * np.arange(-count, count + 1) / count
        return float(np.abs(radiated_field(antenna, GaussianStep(1.0, keys.rise), time, 1.0, angle, keys.plane)).max())
