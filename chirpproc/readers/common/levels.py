"""The units that analysers give levels in, as dBm, dBuV/m or plain dB."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from chirpproc.arrays import Real
from chirpproc.masks.conversions import DBM_TO_DBUV
from chirpproc.units import split_quantity

_LOWEST = 1e-30


@dataclass(frozen=True)
class LevelUnit:
    """``shift`` dB are added; a linear unit first gives ``decade`` dB a decade. Densities have a ``bandwidth``."""

    quantity: Literal["relative", "power", "field"]
    shift: float = 0.0
    decade: int = 0
    bandwidth: float | None = None

    def decibels(self, values: Real) -> Real:
        return (self.decade * np.log10(np.maximum(values, _LOWEST)) if self.decade else values) + self.shift


_VOLTS = {"v": 120.0, "mv": 60.0, "uv": 0.0}
_WATTS = {"w": 30.0, "mw": 0.0, "uw": -30.0, "pw": -90.0}
_UNITS = {"dbm": LevelUnit("power")}
_UNITS |= {f"dbm/{name}": LevelUnit("power", bandwidth=size) for name, size in (("hz", 1), ("khz", 1e3), ("mhz", 1e6))}
for _prefix, _decades in (("db", 0), ("", 10)):
    _UNITS |= {_prefix + name: LevelUnit("power", shift, _decades) for name, shift in _WATTS.items()}
    _UNITS |= {_prefix + name: LevelUnit("power", shift - DBM_TO_DBUV, 2 * _decades) for name, shift in _VOLTS.items()}
    _UNITS |= {f"{_prefix}{name}/m": LevelUnit("field", shift, 2 * _decades) for name, shift in _VOLTS.items()}


def level_unit(name: str) -> LevelUnit | None:
    """Return the meaning of a unit. Any other kind of dB, and no unit at all, gives relative levels only."""
    spelled = name.casefold().replace("\N{GREEK SMALL LETTER MU}", "u").translate(str.maketrans("", "", " ()"))
    return _UNITS.get(spelled) or (LevelUnit("relative") if spelled.startswith("db") or not spelled else None)


def parse_level(text: str) -> tuple[float, str]:
    """Return a level such as ``-90 dBm`` in dB, and the quantity that it is of."""
    number, name = split_quantity(text) or (0.0, "")
    unit = level_unit(name)
    if not name or unit is None:
        raise ValueError(f"{text!r} is not a level with a unit, such as -90 dBm or 17 dBuV")
    return float(unit.decibels(np.array(number))), unit.quantity
