"""A mask's corner points. Unlike a spectrum's, its frequencies may be negative offsets, and repeat at a step."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.masks.limit import Detector
from chirpproc.readers.common.columns import Column
from chirpproc.readers.common.levels import LevelUnit, level_unit, plain, titled_bandwidth
from chirpproc.readers.common.quantities import Meaning, meaning_of
from chirpproc.units import unit_factor

from .delimited import split_table
from .strict_table import StrictTable, strict_table
from .table import Table

_OFFSET = r"offset|ablage|from (the )?(carrier|cent(er|re))|f ?- ?f ?[c0]\b|\b(delta ?|d|δ ?)f"
_SETS_TERMS = re.compile(r"(?i)quasi.?peak|qp|peak|pk|rms|av(g|erage)?|mean|dB\S*|e\.?i?\.?r\.?p\.?")
_MEND_UNIT = "Head the column like `limit (dB)`, or set `unit` to dB, dBm or dBuV/m"


@dataclass(frozen=True)
class MaskTable:
    """``frequency`` in Hz and ``level`` in dB, dBm or dBuV/m. The heading or a negative frequency marks ``offsets``.

    An open end is a point at an infinite frequency. The heading may name a ``detector``.
    """

    frequency: Real
    level: Real
    unit: LevelUnit
    offsets: bool
    detector: Detector | None = None
    heading: str = ""


def read_mask_table(table: Table, frequency_unit: str | None = None, unit: str | None = None) -> MaskTable:
    """Read two columns in either order. The units apply where the headings state none, and must agree with any."""
    path, strict = table.path, strict_table(table)
    _, columns, values = split_table(strict.table)
    if len(columns) != 2:
        raise InputError(path, f"the mask has {len(columns)} columns", "Give two: the frequency and the limit")
    _check_rows(strict, values)
    place = int(_is_frequency(columns[1]) and not _is_frequency(columns[0]))
    axis, limit = columns[place], meaning_of(path, columns[1 - place].name, columns[1 - place].unit)
    factors = {axis.factor("frequency"), unit_factor(frequency_unit or "", "frequency")} - {None}
    if len(factors) != 1 or not (factor := factors.pop()) or (axis.unit and not axis.factor("frequency")):
        cause = "the mask's frequencies have no unit, or two different ones"
        raise InputError(path, cause, "Head the column like `offset (MHz)`, or set `frequency_unit`")
    meaning = _limit_unit(path, limit, unit)
    if meaning.quantity != "relative" and not meaning.bandwidth:
        meaning = replace(meaning, bandwidth=titled_bandwidth(strict.title))
    if meaning.decade and values[1 - place].min() <= 0:
        raise InputError(path, f"the column {limit.heading!r} is not in dB, and is not positive", _MEND_UNIT)
    level = meaning.decibels(values[1 - place])
    # Standards give a relative mask as the attenuation that they require.
    level = -level if limit.quantity == "loss" and level.min() >= 0 else level
    frequency, level = _in_order(strict, factor * values[place], level)
    offsets = bool(re.search(_OFFSET, plain(axis.name)) or np.any(values[place] < 0))
    return MaskTable(frequency, level, meaning, offsets, limit.detector, limit.heading)


def _is_frequency(column: Column) -> bool:
    offset = not column.unit and re.search(_OFFSET, plain(column.name))
    return bool(column.dimension == "frequency" or offset) and "db" not in plain(column.name)


def _check_rows(strict: StrictTable, values: Real) -> None:
    path = strict.table.path
    if values.shape[1] != len(strict.rows):
        raise InputError(path, "the rows of the mask are not one table", "Keep one row of headings, and the points")
    beside = {cell.lower() for row in strict.rows for cell in row.cells if _SETS_TERMS.fullmatch(cell)}
    if any(level_unit(cell) != level_unit(min(beside)) or not cell.startswith("db") for cell in beside):
        cause = f"a column of text ({', '.join(sorted(beside))}) sets the limit's terms row by row"
        raise InputError(path, cause, "Give a mask for each, with its unit in the heading and its `detector`")


def _limit_unit(path: Path, limit: Meaning, stated: str | None) -> LevelUnit:
    own, given = limit.level, level_unit(stated, limit.heading) if stated else None
    if own is None or own.foreign or limit.quantity not in ("limit", "level", "loss", None):
        raise InputError(path, f"the column {limit.heading!r} is no limit in dB, dBm or dBuV/m", _MEND_UNIT)
    if limit.unit and given and replace(own, bandwidth=given.bandwidth, distance=given.distance) != given:
        if (own.quantity, given.quantity, given.shift) != ("eirp", "power", 0):
            raise InputError(path, "the mask's limits have two different units", _MEND_UNIT)
    elif not limit.unit:
        if given is None:
            raise InputError(path, "the mask's limits have no known unit", _MEND_UNIT)
        own = given
    words = plain(limit.heading)
    relative = re.search(r"\brel(ative)?\b|normali[sz]ed", words)
    absolute = re.search(r"\be\.?i?\.?r\.?p\b|\babs(olute)?\b|\bdb[mwu]", words) and not relative
    if absolute if own.quantity == "relative" else relative:
        cause = f"the name and the unit of {limit.heading!r} disagree on whether the limit is relative to the peak"
        raise InputError(path, cause, _MEND_UNIT)
    return own


def _in_order(strict: StrictTable, frequency: Real, level: Real) -> tuple[Real, Real]:
    """Return the points by rising frequency, with each open end carried on to infinity."""
    path, lines = strict.table.path, [row.number for row in strict.rows]
    if frequency[0] > frequency[-1]:
        frequency, level, lines = frequency[::-1], level[::-1], lines[::-1]
    faulty = ~np.isfinite(level) | np.r_[False, frequency[1:] < frequency[:-1]]
    if faulty.any():
        cause = f"line {lines[np.argmax(faulty)]} has no finite limit, or is out of the order of rising frequency"
        raise InputError(path, cause, "Sort the points; give a frequency twice for a step")
    ends = {1: (-1, -2), -1: (0, 1)}
    for line, direction in strict.open_ends.items():
        end, inner = ends[direction]
        # Beside another level at another frequency it could mean a slope or a step.
        plain_end = len(lines) == 1 or frequency[end] == frequency[inner] or level[end] == level[inner]
        if line != lines[end] or not plain_end:
            cause = f"line {line} has an open end, and the limit next to it is not clear"
            raise InputError(path, cause, "Keep it at the end of the table, next to a point at the same frequency")
    for direction in strict.open_ends.values():
        end = ends[direction][0]
        place = frequency.size if direction > 0 else 0
        frequency, level = np.insert(frequency, place, direction * np.inf), np.insert(level, place, level[end])
    if np.any(np.isinf(frequency[[0, -1]]) & (level[[0, -1]] != level[[min(1, level.size - 1), -min(2, level.size)]])):
        raise InputError(path, "the limit slopes towards an infinite frequency", "Give both points the same limit")
    return frequency, level
