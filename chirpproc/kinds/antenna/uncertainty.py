"""The standard uncertainties that a manifest states, since no record shows them."""

import math
from typing import Annotated, Any, NamedTuple

from pydantic import Field, PlainSerializer, PlainValidator

from chirpproc.kinds.common.manifest.fields import Level, Section, reads, writes
from chirpproc.units import parse_quantity


class LossUncertainty(NamedTuple):
    """So many ``decibels`` at every frequency, or a ``part`` of the loss in dB."""

    decibels: float = 0.0
    part: float = 0.0


def _read_loss(value: Any) -> LossUncertainty:
    if isinstance(value, LossUncertainty):
        return value
    text = str(value).strip()
    try:
        size = float(text[:-1]) if text.endswith("%") else parse_quantity(text, "level")
    except ValueError:
        size = math.nan
    if not 0 <= size <= 100:
        raise ValueError("write a level such as 0.1 dB, or a part of the loss such as 5 %")
    return LossUncertainty(part=size / 100) if text.endswith("%") else LossUncertainty(decibels=size)


def _write_loss(value: LossUncertainty) -> str:
    return f"{100 * value.part:.15g} %" if value.part else f"{value.decibels:.15g} dB"


_Loss = Annotated[
    LossUncertainty,
    PlainValidator(_read_loss, json_schema_input_type=str),
    PlainSerializer(_write_loss, return_type=str),
]


class StatedUncertainty(Section):
    """Standard uncertainties. ``attenuation`` is that of all pads and scales between source and received record."""

    distance: Annotated[float, Field(ge=0), reads("length"), writes("length")] | None = None
    attenuation: Annotated[Level, Field(ge=0)] | None = None
    cable: _Loss | None = None
    reference_gain: Annotated[Level, Field(ge=0)] | None = None
