"""CSV files that a spreadsheet opens as they were meant."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from chirpproc.kinds.common.files import write_output

Cell = str | float | None

# Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell there too.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@])""")


def as_csv(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """Return a table in UTF-8, with the mark by which Excel knows that if it is not ASCII. NaN is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, headings))
    writer.writerows(map(_cell, row) for row in rows)
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig", errors="replace")


def write_csv(path: Path, content: bytes) -> None:
    """Write a table. It replaces only one with the same headings, and so never an instrument's file."""
    write_output(path, content, content.removeprefix(codecs.BOM_UTF8).splitlines()[0])


def _cell(value: Cell) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", value)
    return "" if value is None or math.isnan(value) else f"{value:.12g}"
