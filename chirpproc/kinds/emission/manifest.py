"""The manifest of a radar's or another transmitter's emission."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    TypeAdapter,
    model_validator,
)

from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.manifest.cable import Cables
from chirpproc.kinds.common.manifest.fields import (
    Duration,
    FileName,
    Frequency,
    Length,
    Level,
    SignedFrequency,
    Time,
    as_list,
)
from chirpproc.kinds.common.manifest.instrument import InstrumentFile
from chirpproc.kinds.common.masks import Masks, Uncertainty, mask_files
from chirpproc.masks.conversions import Signal
from chirpproc.readers.iq.opening import iq_files
from chirpproc.readers.iq.stream import SAMPLE_FORMAT, SAMPLE_FORMAT_HINT

from .needs import rsec_needs
from .pulse_entry import Power, PulseEntry
from .trace_entry import ReceivingAntenna, Span


def _check_sample_format(name: str) -> str:
    if not SAMPLE_FORMAT.fullmatch(name.lower()):
        raise ValueError(f"this must be a SigMF data type, {SAMPLE_FORMAT_HINT}")
    return name.lower()


class IqEntry(InstrumentFile):
    """Complex samples about ``center_frequency``, or a real record. ``bandwidth`` is what the receiver passes.

    ``band``, ``start`` and ``stop`` pick a part. ``full_scale`` is the power of a carrier that just fills the samples'
    range. A ``shielded`` receiver can hear no other station.
    """

    file: FileName
    sample_format: Annotated[str, AfterValidator(_check_sample_format)] | None = None
    sample_rate: Frequency | None = None
    center_frequency: Annotated[SignedFrequency, Field(ge=0)] | None = None
    bandwidth: Frequency | None = None
    band: tuple[Frequency, Frequency] | None = None
    start: Annotated[Time, Field(ge=0)] | None = None
    stop: Duration | None = None
    full_scale: Power | None = None
    attenuation: Level = 0.0
    shielded: bool = False

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.band and self.band[0] >= self.band[1]:
            raise ValueError("`band` is a low frequency and then a higher one")
        if self.stop and (self.start or 0) >= self.stop:
            raise ValueError("`start` must come before `stop`")
        if self.full_scale and self.voltage_unit:
            raise ValueError("give `full_scale` or `voltage_unit`, not both")
        return self


def _one_or_several(written: Any) -> Any:
    """Validate either form by itself, so that an error names the key and not the members of a union."""
    if isinstance(written, list | tuple):
        return TypeAdapter(Annotated[list[PulseEntry], Field(min_length=1)]).validate_python(written)
    return None if written is None else PulseEntry.model_validate(written)


class EmissionManifest(Manifest):
    """A ``spectrum``, an ``iq`` capture or neither, with the ``pulse`` for theory and the ``masks`` for a verdict."""

    kind: Literal["emission"]
    spectrum: Annotated[list[Span], BeforeValidator(as_list), Field(min_length=1)] | None = None
    iq: IqEntry | None = None
    pulse: Annotated[PulseEntry | list[PulseEntry] | None, BeforeValidator(_one_or_several)] = None
    cables: Cables = ()
    antenna: ReceivingAntenna | None = None
    distance: Length | None = None
    eirp: bool = False
    signal: Signal | None = None
    uncertainty: Uncertainty = 0.0
    masks: Masks = ()
    _iq_files: tuple[str, ...] = PrivateAttr(default=())

    @classmethod
    def lacking(cls, document: dict[str, Any]) -> list[str]:
        certain, likely = rsec_needs(document)
        return certain + likely

    @model_validator(mode="wrap")
    @classmethod
    def _complete(cls, document: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        """The analysis would name one lack at a time, so several are refused here."""
        manifest = handler(document)
        certain, likely = rsec_needs(document) if isinstance(document, dict) else ([], [])
        if certain and len(certain + likely) > 1:
            raise ValueError(" | ".join(certain + likely))
        return manifest

    @property
    def pulses(self) -> tuple[PulseEntry, ...]:
        """Each pulse type that is stated."""
        return tuple(as_list(self.pulse)) if self.pulse else ()

    @property
    def continuous(self) -> PulseEntry | None:
        """The entry of a radar without pulses."""
        return next((entry for entry in self.pulses if entry.is_continuous), None)

    @model_validator(mode="after")
    def _waveforms(self) -> Self:
        if len(self.pulses) > 1 and not all(entry.width for entry in self.pulses):
            raise ValueError("each type in a list under `pulse` needs its `width`; CW and FMCW stand alone")
        if self.continuous and not (self.spectrum or self.iq):
            raise ValueError("there is no report of theory for CW or FMCW; give `spectrum` or `iq`")
        if self.continuous and self.continuous.waveform == "fmcw" and not (self.iq or self.continuous.chirp_bandwidth):
            raise ValueError("a `waveform` of fmcw also needs `chirp_bandwidth`, its FM extent")
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.spectrum and self.iq:
            raise ValueError("give `spectrum` or `iq`, not both; each needs a manifest of its own")
        if not (self.spectrum or self.iq or self.pulse):
            raise ValueError("give `spectrum` or `iq`, or `pulse` alone for a report of theory")
        if self.eirp and (self.antenna or any(span.antenna for span in self.spectrum or ())):
            raise ValueError("`eirp` says that the antenna is already corrected for; remove it or `antenna`")
        return self

    def resolved(self, path: Path) -> Self:
        placed = self.at(path)
        if self.iq:
            folder = Path(self.iq.file).parent
            placed._iq_files = tuple((folder / file.name).as_posix() for file in iq_files(placed.locate(self.iq.file)))
        return placed

    def input_files(self) -> list[str]:
        spans = self.spectrum or []
        antennas = [antenna for antenna in (self.antenna, *(span.antenna for span in spans)) if antenna]
        names = [name for span in spans for name in span.names]
        names += [*self._iq_files, *(antenna.file or antenna.report or "" for antenna in antennas)]
        names += [name for entry in self.cables for name in entry.names] + mask_files(self.masks)
        return list(dict.fromkeys(filter(None, names)))
