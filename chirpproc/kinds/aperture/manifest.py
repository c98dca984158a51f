"""The manifest of an aperture's transient pattern."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.manifest.fields import (
    Angle,
    Duration,
    FileName,
    Frequency,
    Length,
    Section,
    SignedFrequency,
    as_list,
    reads,
    writes,
)
from chirpproc.kinds.common.manifest.instrument import InstrumentFile
from chirpproc.kinds.common.manifest.tapers import SidelobeLevel, TaperEntry, check_sidelobe_level

Count = Annotated[int, Field(ge=2, le=4096)]
Direction = Annotated[float, Field(ge=-90, le=90), reads("angle"), writes("angle")]
Swing = Annotated[float, Field(gt=0, le=90), reads("angle"), writes("angle")]

# Each key needs one of the keys beside it.
_NEEDS = {
    "elements": ("spacing",),
    "spacing": ("elements",),
    "height": ("length",),
    "rows": ("elements",),
    "row_spacing": ("rows",),
    "height_taper": ("height", "rows"),
    "azimuth": ("height", "rows"),
    "chirp_bandwidth": ("pulse_width",),
    "cutoff": ("waveform",),
    "scan_angle": ("scan_frequency",),
    "scan_frequency": ("scan_angle",),
}


class WaveformFile(InstrumentFile):
    file: FileName


class ApertureSettings(Section):
    """A line or rectangle, continuous or of elements, and the signal that feeds it."""

    length: Length | None = None
    elements: Count | None = None
    spacing: Length | None = None
    taper: TaperEntry = "uniform"
    taper_sidelobe_level: SidelobeLevel | None = None
    height: Length | None = None
    rows: Count | None = None
    row_spacing: Length | None = None
    height_taper: TaperEntry | None = None
    azimuth: Angle | None = None
    element_exponent: Annotated[float, Field(ge=0, le=20)] = 0.0
    carrier: Frequency | None = None
    pulse_width: Duration | None = None
    chirp_bandwidth: SignedFrequency | None = None
    phase: Angle | None = None
    waveform: WaveformFile | None = None
    cutoff: Frequency | None = None
    scan_angle: Swing | None = None
    scan_frequency: Frequency | None = None

    @model_validator(mode="after")
    def _keys_that_go_together(self) -> Self:
        given = {key for key, value in self if value is not None}
        if ("length" in given) == ("elements" in given):
            raise ValueError("give either `length`, or `elements` and `spacing`")
        if not given & {"carrier", "waveform"}:
            raise ValueError("give the signal's `carrier`, or a recorded `waveform`")
        if self.waveform and (extra := given & {"pulse_width", "chirp_bandwidth", "phase", "scan_angle"}):
            raise ValueError(f"a recorded `waveform` takes no `{min(extra)}`; remove it")
        for key, partners in _NEEDS.items():
            if key in given and not given & set(partners):
                raise ValueError(f"`{key}` needs `{'` or `'.join(partners)}`")
        if self.scan_angle and (self.length or self.rows):
            raise ValueError("`scan_angle` needs one row of `elements`")
        return self


class ApertureManifest(ApertureSettings, Manifest):
    """The field out to ``largest_angle`` on either side, with its waveform drawn at ``angles``."""

    kind: Literal["aperture"]
    largest_angle: Swing | None = None
    angles: Annotated[list[Direction], BeforeValidator(as_list), Field(min_length=1, max_length=6)] | None = None

    @model_validator(mode="after")
    def _taylor_keys(self) -> Self:
        check_sidelobe_level("taper", self.taper_sidelobe_level, self.taper, self.height_taper)
        return self

    def input_files(self) -> list[str]:
        return [self.waveform.file] if self.waveform else []
