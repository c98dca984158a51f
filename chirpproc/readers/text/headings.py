"""Finding the rows that name a block's columns and give their units."""

import re

import numpy as np

from chirpproc.errors import InputError
from chirpproc.readers.common.cells import Row, is_comment, is_number, split_line, split_quantity
from chirpproc.readers.common.columns import Column, is_unit, parse_heading, spelling
from chirpproc.readers.common.layout import is_ordered
from chirpproc.readers.common.settings import Settings, key_of, takes_word

from .body import Body
from .table import Table

# A word with the bracketed unit after it, for headings above columns that are split by spaces.
_SPACED_HEADING = re.compile(r"[^()\[\]]*[(\[][^()\[\]]*[)\]]")
_WORD_WITH_UNIT = re.compile(r"(?:Channel |Kanal )?\S+(?: in \S+| / \S+| [(\[]\S+)?")
_OPENER = re.compile(r"\W*(trace )?(data|begin)\b.*", re.IGNORECASE)
_NO_NAME = re.compile(r"\d\W\d|^(n/?a|-+)$", re.IGNORECASE)
_RULE = re.compile(r"[-=_*+|\s]+")


def read_headings(table: Table, header: list[Row], body: Body, strict: bool) -> list[Column]:
    """Read the last heading row. Where one of the last three holds the units, the names stand next to it.

    With ``strict``, which suits files full of settings, a heading must name a time or a frequency.
    """
    rows = [row for row in header[-5:] if not _RULE.fullmatch("".join(row.cells))][-3:]
    # Only a row of units lets the heading reach so far up.
    rows = rows if len(rows) == 3 and _is_units(rows[1].cells) else rows[-2:]
    strict = strict or any(len(row.cells) == 1 and _OPENER.fullmatch(row.cells[0]) for row in rows[-1:])
    headings = [cells for row in rows if (cells := _heading_cells(table, row, body))]
    if strict and not any(names_axis(cell) for cells in headings for cell in cells):
        headings = []
    columns = [parse_heading(cell) for cell in headings[-1]] if headings else [Column()] * len(body.positions)
    if len(headings) > 1 and _holds_units(columns):
        columns = [_joined(parse_heading(name), unit) for name, unit in zip(headings[-2], columns, strict=True)]
    elif len(headings) > 1 and _is_units(headings[-2]) and not any(column.unit for column in columns):
        pairs = zip(headings[0] if len(headings) == 3 else headings[1], headings[-2], strict=True)
        columns = [_joined(parse_heading(name), parse_heading(unit)) for name, unit in pairs]
    return [Column(column.name, unit or column.unit) for column, unit in zip(columns, body.units, strict=True)]


def damaged_row(header: list[Row], body: Body, under_data: bool) -> Row | None:
    """Return the last row of a header, if it is really the first row of data with text in place of a number."""
    if not header or len(header[-1].cells) != body.width or len(body.positions) < 2:
        return None
    row = header[-1]
    odd = [row.cell(place) for place in body.positions if not split_quantity(row.cell(place))]
    if odd and split_quantity(row.cells[0]) and any(_OPENER.fullmatch(" ".join(one.cells)) for one in header[-2:-1]):
        return row
    if len(odd) != 1 or is_comment(row) or key_of(odd[0]) or names_axis(odd[0]) or is_unit(odd[0]):
        return None
    above = [one for one in header[-20:-1] if not any(map(split_quantity, one.cells))]
    headed = any(names_axis(cell) or _OPENER.fullmatch(cell) for one in above[-2:] for cell in one.cells[:20])
    return row if under_data or headed or _NO_NAME.search(odd[0]) else None


def introduces(header: list[Row]) -> bool:
    """Say whether rows of text end as a header does, and so are not damaged data."""
    cells = [cell for row in header[-3:] for cell in row.cells[:20]]
    return any(names_axis(cell) or key_of(cell) or is_unit(cell) or _OPENER.fullmatch(cell) for cell in cells)


def names_axis(cell: str) -> bool:
    column = parse_heading(cell)
    return bool(column.dimension or column.named_dimension) or cell.lower() in ("x", "x-axis")


