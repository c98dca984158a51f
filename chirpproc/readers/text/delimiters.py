"""Finding what parts the cells of a text, from a sample of its lines."""

import re

from chirpproc.readers.common.cells import is_number, split_line, split_quantity

_DELIMITERS = ",;\t| "
# Numbers with commas between them before semicolons, or with any delimiter between them in one pair of quotes.
_ONE_CELL = re.compile(r'(?=.*\d\.\d)(?=.*\d ?,+ ?[-+\d])[^;"\t]*;+|"(?=.*(\d\.\d.*,|,.*\d\.\d|\d[;\t]))[^"]*";*')


def is_wrapped(sample: list[str]) -> bool:
    """Say whether a spreadsheet, not knowing the file's delimiter, has saved each line as one cell."""
    lines = [line for line in sample if line.strip(";, ")]
    return sum(bool(_ONE_CELL.fullmatch(line)) for line in lines) > 0.4 * len(lines) > 0


def unwrap(content: bytes) -> bytes:
    return b"\n".join(line.rstrip(b";\r").replace(b'"', b"") for line in content.split(b"\n"))


def best_delimiter(sample: list[str]) -> str:
    # In one column of numbers such as `-0,5` and `3,05` the comma is a decimal one, as no integer is written so.
    single = [line for line in sample if is_number(line.strip())]
    decimal = 2 * len(single) > len(list(filter(None, sample))) and any(re.search(r"-0,|,0\d", one) for one in single)
    return max(_DELIMITERS[1:] if decimal else _DELIMITERS, key=lambda delimiter: _score(sample, delimiter))


def _score(lines: list[str], delimiter: str) -> float:
    """Score a delimiter by the lines that it splits into two or more numbers and little else."""
    score = 0.0
    for line in lines:
        cells = [cell for cell in split_line(line, delimiter)[:12] if cell]
        # `1,5 200,3` is two numbers, and a semicolon between digits is never part of a cell.
        if not cells or any(re.search(r"\d[;\t]|^[\d.]+ \d" if delimiter == "," else r"\d;", cell) for cell in cells):
            continue
        numbers = sum(split_quantity(cell) is not None for cell in cells)
        score += numbers / len(cells) * (1 if numbers > 1 else 0.01 if delimiter in line.strip(" ") else 0.005)
    # White space splits at tabs too, but would also split the words of a heading.
    return 0.9 * score if delimiter == " " else score
