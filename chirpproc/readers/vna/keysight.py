"""Keysight FieldFox, PNA and ENA CSV. The first two have settings after ``!``, then rows from ``BEGIN`` to ``END``."""

import re
from dataclasses import replace

import numpy as np

from chirpproc.errors import InputError
from chirpproc.readers.common.axes import HERTZ
from chirpproc.readers.common.columns import Column, parse_heading
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.networks import UNNAMED
from chirpproc.readers.text.delimited import Dialect
from chirpproc.readers.text.table import Table

# A passive network's parameters stay under 1 and 0 dB, but for noise and the errors of its calibration.
_MOST_PASSIVE = 1.1


def _check_end(table: Table) -> Table:
    marks = re.findall(rb"^[\" ]*(BEGIN|END)\b", table.lines.content, re.MULTILINE | re.IGNORECASE)
    if marks and marks[-1].upper() != b"END":
        raise InputError(table.path, "the file is cut off before its END line", "Save or copy it again")
    return table


def _name_columns(section: ColumnSet) -> ColumnSet:
    """The names and units stand in lines of their own: ``! DATA Freq,S21`` and ``! DATA UNIT dB``.

    A Smith or polar chart has two columns for each name, under ``! XDATA UNIT Real`` and ``! YDATA UNIT Imaginary``.
    """
    lines = "\n".join(",".join(row.cells) for row in section.header)
    listed = dict(re.findall(r"^![ ,]*([XY]?DATA[ ,]UNIT|DATA)(?:[ ,]+|$)(.*)", lines, re.MULTILINE | re.IGNORECASE))
    lists = {key.upper().replace(",", " "): re.split(r" *, *", cells) for key, cells in listed.items()}
    names, units = lists.get("DATA", []), lists.get("DATA UNIT", [])
    parts = lists.get("XDATA UNIT", [])[:1] + lists.get("YDATA UNIT", [])[:1]
    if len(parts) == 2 and len(section.columns) == 2 * len(names) - 1:
        names, units = [names[0], *(name for name in names[1:] for _ in parts)], parts * (len(names) - 1)
    settings = section.settings.replaced(trace_unit=units) if units else section.settings
    if len(names) != len(section.columns):
        return replace(section, settings=settings)
    columns = [parse_heading(names[0]), *map(Column, names[1:])]
    # The formats without a unit are the linear magnitude and the standing wave ratio, which is never under 1.
    if units == [""] and all(0 <= one.min() < 1 for one in section.values[1:]):
        note = "a trace has no unit, and is read as a linear magnitude"
        return replace(section, columns=columns, settings=settings.replaced(trace_unit=["linear"]), notes=(note,))
    return replace(section, columns=columns, settings=settings)


def _formatted_data(section: ColumnSet) -> ColumnSet:
    """The ENA names neither the parameter nor its format. The second column is zero unless the chart is round."""
    if len(section.values) != 3:
        return section
    axis, (_, first, second) = section.columns[0], section.values
    if not second.any():
        return replace(section, columns=section.columns[:2], values=section.values[:2])
    if np.hypot(first, second).max() <= _MOST_PASSIVE:
        parts = "real", "imaginary"
    elif np.abs(second).max() <= 180 and first.max() <= _MOST_PASSIVE:
        parts = "dB" if first.min() < 0 else "linear", "deg"
    else:
        note = "the file does not say what its two columns are, and they fit no S-parameter; they stay as they are"
        return replace(section, notes=(note,))
    note = f"the file does not say what its two columns are; they are read as {parts[0]} and {parts[1]}"
    return replace(section, columns=[axis, *(Column(UNNAMED, part) for part in parts)], notes=(note,))


FIELDFOX = Dialect(
    "fieldfox-csv", (r"^!\W*(FREQ|DATA)\WUNIT",), analyser=True, prepare=_check_end, interpret=_name_columns
)
PNA = Dialect("keysight-network-csv", (r"^BEGIN\WCH\d+_DATA",), analyser=True, prepare=_check_end)
ENA = Dialect("keysight-ena-csv", (r"^Frequency\W+Formatted Data",), HERTZ, vna=True, interpret=_formatted_data)
