"""One key of a sweep's grid: a list or a range, checked by that key's own type."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError, model_validator
from pydantic.fields import FieldInfo

from chirpproc.kinds.common.manifest.fields import Section
from chirpproc.kinds.common.manifest.messages import in_our_words
from chirpproc.units import UNITS, parse_quantity

_BOUNDS = ("greater_than", "greater_than_equal", "less_than", "less_than_equal")


class Range(Section):
    """From ``start`` to ``stop``, both included, in ``count`` values or by a ``step``."""

    start: str | float
    stop: str | float
    count: Annotated[int, Field(ge=1)] | None = None
    step: str | float | None = None
    scale: Literal["linear", "log"] = "linear"

    @model_validator(mode="after")
    def _count_or_step(self) -> Self:
        if (self.count is None) == (self.step is None):
            raise ValueError("give either `count` or `step`")
        if self.step is not None and self.scale == "log":
            raise ValueError("`scale: log` takes a `count`, not a `step`")
        return self


@dataclass(frozen=True)
class GridAxis:
    """A key's ``values`` in ``unit``, and by index the reason for each that lies outside the key's bounds."""

    key: str
    values: list[Any]
    unit: str
    logarithmic: bool
    faults: dict[int, str]


class Key:
    """Reads the values of one key. Errors are ``ValueError``s in the manifest's terms."""

    def __init__(self, name: str, field: FieldInfo) -> None:
        annotation: Any = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
        parts = list(_parts(annotation))
        readers = [getattr(getattr(part, "func", None), "keywords", {}) for part in parts]
        self.name = name
        self._adapter: TypeAdapter[Any] = TypeAdapter(annotation)
        self._dimension: str | None = next((found["dimension"] for found in readers if "dimension" in found), None)
        self._unit = next(iter(UNITS[self._dimension])) if self._dimension else ""
        self._whole = int in parts and float not in parts
        self._numeric = int in parts or float in parts

    def size(self, entry: list[Any] | Range) -> int:
        """Return the number of values without making them."""
        return self._span(entry)[2] if isinstance(entry, Range) else len(entry)

    def axis(self, entry: list[Any] | Range) -> GridAxis:
        if isinstance(entry, Range):
            values = self._spaced(entry)
            # Bounds are an interval, so what lies between two good ends is good.
            suspect = any(self._read(self.written(value))[1] for value in (values[0], values[-1]))
            reasons = [self._read(self.written(value))[1] for value in values] if suspect else []
        else:
            read = [self._read(text) for text in entry]
            if len({value for value, _ in read}) < len(read):
                raise ValueError("a value is listed twice; keep one")
            if not any(isinstance(value, str) for value, _ in read) and read != sorted(read, reverse=True):
                read.sort()  # a coordinate must run one way
            values, reasons = [value for value, _ in read], [reason for _, reason in read]
        faults = {index: f"`{self.name}` {reason}" for index, reason in enumerate(reasons) if reason}
        if len(faults) == len(values):
            raise ValueError(f"this {reasons[0]}")
        return GridAxis(self.name, values, self._unit, isinstance(entry, Range) and entry.scale == "log", faults)

    def written(self, value: Any) -> str:
        """Return a value as a manifest would give it."""
        return value if isinstance(value, str) else f"{value:.15g} {self._unit}".strip()

    def respelled(self, entry: list[Any] | Range) -> list[Any] | Range:
        """Return the entry in SI units."""
        if not isinstance(entry, Range):
            return [self.written(self._read(text)[0]) for text in entry]
        given = {key: getattr(entry, key) for key in ("start", "stop", "step") if getattr(entry, key) is not None}
        return entry.model_copy(update={key: self.written(self._number(text)) for key, text in given.items()})

    def _read(self, text: Any) -> tuple[Any, str]:
        """Return the value, and the bound that it breaks if it does."""
        if not isinstance(text, str | int | float):
            raise ValueError("each value is one number or word")
        try:
            value = self._adapter.validate_python(text)
        except ValidationError as error:
            detail = error.errors()[0]
            message = in_our_words(detail).removeprefix("this ")
            if detail["type"] in _BOUNDS:
                return self._tidy(self._number(text)), f"{message} {self._unit}".strip()
            raise ValueError(f"{text!r} {message}" if message.startswith("must") else message) from error
        return value if isinstance(value, str) else self._tidy(value), ""

    def _tidy(self, value: float) -> float:
        """Drop the last bits, so that 0.1 us is the 1e-7 that a user selects by."""
        if not math.isfinite(value):
            raise ValueError("each value must be finite")
        return round(value) if self._whole else float(f"{value:.15g}")

    def _number(self, text: Any) -> float:
        if self._dimension:
            return parse_quantity(text, self._dimension)
        try:
            if math.isfinite(float(text)):
                return float(text)
        except ValueError:
            pass
        raise ValueError(f"{text!r} is not a plain number")

    def _span(self, entry: Range) -> tuple[float, float, int]:
        if not self._numeric:
            raise ValueError("this key takes words, so list them as [one, other]")
        start, stop = self._number(entry.start), self._number(entry.stop)
        if entry.count is None:
            step = math.copysign(self._number(entry.step), stop - start)
            if not step or not math.isfinite((stop - start) / step):
                raise ValueError("`step` cannot be zero")
            steps = math.floor((stop - start) / step + 1e-9)
            return start, start + steps * step, steps + 1
        if (start == stop) != (entry.count == 1):
            raise ValueError("a range needs a `count` of 2 or more, and a `stop` that differs from its `start`")
        if entry.scale == "log" and min(start, stop) <= 0:
            raise ValueError("`scale: log` needs a `start` and a `stop` above zero")
        return start, stop, entry.count

    def _spaced(self, entry: Range) -> list[Any]:
        start, stop, count = self._span(entry)
        if entry.scale == "log":
            values = np.geomspace(start, stop, count)
        else:
            # Rounded on the scale of the ends, so that a range through zero holds zero itself.
            values = np.linspace(start, stop, count)
            values[np.abs(values) < 1e-13 * max(abs(start), abs(stop))] = 0
        return list(dict.fromkeys(round(value) if self._whole else float(f"{value:.13g}") for value in values.tolist()))


def _parts(annotation: Any) -> Iterator[Any]:
    """Yield a type and all that it is made of."""
    yield annotation
    for part in get_args(annotation):
        yield from _parts(part)
