"""The manifest of a two-antenna measurement."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, field_serializer, field_validator, model_validator

from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.base import Manifest, TabulatedManifest, validated
from chirpproc.kinds.common.manifest.cable import Cables
from chirpproc.kinds.common.manifest.document import read_document
from chirpproc.kinds.common.manifest.fields import FileName, Frequency, Length, Section, Time, as_list
from chirpproc.kinds.common.manifest.instrument import InstrumentFile
from chirpproc.kinds.common.manifest.patterns import ANGLE
from chirpproc.signal.regularization import FilterName

from .ranges.keys import RangeKeys
from .recordings import Received, Reflection, Source, Through
from .specification import Specification
from .theory import ComparedModel, ComparedModelOrTable, ComparedTable
from .uncertainty import StatedUncertainty

_USUAL_PAIRS = (("A", "B"), ("A", "C"), ("B", "C"))
_WITH_REFERENCE = "only used by `method: reference` and `method: substitution`"


def _strength(value: Any) -> float | Literal["auto"]:
    if value == "auto":
        return "auto"
    try:
        if 0 <= float(value) < 1e100:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise ValueError("this must be `auto` or a number that is not negative")


def _none_or_more(entries: Any) -> Any:
    return as_list(entries or [])


def _refuse(*checks: tuple[object, str]) -> None:
    """Raise one error with every fault whose condition holds."""
    if faults := [fault for condition, fault in checks if condition]:
        raise ValueError(" | ".join(faults))


class ReferenceGain(InstrumentFile):
    """The known antenna: a ``file`` of its gain or antenna factor, or its ``report``, of which ``antenna`` picks one.

    ``unit`` says what a column holds whose heading does not.
    """

    report: FileName | None = None
    antenna: str | None = None
    unit: Literal["dBi", "dB/m"] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.file is None) == (self.report is None):
            raise ValueError("give either `file` or `report`")
        if self.antenna and self.file:
            raise ValueError("`antenna` picks one of a `report`; pick a column of a `file` with `channel`")
        of_files = [key for key, value in self if value is not None and key not in ("report", "antenna")]
        if self.report and of_files:
            raise ValueError(f"`{of_files[0]}` is for a `file`, and a `report` needs none")
        return self

    @property
    def name(self) -> str:
        return self.file or self.report or ""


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


class AntennaManifest(RangeKeys, TabulatedManifest):
    """What was received through two antennas: waveforms and their ``source``, or a VNA's S21 without one.

    Parameters
    ----------
    kind
        ``antenna``.
    name, description, identification, result_frequencies
        As in every manifest; the frequencies are in Hz.
    method
        ``identical`` for two like antennas, ``reference`` if the fixed one is known, ``three-antenna``, or
        ``substitution`` if a known antenna stood in the place of the one under test.
    distance
        Between the antennas, in m. Substitution needs none, nor do entries that each give their own.
    height
        Of the two antennas over the ground, in m.
    reflectivity
        The range's echoes over the direct wave, as a ratio of amplitudes.
    source
        The pulser's waveform.
    received
        The recordings, each with its plane, its angle in degrees and its polarization.
    standard
        For substitution: the recordings made with the known antenna.
    through
        The measured parts of the path, in series, which are divided out as they are.
    cables
        Cables in the path, which are corrected by a fitted model of their loss.
    reference_gain
        The known antenna's gain (dBi) or antenna factor (dB/m), or its report.
    deconvolution
        The noise filter.
    gate
        The time gate, in s.
    aperture
        The larger antenna's size in m, for the checks of far field and greatest gain.
    polarity
        Whether one antenna is upside down. It changes the pulse's shape, never the gain.
    model
        The theory or the gain table to compare with.
    specification
        Limits on the results, each in its result's unit.
    uncertainty
        Standard uncertainties that no record shows.
    reflection
        Files of the antennas' S11.
    port
        The VNA's port at which the antenna under test lies.

    Raises
    ------
    pydantic.ValidationError
        If it is built directly from faulty values. ``parse_manifest`` raises ``InputError`` instead.
    """

    kind: Literal["antenna"]
    method: Literal["three-antenna", "identical", "reference", "substitution"]
    distance: Length | None = None
    source: Source | None = None
    received: Annotated[list[Received], BeforeValidator(as_list), Field(min_length=1)]
    standard: Annotated[tuple[Received, ...], BeforeValidator(_none_or_more)] = ()
    through: Annotated[tuple[Through, ...], BeforeValidator(_none_or_more)] = ()
    cables: Cables = ()
    reference_gain: ReferenceGain | None = None
    deconvolution: DeconvolutionSettings = DeconvolutionSettings()
    gate: GateSettings = GateSettings(mode="auto")
    aperture: Length | None = None
    polarity: Literal["auto", "normal", "inverted"] = "auto"
    model: ComparedModelOrTable | None = None
    specification: Specification = ()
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
    def _known_antenna(self) -> Self:
        method, substituted = f"`method: {self.method}`", self.method == "substitution"
        _refuse(
            (
                self.has_reference and not self.reference_gain,
                f"{method} needs `reference_gain`, the known antenna's table",
            ),
            (self.reference_gain and not self.has_reference, f"`reference_gain` is {_WITH_REFERENCE}, not {method}"),
            (
                substituted and not self.standard,
                f"{method} needs `standard`, the recording made with the known antenna",
            ),
            (self.standard and not substituted, f"`standard` is only used by `method: substitution`, not {method}"),
            *(
                (substituted and getattr(self, key), f"the path cancels in {method}, so remove `{key}`")
                for key in ("through", "cables")
            ),
            (
                any(one.angle or one.pair or one.polarization != "co" for one in self.standard),
                "`standard` is recorded co-polar at 0 deg, and takes no other `angle`, `polarization` or `pair`",
            ),
        )
        return self

    @model_validator(mode="after")
    def _placed(self) -> Self:
        placed = [entry.distance is not None for entry in (*self.received, *self.standard)]
        if self.distance is None and not all(placed) and (any(placed) or self.method != "substitution"):
            raise ValueError("the key `distance` is missing" + ("; give it at the top or in every entry" * any(placed)))
        return self

    @model_validator(mode="after")
    def _one_instrument(self) -> Self:
        parted = any(entry.magnitude for entry in (*self.received, *self.standard))
        _refuse(
            (
                self.source and any(ANGLE in name for name in self.source.names),
                "`source` has no angle; use * to name repeated captures",
            ),
            (
                self.source and parted,
                "`magnitude` and `phase` come from a network analyser, which has no `source`; remove it",
            ),
            (
                self.port and (self.source or not self.has_reference),
                f"`port` is {_WITH_REFERENCE}, with a network analyser, which has no `source`",
            ),
            (
                self.gate.mode == "manual" and any(entry.magnitude and not entry.phase for entry in self.received),
                "a `gate` in time needs the `phase` beside each `magnitude`",
            ),
        )
        return self

    @model_validator(mode="after")
    def _counted_once(self) -> Self:
        counts = {"identical": (1, 2), "three-antenna": (3,)}.get(self.method, (1,))
        measured = {(name, entry.channel) for entry in self.received for name in entry.names}
        cables = {name for cable in self.cables for name in cable.names}
        _refuse(
            (
                self.reflection and len(self.reflection) not in counts,
                f"`method: {self.method}` takes {' or '.join(map(str, counts))} under `reflection`",
            ),
            *(
                (True, f"{entry.names[0]} is under both `{key}` and `received`")
                for key, entries in (("through", self.through), ("standard", self.standard))
                for entry in entries
                if (entry.names[0], entry.channel) in measured
            ),
            *(
                (True, f"{entry.names[0]} is under both `through` and `cables`, and would be corrected twice")
                for entry in self.through
                if entry.names[0] in cables
            ),
        )
        return self

    @model_validator(mode="after")
    def _stated_for_what_is_there(self) -> Self:
        stated = self.uncertainty or StatedUncertainty()
        distance = self.distance or self.received[0].distance
        _refuse(
            (stated.reference_gain and not self.has_reference, f"`uncertainty.reference_gain` is {_WITH_REFERENCE}"),
            (
                stated.cable and stated.cable.part and not self.cables,
                "`uncertainty.cable` is a part of the loss of `cables`, and there are none; give it in dB",
            ),
            (stated.distance and not distance, "`uncertainty.distance` needs `distance`"),
            (
                stated.distance and distance and stated.distance > distance / 3,
                "`uncertainty.distance` must be under a third of `distance`",
            ),
        )
        return self

    @model_validator(mode="after")
    def _three_pairings(self) -> Self:
        named = self.model.antenna if self.model else None
        if self.method != "three-antenna":
            if named or any(entry.pair for entry in self.received):
                raise ValueError("`pair` and `model.antenna` are only used by `method: three-antenna`")
            if any(requirement.antenna for requirement in self.specification):
                raise ValueError("`specification.antenna` is only used by `method: three-antenna`")
            return self
        if any(one.angle or one.polarization != "co" or ANGLE in "".join(one.names) for one in self.received):
            raise ValueError("`method: three-antenna` takes co-polar captures at 0 deg; use `reference` for a pattern")
        pairings = {frozenset(pair) for pair in self._pairs()}
        if len(pairings) != 3 or len(self.antennas) != 3 or len(self._pairs()) != len(self.received):
            raise ValueError("`method: three-antenna` needs entries with `pair: [A, B]`, `[A, C]` and `[B, C]`")
        for key, name in [("model", named), *(("specification", one.antenna) for one in self.specification)]:
            if name and name not in self.antennas:
                raise ValueError(f"`{key}.antenna` must be one of {', '.join(self.antennas)}")
        return self

    @property
    def theory(self) -> ComparedModel | None:
        """The ``model``, unless it is a table."""
        return None if isinstance(self.model, ComparedTable) else self.model

    @property
    def flight(self) -> float:
        """The time in s from one antenna to the other, which is infinite where no distance is given."""
        return self.distance / SPEED_OF_LIGHT if self.distance else math.inf

    @property
    def source_jitter(self) -> float | None:
        """The rms jitter in s of the waveform that the received ones are divided by."""
        sent = self.standard[0] if self.standard else self.source
        return sent.jitter if sent else None

    @property
    def has_reference(self) -> bool:
        """Whether a known antenna sets the scale, so that no root is taken."""
        return self.method in ("reference", "substitution")

    @property
    def antennas(self) -> list[str]:
        """The names of the three antennas in the order of their first mention; none for the other methods."""
        return list(dict.fromkeys(name for pair in self._pairs() for name in pair))

    def _pairs(self) -> list[tuple[str, str]]:
        if self.method != "three-antenna":
            return []
        pairs = [entry.pair for entry in self.received if entry.pair]
        return pairs or list(_USUAL_PAIRS if len(self.received) == 3 else ())

    def resolved(self, path: Path) -> Self:
        notes: list[str] = []
        entries = self.received
        if self.antennas and not entries[0].pair:
            notes.append("The captures are taken as the pairings A-B, A-C and B-C. Give each its `pair` to confirm.")
            entries = [one.model_copy(update={"pair": pair}) for one, pair in zip(entries, _USUAL_PAIRS, strict=True)]
        received = [single for entry in entries for single in entry.expanded(path, notes)]
        source = self.source.listed(path) if self.source else None
        standard = tuple(single for entry in self.standard for single in entry.expanded(path, notes))
        # Every capture is scaled to one nominal distance.
        distance = self.distance or received[0].distance
        changes = {"source": source, "received": received, "standard": standard, "distance": distance}
        return self.model_copy(update=changes).at(path, notes)

    def input_files(self) -> list[str]:
        entries = (self.source, *self.received, *self.standard, *self.through, *(self.reflection or ()))
        entries += (*self.cables, self.uncertainty)
        names = [name for entry in entries if entry for name in entry.names]
        names += [self.reference_gain.name] if self.reference_gain else []
        names += [table.file for requirement in self.specification for table in requirement.tables]
        names += [self.model.file] if isinstance(self.model, ComparedTable) else []
        return list(dict.fromkeys(names))


def load_named(name: str, by: Manifest, mend: str = "Name one with `kind: antenna`") -> AntennaManifest:
    """Return the antenna manifest that another manifest names."""
    path = by.locate(name)
    document = read_document(path)
    if not isinstance(document, dict) or document.get("kind") != "antenna":
        raise InputError(by.path, f"{name} is not of the kind `antenna`, the manifest of an antenna measurement", mend)
    return validated(AntennaManifest, document, path)
