"""Delimited text as blocks of numbers, each under its rows of text. No row is ever dropped without a word."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from mmap import mmap
from pathlib import Path

import numpy as np

from chirpproc.errors import InputError
from chirpproc.readers.common.cells import Row, is_comment, is_data, is_number, split_line, split_quantity, to_number
from chirpproc.readers.common.columns import parse_heading
from chirpproc.readers.common.files import map_plain, read_utf8

from .delimiters import best_delimiter, is_wrapped, unwrap
from .lines import Lines

MAXIMUM_LINES = 2**26
MAXIMUM_TEXT_LINES = 100_000
_FURTHER_ROWS = re.compile(r"((?:\n[-+.,;\deE \t\r]+(?=\n)){5})[-+.,;\deE \t\r\n]*(?=\n)")
_START_OF_NUMBER = re.compile(r"[-+]?[\d.,]*([eE][-+]?)?")


@dataclass(frozen=True)
class Block:
    """Rows of numbers from ``first`` to the line ``last``, and the rows of text above them."""

    header: list[Row]
    first: Row
    last: int

    @property
    def size(self) -> int:
        """The number of its lines, with any blank ones."""
        return self.last - self.first.number + 1


@dataclass(frozen=True)
class Table:
    """A text file as lines and as rows of cells. ``beside`` holds settings from outside those lines.

    ``notes`` say what was assumed on the way.
    """

    path: Path
    lines: Lines
    delimiter: str
    beside: Sequence[Row] = ()
    notes: Sequence[str] = ()

    @classmethod
    def read(cls, path: Path) -> "Table":
        return cls.parse(path, map_plain(path) or read_utf8(path))

    @classmethod
    def parse(cls, path: Path, content: bytes | mmap, delimiter: str | None = None) -> "Table":
        """Return the table in UTF-8 ``content``. The delimiter is found from the rows of numbers."""
        lines = Lines(content)
        if len(lines) > MAXIMUM_LINES or lines.has_overlong:
            cause = f"the file has over {MAXIMUM_LINES} lines, or a line of over 512 kB"
            raise InputError(path, cause, "Save one row for each sample, or a shorter record")
        sample = [lines.line(number)[:2000] for number in spread(1, len(lines))]
        if delimiter is None and is_wrapped(sample):
            return cls.parse(
                path, unwrap(content[:]), best_delimiter([unwrap(line.encode()).decode() for line in sample])
            )
        table = cls(path, lines, delimiter or best_delimiter(sample))
        return table._transposed() or table

    def _transposed(self) -> "Table | None":
        """Return the table turned over, if it has a few long rows and the first is in order, as an axis is."""
        rows = list(self.rows()) if len(self.lines) < 12 else []
        if not 1 < len(rows) < 6 or len({len(row.cells) for row in rows}) > 1 or len(rows[0].cells) < 20:
            return None
        # In a table of frequency by angle the first row alone starts with a heading.
        if len({is_number(row.cells[0]) for row in rows}) > 1 or not all(map(is_number, rows[0].cells[1:])):
            return None
        if len(set(np.sign(np.diff([to_number(cell) for cell in rows[0].cells[1:]])))) > 1:
            return None
        text = "".join("\t".join(cells) + "\n" for cells in zip(*(row.cells for row in rows), strict=True))
        return Table(self.path, Lines(text.encode()), "\t", notes=["each row is read as a column"])

    @cached_property
    def head(self) -> str:
        """The start of the text, by which a dialect is known, with only the first few of any rows of numbers."""
        text = self.lines.content[:20000].decode("utf-8-sig", errors="ignore").replace('"', "")
        text = _FURTHER_ROWS.sub(r"\1", text)
        return "\n".join(" ".join(line.split()) for line in text.split("\n") if line.strip())

    def row(self, number: int) -> Row:
        return Row(number, split_line(self.lines.line(number), self.delimiter))

    def rows(self, first: int = 1, last: int | None = None) -> Iterator[Row]:
        """Yield the rows that are not blank, from line ``first`` on."""
        numbers = range(first, min(len(self.lines) if last is None else last, len(self.lines)) + 1)
        return (row for row in map(self.row, numbers) if row.cells)

    def blocks(self) -> tuple[list[Block], list[Row]]:
        """Return the blocks, and the rows of text below the last."""
        blocks: list[Block] = []
        header: list[Row] = []
        number = 1
        # One budget for every line that is looked at singly keeps a refusal quick.
        budget = iter(range(MAXIMUM_TEXT_LINES))
        while number <= len(self.lines) and next(budget, None) is not None:
            row = self.row(number)
            if row.cells and is_data(row.cells):
                blocks.append(Block(header, row, self._end_of_block(row, budget)))
                header, number = [], blocks[-1].last
            elif row.cells:
                header.append(row)
            number += 1
        if all(block.size < 2 for block in blocks) and (labelled := self._labelled_block()):
            return [labelled], list(islice(self.rows(labelled.last + 1), 100))
        if number <= len(self.lines):
            cause = f"over {MAXIMUM_TEXT_LINES} lines are not rows of numbers"
            raise InputError(self.path, cause, "Check that it is the right file")
        return blocks, header

    def _end_of_block(self, first: Row, budget: Iterator[int]) -> int:
        end = self.lines.next_text(first.number)
        while end <= len(self.lines) and self._belongs(row := self.row(end)):
            # Numbers that start with a sign such as the typeset minus are the rule in some files.
            if not (row.cells and is_data(row.cells)) and next(budget, None) is None:
                break
            end = self.lines.next_text(end)
        for number in range(end - 1, first.number, -1):
            cells = [cell for cell in self.row(number).cells if cell]
            if cells and (is_data(cells) or (len(cells) == 1 and _START_OF_NUMBER.fullmatch(cells[0]))):
                return number
            if next(budget, None) is None:
                return number
        return first.number

    def _belongs(self, row: Row) -> bool:
        """Say whether a row goes on a block of numbers: it is data, or a comment that is no heading."""
        if not row.cells or is_data(row.cells):
            return True
        return is_comment(row) and not any(parse_heading(cell).dimension for cell in row.cells[:20])

    def _labelled_block(self) -> Block | None:
        """Find rows of numbers that each start with text, such as a date or a label, under a row of headings."""
        tail = [row for row in self.rows(max(len(self.lines) - 100, 1)) if len(_number_positions(row)) > 1]
        if not tail:
            return None
        positions = _number_positions(tail[-1])
        head = list(self.rows(1, min(tail[-1].number, 1000)))
        for index in range(len(head) - 1, 0, -1):
            above = head[index - 1]
            if all(above.cell(position) for position in positions) and not _number_positions(above):
                return Block(head[:index], head[index], tail[-1].number)
        return Block([], head[0], tail[-1].number) if head and _number_positions(head[0]) == positions else None


def spread(first: int, last: int) -> list[int]:
    """Return a sample of line numbers: both ends, and evenly between."""
    ends = {*range(first, min(first + 20, last + 1)), *range(max(last - 20, first), last + 1)}
    return sorted(ends.union(np.linspace(first, last, 61).astype(int).tolist()))


def _number_positions(row: Row) -> list[int]:
    return [position for position, cell in enumerate(row.cells) if split_quantity(cell)]
