"""Rigol oscilloscopes: CSV, .bin and .wfm."""

import struct
from dataclasses import replace
from pathlib import Path

from chirpproc.errors import InputError
from chirpproc.readers.common.axes import agree
from chirpproc.readers.common.cells import Row, is_number
from chirpproc.readers.common.columns import Column, parse_heading, spelling
from chirpproc.readers.common.files import read_start
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.traces import Trace, Units
from chirpproc.readers.text.delimited import Dialect
from chirpproc.units import format_quantity

from .library import read_by_library

DS1000Z_SIGNATURE = b"\x01\xff\xff\xff"
# Where each version of .bin states the time that its first waveform spans.
_SPAN_PLACES = {b"RG01": 32, b"RG03": 36}

# These files hold the converter's codes without the scope's self-calibration. In the scopes' own CSV files among
# RigolWFM's samples a division is 16 to 23 codes, by scope and range, and the middle of the screen is code 93 to 116.
_UNCALIBRATED = (
    "volts from a DS1000Z .wfm file are uncalibrated: their swing may be off by 20 %, and their zero by a division"
)


def read_binary(path: Path) -> list[Trace]:
    """Return the analog channels."""
    traces, start = read_by_library(path), read_start(path, 64)
    if start.startswith(DS1000Z_SIGNATURE):
        return [replace(trace, note=_UNCALIBRATED).having(uncalibrated=1) for trace in traces]
    if traces and (place := _SPAN_PLACES.get(start[:4])):
        traces[0] = replace(traces[0], note=_short_of(struct.unpack_from("<f", start, place)[0], traces[0]))
    return traces


def _short_of(span: float, trace: Trace) -> str:
    """Return the note for a record that does not fill the ``span`` of its header, in s. It may outlast the screen."""
    length = trace.values.size * (trace.axis.interval or 0)
    if not length < span or agree(length, span):
        return ""
    stated, held = format_quantity(span, "s"), format_quantity(length, "s")
    return f"its header gives a span of {stated} and its samples last {held}; their interval is used"


def _columns(section: ColumnSet) -> ColumnSet:
    for names, units in zip(section.header, section.header[1:], strict=False):
        if {"start", "increment"} <= {cell.lower() for cell in names.cells}:
            return _sequence(section, names, units)
    # The newer models write `CH1V,t0 =-2e-03, tInc = 4e-07` over samples with or without times.
    cells = section.header[-1].cells if section.header else []
    names_only = [cell for cell in cells if cell and "=" not in cell]
    if len(names_only) == len(section.columns) < len(cells):
        columns = [parse_heading(cell) for cell in names_only]
        return replace(section, columns=columns, only_traces=not columns[0].dimension)
    return section


def _sequence(section: ColumnSet, names: Row, units: Row) -> ColumnSet:
    """``Start`` and ``Increment`` head the time of the first row and the step. ``X`` heads an index, or times."""
    keys = [cell.lower() for cell in names.cells]
    start, step = units.cell(keys.index("start")), units.cell(keys.index("increment"))
    if not (is_number(start) and is_number(step)):
        raise InputError(section.path, "its Start or Increment is not a number", "Save or copy it again")
    headed = [Column(names.cell(place), spelling(units.cell(place))) for place in range(keys.index("start"))]
    channels = [column for column in headed if column.name.lower() not in ("x", "")]
    values = list(section.values)
    if len(values) not in (len(channels), len(channels) + 1):
        cause = f"line {names.number} names {len(channels)} channels, and there are {len(values)} columns of numbers"
        raise InputError(section.path, cause, "Save or copy it again")
    axis = Column(unit=headed[0].unit if len(headed) > len(channels) and Column(unit=headed[0].unit).dimension else "")
    settings = section.settings.replaced(origin=[start, axis.unit], interval=[step, axis.unit])
    if len(values) == len(channels):
        return replace(section, columns=channels, settings=settings, only_traces=True)
    if not axis.unit:
        axis, values[0] = Column("index"), values[0] - values[0][0]
    return replace(section, columns=[axis, *channels], values=values, settings=settings)


CSV = Dialect(
    "rigol-csv",
    (r"^(X|CH ?\d)\W(.*\W)?Start\W+Increment|\btInc ?=|^X?\W*CH\d.*\n+Second\W|^X\W+CH \d \(V\)",),
    Units(time_unit="s"),
    interpret=_columns,
)
