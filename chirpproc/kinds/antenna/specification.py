"""The limits that a manifest sets on an antenna's results."""

from typing import Annotated, Any, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, PlainSerializer, PlainValidator, model_validator

from chirpproc.kinds.common.manifest.fields import Angle, FileName, Section, as_list
from chirpproc.kinds.common.manifest.instrument import InstrumentFile
from chirpproc.readers.common.levels import DIPOLE_GAIN
from chirpproc.units import format_quantity, split_quantity, unit_factor

from .recordings import PlaneName
from .theory import Band


class Result(NamedTuple):
    """What a result is called in a sentence, and the ``unit`` of its limits."""

    words: str
    unit: str


RESULTS = {
    "realized_gain": Result("realized gain", "dBi"),
    "gain": Result("gain without mismatch", "dBi"),
    "antenna_factor": Result("antenna factor", "dB/m"),
    "realized_gain_uncertainty": Result("standard uncertainty", "dB"),
    "realized_gain_expanded_uncertainty": Result("expanded uncertainty", "dB"),
    "gain_deviation": Result("deviation from the model", "dB"),
    "vswr": Result("VSWR", ""),
    "return_loss": Result("return loss", "dB"),
    "mismatch_loss": Result("mismatch loss", "dB"),
    "pattern": Result("pattern", "dB"),
    "cross_polar_level": Result("cross-polar level", "dB"),
    "beamwidth": Result("beamwidth", "deg"),
    "beam_direction": Result("beam direction", "deg"),
    "sidelobe_level": Result("sidelobe level", "dB"),
    "front_to_back": Result("front-to-back ratio", "dB"),
    "group_delay": Result("group delay", "s"),
    "phase_center": Result("phase centre", "m"),
    "peak": Result("peak of h_N", "m/s"),
    "width": Result("width of h_N", "s"),
    "ringing": Result("ringing", "s"),
    "peak_beamwidth": Result("peak pattern's beamwidth", "deg"),
    "energy_beamwidth": Result("energy pattern's beamwidth", "deg"),
}
OF_PULSE = ("peak", "width", "ringing", "peak_beamwidth", "energy_beamwidth")
OF_CUT = ("beamwidth", "beam_direction", "sidelobe_level", "front_to_back", "peak_beamwidth", "energy_beamwidth")
_DIMENSIONS = {"deg": "angle", "s": "time", "m": "length"}
# Other ways to write a unit, each with its factor and its offset.
_SPELLINGS = {
    "dBi": {"dBd": (1.0, DIPOLE_GAIN), "dB": (1.0, 0.0)},
    "dB/m": {"dB": (1.0, 0.0), "dB(1/m)": (1.0, 0.0)},
    "m/s": {"m/ns": (1e9, 0.0)},
    "": {":1": (1.0, 0.0), "1": (1.0, 0.0)},
}


def conversion(written: str, unit: str) -> tuple[float, float] | None:
    """Return the factor and the offset that take a number from the ``written`` unit to a result's, if they exist."""
    if unit in _DIMENSIONS:
        factor = unit_factor(written, _DIMENSIONS[unit])
        return None if factor is None else (factor, 0.0)
    return (1.0, 0.0) if written == unit else _SPELLINGS.get(unit, {}).get(written.replace(" ", ""))


def in_words(value: float, unit: str, *, difference: bool = False) -> str:
    """Return a result, or the ``difference`` of two, with its unit."""
    if unit in ("s", "m", "m/s"):
        return format_quantity(value, unit, 3)
    number = f"{value:.2f}" if difference else f"{value + 0:.4g}"
    return f"{number} {'dB' if difference and unit.startswith('dB') else unit}".strip()


class Written(NamedTuple):
    """A ``number`` and its ``unit``, as the manifest has them."""

    number: float
    unit: str

    def __str__(self) -> str:
        return f"{self.number:.15g} {self.unit}".strip()

    def converted(self, unit: str, *, difference: bool = False) -> float:
        """Return the number in a result's ``unit``. A ``difference`` of two values takes no offset."""
        found = conversion(self.unit, unit)
        if found is None:
            wanted = f"in {unit}" if unit else "a plain number"
            raise ValueError(f"{self} is not {wanted}")
        return self.number * found[0] + (0 if difference else found[1])


class LimitTable(InstrumentFile):
    """A limit against frequency: the column ``channel`` of a ``file``."""

    file: FileName


def _written(value: Any) -> Written:
    if isinstance(value, Written):
        return value
    if not isinstance(value, str | int | float) or (parts := split_quantity(str(value))) is None:
        raise ValueError("write a number with its unit, such as 10 dBi")
    return Written(*parts)


