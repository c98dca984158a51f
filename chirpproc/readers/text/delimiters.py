"""Finding what parts the cells of a text, from a sample of its lines."""

import re
from collections import Counter
from functools import lru_cache

import numpy as np

from chirpproc.readers.common.cells import is_number, split_line, split_quantity

_DELIMITERS = ",;\t| "
_DIGITS = str.maketrans("023456789", "1" * 9)
_MANY_DIGITS = re.compile("1{5,}")
# Numbers with commas between them before semicolons, or with any delimiter between them in one pair of quotes.
_ONE_CELL = re.compile(r'(?=.*\d\.\d)(?=.*\d ?,+ ?[-+\d])[^;"\t]*;+|"(?=.*(\d\.\d.*,|,.*\d\.\d|\d[;\t]))[^"]*";*')


def is_wrapped(sample: list[str]) -> bool:
    """Say whether a spreadsheet, not knowing the file's delimiter, has saved each line as one cell."""
    lines = [line for line in sample if line.strip(";, ")]
    marked = (line for line in lines if line.endswith((";", '"')))
    return sum(bool(_ONE_CELL.fullmatch(line)) for line in marked) > 0.4 * len(lines) > 0


def unwrap(content: bytes) -> bytes:
    return b"\n".join(line.rstrip(b";\r").replace(b'"', b"") for line in content.split(b"\n"))


def best_delimiter(sample: list[str]) -> str:
    # In one column of numbers such as `-0,5` and `3,05` the comma is a decimal one, as no integer is written so.
    single = [line for line in sample if is_number(line.strip())]
    decimal = 2 * len(single) > len(list(filter(None, sample))) and any(re.search(r"-0,|,0\d", one) for one in single)
    # Rows differ little but in their digits, so each form of row is scored once, for all the files of a scan.
    forms = Counter(_MANY_DIGITS.sub("1111", "\n".join(sample).translate(_DIGITS)).split("\n"))
    totals = (np.array([*map(_scores, forms)]).T * [*forms.values()]).sum(axis=1)
    return _DELIMITERS[int(decimal) + int(np.argmax(totals[int(decimal) :]))]


@lru_cache(4096)
def _scores(line: str) -> list[float]:
    # White space splits at tabs too, but would also split the words of a heading.
    return [_score(line, delimiter) * (0.9 if delimiter == " " else 1) for delimiter in _DELIMITERS]


def _score(line: str, delimiter: str) -> float:
    """Score a delimiter by whether it splits a line into two or more numbers and little else."""
    cells = [cell for cell in split_line(line, delimiter)[:12] if cell]
    # `1,5 200,3` is two numbers, and a semicolon between digits is never part of a cell.
    if not cells or any(re.search(r"\d[;\t]|^[\d.]+ \d" if delimiter == "," else r"\d;", cell) for cell in cells):
        return 0.0
    numbers = sum(split_quantity(cell) is not None for cell in cells)
    return numbers / len(cells) * (1 if numbers > 1 else 0.01 if delimiter in line.strip(" ") else 0.005)
