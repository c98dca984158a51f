"""The manifest of a radar's or another transmitter's emission."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, model_validator

from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.manifest.cable import Cables
from chirpproc.kinds.common.manifest.fields import (
    FileName,
    Frequency,
    Length,
    SignedFrequency,
    as_list,
)
from chirpproc.kinds.common.manifest.instrument import InstrumentFile
from chirpproc.kinds.common.masks import Masks, Uncertainty, mask_files
from chirpproc.masks.conversions import Signal
from chirpproc.readers.iq.opening import iq_files
from chirpproc.readers.iq.stream import SAMPLE_FORMAT, SAMPLE_FORMAT_HINT

from .pulse_entry import PulseEntry
from .trace_entry import ReceivingAntenna, Span


def _check_sample_format(name: str) -> str:
    if not SAMPLE_FORMAT.fullmatch(name.lower()):
        raise ValueError(f"this must be a SigMF data type, {SAMPLE_FORMAT_HINT}")
    return name.lower()


class IqEntry(InstrumentFile):
    """Complex samples about ``center_frequency``, or a real record. ``bandwidth`` is what the receiver passes."""

    file: FileName
    sample_format: Annotated[str, AfterValidator(_check_sample_format)] | None = None
    sample_rate: Frequency | None = None
    center_frequency: Annotated[SignedFrequency, Field(ge=0)] | None = None
    bandwidth: Frequency | None = None


class EmissionManifest(Manifest):
    """A ``spectrum``, an ``iq`` capture or neither, with the ``pulse`` for theory and the ``masks`` for a verdict."""

    kind: Literal["emission"]
    spectrum: Annotated[list[Span], BeforeValidator(as_list), Field(min_length=1)] | None = None
    iq: IqEntry | None = None
    pulse: PulseEntry | None = None
    cables: Cables = ()
    antenna: ReceivingAntenna | None = None
    distance: Length | None = None
    eirp: bool = False
    signal: Signal | None = None
    uncertainty: Uncertainty = 0.0
    masks: Masks = ()
    _iq_files: tuple[str, ...] = PrivateAttr(default=())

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
        names = [name for span in spans for name in (span.file, span.correction, span.background)]
        names += [*self._iq_files, *(antenna.file or antenna.report for antenna in antennas)]
        names += [entry.file for entry in self.cables] + mask_files(self.masks)
        return list(dict.fromkeys(filter(None, names)))
