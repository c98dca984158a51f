"""The manifest of a two-antenna measurement."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, field_serializer, field_validator, model_validator

from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.base import Manifest, validated
from chirpproc.kinds.common.manifest.cable import Cables
from chirpproc.kinds.common.manifest.document import read_document
from chirpproc.kinds.common.manifest.fields import FileName, Frequency, Length, Section, Time, as_list
from chirpproc.kinds.common.manifest.instrument import InstrumentFile
from chirpproc.kinds.common.manifest.patterns import ANGLE
from chirpproc.signal.regularization import FilterName

from .recordings import Received, Recording, Reflection
from .theory import ComparedModel
from .uncertainty import StatedUncertainty

_USUAL_PAIRS = (("A", "B"), ("A", "C"), ("B", "C"))


def _strength(value: Any) -> float | Literal["auto"]:
    if value == "auto":
        return "auto"
    try:
        if 0 <= float(value) < 1e100:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise ValueError("this must be `auto` or a number that is not negative")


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
    """What was received through two antennas ``distance`` apart: waveforms and their ``source``, or S21 without one."""

    kind: Literal["antenna"]
    method: Literal["three-antenna", "identical", "reference"]
    distance: Length
    source: Recording | None = None
    received: Annotated[list[Received], BeforeValidator(as_list), Field(min_length=1)]
    cables: Cables = ()
    reference_gain: ReferenceGain | None = None
    deconvolution: DeconvolutionSettings = DeconvolutionSettings()
    gate: GateSettings = GateSettings(mode="auto")
    aperture: Length | None = None
    polarity: Literal["auto", "normal", "inverted"] = "auto"
    model: ComparedModel | None = None
    uncertainty: StatedUncertainty | None = None
    reflection: Annotated[list[Reflection], BeforeValidator(as_list), Field(min_length=1)] | None = None
    port: Annotated[int, Field(ge=1, le=2)] | None = None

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
        if self.source and any(ANGLE in name for name in self.source.names):
            raise ValueError("`source` has no angle; use * to name repeated captures")
        if self.source and any(entry.magnitude for entry in self.received):
            raise ValueError("`magnitude` and `phase` come from a network analyser, which has no `source`; remove it")
        if self.port and (self.source or self.method != "reference"):
            raise ValueError("`port` is only used by `method: reference` with a network analyser")
        counts = {"identical": (1, 2), "reference": (1,), "three-antenna": (3,)}[self.method]
        if self.reflection and len(self.reflection) not in counts:
            raise ValueError(f"`method: {self.method}` takes {' or '.join(map(str, counts))} under `reflection`")
        return self

    @model_validator(mode="after")
    def _stated_for_what_is_there(self) -> Self:
        stated = self.uncertainty or StatedUncertainty()
        if stated.reference_gain and self.method != "reference":
            raise ValueError("`uncertainty.reference_gain` is only used by `method: reference`")
        if stated.cable and stated.cable.part and not self.cables:
            raise ValueError("`uncertainty.cable` is a part of the loss of `cables`, and there are none; give it in dB")
        if stated.distance and stated.distance > self.distance / 3:
            raise ValueError("`uncertainty.distance` must be under a third of `distance`")
        return self

    @model_validator(mode="after")
    def _three_pairings(self) -> Self:
        named = self.model.antenna if self.model else None
        if self.method != "three-antenna":
            if named or any(entry.pair for entry in self.received):
                raise ValueError("`pair` and `model.antenna` are only used by `method: three-antenna`")
            return self
        if any(one.angle or one.polarization != "co" or ANGLE in "".join(one.names) for one in self.received):
            raise ValueError("`method: three-antenna` takes co-polar captures at 0 deg; use `reference` for a pattern")
        pairings = {frozenset(pair) for pair in self._pairs()}
        if len(pairings) != 3 or len(self.antennas) != 3 or len(self._pairs()) != len(self.received):
            raise ValueError("`method: three-antenna` needs entries with `pair: [A, B]`, `[A, C]` and `[B, C]`")
        if named and named not in self.antennas:
            raise ValueError(f"`model.antenna` must be one of {', '.join(self.antennas)}")
        return self

    @property
    def antennas(self) -> list[str]:
        """The names of the three antennas in the order of their first mention; none for the other methods."""
        return list(dict.fromkeys(name for pair in self._pairs() for name in pair))

    def _pairs(self) -> list[tuple[str, str]]:
        pairs = [entry.pair for entry in self.received if entry.pair]
        return pairs or list(_USUAL_PAIRS if self.method == "three-antenna" and len(self.received) == 3 else ())

    def resolved(self, path: Path) -> Self:
        notes: list[str] = []
        entries = self.received
        if self.antennas and not entries[0].pair:
            notes.append("The captures are taken as the pairings A-B, A-C and B-C. Give each its `pair` to confirm.")
            entries = [one.model_copy(update={"pair": pair}) for one, pair in zip(entries, _USUAL_PAIRS, strict=True)]
        received = [single for entry in entries for single in entry.expanded(path, notes)]
        source = self.source.listed(path) if self.source else None
        return self.model_copy(update={"source": source, "received": received}).at(path, notes)

    def input_files(self) -> list[str]:
        entries = (self.source, *self.received, *(self.reflection or ()))
        names = [name for entry in entries if entry for name in entry.names]
        names += [entry.file for entry in (*self.cables, self.reference_gain) if entry and entry.file]
        return list(dict.fromkeys(names))


def load_named(name: str, by: Manifest, mend: str = "Name one with `kind: antenna`") -> AntennaManifest:
    """Return the antenna manifest that another manifest names."""
    path = by.locate(name)
    document = read_document(path)
    if not isinstance(document, dict) or document.get("kind") != "antenna":
        raise InputError(by.path, f"{name} is not of the kind `antenna`, the manifest of an antenna measurement", mend)
    return validated(AntennaManifest, document, path)