def _limit(value: Any) -> Written | LimitTable:
    if isinstance(value, dict | LimitTable):
        return LimitTable.model_validate(value)
    try:
        return _written(value)
    except ValueError as error:
        raise ValueError(f"{error}, or name a table as {{file: limits.csv}}") from error


def _as_written(limit: Written | LimitTable) -> Any:
    return str(limit) if isinstance(limit, Written) else limit.model_dump(mode="json", exclude_none=True)


def _known_result(name: str) -> str:
    if name not in RESULTS:
        raise ValueError(f"this must be one of {', '.join(RESULTS)}")
    return name


_Limit = Annotated[Any, PlainValidator(_limit, json_schema_input_type=str | LimitTable), PlainSerializer(_as_written)]
_Size = Annotated[Any, PlainValidator(_written, json_schema_input_type=str), PlainSerializer(_as_written)]


class Requirement(Section):
    """A ``result`` must lie from ``min`` to ``max`` over ``band``. Each limit is a number or a table.

    ``plane``, ``angle`` (degrees) and ``antenna`` narrow down which results are meant. ``uncertainty`` is a standard
    one in the result's unit, beyond what the report holds.
    """

    result: Annotated[str, AfterValidator(_known_result)]
    min: _Limit | None = None
    max: _Limit | None = None
    band: Band | None = None
    plane: PlaneName | None = None
    angle: Angle | None = None
    antenna: str | None = None
    uncertainty: _Size | None = None

    @model_validator(mode="after")
    def _in_the_unit_of_its_result(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give `min`, `max` or both")
        found = {}
        for key in ("min", "max", "uncertainty"):
            if isinstance(written := getattr(self, key), Written):
                try:
                    found[key] = written.converted(self.unit, difference=key == "uncertainty")
                except ValueError as error:
                    raise ValueError(f"`{key}` does not suit `result: {self.result}`: {error}") from error
        if found.get("min", float("-inf")) > found.get("max", float("inf")):
            raise ValueError("`min` is above `max`")
        if found.get("uncertainty", 0) < 0:
            raise ValueError("`uncertainty` cannot be negative")
        for key in found.keys() & {"min", "max"}:
            if fault := self.wrong_sign(key, found[key], found[key]):
                raise ValueError(fault)
        return self

    def wrong_sign(self, key: str, highest: float, lowest: float) -> str | None:
        """Say why a limit has the wrong sign. Data sheets use either, and every antenna would pass or fail by it."""
        if self.result == "sidelobe_level" and highest > 0:
            return f"`result: sidelobe_level` is relative to the peak, so write `{key}` as a negative level"
        if self.result in ("return_loss", "front_to_back", "mismatch_loss") and lowest < 0:
            return f"`result: {self.result}` is positive, and `{key}` is negative"
        return f"`result: vswr` is at least 1, and `{key}` is less" if self.result == "vswr" and lowest < 1 else None

    @model_validator(mode="after")
    def _keys_of_its_result(self) -> Self:
        if self.band and self.result in OF_PULSE:
            raise ValueError(f"`result: {self.result}` describes the whole pulse, and takes no `band`")
        if self.tables and self.result in OF_PULSE:
            raise ValueError(f"`result: {self.result}` is one number, so `min` and `max` cannot be tables")
        if self.angle is not None and self.result in (*OF_CUT, "phase_center"):
            raise ValueError(f"`result: {self.result}` is not of one capture, and takes no `angle`")
        if self.angle is None and self.result == "pattern":
            raise ValueError("`result: pattern` needs the `angle` at which it is limited")
        return self

    @property
    def unit(self) -> str:
        return RESULTS[self.result].unit

    @property
    def description(self) -> str:
        """The limits and where they hold, in words."""
        limits = [
            f"{words} {limit.file if isinstance(limit, LimitTable) else limit}"
            for words, limit in (("at least", self.min), ("at most", self.max))
            if limit is not None
        ]
        places = {
            f"of {self.antenna}": self.antenna,
            f"in the {self.plane} plane": self.plane,
            f"at {self.angle or 0:g} deg": self.angle is not None,
            "from " + " to ".join(format_quantity(edge, "Hz") for edge in self.band or ()): self.band,
        }
        return " ".join([" and ".join(limits), *(words for words, given in places.items() if given)])

    @property
    def tables(self) -> list[LimitTable]:
        return [limit for limit in (self.min, self.max) if isinstance(limit, LimitTable)]


Specification = Annotated[tuple[Requirement, ...], BeforeValidator(lambda lines: as_list(lines or []))]
