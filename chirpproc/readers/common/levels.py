"""The units that levels are given in, as dBm, dBuV/m or dB from a peak."""

import re
import unicodedata
from dataclasses import dataclass, replace

import numpy as np

from chirpproc.arrays import Real
from chirpproc.masks.conversions import DBM_TO_DBUV
from chirpproc.masks.limit import Quantity
from chirpproc.units import split_quantity, unit_factor

# The gain of a half-wave dipole in dBi, which is the reference of dBd and of ERP.
DIPOLE_GAIN = 2.15
_LOWEST = 1e-30


@dataclass(frozen=True)
class LevelUnit:
    """``shift`` dB are added; a linear unit first gives ``decade`` dB a decade.

    A density has a ``bandwidth`` (Hz), and a field may have a ``distance`` (m). A ``foreign`` unit, such as dBuA, is
    absolute but cannot be turned into a power: only differences of its levels can be used.
    """

    quantity: Quantity
    shift: float = 0.0
    decade: int = 0
    bandwidth: float | None = None
    distance: float | None = None
    foreign: bool = False

    def decibels(self, values: Real) -> Real:
        return (self.decade * np.log10(np.maximum(values, _LOWEST)) if self.decade else values) + self.shift


_VOLTS = {"v": 120.0, "mv": 60.0, "uv": 0.0}
_WATTS = {"kw": 60.0, "w": 30.0, "mw": 0.0, "uw": -30.0, "nw": -60.0, "pw": -90.0}
_FOREIGN = "dbfs dba dbma dbua dba/m dbma/m dbua/m dbpt dbut dbg dbm/m2 dbw/m2 dbmw/m2 dbm/cm2 dbmw/cm2 dbvrms dbvpk"
_UNITS = {name: LevelUnit("relative") for name in ("", "db", "dbc", "dbr", "dbp", "dbpp", "dbpk", "dbsd", "dbpep")}
_UNITS |= {name: LevelUnit("relative", foreign=True) for name in _FOREIGN.split()} | {"dbm": LevelUnit("power")}
for _prefix, _decades in (("db", 0), ("", 10)):
    _UNITS |= {_prefix + name: LevelUnit("power", shift, _decades) for name, shift in _WATTS.items()}
    _UNITS |= {_prefix + name: LevelUnit("power", shift - DBM_TO_DBUV, 2 * _decades) for name, shift in _VOLTS.items()}
    _UNITS |= {f"{_prefix}{name}/m": LevelUnit("field", shift, 2 * _decades) for name, shift in _VOLTS.items()}

_SIZE = r"\d+(?:\.\d+)?"
_HERTZ = r"[kmg]?hz\b"
_BANDWIDTH_WORD = r"\b(?:r?bw|(?:res(?:olution)? |ref(?:erence)? |measurement )?bandwidth)\b"
# Outside the unit a frequency is a bandwidth only if the words say so: `3 GHz radar` names a trace.
_BANDWIDTHS = (
    rf"(?:{_BANDWIDTH_WORD}(?: of)?[ :=]*|(?:/|\bper\b|\bin\b)(?: an?\b)?[ (]*)"
    rf"({_SIZE})? ?({_HERTZ})(?: {_BANDWIDTH_WORD})?",
    rf"({_SIZE}) ?({_HERTZ}) {_BANDWIDTH_WORD}",
    rf"\(({_SIZE}) ?({_HERTZ})\)",
)
_BARE_BANDWIDTH = rf"(?:@ ?)?({_SIZE}) ?({_HERTZ})"
_DISTANCE = rf"(?:@|\bat\b)? ?(?<![\w/.])({_SIZE}) ?(?:m|met(?:er|re)s?)\b(?!/)"
_RADIATED = r"\be\.?(i\.?)?r\.?p\b\.?"
_OF_PEAK = r"(?<=db) ?\(?(?:rel(?:ative|\.)?|re\b\.?|from)(?: to)?(?: the)?(?: ?(?:peak|max(?:imum)?|carrier))?\)?$"
_SETTING_WORD = r"\b(?:quasi.?peak|qp|peak|pk|rms|mean|av(?:g|erage)?|max ?hold|conducted)\b"


