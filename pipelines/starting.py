"""The commands that start a user off. Each imports what it needs."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from .terminal import command_line, say

if TYPE_CHECKING:
    from chirpproc.drafts import Question


def init(folder: Path, /) -> None:
    """Write simulated example measurements, with commented manifests.

    Parameters
    ----------
    folder
        Where to write them.
    """
    from chirpproc.examples import write_examples

    for manifest in write_examples(folder):
        say(f"Wrote {manifest}")
    say("Next: " + command_line("chirpproc", "run", folder, "--out", "reports"))


def new(folder: Path, /, *, kind: str | None = None, ask: bool | None = None) -> None:
    """Write a commented manifest for a folder of raw files. Nothing is replaced.

    What no file can tell, such as the distance, is asked on a terminal, and else marked FILL IN.

    Parameters
    ----------
    folder
        The folder of one measurement.
    kind
        antenna or emission; by default the one that the files suggest.
    ask
        Ask even if the input is no terminal.
    """
    from chirpproc.drafts import draft_manifest

    drafted = draft_manifest(folder, kind=kind, ask=_ask if ask or (sys.stdin and sys.stdin.isatty()) else None)
    say(f"Wrote {drafted.path}, of the kind {drafted.kind}. Check the values that it infers.")
    if drafted.unused:
        say(f"{len(drafted.unused)} file(s) are left out; the manifest ends with the reasons.")
    if drafted.marked:
        say(f"Fill in what is marked FILL IN: {', '.join(drafted.marked)}.")
    say("Next: " + command_line("chirpproc", "run", folder, "--out", "reports"))


def _ask(key: str, question: "Question") -> str | None:
    """Ask until the answer is one that the key can take. No answer leaves the key marked."""
    say(f"{question.text} (Enter leaves it open.)")
    for number, choice in enumerate(question.choices, 1):
        say(f"  {number}) {choice}")
    while True:
        try:
            answer = input(f"{key}: ").strip()
        except EOFError:
            return None
        if answer.isdecimal() and answer not in question.choices and 0 < int(answer) <= len(question.choices):
            return question.choices[int(answer) - 1]
        if not answer or not (fault := question.fault(answer)):
            return answer or None
        say(fault)


def schema(*, out: Path | None = None) -> None:
    """Write the JSON Schema of manifests, with which an editor completes and checks them.

    Parameters
    ----------
    out
        The file to write, in place of standard output.
    """
    from chirpproc.kinds.common.files import write_output
    from chirpproc.schema import manifest_schema

    text = json.dumps(manifest_schema(), indent=1)
    if out is None:
        print(text)
    else:
        write_output(out, text.encode(), b"chirpproc manifest")
        say(f"Wrote {out}")


COMMANDS: tuple[Callable[..., int | None], ...] = (init, new, schema)
