"""An antenna's theory in a manifest: the model alone, and the model as a measurement is compared with it."""

import math
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..models.impulse_antenna import ImpulseAntenna, Matching
from ..models.lens import Lens
from ..models.reflector import Reflector
from .fields import Angle, Frequency, Impedance, Length, Level, Section, as_list, check_keys

FitName = Literal["focal_length", "size", "cable_loss"]

# The keys that each type needs, and those that it may have.
_KEYS = {
    "reflector": ({"f_over_d"}, {"impedance", "arms"}),
    "lens": ({"length", "permittivity"}, {"plate_angle"}),
}


def check_type_keys(section: Section, kind: str, keys: dict[str, tuple[set[str], set[str]]], noun: str) -> None:
    """Refuse a section that lacks a key which its ``kind`` needs, or has one that belongs to another kind."""
    needed, optional = keys[kind]
    common = set(type(section).model_fields) - {key for pair in keys.values() for key in set.union(*pair)}
    check_keys(section, f"a {kind} {noun}", needed, optional | common)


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


class AntennaModel(Section):
    """A reflector or lens impulse radiating antenna."""

    type: Literal["reflector", "lens"]
    diameter: Length
    f_over_d: Annotated[float, Field(gt=0)] | None = None
    impedance: Impedance | None = None
    arms: int | None = None
    length: Length | None = None
    permittivity: float | None = None
    plate_angle: Angle | None = None
    matching: Matching = "ideal"

    @model_validator(mode="after")
    def _physical(self) -> Self:
        check_type_keys(self, self.type, _KEYS, "model")
        if (efficiency := self.build().aperture_efficiency) > 1:
            raise ValueError(
                f"the aperture efficiency would be {efficiency:.0%}, as the theory fails for such wide arms; "
                "`impedance` is that of one pair of arms, usually 400 ohm"
            )
        return self

    def build(self) -> ImpulseAntenna:
        """Return the ``Reflector`` or the ``Lens``."""
        given = self.model_dump(include=set(AntennaModel.model_fields) - {"type"}, exclude_none=True)
        if self.plate_angle is not None:
            given["plate_angle"] = math.radians(self.plate_angle)
        return Reflector(**given) if self.type == "reflector" else Lens(**given)


class ComparedModel(AntennaModel):
    """The model of a measured antenna, whose gain should lie within ``tolerance`` of it over ``band``."""

    tolerance: Annotated[Level, Field(gt=0)] | None = None
    band: Band | None = None
    fit: Annotated[tuple[FitName, ...], BeforeValidator(_fit_names)] = ()
    antenna: str | None = None

    @model_validator(mode="after")
    def _judged_band(self) -> Self:
        if self.tolerance is not None and self.band is None:
            raise ValueError("`tolerance` needs the `band` over which it applies, as in [1 GHz, 10 GHz]")
        return self
