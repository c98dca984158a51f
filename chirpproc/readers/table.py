"""Splitting delimited text into cells and numbers. No row is ever dropped without an error."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Real
from ..errors import InputError
from .text import read_text

_NUMBER = re.compile(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+−]?\d+)?|[-+]?(nan|inf|infinity)", re.IGNORECASE)
_DELIMITERS = ",;\t| "
# Instruments write about 9.9e37 for a sample that is out of range.
_OVER_RANGE = 1e37


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def to_number(cell: str) -> float:
    """Return a cell's number, with a decimal point or a decimal comma."""
    return float(cell.replace(",", ".").replace("−", "-"))


@dataclass(frozen=True)
class Row:
    """A line's ``number`` from 1, and its cells without the empty ones at its end."""

    number: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """A text file as lines and as rows of cells."""

    path: Path
    lines: list[str]
    delimiter: str

    @classmethod
    def read(cls, path: Path) -> "Table":
        lines = read_text(path).split("\n")
        sample = [line[:2000] for line in lines[-60:] + lines[len(lines) // 2 :][:20] if line.strip()]
        return cls(path, lines, max(_DELIMITERS, key=lambda delimiter: _score(sample, delimiter)))

    def rows(self, first: int = 1) -> Iterator[Row]:
        """Yield the rows that are not blank, from line ``first`` on."""
        for number in range(first, len(self.lines) + 1):
            if cells := split_line(self.lines[number - 1], self.delimiter):
                yield Row(number, cells)

    def numbers(self, first: Row, columns: Sequence[int] | None = None) -> Real:
        """Return some columns, or all, from the row ``first`` on; or name the cell that is not a finite number."""
        values: Real | None
        try:
            values = np.loadtxt(
                self.lines[first.number - 1 :],
                delimiter=None if self.delimiter == " " else self.delimiter,
                usecols=columns,
                comments=None,
                quotechar='"',
                ndmin=2,
            ).T
        except ValueError:
            values = None
        if values is None or not (np.abs(values) < _OVER_RANGE).all():
            values = self._numbers_by_cell(first, columns)
        self._check_last_number(first, columns[-1] if columns else len(first.cells) - 1)
        return values

    def _numbers_by_cell(self, first: Row, columns: Sequence[int] | None) -> Real:
        """Read what numpy's fast reader does not: decimal commas, blank rows, comments and faults."""
        rows = [row for row in self.rows(first.number) if not _is_comment(row)]
        if columns is None:
            columns = range(len(first.cells))
            if wider := next((row for row in rows if len(row.cells) > len(columns)), None):
                cause = (
                    f"line {wider.number} has {len(wider.cells)} columns, and line {first.number} has {len(columns)}"
                )
                raise InputError(self.path, cause, "Export the file again, or mend those lines")
        for row in rows:
            self._check_row(row, columns, last=row is rows[-1])
        self._check_decimal_marks(rows, columns)
        return np.array([[to_number(row.cells[column]) for row in rows] for column in columns])

    def _check_row(self, row: Row, columns: Sequence[int], last: bool) -> None:
        for column in columns:
            cell = row.cells[column] if column < len(row.cells) else ""
            if is_number(cell) and abs(to_number(cell)) < _OVER_RANGE:
                continue
            place = f"line {row.number}, column {column + 1}"
            if is_number(cell):
                cause = f"{place} holds {cell}, which marks a missing or out-of-range sample"
                raise InputError(self.path, cause, "Record it again with the whole signal on the screen")
            if last and (row.number == len(self.lines) or not cell):
                raise self._cut_off(row)
            cause = f"{place} holds {cell[:40]!r} where a number belongs" if cell else f"{place} is empty"
            raise InputError(self.path, cause, "Export the file again, or mend that line")

    def _check_decimal_marks(self, rows: Sequence[Row], columns: Sequence[int]) -> None:
        for column in columns:
            written = "".join(row.cells[column] for row in rows)
            if "," in written and "." in written:
                cause = f"column {column + 1} has both commas and points in its numbers"
                raise InputError(self.path, cause, "Save it with one decimal mark and no thousands separators")

    def _check_last_number(self, first: Row, column: int) -> None:
        """Catch a file that ends inside its last number: ``7.85`` is a fine number, but not after ``3.97e-05``."""
        rows = [row for row in self.rows(max(len(self.lines) - 50, first.number)) if not _is_comment(row)]
        if len(rows) < 10 or rows[-1].number != len(self.lines) or len(rows[-1].cells) <= column:
            return
        cells = (row.cells[column] for row in rows if len(row.cells) > column)
        *others, last = (re.sub(r"\d", "0", re.sub(r"^[-+]?\d*|[-+]", "", cell)) for cell in cells)
        same_form = len(set(others)) == 1 and len(last) < len(others[0])
        exponents = {form.lower().partition("e")[2] for form in others}
        if same_form or (len(exponents) == 1 and len(last.lower().partition("e")[2]) < len(exponents.pop())):
            raise self._cut_off(rows[-1])

    def _cut_off(self, row: Row) -> InputError:
        return InputError(self.path, f"the file is cut off in line {row.number}", "Save or copy it again")


def split_line(line: str, delimiter: str) -> list[str]:
    """Return a line's trimmed cells, without the empty ones at its end. A space stands for any white space."""
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_comment(row: Row) -> bool:
    """Tell a comment from a spreadsheet's error value, such as ``#N/A``, in a row of data."""
    return row.cells[0].startswith("#") and not (len(row.cells) > 1 and all(map(is_number, row.cells[1:])))


def _score(lines: list[str], delimiter: str) -> float:
    """Score a delimiter by the lines that it splits into two or more numbers and little else."""
    score = 0.0
    for line in lines:
        cells = [cell for cell in split_line(line, delimiter) if cell]
        numbers = sum(map(is_number, cells))
        score += numbers / len(cells) if numbers > 1 else 0
    return score