def _is_units(cells: list[str]) -> bool:
    """Say whether cells are units and nothing else, with that of an axis among them."""
    units = [cell.strip("()[] ") for cell in cells if cell]
    return all(map(is_unit, units)) and any(Column(unit=spelling(unit)).dimension for unit in units)


def _holds_units(columns: list[Column]) -> bool:
    return any(column.dimension and not column.name for column in columns) or not columns[0].name


def _joined(above: Column, below: Column) -> Column:
    if below.unit:
        return Column(below.name or above.name, below.unit)
    return Column(above.name, above.unit if below.name.lower() in ("", "value", "-") else spelling(below.name))


def _heading_cells(table: Table, row: Row, body: Body) -> list[str] | None:
    """Return the heading of each column of numbers, if this row has them."""
    if len(body.positions) == 1 and Settings().updated([row], table.delimiter).cells.keys() - {"name"}:
        return None
    written = table.lines.line(row.number)[:100_000]
    # In `#,time,volts` the sign heads a column.
    line = written if row.cells[0] == "#" and table.delimiter != " " else written.lstrip("#%! ")
    candidates = [split_line(line, delimiter) for delimiter in dict.fromkeys(table.delimiter + "|\t;,")]
    if table.delimiter == " ":
        spaced = [heading.strip(' |,;"') for heading in _SPACED_HEADING.findall(line[:2000])]
        words = [] if '"' in line else _WORD_WITH_UNIT.findall(line[:2000])
        wide = re.split(r"\s{2,}", line.strip())
        # Where text follows the last brackets, as in `S2(1),1(1)/abs,dB`, they need not end headings.
        candidates = [*([wide, spaced] if line.rstrip()[-1:].isalpha() else [spaced, wide]), *candidates, words]
    elif table.delimiter not in line and len(body.positions) > 1:
        candidates.append([word for word in _WORD_WITH_UNIT.findall(line[:2000]) if names_axis(line.split()[0])])
    last = body.positions[-1]
    for cells in candidates:
        if not cells or _is_setting(cells):
            continue
        if last < len(cells) <= body.width:
            return [cells[position] for position in body.positions]
        if len(cells) == len(body.positions):
            return cells
    # Further headings may stand over empty columns.
    if table.delimiter != " " and len(row.cells) > last and any(map(names_axis, row.cells[: last + 1])):
        return None if _is_setting(row.cells) else [row.cells[position] for position in body.positions]
    return _fewer_headings(table, row, body)


def _fewer_headings(table: Table, row: Row, body: Body) -> list[str] | None:
    """Return the headings of a row that leaves some columns without, if it gives the unit of an axis."""
    columns = [parse_heading(cell) for cell in row.cells[:1000]]
    if table.delimiter == " " or _is_setting(row.cells) or not any(one.unit and one.dimension for one in columns):
        return None
    if not 1 < len(row.cells) <= body.positions[-1]:
        return None
    first = np.array([column[:1000] for column in body.values])
    if table.delimiter == "," and (first % 1 == 0).all():
        cause = f"line {row.number} has {len(row.cells)} headings for {body.width} columns, as if decimal commas split"
        raise InputError(table.path, f"{cause} the numbers", "Save it with decimal points, or with semicolons")
    # R writes no heading above the numbers of the rows.
    numbered = len(row.cells) == body.width - 1 and np.array_equal(first[0], np.arange(first[0].size) + 1)
    shifted = numbered and any(map(is_ordered, first[1:]))
    cells = [""] * shifted + row.cells + [""] * body.width
    return [cells[position] for position in body.positions]


def _is_setting(cells: list[str]) -> bool:
    """Tell the heading ``x-axis,1`` from a setting such as ``Delay (ms),5``."""
    if takes_word(cells[0]):
        return True
    if len(cells) < 2 or not split_quantity(cells[1]):
        return False
    numbered = is_number(cells[1]) and (not cells[0] or re.match(r"(x|t|time|f|freq\w*)\b", cells[0].lower()))
    return not (numbered or is_unit(cells[0]))
