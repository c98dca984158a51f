"""Delimited text: headings, then rows of numbers with the time or frequency first."""

import re

import xarray as xr

from ..arrays import Real
from ..errors import InputError
from .columns import Column, is_unit, parse_heading
from .table import Row, Table, is_number, split_line
from .traces import Units, build_dataset

# A word with the bracketed unit after it, for headings above columns that are split by spaces.
_SPACED_HEADING = re.compile(r"[^()\[\]]*[(\[][^()\[\]]*[)\]]")


def read(table: Table, units: Units) -> xr.Dataset:
    _, columns, values = split_table(table)
    return build_dataset(table.path, "delimited-text", columns, values, units)


def split_table(table: Table) -> tuple[list[Row], list[Column], Real]:
    """Return the rows above the numbers, the columns that they describe, and the numbers by column."""
    header: list[Row] = []
    for row in table.rows():
        if _starts_data(row):
            return header, _columns(table, header, len(row.cells)), table.numbers(row)
        header.append(row)
    raise InputError(
        table.path, "no rows of two or more numbers were found", "Export it as CSV, time or frequency first"
    )


def _starts_data(row: Row) -> bool:
    """One number at the start is enough, so that a damaged first row is an error and not a heading."""
    return len(row.cells) > 1 and is_number(row.cells[0]) and not _is_title(row)


def _is_title(row: Row) -> bool:
    return len(row.cells) > 2 and not any(map(is_number, row.cells[1:]))


def _columns(table: Table, header: list[Row], width: int) -> list[Column]:
    """Read the last heading row, and the row of names above it if it holds only units."""
    headings = [cells for row in header[-2:] if (cells := _heading_cells(table, row, width))]
    if not headings:
        return [Column()] * width
    last = headings[-1]
    columns = [parse_heading(cell) for cell in last]
    if len(headings) == 2 and not columns[0].name:
        names = [parse_heading(cell).name for cell in headings[0]]
        return [Column(name, column.unit or column.name) for name, column in zip(names, columns, strict=True)]
    return columns


def _heading_cells(table: Table, row: Row, width: int) -> list[str] | None:
    line = table.lines[row.number - 1].lstrip("#%! ")
    candidates = [split_line(line, delimiter) for delimiter in dict.fromkeys(table.delimiter + "|\t;,")]
    if table.delimiter == " ":
        spaced = [heading.strip(" |,;") for heading in _SPACED_HEADING.findall(line[:2000])]
        candidates = [spaced, re.split(r"\s{2,}", line.strip()), *candidates]
    for cells in candidates:
        if len(cells) == width and not (len(cells) == 2 and is_number(cells[1]) and not _names_axis(cells[0])):
            return cells
    return None


def _names_axis(cell: str) -> bool:
    """Tell the heading ``x-axis,1`` from a setting such as ``Delay (ms),5``."""
    return bool(re.match(r"(x|t|time|f|freq\w*)\b", cell.lower())) or is_unit(cell)
