"""What a kind needs to draft a manifest from a folder of raw files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import xarray as xr

from .manifest.fields import read_quantity

Holds = Literal["waveform", "spectrum", "network", "iq", "scan", "mask"]


@dataclass(frozen=True)
class Question:
    """A value that no file can tell.

    Parameters
    ----------
    text
        What to ask.
    choices
        The possible answers, if they are known.
    dimension
        That of the answer, if it is a number with a unit, such as ``length``.
    """

    text: str
    choices: Sequence[str] = ()
    dimension: str | None = None

    def fault(self, answer: str) -> str | None:
        """Say why an answer cannot be taken."""
        try:
            if self.dimension:
                read_quantity(answer, self.dimension)
        except ValueError as error:
            return f"{error}."
        return "Give one of these, or its number." if self.choices and answer not in self.choices else None


@dataclass(frozen=True)
class Line:
    """One key of a manifest. A tuple is a mapping, and a list is a list of mappings.

    The ``reason`` for a value that was inferred stands beside it. A line applies only ``when`` an earlier key has one
    of some values. While that key is open the line is written with its condition, as a comment unless it is ``likely``.
    """

    key: str
    value: "str | Question | tuple[Line, ...] | list[tuple[Line, ...]]"
    reason: str = ""
    when: tuple[str, Sequence[str]] | None = None
    likely: bool = True


@dataclass(frozen=True, eq=False)
class Seen:
    """A file of the folder, what it ``holds``, and the keys that are ``unstated`` in it and needed to read it.

    Its ``dataset`` was read with trial values for those.
    """

    name: str
    holds: Holds
    dataset: xr.Dataset = field(default_factory=xr.Dataset)
    unstated: tuple[Line, ...] = ()

    @property
    def traces(self) -> list[str]:
        """The names of the traces among which ``channel`` would have to choose."""
        return [str(name) for name, trace in self.dataset.data_vars.items() if "auxiliary" not in trace.attrs]

    def reading_keys(self, *, with_channel: bool = True) -> tuple[Line, ...]:
        """Return the keys that go beside this file's name."""
        if with_channel and len(self.traces) > 1:
            return (Line("channel", Question(f"Which trace of {self.name} is meant?", self.traces)), *self.unstated)
        return self.unstated


@dataclass(frozen=True)
class Draft:
    """The ``lines`` of a manifest after its kind and name, and the files that it ``uses`` or offers as choices."""

    lines: tuple[Line, ...]
    uses: frozenset[str]
    # How many of the files can hardly belong to another kind.
    evidence: int


def one_of(files: Sequence[Seen], question: str, reason: str = "", *, with_channel: bool = True) -> tuple[Line, ...]:
    """Return the keys of the only file, or a question as to which is meant."""
    if len(files) == 1:
        return (Line("file", files[0].name, reason), *files[0].reading_keys(with_channel=with_channel))
    keys = [[line.key for line in file.unstated] for file in files]
    shared = files[0].unstated if files and all(one == keys[0] for one in keys) else ()
    return (Line("file", Question(question, [file.name for file in files])), *shared)
