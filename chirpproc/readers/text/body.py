"""The numbers of a block of delimited text."""

import io
import math
import mmap as mapping
import os
import re
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from mmap import mmap
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.readers.common.cells import Row, is_comment, is_meant_as_number, is_number, read_number, split_quantity
from chirpproc.readers.common.columns import Column, is_unit, spelling
from chirpproc.readers.common.traces import first_gap

from .table import Block, Table, spread

# Lines are parsed so many at a time, so that a fault sends only these to the slow reader that names it.
_CHUNK = 2**17
_MOST_THREADS = 8
# Up to about here, NumPy has read a block before pandas and the judging of its form are done.
_MOST_PLAIN_ROWS = 10_000
_MEND = "Export the file again, or mend that line"
_MEND_MARKS = "Save it with one decimal mark and no thousands separators"


@dataclass(frozen=True, eq=False)
class Body:
    """``values`` by column, NaN where a column starts late or ends early, and each one's place among ``width`` cells.

    ``units`` are those written in the rows themselves, and ``mark`` is their decimal mark.
    """

    values: list[Real]
    positions: list[int]
    units: list[str]
    width: int
    mark: str


@dataclass(frozen=True)
class _Form:
    """How a block's rows are written, judged from a sample of them."""

    positions: list[int]
    marks: list[str]
    units: list[str]
    width: int
    whole_rows: bool


def read_body(table: Table, block: Block, positions: Sequence[int] | None = None) -> Body:
    """Return the columns of numbers, or those at ``positions``; or name the cell that is not a number."""
    if positions is None and (body := _read_plain(table, block)):
        return body
    rows = map(table.row, spread(block.first.number, block.last))
    sample = [row for row in rows if row.cells and not is_comment(row)] or [block.first]
    chosen = _number_columns(sample) if positions is None else list(positions)
    if not chosen:
        raise InputError(table.path, f"line {block.first.number} starts no columns of numbers", _MEND)
    units = [next((unit for row in sample[:3] if (unit := _split(row, position)[1])), "") for position in chosen]
    width = max(Counter(len(row.cells) for row in sample).most_common(1)[0][0], chosen[-1] + 1)
    form = _Form(chosen, _decimal_marks(table, sample, chosen), units, width, positions is None)
    _check_end(table, block, form)
    # Each number takes two bytes at least, so more than this means rows far narrower than the first.
    if len(chosen) * block.size > 4 * len(table.lines.content):
        raise InputError(table.path, f"most rows are shorter than line {block.first.number}", _MEND)
    if (values := _read_whole_file(table, block, form)) is None:
        values = list(_read_chunks(table, block, form))
        _check_gaps(table, block, values, chosen)
    if not values[0].size:
        raise InputError(table.path, f"line {block.first.number} starts no columns of numbers", _MEND)
    return Body(values, chosen, units, width, form.marks[-1])


