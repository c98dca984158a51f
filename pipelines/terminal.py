"""Printing for people. Text from files is shown as text and cannot steer the terminal."""

import logging
import os
import re
import shlex
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.progress import Progress

    from chirpproc.batch import Outcome


def printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)


def say(text: str = "", *, error: bool = False) -> None:
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def escape_diagnostics() -> None:
    """Make Python's warnings and log lines printable too: libraries quote users' text in them."""

    def one_line(message: Warning | str, category: type[Warning], *_: object, **__: object) -> str:
        return f"{category.__name__}: {printable(str(message))}\n"

    warnings.formatwarning = one_line
    if logging.lastResort:
        logging.lastResort.setFormatter(_PrintableFormatter())


class _PrintableFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        return printable(super().formatMessage(record))


def command_line(*words: object, variables: Mapping[str, str] | None = None, powershell: bool = os.name == "nt") -> str:
    """Return a command with its environment ``variables``, as typed in PowerShell on Windows and else in ``sh``."""
    texts, settings = list(map(str, words)), (variables or {}).items()
    if not powershell:
        return "".join(f"{name}={shlex.quote(value)} " for name, value in settings) + shlex.join(texts)
    # PowerShell splits a word that starts with a dash at a dot or a colon.
    bare = re.compile(r"--?[\w-]+|[\w./\\][\w./\\:=-]*")
    line = " ".join(text if bare.fullmatch(text) else _powershell_string(text) for text in texts)
    call = "& " if line.startswith("'") else ""
    return "".join(f"$env:{name}={_powershell_string(value)}; " for name, value in settings) + call + line


def _powershell_string(text: str) -> str:
    """PowerShell also takes the typographic single quotes as quotes."""
    return "'" + re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", text) + "'"


def heading(outcome: "Outcome") -> str:
    return f"{outcome.name} ({outcome.state}{'' if outcome.verdict == 'none' else f', {outcome.verdict}'})"


def show_outcome(outcome: "Outcome") -> None:
    if outcome.state == "error":
        say(f"error: {outcome.message}", error=True)
        return
    say(f"{heading(outcome)}: {outcome.message}")
    for warning in outcome.warnings:
        say(f"  warning: {warning}")


def tally(outcomes: Sequence["Outcome"]) -> str:
    counts = Counter(word for outcome in outcomes for word in (outcome.state, outcome.verdict))
    words = ("current", "waiting", "pass", "fail", "inconclusive")
    details = ", ".join(f"{counts[word]} {word}" for word in words if counts[word])
    done = f"{counts['written'] + counts['current']} of {len(outcomes)} measurements done"
    return f"{done} ({details})" if details else done


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None] | None]:
    """Yield a ``progress`` for ``chirpproc.batch.run`` that draws a bar, or None if no terminal would show it."""
    if not sys.stderr.isatty():
        yield None
        return
    with ExitStack() as stack:
        bar = cache(lambda: stack.enter_context(_new_bar()))

        @cache
        def task(label: str) -> Any:
            return bar().add_task(printable(label))

        def show(label: str, done: int, total: int) -> None:
            if total > 1:
                bar().update(task(label), completed=done, total=total, visible=done < total)

        yield show


def _new_bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    console = Console(stderr=True, soft_wrap=True)
    return Progress(*columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty())


def show_description(description: dict[str, Any]) -> None:
    """Print what ``chirpproc.inspection.describe`` returned."""
    if "traces" in description:
        say(f"{description['kind']} in the format {description['format']}")
        axis = "s" if description["kind"] in ("waveform", "iq") else "Hz"
        headings = ["Trace", "Unit", "Points", f"First ({axis})", f"Last ({axis})", "Lowest", "Highest"]
        keys = ("name", "unit", "points", "x_first", "x_last", "y_min", "y_max")
        show_table(headings, [[_shown(trace[key]) for key in keys] for trace in description["traces"]])
        for note in description.get("notes", ()):
            say(f"note: {note}")
        return
    say("{name}: {kind} report of {date_created}, verdict {verdict}".format_map(description))
    say(description["summary"])
    for warning in description["warnings"]:
        say(f"warning: {warning}")
    for table in description["tables"]:
        say()
        say(table["title"])
        show_table(table["headings"], table["rows"])


def show_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    lines = [list(map(printable, row)) for row in (headings, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for row in lines:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def _shown(value: Any) -> str:
    return f"{value:.7g}" if isinstance(value, float) else "" if value is None else str(value)
