"""A sheet of an .xlsx workbook, as the table that saving it as text would give."""

from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

from chirpproc.errors import InputError
from chirpproc.readers.common.binary import parsing
from chirpproc.readers.common.packing import check_archive, size_limit, too_large

from .table import Table

_MOST_ROWS = 2**20  # as in Excel


def read_sheet(path: Path, sheet: str | None) -> Table:
    """Return the sheet of that name or number, or the only one with a table of numbers. Formulas are not run."""
    import openpyxl

    with parsing(path, "xlsx"), path.open("rb") as file:
        check_archive(path)
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)) as book:
            sheets = {one.title: one for one in book.worksheets}
            chosen = sheets[_choose(path, sheets, sheet)]
            lines, room = [], size_limit(path)
            for line in _lines(chosen):
                lines.append(line)
                room -= len(line)
                if room < 0 or len(lines) > _MOST_ROWS:
                    raise too_large(path)
    text = "\n".join([*lines, ""])
    # A text file that was opened with the wrong delimiter has all of each row in one cell.
    return Table.parse(path, text.encode(errors="replace"), "\t" if "\t" in text else None)


def _choose(path: Path, sheets: dict[str, Any], wanted: str | None) -> str:
    names = list(sheets)
    if wanted is None:
        filled = names if len(names) == 1 else [name for name in names if _has_numbers(sheets[name])]
        if len(filled) == 1:
            return filled[0]
        cause = f"{len(filled)} of its sheets hold tables of numbers"
    else:
        by_place = {str(place): name for place, name in enumerate(names, 1)}
        if name := (by_place | {name.casefold(): name for name in names}).get(wanted.casefold()):
            return name
        cause = f"the workbook has no sheet {wanted!r}"
    raise InputError(path, cause, f"Set `sheet` to one of {', '.join(map(repr, names[:12]))}")


def _has_numbers(sheet: Any) -> bool:
    rows = (line.split("\t") for line in islice(_lines(sheet), 1000))
    return sum(sum(cell.lstrip("+-")[:1].isdigit() for cell in cells) > 1 for cells in rows) > 1


def _lines(sheet: Any) -> Iterator[str]:
    # Some programs write a wrong extent, which would hide the rows beyond it.
    sheet.reset_dimensions()
    for row in sheet.iter_rows(values_only=True):
        cells = ("" if cell is None else " ".join(str(cell).replace('"', "").split()) for cell in row)
        yield "\t".join(cells).rstrip("\t")