def _read_plain(table: Table, block: Block) -> Body | None:
    """Return a short block of full rows of bare numbers, whose form need not be judged; None for any other."""
    if block.size > _MOST_PLAIN_ROWS or block.last == len(table.lines):
        return None
    content = table.lines.span(block.first.number, block.last)
    # A space may group thousands, which NumPy then refuses.
    if content.translate(None, b"0123456789+-.eE \r\n" + table.delimiter.encode()):
        return None
    try:
        delimiter = None if table.delimiter == " " else table.delimiter
        values = np.loadtxt(content.decode().split("\n"), delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    width = values.shape[1]
    return Body(list(values.T.copy()), list(range(width)), [""] * width, width, ".")


def _read_whole_file(table: Table, block: Block, form: _Form) -> list[Real] | None:
    """Return the columns of a long file of full, plain rows, which pandas reads fastest when it opens it itself."""
    if not isinstance(table.lines.content, mmap) or block.last < len(table.lines) - 1:
        return None
    # The mapped pages have been looked through, and would count as this process's memory beside the numbers.
    if hasattr(table.lines.content, "madvise"):
        table.lines.content.madvise(mapping.MADV_DONTNEED)
    frame = _frame(table.path.absolute(), table, form, skiprows=block.first.number - 1, dtype=float, compression=None)
    if frame is None or len(frame) != block.size or frame.shape[1] <= max(form.positions):
        return None
    values = [frame.pop(place).to_numpy() for place in form.positions]
    if any(np.isnan(column.sum()) for column in values) or frame.notna().to_numpy().any():
        return None
    # pandas locks the arrays that it hands out. Its frame is not used again, so they need no copy.
    for column in values:
        with suppress(ValueError):
            column.flags.writeable = True
    return [np.require(column, requirements="W") for column in values]


def _frame(source: Path | io.BytesIO, table: Table, form: _Form, **options: Any) -> Any:
    """Return what pandas makes of rows without units and with one decimal mark; else None."""
    if any(form.units) or len(set(form.marks)) > 1:
        return None
    options |= {"sep": r"\s+" if table.delimiter == " " else table.delimiter, "decimal": form.marks[0]}
    try:
        return pd.read_csv(source, header=None, keep_default_na=False, na_values=[""], **options)
    except (ValueError, OverflowError):
        return None


def _read_chunks(table: Table, block: Block, form: _Form) -> Real:
    """Read plain chunks side by side, each into its own place; then the others, closing the gaps of blank lines."""
    values = np.empty((len(form.positions), block.size))
    starts = range(0, block.size, _CHUNK)

    def fill(reader: Callable[[Table, int, int, _Form], Real | None], start: int) -> int | None:
        first = block.first.number + start
        if (chunk := reader(table, first, min(first + _CHUNK - 1, block.last), form)) is None:
            return None
        values[:, start : start + chunk.shape[1]] = chunk
        return int(chunk.shape[1])

    if len(starts) > 1:
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
            counts = list(threads.map(partial(fill, _read_quickly), starts))
    else:
        counts = [fill(_read_quickly, 0)]
    filled = 0
    for start, quick in zip(starts, counts, strict=True):
        count = quick or fill(_read_by_cell, start) or 0
        if filled < start:
            values[:, filled : filled + count] = values[:, start : start + count]
        filled += count
    return values[:, :filled]


def _number_columns(sample: list[Row]) -> list[int]:
    """Return the positions of the columns that hold numbers; the others hold labels, dates, units or nothing."""
    numbers = Counter(place for row in sample for place, cell in enumerate(row.cells) if is_meant_as_number(cell))
    filled = Counter(place for row in sample for place, cell in enumerate(row.cells) if cell)
    return sorted(
        place
        for place, count in numbers.items()
        if not all(row.cell(place).lower() in ("", "nan") for row in sample)
        and 2 * count >= filled[place]
        and (count > max(1, len(sample) / 4) or sample[0].cell(place))
    )


def _split(row: Row, position: int) -> tuple[str, str]:
    """Return the text of a number, and the unit in its cell or the next."""
    text, unit = split_quantity(row.cell(position)) or (row.cell(position), "")
    following = row.cell(position + 1)
    # A lone letter is more often a label than a unit.
    if not unit and following[:1].isalpha() and following not in "AWSv" and is_unit(following):
        unit = spelling(following)
    return text, unit


def _decimal_marks(table: Table, sample: list[Row], positions: list[int]) -> list[str]:
    """Return each column's decimal mark. Where ``1,000`` could be either, the other columns decide."""
    columns = [[found[0] for row in sample if (found := split_quantity(row.cell(place)))] for place in positions]
    fitting = [
        [mark for mark in ".," if all(read_number(text, mark) is not None for text in texts)] for texts in columns
    ]
    certain = {marks[0] for marks in fitting if len(marks) == 1}
    written = "".join(text for texts in columns for text in texts)
    usual = certain.pop() if len(certain) == 1 else "," if "," in written and "." not in written else "."
    for position, texts, marks in zip(positions, columns, fitting, strict=True):
        if not marks:
            raise InputError(
                table.path, f"column {position + 1} has both commas and points in its numbers", _MEND_MARKS
            )
        if len(marks) == 2 and texts and all(("," if usual == "." else ".") in text for text in texts):
            cause = f"{texts[0]} in column {position + 1} could have a decimal mark or a thousands separator"
            raise InputError(table.path, cause, _MEND_MARKS)
    return [usual if len(marks) == 2 else marks[0] for marks in fitting]


def _read_quickly(table: Table, first: int, last: int, form: _Form) -> Real | None:
    """Return plain rows of numbers through pandas, or None for anything else."""
    if last - first < 100:
        return None
    content = table.lines.span(first, last)
    if b"\xe2" in content:
        content = content.replace("∞".encode(), b"inf").replace("−".encode(), b"-")
    if (frame := _frame(io.BytesIO(content), table, form, low_memory=False)) is None:
        return None
    kinds = [dtype.kind for dtype in frame.dtypes]
    # An unclosed quote would swallow the lines after it.
    swallowed = len(frame) < last - first + 1 and b'"' in content
    if (
        swallowed
        or len(frame) > last - first + 1
        or len(kinds) <= max(form.positions)
        or any(kinds[place] not in "iuf" for place in form.positions)
    ):
        return None
    others = set(range(len(kinds))).difference(form.positions) if form.whole_rows else set()
    if any(frame[place].notna().any() for place in others if place >= form.width or kinds[place] in "iuf"):
        return None
    values = np.array([frame[place].to_numpy(float) for place in form.positions])
    return values[:, ~np.isnan(values).all(axis=0)] if np.isnan(values[0]).any() else values


def _read_by_cell(table: Table, first: int, last: int, form: _Form) -> Real:
    """Read what pandas does not: units in the rows, thousands separators, comments and faults."""
    values = []
    for row in table.rows(first, last):
        if is_comment(row):
            continue
        if form.whole_rows and any(map(is_number, row.cells[form.width :])):
            cause = f"line {row.number} has {len(row.cells)} columns, and the others have {form.width}"
            raise InputError(table.path, cause, _MEND)
        values.append([_value(table, row, *one) for one in zip(form.positions, form.marks, form.units, strict=True)])
    return np.array(values, float).reshape(-1, len(form.positions)).T


def _value(table: Table, row: Row, position: int, mark: str, unit: str) -> float:
    text, own_unit = _split(row, position)
    if not text:
        return np.nan
    place = f"line {row.number}, column {position + 1}"
    value = read_number(text, mark)
    if value is None:
        if split_quantity(text):
            raise InputError(table.path, f"{place} holds {text}, with another decimal mark than the rest", _MEND_MARKS)
        raise InputError(table.path, f"{place} holds {text[:40]!r} where a number belongs", _MEND)
    if math.isnan(value):
        raise InputError(table.path, f"{place} holds {text}, which marks a missing sample", "Record or export it again")
    if own_unit == unit:
        return value
    for dimension in ("time", "frequency", "voltage"):
        if (own := Column(unit=own_unit).factor(dimension)) and (usual := Column(unit=unit).factor(dimension)):
            return value * own / usual
    raise InputError(table.path, f"{place} is in {own_unit or 'no unit'}, and the rest in {unit or 'none'}", _MEND)


def _check_gaps(table: Table, block: Block, values: list[Real], positions: list[int]) -> None:
    """Refuse a missing number between others."""
    for position, column in zip(positions, values, strict=True):
        if (index := first_gap(column)) is None:
            continue
        rows = (row for row in table.rows(block.first.number) if not is_comment(row))
        row = table.row(block.first.number + index) if column.size == block.size else next(islice(rows, index, None))
        raise InputError(table.path, f"line {row.number}, column {position + 1} is empty", _MEND)


def _check_end(table: Table, block: Block, form: _Form) -> None:
    """Catch a file that ends inside its last row: ``7.85`` is a fine number, but not after ``3.97e-05``."""
    if block.last < len(table.lines):
        return
    rows = [row for row in table.rows(max(block.last - 50, block.first.number)) if not is_comment(row)]
    if len(rows) < 2 or rows[-1].number != block.last:
        return
    position = max(form.positions)
    *others, last = (row.cell(position) for row in rows)
    closed = table.lines.line(block.last).rstrip(" ").endswith(table.delimiter) and last
    if others[-1] and not closed and (not split_quantity(last) or is_shortened(last, others)):
        raise InputError(table.path, f"the file is cut off in line {block.last}", "Save or copy it again")


def is_shortened(cell: str, above: list[str]) -> bool:
    """Say whether a number has fewer digits than all those above it."""
    if len(above) < 9:
        return False
    *others, last = (re.sub(r"\d", "0", re.sub(r"^[-+]?\d*|[-+]", "", text)) for text in (*above, cell))
    same_form = len(set(others)) == 1 and len(last) < len(others[0])
    exponents = {form.lower().partition("e")[2] for form in others}
    return same_form or (len(exponents) == 1 and len(last.lower().partition("e")[2]) < len(exponents.pop()))
