"""The lines of a text, found without making a string of each."""

from bisect import bisect_left, bisect_right
from functools import cached_property
from mmap import mmap

import numpy as np
from numpy.typing import NDArray

# A piece of this size stays in the processor's cache.
_PIECE = 2**19
# A text up to this size is split at once, which is quicker than locating a sample of its lines.
_SHORT = 2**17
_PADDING = np.isin(np.arange(256), list(b' \t,;|"'))
_NUMERIC = np.isin(np.arange(256), list(b"0123456789+-.\r\n"))


class Lines:
    """The lines of UTF-8 ``content``, numbered from 1. The last is empty if the content ends with a line end.

    They are only counted at first, piece by piece, and located when one of a piece is asked for.
    """

    def __init__(self, content: bytes | mmap) -> None:
        self.content = content
        self._codes = np.frombuffer(content, np.uint8)
        self._located: dict[int, NDArray[np.intp]] = {}
        self._ends_before = [0]
        self._worded: list[int] = []
        self._text_lines: dict[int, list[int]] = {}
        for number, offset in enumerate(range(0, len(content), _PIECE)):
            piece = self._codes[offset : offset + _PIECE]
            self._ends_before.append(self._ends_before[-1] + int(np.count_nonzero(piece == 10)))
            # A piece of a long record whose only letter is the e of exponents has no line of text.
            if len(content) < 4 * _PIECE or _has_words(self._codes[offset : offset + _PIECE + 256]):
                self._worded.append(number)

    def __len__(self) -> int:
        return self._ends_before[-1] + 1

    def __getitem__(self, index: int | slice) -> str | list[str]:
        """Index from 0, as a list of the lines would be."""
        numbers = range(1, len(self) + 1)[index]
        return self.line(numbers) if isinstance(numbers, int) else list(map(self.line, numbers))

    def line(self, number: int) -> str:
        if len(self.content) <= _SHORT and 0 < number <= len(self._split):
            return self._split[number - 1].decode().removeprefix("\ufeff").removesuffix("\r")
        return self.span(number, number).decode("utf-8-sig").removesuffix("\r")

    @cached_property
    def _split(self) -> list[bytes]:
        return self.content[:].split(b"\n")

    def span(self, first: int, last: int) -> bytes:
        """Return the lines from ``first`` to ``last``, without the last one's end."""
        return self.content[self._start(first) : self._start(last + 1) - 1]

    @property
    def has_overlong(self) -> bool:
        """Whether a line fills a whole piece."""
        return bool((np.diff(self._ends_before)[: len(self.content) // _PIECE] == 0).any())

    def next_text(self, after: int) -> int:
        """Return the first line after ``after`` that is not blank and does not start as a number does."""
        first = bisect_left(self._worded, bisect_left(self._ends_before, after) - 1)
        for piece in (self._worded[index] for index in range(first, len(self._worded))):
            if piece not in self._text_lines:
                found = _starting_with_text(self._codes, self._starts(piece)) + (self._ends_before[piece] + 2)
                self._text_lines = {piece: found.tolist()}
            lines = self._text_lines[piece]
            if (index := bisect_right(lines, after)) < len(lines):
                return lines[index]
        return len(self) + 1

    def _start(self, number: int) -> int:
        if not 1 < number <= len(self):
            return 0 if number <= 1 else len(self.content) + 1
        piece = bisect_left(self._ends_before, number - 1) - 1
        return int(self._starts(piece)[number - 2 - self._ends_before[piece]])

    def _starts(self, piece: int) -> NDArray[np.intp]:
        """Return the place after each line end of a piece."""
        if (starts := self._located.get(piece)) is None:
            starts = np.flatnonzero(self._codes[piece * _PIECE : (piece + 1) * _PIECE] == 10) + (piece * _PIECE + 1)
            self._located = {piece: starts}
        return starts


def _has_words(codes: NDArray[np.uint8]) -> bool:
    return bool(np.count_nonzero(codes > ord(";")) != np.count_nonzero((codes | 32) == ord("e")))


def _starting_with_text(codes: NDArray[np.uint8], starts: NDArray[np.intp]) -> NDArray[np.intp]:
    others = np.flatnonzero(~_NUMERIC[codes.take(starts, mode="clip")])
    places = starts[others]
    for _ in range(64):
        padded = _PADDING[codes.take(places, mode="clip")]
        if not padded.any():
            break
        places += padded
    return others[~_NUMERIC[codes.take(places, mode="clip")]]
