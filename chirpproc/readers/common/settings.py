"""An instrument's settings in the rows above its numbers, under one name whatever its maker calls them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import takewhile

from .cells import Row, is_number, read_number, split_quantity, to_number
from .columns import Column, is_unit, parse_heading, spelling

# Each maker's word, in lower case and without spaces or signs.
_NUMBERS = {
    "points": "points numberofpoints numpoints numberpoints sweeppoints tracepoints datapoints recordlength values "
    "segmentsize tracepoint numberofdatapoints blocksize memorylength",
    "segments": "segments fastframecount",
    "interval": "sampleinterval samplinginterval sampleperiod xinc xincrement xdelta tinc tinterval dt "
    "samplingperiod timeinterval deltax hresolution",
    "rate": "samplerate samplingrate samprate fs sampling samplingfrequency",
    "pair rate": "iqsamplerate",
    "origin": "t0 tstart xorg xorigin horizontaloffset hoffset",
    "start": "start startfreq startfrequency xstart",
    "stop": "stop stopfreq stopfrequency xstop",
    "center": "center centerfreq centerfrequency centrefrequency iqcenterfrequency inputcenter fc",
    "span": "span spanfreq spanfrequency frequencyspan iqspan",
    "bandwidth": "rbw resbw resolutionbw resolutionbandwidth resbandwidth",
}
_WORDS = {
    "axis unit": "xunit xunits xaxisunit xaxisunits horizontalunit horizontalunits frequnit frequencyunit "
    "timeunit hunit",
    "trace unit": "yunit yunits yaxisunit yaxisunits verticalunit verticalunits dataunit amplitudeunit traceunit "
    "amplitudeunits levelunit vunit yunitlabel",
    "units": "unit units",
    "name": "tracename source channel",
    "mode": "tracetype tracemode",
    "detector": "detector tracedetector detection detectortype dettype detectormode",
    "averaging": "averagetype",
    "point format": "ptfmt pointformat",
    "gating": "gating",
}
_CODED = ("axis unit", "trace unit", "detector")
_KEYS = {word: key for key, words in (_NUMBERS | _WORDS).items() for word in words.split()}
_QUANTITY = re.compile(r"([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*([^\d\s]*)(\s.*)?")
# Siglent writes `CH1:V CH2:V` and `Analog:14000`.
_CHANNEL = re.compile(r"\b(?:CH\d|Analog|Math\d?) ?: ?", re.IGNORECASE)
_RATES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}


@dataclass(frozen=True)
class Settings:
    """The cells that follow each key. ``varied`` holds the keys that one header gives with several values."""

    cells: dict[str, list[str]] = field(default_factory=dict)
    varied: frozenset[str] = frozenset()

    def updated(self, rows: Iterable[Row], delimiter: str) -> "Settings":
        """Return these settings with those of ``rows`` in their place."""
        found: dict[str, list[str]] = {}
        varied = set()
        for row in rows:
            for key, cells in _row_settings(row, delimiter).items():
                if (key in found and found[key][:1] != cells[:1]) or (key == "bandwidth" and _differ(cells)):
                    varied.add(key)
                found[key] = cells
        return Settings(self.cells | found, (self.varied - found.keys()) | varied)

    def replaced(self, **cells: list[str]) -> "Settings":
        """Return these settings with others in their place; an underscore in a key stands for a space."""
        known = {key.replace("_", " "): value for key, value in cells.items()}
        return Settings(self.cells | known, self.varied - known.keys())

    def text(self, key: str) -> str:
        return "".join(self.cells.get(key, [])[:1])

    def each(self, key: str, count: int) -> list[str]:
        """Return a value for each of ``count`` traces: its own, or the only one, or none."""
        cells = self.cells.get(key, [])
        return cells if len(cells) == count else [cells[0] if len(set(cells)) == 1 else ""] * count

    def quantity(self, key: str) -> tuple[float, str] | None:
        """Return a number, and the unit in its cell or the next."""
        cells = self.cells.get(key, [])
        if not cells or not (match := _QUANTITY.fullmatch(cells[0])):
            return None
        number = match[1]
        value = to_number(number) if is_number(number) else read_number(number, ".") or read_number(number, ",")
        if value is None:
            return None
        unit = match[2] or next((cell for cell in cells[1:2] if is_unit(cell) or key == "rate"), "")
        return (value, spelling(unit)) if abs(value) < 1e30 else None

    def number(self, key: str, dimension: str | None = None) -> float | None:
        """Return a number, in SI units if it has a unit of ``dimension``. With another unit it is None."""
        if (quantity := self.quantity(key)) is None:
            return None
        value, unit = quantity
        factor = Column(unit=unit).factor(dimension) if unit and dimension else 1.0
        return value * factor if factor else None

    def interval(self) -> float | None:
        """Return the time between samples, in s: as stated, or else from the rate."""
        return next(iter(self.intervals("interval") + self.intervals("rate")), None)

    def intervals(self, key: str) -> list[float]:
        """Return the time between samples, in s, that ``interval`` or ``rate`` gives for each channel."""
        cells = self.cells.get(key, [])[:100]
        each = [Settings({key: cells[place : place + 2]}) for place in range(len(cells))]
        found = [one.number(key, "time") if key == "interval" else one._period() for one in each]
        return [interval for interval in found if interval] if found and found[0] else []

    def _period(self) -> float | None:
        rate, unit = self.quantity("rate") or (0, "")
        match = re.fullmatch(r"([kmg]?)(hz|sa?/s|(?<=g)s|sps|samples?/s)|[-+.\d].*|", unit.lower())
        return 1 / (rate * _RATES[match[1] or ""]) if rate > 0 and match else None


def takes_word(cell: str) -> bool:
    """Say whether a cell names a setting whose value is text, and so could pass for a heading."""
    return key_of(cell) in _WORDS and key_of(cell) != "name"


def key_of(cell: str) -> str | None:
    """Return the setting that a cell names."""
    return _KEYS.get(re.sub(r"[\W_]", "", cell[:60].lower()))


def _row_settings(row: Row, delimiter: str) -> dict[str, list[str]]:
    tokens = list(_tokens(row, delimiter))
    columns = [parse_heading(token) if "(" in token or "[" in token else Column(token) for token in tokens]
    keys = [(place, key) for place, column in enumerate(columns) if (key := key_of(column.name))]
    found: dict[str, list[str]] = {}
    for (place, key), (end, _) in zip(keys, [*keys[1:], (len(tokens), "")], strict=False):
        cells = tokens[place + 1 : end]
        if not cells or (key in _NUMBERS and not _QUANTITY.fullmatch(cells[0])):
            continue
        if columns[place].unit:
            cells = [cells[0], columns[place].unit]
        # What a code stands for differs from model to model, so the manifest must say it.
        if key in _CODED:
            cells = ["" if is_number(cell) else cell for cell in cells]
        # Traces side by side repeat the key, each time with one value.
        if key in _WORDS and sum(other == key for _, other in keys[:50]) > 1:
            cells = cells[:1]
        found.setdefault(key, []).extend(cells)
    # A bare `Units` may be followed by those of the axis, of the traces, or both.
    for unit in filter(is_unit, found.pop("units", [])):
        found.setdefault("axis unit" if Column(unit=unit).dimension else "trace unit", []).append(unit)
    return found


def _differ(cells: list[str]) -> bool:
    """Say whether a setting has several numbers, one for each range or trace, before another setting follows."""
    own = takewhile(lambda cell: is_unit(cell) or split_quantity(cell), cells)
    return len({cell for cell in own if not is_unit(cell)}) > 1


def _tokens(row: Row, delimiter: str) -> Iterator[str]:
    """Yield a row's keys and values, also where they share a cell or have another separator than the numbers."""
    cells = [" ".join(row.cells)] if delimiter == " " else row.cells
    if len(cells) == 1:
        cells = re.split(r"[;\t]|(?<!\d),|,(?!\d)", cells[0])
    for cell in cells:
        parts = _CHANNEL.split(cell) if _CHANNEL.match(cell) else re.split(r"[:=]", cell, maxsplit=2)
        words = cell.lstrip("#!% ").split()
        if len(parts) == len(cells) == 1 and not key_of(cell):
            # `! FREQ UNIT Hz`: the key is the most words that name one.
            count = next((count for count in (3, 2, 1) if key_of("".join(words[:count]))), 0)
            parts = [" ".join(words[:count]), " ".join(words[count:])]
        yield from (part.strip() for part in parts if part.strip())
