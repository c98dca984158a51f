"""Quantities written with units, such as ``3 m``, read through one table of allowed units per dimension."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

_LENGTHS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "km": 1e3, "in": 0.0254, "ft": 0.3048, "mil": 2.54e-5}

# The first unit of each dimension is the one used inside the program.
UNITS: dict[str, dict[str, float]] = {
    "length": _LENGTHS,
    "time": {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12, "fs": 1e-15, "min": 60.0, "h": 3600.0},
    "frequency": {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9},
    "voltage": {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "kV": 1e3},
    "angle": {"deg": 1.0, "°": 1.0, "rad": 180 / math.pi},
    "power": {"W": 1.0, "mW": 1e-3, "uW": 1e-6, "kW": 1e3, "MW": 1e6, "GW": 1e9, "dBW": 1.0, "dBm": 1e-3},
    "gain": {"dBi": 1.0},
    "antenna factor": {"dB/m": 1.0},
    "slope": {"dB/decade": 1.0, "dB/dec": 1.0, "dB/octave": 1 / math.log10(2)},
    "level": {"dB": 1.0},
    "angular rate": {"deg/s": 1.0, "deg/ms": 1e3, "deg/us": 1e6, "deg/ns": 1e9, "rad/s": 180 / math.pi},
    "impedance": {"ohm": 1.0, "Ω": 1.0},
    "conductivity": {"S/m": 1.0, "MS/m": 1e6},
    "loss per length": {"dB/m": 1.0, "dB/100m": 1e-2, "dB/km": 1e-3, "dB/ft": 1 / 0.3048, "dB/100ft": 1 / 30.48},
}

_WORDS = {"sec": "s", "second": "s", "seconds": "s", "volt": "V", "volts": "V", "degree": "deg", "degrees": "deg"}
_WORDS |= {"pps": "Hz", "s/s": "Hz", "ks/s": "kHz", "ms/s": "MHz", "gs/s": "GHz"}
_WORDS |= {"radian": "rad", "radians": "rad", "ohms": "ohm", "hertz": "Hz"}
_MOST_BANDS = 4
_QUANTITY = re.compile(r"\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*?)\s*")


def unit_factor(unit: str, dimension: str, *, any_case: bool = False) -> float | None:
    """Return what one ``unit`` is in the dimension's first unit, or None if it is not of that dimension.

    ``any_case`` suits file headers, which write ``MHZ`` and ``NS``. Manifests are strict, as ``mHz`` is not ``MHz``.
    """
    spelled = unit.replace(" ", "").replace("\N{MICRO SIGN}", "u").replace("\N{GREEK SMALL LETTER MU}", "u")
    spelled = _WORDS.get(spelled.lower(), spelled.replace("\N{OHM SIGN}", "Ω"))
    table = UNITS[dimension]
    if any_case:
        return {name.lower(): factor for name, factor in table.items()}.get(spelled.lower())
    return table.get(spelled)


def spellings(dimension: str) -> tuple[list[str], list[str]]:
    """Return the symbols of a dimension's units as they may be written, and the words that may have any case."""
    signs = [("u", "\N{MICRO SIGN}"), ("u", "\N{GREEK SMALL LETTER MU}"), ("Ω", "\N{OHM SIGN}")]
    symbols = [*UNITS[dimension], *(unit.replace(*sign) for unit in UNITS[dimension] for sign in signs)]
    return list(dict.fromkeys(symbols)), [word for word, unit in _WORDS.items() if unit in UNITS[dimension]]


def split_quantity(text: str) -> tuple[float, str] | None:
    """Return the finite number that the text starts with, and the rest."""
    match = _QUANTITY.fullmatch(text.replace("\N{MINUS SIGN}", "-"))
    return (float(match[1]), match[2]) if match and math.isfinite(float(match[1])) else None


def parse_quantity(text: object, dimension: str) -> float:
    """Return a quantity such as ``50 ps`` in SI units (degrees for angles, dB for levels)."""
    allowed = ", ".join(UNITS[dimension])
    if not isinstance(text, str | int | float):
        raise ValueError(f"this must be a number with a unit of {dimension} ({allowed})")
    parts = split_quantity(str(text))
    if parts is None:
        raise ValueError(f"{text!r} is not a number with a unit of {dimension} ({allowed})")
    number, unit = parts
    if not unit:
        raise ValueError(f"{text!r} has no unit; add one of {allowed}")
    if unit.startswith(","):
        raise ValueError(f"{text!r} has a comma; write the number with a decimal point")
    factor = unit_factor(unit, dimension)
    if factor is None:
        raise ValueError(f"{unit!r} is not a unit of {dimension}; use one of {allowed}")
    if dimension == "power" and unit.startswith("dB"):
        return float(factor * 10 ** (min(number, 300) / 10))
    return number * factor


def format_quantity(value: float, unit: str, digits: int = 4) -> str:
    """Return a value for people to read, with an SI prefix: ``format_quantity(5e-11, "s")`` is ``50 ps``."""
    if not math.isfinite(value):
        return "not found"
    value = float(f"{value:.{digits}g}")
    power = min(max(math.floor(math.log10(abs(value)) / 3 + 1e-9), -5), 4) if value else 0
    prefix = ("f", "p", "n", "u", "m", "", "k", "M", "G", "T")[power + 5]
    return f"{value / 1000.0**power:.{max(digits, 6)}g} {prefix}{unit}"


def format_bands(bands: Sequence[tuple[float, float]]) -> str:
    """Name bands of frequency, with enough digits to tell their ends apart."""
    edges = sorted({edge for band in bands for edge in band})
    closest = min((high - low for low, high in pairwise(edges)), default=edges[0] / 1e4)
    digits = min(max(math.ceil(math.log10(max(edges[-1], 1) / max(closest, 1))) + 2, 4), 8)
    named = [" to ".join(dict.fromkeys(format_quantity(edge, "Hz", digits) for edge in band)) for band in bands]
    if len(named) > _MOST_BANDS:
        return f"{len(named)} bands from {named[0].split(' to ')[0]} to {named[-1].split(' to ')[-1]}"
    return " and ".join(named)
