"""Column headings: their names and units."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from chirpproc.units import UNITS, unit_factor

_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]\s*(.*)")
_SUFFIXED = re.compile(r"(.+?)(?:\s+(?:in|en)\s+|\s*[/,_\s-]\s*)(dB[^,_\s-]*|[^/,_\s-]+)", re.IGNORECASE)
_JOINED = re.compile(r"((?:CH|MATH)\d)(m?V|A|W)", re.IGNORECASE)
_DECIBELS_OF = re.compile(r"\bdB ?\(((?:[^()]|\([^()]*\))+)\)(?: \[\])?", re.IGNORECASE)
# A solver's `S(2,1)`, `St(feed,horn)`, `S[2,1]`, `S2,1` or, with the modes, `S2(1),1(1)` and `SZmax(1),Zmin(1)`.
_MODE = r"((?:\d\d?|Zm(?:ax|in))(?:\(\d+\))?)"
_PORTS = re.compile(rf"\bSt?[(\[] ?([\w:. ]+?) ?, ?([\w:. ]+?) ?[)\]]|\bS{_MODE},{_MODE}(?![\d.])", re.IGNORECASE)
# A terminal is named after its conductor, and in `Rectangle5_T1` the number is no port's.
_PORT = re.compile(r"(?:[a-z_ ]*port[_ ]?|p|[a-z_ ]+(?=[12](?!\d)))?(\d\d?)(?::1|_T1|\(1\))?", re.IGNORECASE)
# A solver names the copy of a curve `S1,1_1` or `dB(S(1,1))_1`, which must not become port 11.
_COPY = re.compile(r"(\bS\d,\d|,[\w:. ]+\)\))_(\d+)\b", re.IGNORECASE)
_PART_IN_UNIT = re.compile(r"(magnitude|phase|real|imaginary)(?: part)? ?(?:/|in ) ?(.+)", re.IGNORECASE)
_CHANNEL = re.compile(r"(ch|channel|kanal|trace|port) ?\d+|c\d|\d+x|x\d+", re.IGNORECASE)
_LEVELS = "dB dBi dBd dBc dBm dBW dBpW dBFS dBV dBmV dBuV dBmA dBuA dBpT dBuV/m dBmV/m dBV/m dBuA/m dBm/Hz dBm/MHz"
_SPELLINGS = {name.lower(): name for name in (*_LEVELS.split(), "dBm/m2", "dB/m", "V/m")}
_SPELLINGS |= {"volt": "V", "volts": "V", "watt": "W", "watts": "W", "amp": "A", "ampere": "A", "amperes": "A"}
_SPELLINGS |= {"secs": "s", "sek": "s", "sekunde": "s", "sekunden": "s", "grad": "deg"}
_SPELLINGS |= {"decibel": "dB", "dbmw": "dBm", "db1/m": "dB/m"}
_SPELLINGS |= {f"{prefix}{word}": f"{prefix}s" for prefix in "munp" for word in ("sec", "sek")}
_SPELLINGS |= {
    f"{prefix}{word}{plural}": letter + symbol
    for prefix, letter in {"milli": "m", "micro": "u", "nano": "n", "pico": "p"}.items()
    for word, symbol in {"second": "s", "volt": "V"}.items()
    for plural in ("", "s")
}
_SPELLINGS |= {name.lower(): name for dimension in ("frequency", "voltage", "angle") for name in UNITS[dimension]}
_RUSSIAN = "с:s мс:ms мкс:us нс:ns пс:ps в:V мв:mV гц:Hz кгц:kHz мгц:MHz ггц:GHz дб:dB дбм:dBm дби:dBi"  # noqa: RUF001
_SPELLINGS |= dict(pair.split(":") for pair in _RUSSIAN.split())
_AXIS_WORDS = {
    "time": r"(t|times?|timestamps?|zeit|temps|tiempo|tempo|tijd|tid|czas|čas|aika|idő|время)(?![^\W\d_])"
    r"|时间|時間|시간",
    "frequency": r"f(?![^\W_])|.*freq|fr[eé][cqk]|stimulus|częstotl|taajuus|частота|频率|頻率|周波数|주파수",
}


@dataclass(frozen=True)
class Column:
    """A column's name, and its unit as written; either may be empty."""

    name: str = ""
    unit: str = ""

    def factor(self, dimension: str) -> float | None:
        return _factor(self.unit, dimension)

    @property
    def named_dimension(self) -> str | None:
        """``time`` or ``frequency``, if the name says so."""
        return next((name for name, words in _AXIS_WORDS.items() if re.match(words, self.name.lower())), None)

    @property
    def dimension(self) -> str | None:
        """``time`` or ``frequency``, by the unit if there is one, else by the name."""
        return next((name for name in _AXIS_WORDS if self.factor(name)), None) if self.unit else self.named_dimension


