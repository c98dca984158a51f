"""Single lines and cells of delimited text."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from .columns import is_unit, spelling

_NUMBER = re.compile(r"[-+−]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+−]?\d+)?|[-+−]?(nan|inf|infinity|∞)", re.IGNORECASE)
_SPACES = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
_GROUPED = {
    mark: re.compile(rf"[-+−]?[1-9]\d{{0,2}}([{other}{_SPACES}]\d{{3}})+([{mark}]\d*)?") for mark, other in (".,", ",.")
}
_WITH_UNIT = re.compile(r"([-+−]?[\d.,]+(?:[eE][-+−]?\d+)?)\s*([^\d\s.,].{0,14})")
_SPREADSHEET_ERROR = re.compile(r"#(N/?A|NV|[A-Z/0]+[!?]|#{2,})")
_DAMAGED = re.compile(r"(?!\d\d?\.\d\d?\.\d+$)[-+−(]?[\d.,' ]*\d([eE][-+]?\d*)?([-+][\d.eE+-]+[ij])?[a-zµ%)-]{0,2}")


@dataclass(frozen=True)
class Row:
    """A line's ``number`` from 1, and its cells without the empty ones at its end."""

    number: int
    cells: list[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


def split_line(line: str, delimiter: str) -> list[str]:
    """Return a line's trimmed cells, without the empty ones at its end. A space stands for any white space."""
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line.strip(" ").replace("\r", " ")], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def to_number(cell: str) -> float:
    """Return a cell's number, with a decimal point or a decimal comma."""
    return float(cell.replace(",", ".").replace("−", "-").replace("∞", "inf"))


def split_quantity(cell: str) -> tuple[str, str] | None:
    """Return the number and the unit of a cell such as ``-3.5``, ``1,000.5`` or ``10.2MHz``; None for text."""
    if is_number(cell) or any(pattern.fullmatch(cell) for pattern in _GROUPED.values()):
        return cell, ""
    if len(cell) < 60 and (match := _WITH_UNIT.fullmatch(cell)) and is_unit(match[2]) and split_quantity(match[1]):
        return match[1], spelling(match[2])
    return None


def read_number(text: str, mark: str) -> float | None:
    """Return the number that ``text`` is if ``mark`` is the decimal mark, and the other one groups thousands."""
    other = "," if mark == "." else "."
    if other not in text and is_number(text):
        return to_number(text)
    return to_number(re.sub(f"[{other}{_SPACES}]", "", text)) if _GROUPED[mark].fullmatch(text) else None


def is_meant_as_number(cell: str) -> bool:
    """Tell a number, even a damaged one, from a label or a date."""
    return bool(split_quantity(cell) or (len(cell) < 60 and (_DAMAGED.fullmatch(cell) or is_error_value(cell))))


def is_error_value(cell: str) -> bool:
    """Say whether a spreadsheet wrote this, such as ``#N/A``, in place of a number."""
    return _SPREADSHEET_ERROR.fullmatch(cell) is not None


def is_comment(row: Row) -> bool:
    return row.cells[0].startswith(("#", "!", "%", "//")) and not is_error_value(row.cells[0])


def is_data(cells: Sequence[str]) -> bool:
    """One number at the start is enough, so that a damaged row is an error and not a heading."""
    first, *others = (cell for cell in cells if cell)
    if not (split_quantity(first) or (is_error_value(first) and others)):
        return False
    return any(map(split_quantity, others[:20])) or sum(not is_unit(cell) for cell in others[:20]) < 2
