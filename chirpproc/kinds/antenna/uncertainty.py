"""The uncertainties that a manifest states, since no record shows them."""

import math
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from chirpproc.constants import COVERAGE_FACTOR
from chirpproc.kinds.common.manifest.fields import Level, Section, as_list, reads, writes
from chirpproc.kinds.common.manifest.instrument import InstrumentFile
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


Distribution = Literal["normal", "rectangular", "triangular", "u-shaped"]
_CoverageFactor = Annotated[float, Field(ge=1, le=10)]
# The half-width over the standard deviation (GUM 4.3.7, 4.3.9 and H.1.3.4).
_DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "u-shaped": math.sqrt(2)}
_SYNONYMS = {"gaussian": "normal", "uniform": "rectangular", "arcsine": "u-shaped"}


def _distribution(value: Any) -> str:
    word = str(value).lower().replace("_", "-").replace(" ", "-")
    return _SYNONYMS.get(word, word)


class Term(InstrumentFile):
    """A further cause: one ``value`` in dB, or a ``file`` of them against frequency.

    A value is the half-width of its ``distribution``, or ``coverage_factor`` standard deviations of a normal one.
    It ``applies_to`` the gain itself, or to the transmission through both antennas, of which each takes its share.
    """

    name: Annotated[str, Field(min_length=1, max_length=60)]
    value: Annotated[Level, Field(ge=0)] | None = None
    distribution: Annotated[Distribution, BeforeValidator(_distribution)] = "normal"
    coverage_factor: _CoverageFactor | None = None
    applies_to: Literal["gain", "transmission"] = "gain"

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.value is None) == (self.file is None):
            raise ValueError("give either `value` or `file`")
        if self.coverage_factor and self.distribution != "normal":
            raise ValueError(f"`coverage_factor` belongs to a normal `distribution`, not a {self.distribution} one")
        return self

    @property
    def divisor(self) -> float:
        """A stated value over its standard uncertainty."""
        return _DIVISORS.get(self.distribution, self.coverage_factor or 1.0)


class StatedUncertainty(Section):
    """Standard uncertainties, any further ``terms``, and the ``coverage_factor`` that expands their combination.

    ``attenuation`` is that of all pads and scales between source and received record.
    """

    distance: Annotated[float, Field(ge=0), reads("length"), writes("length")] | None = None
    attenuation: Annotated[Level, Field(ge=0)] | None = None
    cable: _Loss | None = None
    reference_gain: Annotated[Level, Field(ge=0)] | None = None
    terms: Annotated[tuple[Term, ...], BeforeValidator(lambda terms: as_list(terms or []))] = ()
    coverage_factor: _CoverageFactor = COVERAGE_FACTOR

    @model_validator(mode="after")
    def _named_once(self) -> Self:
        names = [term.name for term in self.terms]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two `terms` are named {twice[0]!r}; give each its own `name`")
        return self

    @property
    def names(self) -> list[str]:
        """The files that the terms read."""
        return [term.file for term in self.terms if term.file]
