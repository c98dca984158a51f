"""Sweeps of an aperture's transient pattern, as seen from one angle."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chirpproc.kinds.aperture.manifest import ApertureSettings, Direction
from chirpproc.kinds.aperture.radiator import ApertureResponse, Radiator, power_level
from chirpproc.kinds.aperture.sources import load_waveform, make_source
from chirpproc.kinds.aperture.variables import METRICS, VARIABLES
from chirpproc.models.transient import settling_time
from chirpproc.signal.waveform import Waveform

from .model import Figure, Model


class Settings(ApertureSettings):
    angle: Direction = 0.0


@dataclass(frozen=True)
class _View(Radiator):
    angle: float

    @property
    def settling_time(self) -> float:
        return float(settling_time(self.aperture, self.angle))

    @property
    def steady_duration(self) -> float:
        return max(self.duration - self.settling_time, 0)

    @property
    def steady_pattern(self) -> float:
        return float(power_level(self.steady(np.array([self.angle])) ** 2)[0])

    @property
    def peak_pattern(self) -> float:
        return math.nan if self.scan else float(power_level((self._response.peak / self._response.peak[0]) ** 2)[1])

    @property
    def energy_pattern(self) -> float:
        if self.scan or self.duration == math.inf:
            return math.nan
        return float(power_level(self._response.energy / self._response.energy[0])[1])

    @cached_property
    def _response(self) -> ApertureResponse:
        return self.response(np.array([0, self.angle]))


def _evaluate(settings: Settings, waveform: Waveform | None, warnings: list[str]) -> _View:
    view = _View(settings, make_source(settings, waveform), settings.angle)
    warnings += view.warnings()
    return view


_NAMES = ("peak_pattern", "energy_pattern", "steady_pattern", "settling_time", "steady_duration", *METRICS)
_MOST_IS_BEST = ("steady_duration", "steady_angle", "scan_rate_limit", "scan_frequency_limit")

MODEL = Model(
    Settings,
    {name: Figure.of(VARIABLES[name], "most" if name in _MOST_IS_BEST else "least") for name in _NAMES},
    _evaluate,
    load_waveform,
    lambda settings, _: [settings.waveform.file] if settings.waveform else [],
    unswept=("waveform",),
)
