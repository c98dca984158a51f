"""The types of manifest values. Each is read with its unit and written back in SI."""

from functools import partial
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, model_validator

from chirpproc.units import UNITS, parse_quantity, unit_factor

# What `chirpproc new` leaves where no file can tell the value.
UNFILLED = "FILL IN"
# The smallest and largest sizes that a radio lab can mean, in SI units. Beyond them lies a wrong unit or exponent.
_PLAUSIBLE = {
    "length": (1e-7, 1e8),
    "time": (1e-14, 1e8),
    "frequency": (1e-6, 1e15),
    "voltage": (0.0, 1e9),
    "power": (1e-24, 1e15),
    "gain": (0.0, 200.0),
    "antenna factor": (0.0, 200.0),
    "slope": (1e-3, 1e4),
    "impedance": (1e-3, 1e6),
    "conductivity": (1.0, 1e15),
    "loss per length": (1e-9, 1e4),
}
# Under what rounding leaves of a zero, and above what overflows when it is divided by.
_LEAST = 1e-40
_RESERVED_NAMES = {"index", "con", "prn", "aux", "nul"} | {
    f"{port}{n}" for port in ("com", "lpt") for n in range(1, 10)
}


class Section(BaseModel):
    """A mapping in a manifest. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def lacking(cls, document: dict[str, Any]) -> list[str]:
        """Name what the written keys need of each other, whether or not their values are right."""
        return []


class Choice(Section):
    """One member of a union that is told apart by ``type``. Errors call it by its ``phrase``, filled with the type."""

    phrase: ClassVar[str]

    @model_validator(mode="before")
    @classmethod
    def _without_empty_keys(cls, written: Any) -> Any:
        """A key that is left empty is not given, even if it belongs to another member."""
        return (
            {key: value for key, value in written.items() if value is not None}
            if isinstance(written, dict)
            else written
        )


BY_TYPE = Field(discriminator="type")


def reads(dimension: str) -> BeforeValidator:
    """Read a number with a unit of this dimension."""
    return BeforeValidator(partial(read_quantity, dimension=dimension))


def read_quantity(text: object, dimension: str) -> float:
    """Return a quantity in SI units, unless it is of a size that cannot be meant."""
    value = parse_quantity(text, dimension)
    if abs(value) > _PLAUSIBLE.get(dimension, (0.0, 1e18))[1]:
        raise ValueError(f"{text!r} is too large to be meant; check its unit and exponent")
    if 0 < abs(value) < _LEAST:
        raise ValueError(f"{text!r} is too small to be meant; check its unit and exponent")
    return value


def _not_tiny(dimension: str) -> AfterValidator:
    """Refuse a size so near zero that it cannot be meant. An offset may be as small as it likes."""

    def check(value: float) -> float:
        if value < _PLAUSIBLE[dimension][0]:
            unit = next(iter(UNITS[dimension]))
            raise ValueError(f"{value:g} {unit} is too small to be meant; check its unit and exponent")
        return value

    return AfterValidator(check)


def writes(dimension: str) -> PlainSerializer:
    return PlainSerializer(lambda value: f"{value:.15g} {next(iter(UNITS[dimension]))}", when_used="json")


def _unit_of(dimension: str) -> AfterValidator:
    def check(unit: str) -> str:
        if unit_factor(unit, dimension) is None:
            raise ValueError(f"{unit!r} is not a unit of {dimension}; use one of {', '.join(UNITS[dimension])}")
        return unit

    return AfterValidator(check)


def check_name(name: str) -> str:
    """Accept only what is one plain file name on every system, so that a report stays in the output folder."""
    if name.startswith(".") or any(character in '/\\:*?"<>|' or not character.isprintable() for character in name):
        raise ValueError(
            f'{name!r} cannot name a report inside the output folder; leave out / \\ : * ? " < > | and a leading point'
        )
    if name.lower() in _RESERVED_NAMES:
        raise ValueError(f"{name!r} is reserved; choose another name")
    if not 0 < len(name.encode()) <= 200 or name != name.strip():
        raise ValueError("a name has 1 to 200 characters, with no space at either end")
    return name


def _forward_slashes(value: Any) -> Any:
    return value.replace("\\", "/") if isinstance(value, str) else value


def _check_path(value: str) -> str:
    if not value or "\0" in value:
        raise ValueError("this must be a file name")
    if value.startswith(UNFILLED):
        raise ValueError("this is not filled in")
    return value


def as_list(value: Any) -> Any:
    """Let one item stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


Length = Annotated[float, Field(gt=0), reads("length"), _not_tiny("length"), writes("length")]
Time = Annotated[float, reads("time"), writes("time")]
Duration = Annotated[float, Field(gt=0), reads("time"), _not_tiny("time"), writes("time")]
SignedFrequency = Annotated[float, reads("frequency"), writes("frequency")]
Voltage = Annotated[float, reads("voltage"), writes("voltage")]
Frequency = Annotated[float, Field(gt=0), reads("frequency"), _not_tiny("frequency"), writes("frequency")]
Angle = Annotated[float, Field(ge=-360, le=360), reads("angle"), writes("angle")]
Level = Annotated[float, Field(ge=-200, le=200), reads("level"), writes("level")]
Impedance = Annotated[float, Field(gt=0), reads("impedance"), _not_tiny("impedance"), writes("impedance")]
Conductivity = Annotated[float, Field(gt=0), reads("conductivity"), _not_tiny("conductivity"), writes("conductivity")]
LossPerLength = Annotated[
    float, Field(gt=0), reads("loss per length"), _not_tiny("loss per length"), writes("loss per length")
]
TimeUnit = Annotated[str, _unit_of("time")]
FrequencyUnit = Annotated[str, _unit_of("frequency")]
VoltageUnit = Annotated[str, _unit_of("voltage")]
Name = Annotated[str, AfterValidator(check_name)]
FileName = Annotated[str, BeforeValidator(_forward_slashes), AfterValidator(_check_path)]


def check_keys(section: Section, subject: str, needed: set[str], optional: set[str]) -> None:
    """Refuse a section that lacks a ``needed`` key, or has one that is neither needed nor ``optional``."""
    given = {key for key, value in section if value is not None}
    for keys, fault in ((needed - given, "also needs {}"), (given - needed - optional, "takes no {}; remove it")):
        if keys:
            raise ValueError(f"{subject} " + fault.format(" and ".join(f"`{key}`" for key in sorted(keys))))
