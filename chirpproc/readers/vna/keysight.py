"""Keysight FieldFox and PNA CSV: settings after ``!``, then rows between ``BEGIN`` and ``END``."""

import re
from dataclasses import replace

from chirpproc.errors import InputError
from chirpproc.readers.common.columns import Column, parse_heading
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.text.delimited import Dialect
from chirpproc.readers.text.table import Table


def _check_end(table: Table) -> Table:
    marks = re.findall(rb"^[\" ]*(BEGIN|END)\b", table.lines.content, re.MULTILINE | re.IGNORECASE)
    if marks and marks[-1].upper() != b"END":
        raise InputError(table.path, "the file is cut off before its END line", "Save or copy it again")
    return table


def _name_columns(section: ColumnSet) -> ColumnSet:
    """The names and units stand in lines of their own: ``! DATA Freq,S21`` and ``! DATA UNIT dB``."""
    lines = "\n".join(",".join(row.cells) for row in section.header)
    listed = dict(re.findall(r"^![ ,]*(DATA[ ,]UNIT|DATA)[ ,]+(.*)", lines, re.MULTILINE | re.IGNORECASE))
    lists = {key.upper().replace(",", " "): re.split(r" *, *", cells) for key, cells in listed.items()}
    names, units = lists.get("DATA", []), lists.get("DATA UNIT", [])
    settings = section.settings.replaced(trace_unit=units) if units else section.settings
    if len(names) != len(section.columns):
        return replace(section, settings=settings)
    return replace(section, columns=[parse_heading(names[0]), *map(Column, names[1:])], settings=settings)


FIELDFOX = Dialect(
    "fieldfox-csv", (r"^!\W*(FREQ|DATA)\WUNIT",), analyser=True, prepare=_check_end, interpret=_name_columns
)
PNA = Dialect("keysight-network-csv", (r"^BEGIN\WCH\d+_DATA",), analyser=True, prepare=_check_end)
