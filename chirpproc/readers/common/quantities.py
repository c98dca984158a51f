"""What a column holds, from its name and its unit together. Every table against frequency is understood here."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.masks.limit import Detector
from chirpproc.units import unit_factor

from .levels import DIPOLE_GAIN, LevelUnit, level_unit, plain

Holds = Literal[
    "level",
    "limit",
    "loss",
    "correction",
    "gain",
    "S21",
    "reflection",
    "antenna factor",
    "phase",
    "uncertainty",
    "valid",
]

# The first that a name matches decides: `gain uncertainty` is no gain, and `return loss` no loss.
_NAMES: dict[Holds, str] = {
    "valid": r"^(is )?valid(ity)?$",
    "uncertainty": r"uncert|unsicherheit|incertitude|\b(unc|sigma|std|stdev)\b|standard dev|^u(c|95)?\b|±|\+/-",
    "phase": r"phase",
    "reflection": r"\bs(\d)\1\b|return ?loss|\bv?swr\b|reflect|mismatch",
    "antenna factor": r"antenn\w* ?fa[ck]tor|\bant\.? ?fact|\b(af|acf|afe)\b|k.fa[ck]tor|facteur d.antenne|wandlungsma",
    "S21": r"\bs(\d)(?!\1)\d\b|transmission(?! loss)",
    "limit": r"limit|\bmask|grenzwert",
    "loss": r"loss|\batt(en\w*|n)?\b|\bil\b|d(ä|ae)mpfung|verlust|\bpertes?\b|suppression|rejection",
    "gain": r"gain|gewinn|ganancia|guadagno|verst(ä|ae)rkung|amplification",
    "correction": r"\bcorr(ection)?\b|korrektur|transducer",
    "level": r"level|power|pegel|field|\be\.?i?\.?r\.?p\b",
}
_IMPLIED: dict[str, Holds] = {"dBi": "gain", "dBd": "gain", "dB/m": "antenna factor", "deg": "phase", "rad": "phase"}
_DETECTORS: dict[Detector, str] = {
    "quasi-peak": r"\bquasi.?peak\b|\bqp\b",
    "rms": r"\b(rms|mean)\b",
    "average": r"\bav(g|erage)?\b",
    "peak": r"\b(peak|pk)\b",
}
_COVERAGE = r"\bk ?= ?(\d+(?:\.\d+)?)|\bk ?([123])\b|\b([123]) ?(?:sigma|\N{GREEK SMALL LETTER SIGMA})"
_CONFIDENCE = {"68": 1.0, "90": 1.645, "95": 2.0, "99": 2.576}
_PERCENT = rf"({'|'.join(_CONFIDENCE)})(?:\.\d+)? ?%"
_PER_METRE = r"db ?(/ ?m|\(? ?1 ?/ ?m\)?|\(? ?m ?\^?-1\)?|per met(er|re))"
_LINEAR = r"\b(lin|linear|linmag|ratio|numeric)\b"
_UNIT_IN_NAME = re.compile(r"(?<![a-z])(?<!\b\d )(?<!\b\d\d )db.*")
# Of `dB(W/4kHz)` the heading's parser leaves the reference in the name.
_REFERENCE_IN_NAME = re.compile(r"(?<![^\s(])[kmunp]?[wv]/[\d. ]*([kmg]?hz|m)\b")
# Real ratios are far above this, which keeps the logarithm of a zero finite.
_LEAST_RATIO = 1e-15


@dataclass(frozen=True)
class Meaning:
    """What a column holds, and how its numbers become dB or degrees.

    Parameters
    ----------
    heading
        As the file has it, for messages.
    quantity
        None where neither the name nor the unit says.
    unit
        ``dB``, ``dBi``, ``dBd``, ``dB/m``, ``linear``, ``deg``, ``rad``, ``level`` for a unit of level other than
        plain dB, or empty where there is none.
    level
        The reference, bandwidth and distance, where the numbers can be levels.
    detector
        The one that the heading names.
    coverage
        The coverage factor of an uncertainty, where the heading states it.
    decade
        The dB in a decade of a linear ratio: 10 for powers, 20 for amplitudes.
    """

    heading: str
    quantity: Holds | None
    unit: str
    level: LevelUnit | None = None
    detector: Detector | None = None
    coverage: float | None = None
    decade: int = 20

    def converted(self, values: Real) -> Real:
        """Return a phase in degrees, a gain in dBi, a level as its unit has it, and anything else in dB."""
        if self.unit in ("deg", "rad"):
            return np.degrees(values) if self.unit == "rad" else values
        if self.unit == "linear":
            decibels: Real = self.decade * np.log10(np.maximum(abs(values), _LEAST_RATIO))
            return decibels
        return self.level.decibels(values) if self.level else values + (DIPOLE_GAIN if self.unit == "dBd" else 0)


def meaning_of(path: Path, name: str, unit: str) -> Meaning:
    """Return what the column of that name and unit holds.

    Raises
    ------
    InputError
        If the unit is not known, or is not one of the quantity that the name gives.
    """
    heading = f"{name} ({unit})" if name and unit else name or unit
    try:
        return _meaning(heading, name, unit)
    except ValueError as error:
        mend = "Head it like `level (dBm)`, `limit (dBm/MHz)`, `loss (dB)`, `gain (dBi)` or `antenna factor (dB/m)`"
        raise InputError(path, f"the column {heading[:80]!r} {error}", mend) from error


def named_quantity(name: str) -> Holds | None:
    """Return the quantity that a name gives, whatever its unit."""
    words = plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name))
    return next((quantity for quantity, pattern in _NAMES.items() if re.search(pattern, words)), None)


def _meaning(heading: str, name: str, written: str) -> Meaning:
    words, text = plain(name), plain(written)
    # Brackets that were taken for the unit may hold only a remark on it, as in `U (k=2)`.
    text = re.sub(rf"{_COVERAGE}|{_PERCENT}|±|\+/-", "", text).strip(" ,;")
    if text == "db" and (reference := _REFERENCE_IN_NAME.search(words)):
        words, text = words.replace(reference[0], ""), f"db{reference[0]}"
    elif (within := _UNIT_IN_NAME.search(words)) and (not text or level_unit(f"{within[0]} {text}")):
        words, text = words[: within.start()], re.sub(_COVERAGE, "", f"{within[0]} {text}").strip(" ,;")
    quantity = named_quantity(name)
    unit, level = _unit(text, words)
    if not unit and quantity in ("S21", "gain", "reflection") and re.search(_LINEAR, words):
        unit, level = "linear", None
    elif not unit and re.search(r"\blog ?mag", words):
        unit = "dB"

    if unit == "level" and quantity not in ("limit", "level"):
        # A trace may be called after anything in its path, as in `with 20 dB attenuator (dBm)`.
        quantity = "level"
    elif implied := _IMPLIED.get(unit):
        # `gain (dB/m)` cannot be both, and `loss (dB/m)` is a cable's loss for each metre.
        if quantity not in (implied, "uncertainty", "correction", "limit", "level", None):
            raise ValueError(f"is named as {quantity}, and its unit is one of {implied}")
        quantity = quantity if quantity in ("uncertainty", "limit") else implied
    detector = next((one for one, pattern in _DETECTORS.items() if re.search(pattern, f"{words} {text}")), None)
    coverage = _coverage(heading) if quantity == "uncertainty" else None
    # Unless the heading says otherwise, a gain is a ratio of powers, and S21 or an antenna factor one of amplitudes.
    whole = f"{words} {text}"
    powers = re.search(r"w/w|power|squared|[|^] ?2", whole) or (quantity == "gain" and not re.search("v/v|volt", whole))
    return Meaning(heading, quantity, unit, level, detector, coverage, 10 if powers else 20)


def _unit(text: str, name: str) -> tuple[str, LevelUnit | None]:
    if factor := unit_factor(text, "angle", any_case=True):
        return ("deg" if factor == 1 else "rad"), None
    if text in ("dbi", "dbd"):
        return f"dB{text[2]}", None
    if re.fullmatch(_PER_METRE, text):
        return "dB/m", None
    if re.fullmatch(rf"{_LINEAR}( mag\w*)?|1|u|v/v|w/w|1/m", text):
        return "linear", None
    text = "db" if re.fullmatch(r"log ?mag\w*", text) else "" if re.fullmatch(r"mag(nitude)?|-", text) else text
    if (level := level_unit(text, name)) is None:
        raise ValueError("has a unit that is not known")
    return {"": "", "db": "dB"}.get(text, "level"), level


def _coverage(heading: str) -> float | None:
    words = plain(heading)
    if stated := re.search(_COVERAGE, words):
        return float(next(filter(None, stated.groups()))) or None
    if stated := re.search(_PERCENT, words):
        return _CONFIDENCE[stated[1]]
    # The GUM writes U for an expanded uncertainty, whose factor is customarily 2, and u for a standard one.
    if re.search(r"expand|erweitert|élargie|\bu95\b", words) or re.match(r"U\b|U_", heading):
        return 2.0
    return 1.0 if re.search(r"standard|\b(std|stdev|sigma)\b|^uc?\b", words) else None
