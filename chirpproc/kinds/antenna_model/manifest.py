"""The manifest of an antenna's theory, without any measurement of it."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer

from chirpproc.kinds.antenna.theory import AntennaModel, Band
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.manifest.fields import Angle, Duration, Length, as_list
from chirpproc.models.impulse_antenna import Plane

from .drive import DriveEntry, StepEntry


def _spectral_field(value: Any) -> str:
    match = re.fullmatch(r"(\S+?)\s*(V[ *·-]?s/m|V/m/Hz)", str(value).strip())
    if not match:
        raise ValueError("write a number with its unit, as in 4.45e-7 V s/m")
    return match[1]


_PlaneName = Annotated[Plane, BeforeValidator(lambda plane: str(plane).upper())]
_SpectralField = Annotated[
    float,
    Field(gt=0),
    BeforeValidator(_spectral_field),
    PlainSerializer(lambda value: f"{value:.15g} V s/m", when_used="json"),
]


class AntennaModelManifest(Manifest):
    """What an antenna's model predicts for a ``drive``, at ``angles`` off boresight in ``planes``."""

    kind: Literal["antenna-model"]
    model: AntennaModel
    drive: DriveEntry = StepEntry(type="step")
    distance: Length | None = None
    angles: Annotated[
        tuple[Annotated[Angle, Field(ge=-90, le=90)], ...], BeforeValidator(as_list), Field(max_length=90)
    ] = (2.5, 5.0, 10.0, 20.0)
    planes: Annotated[tuple[_PlaneName, ...], BeforeValidator(as_list), Field(min_length=1)] = ("E", "H")
    band: Band | None = None
    resolution: Duration | None = None
    flat_level: _SpectralField | None = None

    def resolved(self, path: Path) -> Self:
        return self.model_copy(update={"drive": self.drive.listed(path)}).at(path)

    def input_files(self) -> list[str]:
        return self.drive.names