def plain(text: str) -> str:
    """Return a heading or unit in lower case, with ``u`` for micro and spaces for underscores."""
    folded = unicodedata.normalize("NFKC", text).casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    return " ".join(folded.replace("\N{MINUS SIGN}", "-").replace("_", " ").split())


def level_unit(unit: str, name: str = "") -> LevelUnit | None:
    """Return the meaning of a unit, with what its column's ``name`` adds; None if it is not known.

    Either may state a bandwidth (``dBm/100kHz``, ``limit in 1 MHz``), a distance (``at 3 m``), and EIRP or ERP.
    No unit at all gives relative levels. A unit that its name contradicts raises ``ValueError``.
    """
    text, name = re.sub(r"(?<=db[mw])(?=ei?rp)", " ", plain(unit)), plain(name)
    bandwidths, text = _take(text, *_BANDWIDTHS, _BARE_BANDWIDTH)
    distances, text = _take(text, _DISTANCE)
    radiated, text = _take(text, _RADIATED)
    text = re.sub(_SETTING_WORD, "", re.sub(_OF_PEAK, "", text.strip()))
    text = re.sub(r"(?<=db) ?(re[fl]?\b\.?( to)?|\() ?1? ?", "", text)
    found = _UNITS.get(re.sub(r"[\s(),;^]", "", text))
    if found is None:
        return None
    if found.quantity != "relative":
        bandwidths += _take(name, *_BANDWIDTHS)[0]
        radiated += _take(name, _RADIATED)[0]
    hertz = _hertz(bandwidths)
    metres = {float(size) for (size,) in distances + _take(name, _DISTANCE)[0]} if found.quantity == "field" else set()
    if len(hertz) > 1 or len(metres) > 1 or len(set(radiated)) > 1 or 0 in hertz | metres:
        raise ValueError("states no single bandwidth, distance and reference")
    if radiated and found.quantity == "power":
        found = replace(found, quantity="eirp", shift=found.shift + (0 if radiated[0][0] else DIPOLE_GAIN))
    elif radiated and found.quantity == "relative":
        return None
    return replace(found, bandwidth=min(hertz, default=None), distance=min(metres, default=None))


def titled_bandwidth(title: str) -> float | None:
    """Return the one bandwidth in Hz that free text states beyond doubt, as in ``RBW 1 MHz`` or ``dBm/100kHz``."""
    pattern = rf"(?:{_BANDWIDTH_WORD}(?: of)?[ :=]*(?=\d)|\bdb[mw] ?/ ?)({_SIZE})? ?({_HERTZ})"
    # A plain `bandwidth` may be the emission's.
    found = _hertz(_take(re.sub(r"(?<!resolution )(?<!reference )\b(bandwidth|bw)", "", plain(title)), pattern)[0])
    return found.pop() if len(found) == 1 else None


def _hertz(bandwidths: list[tuple[str, ...]]) -> set[float]:
    return {float(size or 1) * (unit_factor(word, "frequency", any_case=True) or 0) for size, word in bandwidths}


def _take(text: str, *patterns: str) -> tuple[list[tuple[str, ...]], str]:
    """Return the groups of every match, and the text without the matches."""
    found: list[tuple[str, ...]] = []
    for pattern in patterns:
        found += [tuple(group and group.rstrip(".") for group in one.groups("")) for one in re.finditer(pattern, text)]
        text = re.sub(pattern, " ", text)
    return found, text


def parse_level(text: str) -> tuple[float, LevelUnit]:
    """Return a level such as ``-90 dBm`` in dB, and its unit."""
    number, name = split_quantity(text) or (0.0, "")
    unit = level_unit(name)
    if not name or unit is None:
        raise ValueError(f"{text!r} is not a level with a unit, such as -90 dBm or 17 dBuV")
    return float(unit.decibels(np.array(number))), unit
