"""The manifest of a phased array with pulse compression."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.manifest.fields import (
    Angle,
    Duration,
    Frequency,
    Length,
    Section,
    SignedFrequency,
    as_list,
    reads,
    writes,
)
from chirpproc.kinds.common.manifest.tapers import SidelobeLevel, TaperEntry, check_sidelobe_level
from chirpproc.kinds.emission.manifest import IqEntry
from chirpproc.models.phased_array import Steering
from chirpproc.models.tapers import TaperName
from chirpproc.readers.iq.opening import iq_files

# The search for sidelobes grows as the square of this, and from here on takes a second or more for each case.
_MANY_ELEMENTS = 1024

ScanAngle = Annotated[float, Field(gt=-90, lt=90), reads("angle"), writes("angle")]
Loss = Annotated[float, Field(gt=0, le=100), reads("level"), writes("level")]


class ArraySettings(Section):
    """A linear array, how it is steered, and its pulse: an ideal chirp, or the one in an ``iq`` capture."""

    elements: Annotated[int, Field(ge=2, le=4096)]
    spacing: Length
    carrier: Frequency | None = None
    steering: Steering = "phase"
    subarray_elements: Annotated[int, Field(ge=1, le=4096)] | None = None
    element_exponent: Annotated[float, Field(ge=0, le=20)] = 2.0
    taper: TaperEntry = "uniform"
    taper_sidelobe_level: SidelobeLevel | None = None
    pulse_width: Duration | None = None
    chirp_bandwidth: SignedFrequency | None = None
    iq: IqEntry | None = None
    window: TaperName = "uniform"
    window_sidelobe_level: SidelobeLevel | None = None
    allowed_loss: Loss = 1.0

    @model_validator(mode="after")
    def _one_pulse(self) -> Self:
        missing = [key for key in ("carrier", "pulse_width", "chirp_bandwidth") if getattr(self, key) is None]
        if missing and not self.iq:
            raise ValueError(f"give `{'` and `'.join(missing)}`, or a measured pulse as `iq`")
        if self.iq and self.chirp_bandwidth is not None:
            raise ValueError("the chirp is measured from `iq`; remove `chirp_bandwidth`")
        return self

    def capture_files(self, manifest: Manifest) -> list[str]:
        if self.iq is None:
            return []
        return [(Path(self.iq.file).parent / file.name).as_posix() for file in iq_files(manifest.locate(self.iq.file))]


class BandwidthStudy(Section):
    """The figures at one ``scan_angle`` for ``count`` chirp bandwidths from ``start`` to ``stop``."""

    scan_angle: ScanAngle
    start: Frequency
    stop: Frequency
    count: Annotated[int, Field(ge=2, le=200)] = 13

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.start >= self.stop:
            raise ValueError("give a `start` and a higher `stop`")
        return self


class PhasedArrayManifest(ArraySettings, Manifest):
    """The array at each ``scan_angle``, over ``time_span`` and ``angle_span`` about the beam."""

    kind: Literal["phased-array"]
    scan_angle: Annotated[
        list[ScanAngle],
        BeforeValidator(as_list),
        Field(min_length=1, max_length=6),
        AfterValidator(lambda angles: sorted(set(angles))),
    ]
    time_span: Duration | None = None
    angle_span: Annotated[Angle, Field(gt=0)] | None = None
    bandwidth_study: BandwidthStudy | None = None

    @property
    def takes_long(self) -> bool:
        return self.elements >= _MANY_ELEMENTS

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.steering == "subarray") != (self.subarray_elements is not None):
            raise ValueError("`steering: subarray` and `subarray_elements` go together")
        if self.iq and self.bandwidth_study:
            raise ValueError("`bandwidth_study` varies the ideal chirp, and cannot be used with `iq`")
        check_sidelobe_level("taper", self.taper_sidelobe_level, self.taper)
        check_sidelobe_level("window", self.window_sidelobe_level, self.window)
        return self

    def input_files(self) -> list[str]:
        return self.capture_files(self)
