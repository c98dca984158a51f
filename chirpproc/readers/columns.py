"""Column headings: their names and units."""

import re
from dataclasses import dataclass

from ..units import unit_factor

_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]\s*(.*)")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s*[/,_\s-]\s*)([^/,_\s-]+)")
_LEVELS = {name.lower(): name for name in ("dB", "dBi", "dBd", "dBm", "dBV", "dBuV", "dBmV")}


@dataclass(frozen=True)
class Column:
    """A column's name, and its unit as written; either may be empty."""

    name: str = ""
    unit: str = ""

    def factor(self, dimension: str) -> float | None:
        return unit_factor(self.unit, dimension, any_case=True)


def parse_heading(heading: str) -> Column:
    """Read ``time (ns)``, ``Time [s]``, ``t / ps``, ``frequency_hz``, a bare name or a bare unit."""
    heading = heading.lstrip("#%! ").strip()
    if match := _BRACKETED.fullmatch(heading):
        return Column(f"{match[1]} {match[3]}".strip(), _spelling(match[2]))
    if is_unit(heading):
        return Column("", _spelling(heading))
    if (match := _SUFFIXED.fullmatch(heading)) and is_unit(match[2]):
        return Column(match[1], _spelling(match[2]))
    return Column(heading)


def is_unit(text: str) -> bool:
    """Say whether a word is a known unit. Hours and minutes are not: ``H`` and ``min`` name traces far more often."""
    if text.lower() in ("h", "min"):
        return False
    column = Column(unit=text)
    return text.lower() in _LEVELS or any(column.factor(name) for name in ("time", "frequency", "voltage", "angle"))


def _spelling(unit: str) -> str:
    return _LEVELS.get(unit.lower(), unit)
