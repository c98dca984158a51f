"""The manifest of an antenna's theory, without any measurement of it."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from .base import Manifest
from .fields import Angle, Duration, Length, Section, Voltage, as_list
from .recordings import PlaneName, Recording
from .theory import AntennaModel, Band, check_type_keys

_KEYS: dict[str, tuple[set[str], set[str]]] = {
    "step": (set(), {"amplitude"}),
    "gaussian": ({"rise"}, {"amplitude"}),
    "double-exponential": ({"rise", "decay"}, {"amplitude"}),
    "measured": ({"source"}, set()),
}


def _spectral_field(value: Any) -> str:
    match = re.fullmatch(r"(\S+?)\s*(V[ *·-]?s/m|V/m/Hz)", str(value).strip())
    if not match:
        raise ValueError("write a number with its unit, as in 4.45e-7 V s/m")
    return match[1]


_SpectralField = Annotated[
    float,
    Field(gt=0),
    BeforeValidator(_spectral_field),
    PlainSerializer(lambda value: f"{value:.15g} V s/m", when_used="json"),
]


class DriveSettings(Section):
    """The voltage sent into the 50 ohm port, or that ``at`` the feed itself."""

    type: Literal["step", "gaussian", "double-exponential", "measured"]
    amplitude: Voltage | None = None
    rise: Duration | None = None
    decay: Duration | None = None
    source: Recording | None = None
    at: Literal["port", "feed"] = "port"

    @model_validator(mode="after")
    def _physical(self) -> Self:
        check_type_keys(self, self.type, _KEYS, "drive")
        if self.amplitude == 0:
            raise ValueError("`amplitude` cannot be zero")
        if self.rise and self.decay and self.decay <= self.rise:
            raise ValueError("`decay` must be longer than `rise`")
        return self


class AntennaModelManifest(Manifest):
    """What an antenna's model predicts for a ``drive``, at ``angles`` off boresight in ``planes``."""

    kind: Literal["antenna-model"]
    model: AntennaModel
    drive: DriveSettings = DriveSettings(type="step")
    distance: Length | None = None
    angles: Annotated[
        tuple[Annotated[Angle, Field(ge=-90, le=90)], ...], BeforeValidator(as_list), Field(max_length=90)
    ] = (2.5, 5.0, 10.0, 20.0)
    planes: Annotated[tuple[PlaneName, ...], BeforeValidator(as_list), Field(min_length=1)] = ("E", "H")
    band: Band | None = None
    resolution: Duration | None = None
    flat_level: _SpectralField | None = None

    def resolved(self, path: Path) -> Self:
        source = self.drive.source.listed(path) if self.drive.source else None
        return self.model_copy(update={"drive": self.drive.model_copy(update={"source": source})}).at(path)

    def input_files(self) -> list[str]:
        return self.drive.source.names if self.drive.source else []


MANIFEST = AntennaModelManifest
