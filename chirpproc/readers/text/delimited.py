"""Delimited text: blocks of numbers under settings and headings. A ``Dialect`` adds what one maker does otherwise."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.readers.common.agreement import check_header
from chirpproc.readers.common.analyser_traces import finish_traces, is_list, trace_attributes
from chirpproc.readers.common.cells import Row, is_comment, is_meant_as_number
from chirpproc.readers.common.columns import Column, spelling
from chirpproc.readers.common.datasets import table_dataset
from chirpproc.readers.common.layout import ColumnSet, arrange
from chirpproc.readers.common.settings import Settings, key_of
from chirpproc.readers.common.traces import MAY_BE_CODES, Trace, Units, check_count, cut_off

from .body import read_body
from .headings import damaged_row, introduces, read_headings
from .table import Block, Table

_ASIDE = re.compile(r"\W*(\w+ ){0,2}(markers?|mkr|peak ?(table|list)|limit|final|spurs?)\b", re.IGNORECASE)
_ONLY_MARKERS = re.compile(
    r"(?i)\W*(result type |window \d+ )?((marker )?peak ?(table|list)|marker (table|results?))\W*"
)


@dataclass(frozen=True)
class Dialect:
    """A maker's way of writing text.

    Every pattern of ``signs`` is found near the start of its files. ``units`` hold where neither the file nor the user
    gives any. An ``analyser`` has settings and blank traces, and in its files or a ``vna``'s a lone S-parameter makes
    a network. ``prepare`` mends the text, ``interpret`` the columns of each block, and ``refine`` their traces.
    """

    name: str
    signs: tuple[str, ...] = ()
    units: Units | None = None
    analyser: bool = False
    vna: bool = False
    prepare: Callable[[Table], Table] | None = None
    interpret: Callable[[ColumnSet], ColumnSet] | None = None
    refine: Callable[[ColumnSet, list[Trace]], list[Trace]] | None = None

    def recognises(self, table: Table) -> bool:
        return all(pattern.search(table.head) for pattern in self._patterns)

    @cached_property
    def _patterns(self) -> list[re.Pattern[str]]:
        return [re.compile(sign, re.IGNORECASE | re.MULTILINE) for sign in self.signs]

    def read(self, table: Table, units: Units) -> xr.Dataset:
        table = self.prepare(table) if self.prepare else table
        notes = list(table.notes)
        traces: list[Trace] = []
        for whole in _sections(table, self, notes):
            parts = _segments(self.interpret(whole) if self.interpret else whole, notes)
            for number, section in enumerate(parts, 1):
                notes += section.notes
                found = _with_settings(section, arrange(section, units, notes), self, notes)
                check_header(section, found, self._defaults(units, found), notes)
                found = self.refine(section, found) if self.refine else found
                prefixes = [f"{trace.column.name} " if len(found) > 1 else "" for trace in found]
                segments = [one.named(f"{name}segment {number}") for one, name in zip(found, prefixes, strict=True)]
                traces += segments if len(parts) > 1 else found
                check_count(table.path, len(traces))
        if self.analyser:
            traces = finish_traces(table.path, traces, notes)
        units = self._defaults(units, traces)
        return table_dataset(table.path, self.name, traces, units, notes, self.analyser or self.vna)

    def _defaults(self, given: Units, traces: list[Trace]) -> Units:
        if self.units is None:
            return given
        if not (given.time_unit or given.frequency_unit or any(trace.axis.column.unit for trace in traces)):
            given = replace(given, time_unit=self.units.time_unit, frequency_unit=self.units.frequency_unit)
        unstated = not any(trace.column.factor("voltage") not in (None, 1) for trace in traces)
        return replace(given, voltage_unit=given.voltage_unit or (self.units.voltage_unit if unstated else None))


PLAIN = Dialect("delimited-text")
ANY_ANALYSER = Dialect("analyser-text", (r"\b(RBW|Res(olution)?\W?(BW|Bandwidth))\b[^\n\d]{0,12}\d",), analyser=True)


def split_table(table: Table) -> tuple[list[Row], list[Column], Real]:
    """Return the rows above the first numbers, the columns that they describe, and the numbers by column."""
    section = next(_sections(table, PLAIN, []))
    return list(section.header), list(section.columns), np.asarray(section.values)


def _sections(table: Table, dialect: Dialect, notes: list[str]) -> Iterator[ColumnSet]:
    """Yield the blocks that hold traces. Marker tables, and numbers among the settings, count as header."""
    blocks, trailer = table.blocks()
    check_count(table.path, len(blocks))
    longest = max(blocks, key=lambda block: block.size, default=None)
    settings, header = Settings(), list(table.beside)
    first_header, found = header, False
    for block, following in zip(blocks, [*blocks[1:], None], strict=False):
        header += block.header
        if longest and _is_aside(block, following, longest, dialect.analyser, found):
            if block.size > 1 and not dialect.analyser:
                notes.append(f"the table in lines {block.first.number} to {block.last} is left out")
            continue
        if found and block.header and not introduces(block.header):
            raise _not_numbers(table, block.header[0])
        settings = settings.updated(header, table.delimiter)
        body = read_body(table, block)
        if row := damaged_row(header, body, found):
            raise _not_numbers(table, row)
        columns = read_headings(table, block.header, body, strict=dialect is not PLAIN)
        section = ColumnSet(table.path, columns, body.values, settings, header, first_header, body.mark)
        if dialect.analyser and is_list(section):
            continue
        yield section
        found, header = True, []
    if not found:
        cause = "the file holds a table of markers and no trace" if blocks else "no rows of numbers were found"
        raise InputError(table.path, cause, "Export the trace as CSV, with its time or frequency")
    _check_trailer(table, trailer, dialect.analyser, notes)


def _is_aside(block: Block, following: Block | None, longest: Block, analyser: bool, found: bool) -> bool:
    titles = [" ".join(row.cells) for row in block.header[-3:]]
    typed = [" ".join(row.cells) for row in block.header if row.cells[0].lower() == "result type"]
    if any(map(_ONLY_MARKERS.fullmatch, titles + typed)):
        return True
    if block is longest or 2 * block.size > longest.size:
        return False
    opened = any(re.match(r"\W*((trace )?data|values|number ?points)\b", title, re.IGNORECASE) for title in titles[-1:])
    if any(map(_ASIDE.match, titles)) and not opened:
        return True
    before = not found and following is not None and introduces(following.header)
    return (
        before and not opened and (analyser or (block.size < 5 and not introduces(block.header[-1:])) or block.size < 2)
    )


def _not_numbers(table: Table, row: Row) -> InputError:
    cause = f"line {row.number} holds {table.lines.line(row.number).strip()[:40]!r} where numbers belong"
    return InputError(table.path, cause, "Export the file again, or mend that line")


def _check_trailer(table: Table, trailer: list[Row], analyser: bool, notes: list[str]) -> None:
    """Refuse a header without its trace, and note a row that could be data. Analysers go on with their settings."""
    if analyser and (promised := Settings().updated(trailer[-3:], table.delimiter).number("points")):
        raise cut_off(table.path, promised, 0)
    for row in trailer[:1] if analyser else trailer:
        if not is_comment(row) and not key_of(row.cells[0]) and any(map(is_meant_as_number, row.cells)):
            notes.append(f"line {row.number} ({' '.join(row.cells)[:40]!r}) is not a row of data, and is left out")
            return


def _segments(section: ColumnSet, notes: list[str]) -> list[ColumnSet]:
    """Check the length against the header, and part the segments of a sequence."""
    settings = section.settings
    points, count = int(settings.number("points") or 0), int(settings.number("segments") or 1)
    # Tektronix may save only the part between its cursors.
    gated = re.search(r"\d", settings.text("gating")) and not re.match(r"0[.,]?0*%.*100", settings.text("gating"))
    if section.size < points and not gated:
        raise cut_off(section.path, points, section.size)
    if settings.text("point format").upper().startswith("ENV"):
        notes.append("the record is an envelope of lowest and highest values in turn, not of samples")
    if count < 2 or points < 2 or section.size == points:
        return [section]
    if section.size != count * points:
        raise cut_off(section.path, count * points, section.size)
    check_count(section.path, count)
    starts = range(0, section.size, points)
    return [replace(section, values=[one[start : start + points] for one in section.values]) for start in starts]


def _with_settings(section: ColumnSet, traces: list[Trace], dialect: Dialect, notes: list[str]) -> list[Trace]:
    """Give the traces the names, units and attributes that stand among the settings."""
    settings, count = section.settings, len(traces)
    names = settings.each("name", count) if dialect is not PLAIN else [""] * count
    described = []
    for trace, name, unit in zip(traces, names, settings.each("trace unit", count), strict=True):
        # Some scopes head every column `Volt`, whatever the probe measures; but mV there is only the screen's unit.
        other_quantity = trace.column.unit == "V" and not Column(unit=unit).factor("voltage")
        unit = spelling(unit) if unit and (other_quantity or not trace.column.unit) else trace.column.unit
        described.append(replace(trace, column=Column(trace.column.name or name, unit)))
        if trace.axis.exact and unit == "V" and _is_whole(trace.values):
            notes.append(MAY_BE_CODES)
    # The spectrum of a scope may have a bandwidth too.
    swept = dialect.analyser or (dialect is not PLAIN and settings.text("bandwidth"))
    return trace_attributes(section, described, notes) if swept else described


def _is_whole(values: Real) -> bool:
    sample = values[:: values.size // 1000 + 1]
    return bool(np.ptp(sample) > 10 and (sample % 1 == 0).all())