@lru_cache(1024)
def parse_heading(heading: str) -> Column:
    """Read ``time (ns)``, ``Time [s]``, ``t / ps``, ``frequency_hz``, a bare name or a bare unit."""
    heading = " ".join(unicodedata.normalize("NFKC", heading[:200]).lstrip("#%! ").strip('"').split())
    heading = _PORTS.sub(_parameter_name, _COPY.sub(r"\1 {\2}", heading))
    if match := _DECIBELS_OF.search(heading):
        # The brackets hold a reference, as in `dB(uV/m)`, or a simulator's quantity, as in `dB(RealizedGain)`.
        unit = spelling(f"dB{match[1]}")
        if not is_unit(unit):
            return Column(heading.replace(match[0], match[1]), "dB")
        heading = heading.replace(match[0], unit)
    if match := _BRACKETED.fullmatch(heading):
        inside = re.sub(r"^(in|unit:?) ", "", match[2], flags=re.IGNORECASE)
        if part := _PART_IN_UNIT.fullmatch(inside):
            return Column(f"{match[1]} {part[1]} {match[3]}".strip(), spelling(part[2]))
        # In `Level (max hold) [dBm]` the first brackets belong to the name.
        if not is_unit(inside) and (rest := parse_heading(match[3])).unit:
            return Column(f"{match[1]} ({match[2]}) {rest.name}".strip(), rest.unit)
        if _CHANNEL.fullmatch(inside):
            return Column(heading)
        return Column(f"{match[1]} {match[3]}".strip(), spelling(inside))
    # `Amp` heads an amplitude, and `A` a channel.
    if is_unit(heading) and heading.lower() not in ("amp", "a", "w"):
        return Column("", spelling(heading))
    match = _JOINED.fullmatch(heading) or _SUFFIXED.fullmatch(heading)
    if match and is_unit(match[2]) and (match.re is _JOINED or match[2].lower() not in ("amp", "a", "w")):
        return Column(match[1], spelling(match[2]))
    return Column(heading)


def _parameter_name(match: re.Match[str]) -> str:
    """Return ``S21``. Ports without numbers still tell a reflection from a transmission, and are kept as a label."""
    ports = [port for port in match.groups() if port]
    numbers = [str(int(found[1])) for port in ports if (found := _PORT.fullmatch(port))]
    if len(numbers) == 2 and len(set(numbers)) == len(set(ports)):
        return "S" + ("_" if len("".join(numbers)) > 2 else "").join(numbers)
    label = ",".join(ports).replace("(", ":").replace(")", "")
    return f"S{len(set(ports))}1{{{label}}}"


@lru_cache(1024)
def is_unit(text: str) -> bool:
    """Say whether a word is a known unit. Hours and minutes are not: ``H`` and ``min`` name traces far more often."""
    if text.lower() in ("h", "min"):
        return False
    unit = spelling(text)
    known = unit in _SPELLINGS.values() or unit in ("mW", "uW", "mA")
    return known or any(_factor(unit, name) for name in ("time", "frequency", "voltage", "angle"))


@lru_cache(1024)
def spelling(unit: str) -> str:
    """Return a unit as it is usually written: ``DBµV`` is ``dBuV``, and ``Volt`` is ``V``."""
    plain = re.sub("Â?[µμ\N{GREEK CAPITAL LETTER MU}]", "u", unit.strip())
    key = re.sub(r"[\s()]", "", plain.lower()).replace("permeter", "/m").replace("db\ufffd", "dbu")
    # Keysight scopes may number the word.
    return _SPELLINGS.get(re.sub(r"(?<=^volt)\d$", "", key), plain)


@lru_cache(1024)
def _factor(unit: str, dimension: str) -> float | None:
    return unit_factor(unit, dimension, any_case=True)
