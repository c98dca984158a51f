"""Sweeps of a lens impulse radiating antenna."""

import math
from typing import Annotated

from pydantic import Field

from chirpproc.kinds.common.manifest.fields import Length, reads, writes
from chirpproc.models.lens import Lens

from .impulse_antenna import METRICS, AntennaMetrics, AntennaSettings
from .model import Figure, Model


class Settings(AntennaSettings):
    length: Length
    permittivity: Annotated[float, Field(gt=1)]
    plate_angle: Annotated[float, Field(gt=0, lt=180), reads("angle"), writes("angle")] = 90.0


def _evaluate(keys: Settings, inputs: None, warnings: list[str]) -> AntennaMetrics:
    lens = Lens(keys.diameter, keys.length, keys.permittivity, math.radians(keys.plate_angle), keys.matching)
    return AntennaMetrics(lens, keys)


_OWN = {
    "transmission": Figure("1", "part of an incident field that enters the lens", "most"),
    "spherical_error": Figure("s", "how late the rim's ray would be if the face were a sphere"),
}

MODEL = Model(Settings, METRICS | _OWN, _evaluate)
