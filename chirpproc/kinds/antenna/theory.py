"""An antenna's theory in a manifest: the model alone, and the model as a measurement is compared with it."""

import math
from abc import abstractmethod
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from chirpproc.kinds.common.manifest.fields import (
    BY_TYPE,
    Angle,
    Choice,
    FileName,
    Frequency,
    Impedance,
    Length,
    Level,
    Section,
    as_list,
)
from chirpproc.kinds.common.manifest.instrument import InstrumentFile
from chirpproc.models.impulse_antenna import ImpulseAntenna, Matching
from chirpproc.models.lens import Lens
from chirpproc.models.reflector import Reflector

FitName = Literal["focal_length", "size", "cable_loss"]


def _band(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("write the lowest and the highest frequency, as in [1 GHz, 10 GHz]")
    return value


def _rising(band: tuple[float, float]) -> tuple[float, float]:
    if band[0] >= band[1]:
        raise ValueError("write the lower frequency first")
    return band


def _fit_names(value: Any) -> Any:
    words = {"true": get_args(FitName), "yes": get_args(FitName), "all": get_args(FitName)}
    return (words | {"false": (), "no": (), "none": ()}).get(str(value).lower(), as_list(value))


Band = Annotated[tuple[Frequency, Frequency], BeforeValidator(_band), AfterValidator(_rising)]


class _Theory(Choice):
    """What the models of all impulse radiating antennas have."""

    phrase = "a {} model"

    type: str
    diameter: Length
    matching: Matching = "ideal"

    @model_validator(mode="after")
    def _physical(self) -> Self:
        if (efficiency := self.build().aperture_efficiency) > 1:
            raise ValueError(
                f"the aperture efficiency would be {efficiency:.0%}, as the theory fails for such wide arms; "
                "`impedance` is that of one pair of arms, usually 400 ohm"
            )
        return self

    @abstractmethod
    def build(self) -> ImpulseAntenna:
        """Return the model."""

    @property
    @abstractmethod
    def focal_length(self) -> float:
        """The length in m that sets the round trip."""


class ReflectorModel(_Theory):
    """A reflector impulse radiating antenna."""

    type: Literal["reflector"]
    f_over_d: Annotated[float, Field(gt=0)]
    impedance: Impedance | None = None
    arms: int | None = None

    def build(self) -> Reflector:
        given = self.model_dump(include={"impedance", "arms"}, exclude_none=True)
        return Reflector(self.diameter, self.f_over_d, matching=self.matching, **given)

    @property
    def focal_length(self) -> float:
        return self.diameter * self.f_over_d


class LensModel(_Theory):
    """A lens impulse radiating antenna."""

    type: Literal["lens"]
    length: Length
    permittivity: float
    plate_angle: Angle | None = None

    def build(self) -> Lens:
        given = {} if self.plate_angle is None else {"plate_angle": math.radians(self.plate_angle)}
        return Lens(self.diameter, self.length, self.permittivity, matching=self.matching, **given)

    @property
    def focal_length(self) -> float:
        return self.build().horn_length


class Comparison(Section):
    """The keys by which a measured gain should lie within ``tolerance`` of a model over ``band``."""

    tolerance: Annotated[Level, Field(gt=0)] | None = None
    band: Band | None = None
    fit: Annotated[tuple[FitName, ...], BeforeValidator(_fit_names)] = ()
    antenna: str | None = None

    @model_validator(mode="after")
    def _judged_band(self) -> Self:
        if self.tolerance is not None and self.band is None:
            raise ValueError("`tolerance` needs the `band` over which it applies, as in [1 GHz, 10 GHz]")
        return self


class ComparedReflector(Comparison, ReflectorModel):
    """The reflector that a measurement is compared with."""


class ComparedLens(Comparison, LensModel):
    """The lens that a measurement is compared with."""


class GainTable(Comparison, InstrumentFile):
    """A simulated or data-sheet table of gain on boresight. ``unit`` is for a column whose heading does not say."""

    file: FileName
    unit: Literal["dBi", "dB/m"] | None = None


class ComparedTable(GainTable, Choice):
    """The table that a measurement is compared with. Its ``type`` need not be written."""

    phrase = "a {} model"

    type: Literal["table"]

    @model_validator(mode="after")
    def _nothing_to_fit(self) -> Self:
        if self.fit:
            raise ValueError("`fit` needs a reflector or a lens; a `file` has no parameters to fit")
        return self


def _typed(written: Any) -> Any:
    return {"type": "table", **written} if isinstance(written, dict) and "file" in written else written


AntennaModel = Annotated[ReflectorModel | LensModel, BY_TYPE]
ComparedModel = ComparedReflector | ComparedLens
_Typed = Annotated[ComparedModel | ComparedTable, BY_TYPE]
ComparedModelOrTable = Annotated[_Typed, BeforeValidator(_typed, json_schema_input_type=_Typed | GainTable)]
