"""The manifest of a two-antenna measurement."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, field_serializer, field_validator, model_validator

from ..signal.filters import FilterName
from .base import Manifest
from .cable import CableEntry
from .fields import (
    Angle,
    FileName,
    Frequency,
    Length,
    Level,
    Section,
    Time,
    as_list,
)
from .instrument import InstrumentFile
from .patterns import ANGLE, expand


def _strength(value: Any) -> float | Literal["auto"]:
    if value == "auto":
        return "auto"
    try:
        if 0 <= float(value) < 1e100:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise ValueError("this must be `auto` or a number that is not negative")


class Recording(InstrumentFile):
    """One ``file``, or ``files`` that repeat a capture. ``attenuation`` is a pad in this record's path alone."""

    files: Annotated[list[FileName], BeforeValidator(as_list), Field(min_length=1)] | None = None
    attenuation: Level = 0.0

    @model_validator(mode="after")
    def _file_or_files(self) -> Self:
        if (self.file is None) == (self.files is None):
            raise ValueError("give either `file` or `files`")
        if self.file and (ANGLE in self.file or "*" in self.file):
            raise ValueError("a pattern belongs under `files`, not `file`")
        if any(name.count(ANGLE) > 1 for name in self.names):
            raise ValueError("a pattern may hold {angle} only once")
        return self

    @property
    def names(self) -> list[str]:
        return [self.file] if self.file else self.files or []


class Received(Recording):
    """What arrived with the antenna under test turned to ``angle`` in ``plane``."""

    plane: Annotated[Literal["E", "H"], BeforeValidator(lambda plane: str(plane).upper())] = "E"
    angle: Angle = 0.0
    polarization: Literal["co", "cross"] = "co"

    @model_validator(mode="after")
    def _one_angle(self) -> Self:
        if "angle" in self.model_fields_set and any(ANGLE in name for name in self.names):
            raise ValueError("the angle comes from {angle} in the file names; remove `angle`")
        return self


class ReferenceGain(InstrumentFile):
    """The known antenna's table of realized gain, and of phase if it has one."""

    file: FileName


class DeconvolutionSettings(Section):
    """The filter. ``strength`` is for a source scaled to a unit slope; ``cutoff`` and ``order`` are Butterworth's."""

    filter: FilterName = "nahman"
    strength: Annotated[float | Literal["auto"], PlainValidator(_strength, json_schema_input_type=str)] = "auto"
    cutoff: Frequency | None = None
    order: Annotated[int, Field(ge=1, le=12)] | None = None

    @model_validator(mode="after")
    def _butterworth_keys(self) -> Self:
        if self.filter != "butterworth" and (self.cutoff or self.order):
            raise ValueError("`cutoff` and `order` need `filter: butterworth`")
        if self.cutoff and self.strength != "auto":
            raise ValueError("give `cutoff` or `strength`, not both")
        return self


class GateSettings(Section):
    """A gate on the received records' own time axis, or measured from the direct pulse's peak."""

    mode: Literal["auto", "none", "manual"] = Field("manual", exclude=True)
    start: Time | None = None
    stop: Time | None = None
    relative_to: Literal["record", "peak"] | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.mode != "manual":
            if self.model_fields_set != {"mode"}:
                raise ValueError("write `auto`, `none` or {start: ..., stop: ...}")
        elif self.start is None or self.stop is None or self.start >= self.stop:
            raise ValueError("give a `start` and a later `stop`")
        return self


class AntennaManifest(Manifest):
    """A source waveform and the waveforms received through two antennas ``distance`` apart."""

    kind: Literal["antenna"]
    method: Literal["identical", "reference"]
    distance: Length
    source: Recording
    received: Annotated[list[Received], BeforeValidator(as_list), Field(min_length=1)]
    cables: Annotated[tuple[CableEntry, ...], BeforeValidator(lambda cables: as_list(cables or []))] = ()
    reference_gain: ReferenceGain | None = None
    deconvolution: DeconvolutionSettings = DeconvolutionSettings()
    gate: GateSettings = GateSettings(mode="auto")
    aperture: Length | None = None
    polarity: Literal["auto", "normal", "inverted"] = "auto"

    @field_validator("gate", mode="before")
    @classmethod
    def _gate_word(cls, value: Any) -> Any:
        if value in ("auto", "none"):
            return {"mode": value}
        if not isinstance(value, dict):
            raise ValueError("write `auto`, `none` or {start: ..., stop: ...}")
        return value

    @field_serializer("gate")
    def _gate_as_written(self, gate: GateSettings) -> Any:
        return gate.model_dump(mode="json", exclude_none=True) if gate.mode == "manual" else gate.mode

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.method == "reference" and self.reference_gain is None:
            raise ValueError("`method: reference` needs `reference_gain`, the known antenna's table")
        if self.method != "reference" and self.reference_gain is not None:
            raise ValueError("`reference_gain` is only used by `method: reference`")
        if any(ANGLE in name for name in self.source.names):
            raise ValueError("`source` has no angle; use * to name repeated captures")
        return self

    def resolved(self, path: Path) -> Self:
        notes = []
        received = []
        for entry in self.received:
            for pattern in entry.names:
                matches = expand(pattern, path)
                notes += [
                    f"{name} is left out: no angle can be read from it by {pattern!r}." for name in matches.unreadable
                ]
                for name, angle in matches.files:
                    update = {"file": name, "files": None, "angle": entry.angle if angle is None else angle}
                    received.append(entry.model_copy(update=update))
        sources = [name for pattern in self.source.names for name, _ in expand(pattern, path).files]
        source = self.source.model_copy(update={"file": None, "files": list(dict.fromkeys(sources))})
        return self.model_copy(update={"source": source, "received": received}).at(path, notes)

    def input_files(self) -> list[str]:
        names = [name for entry in (self.source, *self.received) for name in entry.names]
        names += [entry.file for entry in (*self.cables, self.reference_gain) if entry and entry.file]
        return list(dict.fromkeys(names))


MANIFEST = AntennaManifest
