"""A mask in a manifest."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ..masks.limit import Detector
from ..masks.rsec import Criterion, Edition, Use
from ..masks.ultra_wideband import Section as FccSection
from .fields import FileName, Frequency, FrequencyUnit, Length, Level, Section, as_list, check_keys, reads, writes

Slope = Annotated[float, Field(gt=0), reads("slope"), writes("slope")]
Depth = Annotated[Level, Field(ge=40)]
Uncertainty = Annotated[Level, Field(ge=0)]
DetectorName = Annotated[Detector, BeforeValidator(lambda name: str(name).lower())]
Part = Literal["average", "peak", "navigation", "below-960", "band"]

# The keys that each type needs, and those that it may have.
_KEYS: dict[str, tuple[set[str], set[str]]] = {
    "rsec": ({"edition"}, {"criterion", "use", "floor"}),
    "radar": ({"bandwidth", "slope", "floor"}, set()),
    "table": ({"file"}, {"frequency_unit", "unit", "offset", "interpolation", "rbw", "detector", "distance", "band"}),
    "fcc-uwb": ({"section"}, {"limits", "band"}),
    "eu-uwb": (set(), {"limits", "band"}),
}


class MaskEntry(Section):
    """One mask. Its ``type`` decides which other keys it takes."""

    type: Literal["rsec", "radar", "table", "fcc-uwb", "eu-uwb"]
    name: str | None = None
    criterion: Annotated[Criterion, BeforeValidator(lambda letter: str(letter).upper())] | None = None
    edition: Annotated[Edition, BeforeValidator(lambda word: str(word).lower())] | None = None
    use: Use | None = None
    bandwidth: Frequency | None = None
    slope: Slope | None = None
    floor: Depth | None = None
    file: FileName | None = None
    frequency_unit: FrequencyUnit | None = None
    unit: Literal["dB", "dBm", "dBuV/m"] | None = None
    offset: bool | None = None
    interpolation: Literal["linear", "log"] | None = None
    rbw: Frequency | None = None
    detector: DetectorName | None = None
    distance: Length | None = None
    section: FccSection | None = None
    limits: Annotated[list[Part], BeforeValidator(as_list), Field(min_length=1)] | None = None
    band: tuple[Frequency, Frequency] | None = None

    @model_validator(mode="after")
    def _keys_of_its_type(self) -> Self:
        if self.type == "rsec" and self.edition is None:
            raise ValueError("an RSEC mask needs `edition`, which is `legacy` or `fy2020`")
        needed, optional = _KEYS[self.type]
        check_keys(self, f"a mask of type `{self.type}`", needed, optional | {"type", "name"})
        if self.band and self.band[0] >= self.band[1]:
            raise ValueError("`band` is a low frequency and then a higher one")
        if self.type == "eu-uwb" and not set(self.limits or ()) <= {"average", "peak"}:
            raise ValueError("the European `limits` are `average` and `peak`")
        return self


Masks = Annotated[tuple[MaskEntry, ...], BeforeValidator(lambda masks: as_list(masks or []))]
