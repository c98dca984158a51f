"""The manifest of a phased array with pulse compression."""

from typing import Annotated

from pydantic import Field

from ..models.phased_array import Steering
from ..models.tapers import TaperName
from .fields import Duration, Frequency, Length, Section, SignedFrequency, reads, writes
from .tapers import SidelobeLevel, TaperEntry

ScanAngle = Annotated[float, Field(gt=-90, lt=90), reads("angle"), writes("angle")]
Loss = Annotated[float, Field(gt=0, le=100), reads("level"), writes("level")]
Elements = Annotated[int, Field(ge=2, le=4096)]


class ArraySettings(Section):
    """A linear array, its steering and its pulse."""

    elements: Elements
    spacing: Length
    carrier: Frequency
    scan_angle: ScanAngle
    steering: Steering = "phase"
    subarray_elements: Annotated[int, Field(ge=1, le=4096)] | None = None
    element_exponent: Annotated[float, Field(ge=0, le=20)] = 2.0
    taper: TaperEntry = "uniform"
    taper_sidelobe_level: SidelobeLevel | None = None
    pulse_width: Duration
    chirp_bandwidth: SignedFrequency
    window: TaperName = "uniform"
    window_sidelobe_level: SidelobeLevel | None = None
    allowed_loss: Loss = 1.0
