"""Sweeps of a reflector impulse radiating antenna."""

from typing import Annotated

from pydantic import Field

from chirpproc.kinds.common.manifest.fields import Impedance
from chirpproc.models.reflector import Reflector

from .impulse_antenna import METRICS, AntennaMetrics, AntennaSettings
from .model import Figure, Model


class Settings(AntennaSettings):
    f_over_d: Annotated[float, Field(gt=0)]
    impedance: Impedance = 400.0
    arms: int = 4


def _evaluate(keys: Settings, inputs: None, warnings: list[str]) -> AntennaMetrics:
    return AntennaMetrics(Reflector(keys.diameter, keys.f_over_d, keys.impedance, keys.arms, keys.matching), keys)


MODEL = Model(Settings, METRICS | {"focal_length": Figure("m", "focal length")}, _evaluate)
