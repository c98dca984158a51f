"""Sweeps of a coaxial cable."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from pydantic import model_validator

from chirpproc.constants import PORT_IMPEDANCE
from chirpproc.kinds.common.cables import model_cables
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.manifest.cable import CableEntry, CableKeys
from chirpproc.kinds.common.manifest.fields import Duration, Frequency, Length
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.models.link import gaussian_step_slope
from chirpproc.signal.cable import Cable, cable_from_geometry
from chirpproc.signal.fourier import Grid, inverse
from chirpproc.signal.metrics import PulseFigures, pulse_figures

from .model import Figure, Model

_HALF_POWER_NEPERS = math.log(2) / 2  # in nepers


class Settings(CableKeys):
    """The keys of a manifest's cable, with the ``frequency`` of its loss and the ``rise`` of a step sent through it."""

    length: Length
    frequency: Frequency | None = None
    rise: Duration | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        keys = self.model_dump(mode="json", exclude={"frequency", "rise"}, exclude_none=True)
        # Whether the shield clears the inner conductor is a matter of each point.
        CableEntry.model_validate(keys | ({"outer_radius": "1e6 m"} if self.outer_radius else {}))
        return self


@dataclass
class _Metrics:
    cable: Cable
    settings: Settings

    @property
    def cable_loss(self) -> float:
        return self.cable.loss_at(self.settings.frequency or math.nan)

    @property
    def beta(self) -> float:
        return self.cable.beta

    @property
    def bandwidth(self) -> float:
        skin, dielectric = self.cable.skin, self.cable.dielectric
        return (2 * _HALF_POWER_NEPERS / (skin + math.sqrt(skin**2 + 4 * dielectric * _HALF_POWER_NEPERS))) ** 2

    @property
    def pulse_peak(self) -> float:
        return self._pulse.peak

    @property
    def pulse_width(self) -> float:
        return self._pulse.width

    @cached_property
    def _pulse(self) -> PulseFigures:
        rise = self.settings.rise
        if rise is None:
            return PulseFigures(math.nan, math.nan, math.nan)
        scale = rise + self.cable.beta + self.cable.dielectric / 4
        grid = Grid(8192, scale / 64)
        spectrum = rise * gaussian_step_slope(grid.frequency, rise) * self.cable.response(grid.frequency)
        return pulse_figures(inverse(spectrum, grid, -grid.period / 4))


def _load(settings: Settings, manifest: Manifest, warnings: list[str]) -> tuple[Cable, float] | None:
    """Fit a datasheet's figures once, to one metre."""
    if settings.loss is None:
        return None
    collected = Warnings()
    run = model_cables([CableEntry.model_construct(length=1.0, loss=settings.loss)], manifest, collected)
    warnings += collected.messages()
    return run.cable, run.known_up_to


def _evaluate(keys: Settings, datasheet: tuple[Cable, float] | None, warnings: list[str]) -> _Metrics:
    if datasheet:
        metre, known_up_to = datasheet
        if (keys.frequency or 0) > known_up_to:
            warnings.append("The loss is extrapolated beyond the datasheet's highest frequency.")
        return _Metrics(Cable(metre.skin * keys.length, metre.dielectric * keys.length), keys)
    cable = cable_from_geometry(
        keys.length,
        keys.inner_radius or 0.0,
        keys.conductivity or 0.0,
        outer_radius=keys.outer_radius,
        impedance=keys.impedance or PORT_IMPEDANCE,
        loss_tangent=keys.loss_tangent or 0.0,
        permittivity=keys.permittivity or 1.0,
    )
    return _Metrics(cable, keys)


_METRICS = {
    "cable_loss": Figure("dB", "loss at the frequency"),
    "pulse_peak": Figure("1", "peak of the slope of a step with this rise time, over that sent in", "most"),
    "pulse_width": Figure("s", "full width of that slope at half its peak"),
    "bandwidth": Figure("Hz", "frequency at which half the power is lost", "most"),
    "beta": Figure("s", "time constant of the skin effect"),
}

MODEL = Model(Settings, _METRICS, _evaluate, _load, unswept=("loss",))
