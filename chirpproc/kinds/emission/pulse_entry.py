"""A radar's pulse in a manifest."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from chirpproc.kinds.common.manifest.fields import (
    Duration,
    Frequency,
    Section,
    SignedFrequency,
    Time,
    check_keys,
    reads,
    writes,
)
from chirpproc.models.chirp import Chirp

Edge = Annotated[Time, Field(ge=0)]
Extent = Annotated[SignedFrequency, Field(ge=0)]
Power = Annotated[float, Field(gt=0), reads("power"), writes("power")]


class PulseEntry(Section):
    """``width`` is at 50 % voltage, the edges from 10 to 90 %, and ``chirp_bandwidth`` over the pulse's base.

    A ``waveform`` of ``cw`` or ``fmcw`` has no pulses, and ``chirp_bandwidth`` is then its FM extent.
    """

    waveform: Annotated[Literal["pulsed", "cw", "fmcw"], BeforeValidator(lambda word: str(word).lower())] | None = None
    carrier: Frequency | None = None
    width: Duration | None = None
    rise: Edge | None = None
    fall: Edge | None = None
    chirp_bandwidth: Extent | None = None
    compression_ratio: Annotated[float, Field(gt=0)] | None = None
    compressed_width: Duration | None = None
    chirp_direction: Literal["up", "down"] | None = None
    chips: Annotated[int, Field(ge=1)] | None = None
    hop_range: Extent | None = None
    peak_power: Power | None = None
    repetition_rate: Frequency | None = None

    @property
    def is_continuous(self) -> bool:
        return self.waveform in ("cw", "fmcw")

    @property
    def states_chirp(self) -> bool:
        return (self.chirp_bandwidth, self.compression_ratio, self.compressed_width) != (None, None, None)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.is_continuous:
            keys = {"carrier", "peak_power", *(["chirp_bandwidth"] if self.waveform == "fmcw" else [])}
            check_keys(self, f"a `waveform` of {self.waveform}", {"waveform"}, keys)
        if sum(one is not None for one in (self.chirp_bandwidth, self.compression_ratio, self.compressed_width)) > 1:
            raise ValueError("give one of `chirp_bandwidth`, `compression_ratio` and `compressed_width`")
        if self.width:
            try:
                Chirp.from_datasheet(self.width / (self.chips or 1), self.rise or 0, self.fall or 0)
            except ValueError as error:
                raise ValueError(f"{error}; check `width`, `rise` and `fall`") from error
        return self
