"""A draft's lines as commented YAML, with the user's answers or with marks in their place."""

import json
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence

from chirpproc.kinds.common.drafting import Line, Question
from chirpproc.kinds.common.manifest.fields import UNFILLED

Ask = Callable[[str, Question], str | None]

_WIDTH = 100
_MOST_CHOICES = 12


class Writer:
    """Writes lines in order, and asks as it goes. ``marked`` lists the keys that are left to fill in."""

    def __init__(self, ask: Ask | None) -> None:
        self._ask = ask
        self._answers: dict[str, str] = {}
        self.marked: list[str] = []

    def lines(self, lines: Sequence[Line], place: str = "", *, active: bool = True) -> Iterator[str]:
        """Yield the text of a mapping. What is not ``active`` is neither asked nor counted as marked."""
        for line in lines:
            decided = line.when is not None and line.when[0] in self._answers
            if line.when and decided and self._answers[line.when[0]] not in line.when[1]:
                continue
            applies = decided or line.likely
            notes = [line.reason] if line.reason else []
            if line.when and not decided:
                notes.append(f"only for {line.when[0]}: {', '.join(line.when[1])}")
            text = self._line(line, place, "; ".join(notes), active and applies)
            yield from (one if applies else f"# {one}" for one in text)

    def _line(self, line: Line, place: str, note: str, active: bool) -> Iterator[str]:
        key, value, remark = place + line.key, line.value, f"  # {note}" if note else ""
        if isinstance(value, Question):
            answer = self._ask(key, value) if self._ask and active else None
            if answer:
                self._answers[line.key] = answer
            else:
                self.marked += [key] if active else []
                shown = [*value.choices[:_MOST_CHOICES], *["..."] * (len(value.choices) > _MOST_CHOICES)]
                offered = f" One of: {', '.join(shown)}" if any(one not in value.text for one in shown) else ""
                yield from comment(value.text + offered)
            value = answer or UNFILLED
        if isinstance(value, str):
            yield f"{line.key}: {scalar(value)}{remark}"
            return
        yield f"{line.key}:{remark}"
        for entry in value if isinstance(value, list) else [value]:
            inner = list(self.lines(entry, f"{key}.", active=active))
            first = next(index for index, one in enumerate(inner) if not one.startswith("#"))
            for index, one in enumerate(inner):
                yield ("  " if isinstance(value, tuple) else "  - " if index == first else "    ") + one


def scalar(text: str) -> str:
    """Return text as YAML reads it back."""
    plain = re.fullmatch(r"\w[\w ./+-]*", text) and text == text.strip() and text.lower() != "null"
    return text if plain else re.sub(r"[\x7f-\xa0\u2028\u2029]", _escaped, json.dumps(text, ensure_ascii=False))


def comment(text: str) -> list[str]:
    """Return text as lines of comment, which no character of a file's name can end."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return [f"# {line}" for line in textwrap.wrap(printable, _WIDTH, break_long_words=False, break_on_hyphens=False)]


def _escaped(found: re.Match[str]) -> str:
    return f"\\u{ord(found[0]):04x}"
