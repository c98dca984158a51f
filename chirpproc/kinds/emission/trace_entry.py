"""An analyser's trace and a receiving antenna in a manifest."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, WrapValidator, model_validator

from chirpproc.kinds.common.manifest.fields import (
    FileName,
    Frequency,
    FrequencyUnit,
    Level,
    Section,
    read_quantity,
    reads,
    writes,
)
from chirpproc.kinds.common.manifest.instrument import InstrumentFile
from chirpproc.kinds.common.masks import DetectorName
from chirpproc.readers.common.levels import parse_level


def _check_level(text: str) -> str:
    parse_level(text)
    return text


class ReceivingAntenna(InstrumentFile):
    """One ``gain`` or ``factor``, a ``file`` of either against frequency, or one of our antenna reports."""

    gain: Annotated[float, reads("gain"), writes("gain")] | None = None
    factor: Annotated[float, reads("antenna factor"), writes("antenna factor")] | None = None
    report: FileName | None = None
    unit: Literal["dBi", "dB/m"] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if sum(one is not None for one in (self.gain, self.factor, self.file, self.report)) != 1:
            raise ValueError("give one of `gain`, `factor`, `file` and `report`")
        if not self.file and (self.channel or self.unit or any(self.read_options.values())):
            raise ValueError("`unit`, `channel` and the other keys for reading belong to a `file`")
        return self


class SteppedAttenuation(Section):
    """Attenuation point by point, in the trace's own file or another. The levels may have it ``included``."""

    file: FileName | None = None
    channel: str | None = None
    frequency_unit: FrequencyUnit | None = None
    included: bool = False


def _as_bands(written: Any) -> Any:
    """One band may stand without a list around it."""
    return [written] if isinstance(written, list) and written and isinstance(written[0], str) else written


def _check_band(band: tuple[float, float]) -> tuple[float, float]:
    if band[0] >= band[1]:
        raise ValueError("a band is a low frequency and then a higher one")
    return band


def _one_or_stepped(written: Any, _: Any) -> float | SteppedAttenuation:
    """Choose by the form, so that a fault is not reported for both."""
    stepped = isinstance(written, dict | SteppedAttenuation)
    return SteppedAttenuation.model_validate(written) if stepped else read_quantity(written, "level")


_Attenuation = Annotated[Level | SteppedAttenuation, WrapValidator(_one_or_stepped)]
_Bands = Annotated[
    list[Annotated[tuple[Frequency, Frequency], AfterValidator(_check_band)]], BeforeValidator(_as_bands)
]


class Span(InstrumentFile):
    """One analyser trace. The file's header fills ``unit``, ``rbw`` and ``detector`` where it can."""

    file: FileName
    unit: str | None = None
    rbw: Frequency | None = None
    detector: DetectorName | None = None
    attenuation: _Attenuation = 0.0
    correction: FileName | None = None
    antenna: ReceivingAntenna | None = None
    noise_floor: Annotated[str, AfterValidator(_check_level)] | None = None
    background: FileName | None = None
    ambient: _Bands | None = None

    @property
    def names(self) -> list[str]:
        """The files that it reads, apart from its antenna's."""
        steps = self.attenuation.file if isinstance(self.attenuation, SteppedAttenuation) else None
        return [name for name in (self.file, self.correction, self.background, steps) if name]

    @model_validator(mode="after")
    def _one_noise(self) -> Self:
        if self.noise_floor and self.background:
            raise ValueError("give `noise_floor` or `background`, not both")
        return self
