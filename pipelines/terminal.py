"""Printing for people. Text from files is shown as text and cannot steer the terminal."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from chirpproc.batch import Outcome


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)


def say(text: str = "", *, error: bool = False) -> None:
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def show_outcome(outcome: "Outcome") -> None:
    if outcome.state == "error":
        say(f"error: {outcome.message}", error=True)
        return
    say(f"{outcome.name} ({outcome.state}): {outcome.message}")
    for warning in outcome.warnings:
        say(f"  warning: {warning}")


def tally(outcomes: Sequence["Outcome"]) -> str:
    return f"{sum(outcome.state != 'error' for outcome in outcomes)} of {len(outcomes)} measurements done"


def show_description(description: dict[str, Any]) -> None:
    """Print what ``chirpproc.inspection.describe`` returned."""
    if "traces" in description:
        say(f"{description['kind']} in the format {description['format']}")
        axis = "s" if description["kind"] == "waveform" else "Hz"
        headings = ["Trace", "Unit", "Points", f"First ({axis})", f"Last ({axis})", "Lowest", "Highest"]
        rows = [
            [f"{cell:.7g}" if isinstance(cell, float) else str(cell) for cell in trace.values()]
            for trace in description["traces"]
        ]
        _show_table(headings, rows)
        for note in description["notes"]:
            say(f"note: {note}")
        return
    say("{name}: {kind} report of {date_created}, verdict {verdict}".format_map(description))
    say(description["summary"])
    for warning in description["warnings"]:
        say(f"warning: {warning}")
    for table in description["tables"]:
        say()
        say(table["title"])
        _show_table(table["headings"], table["rows"])


def _show_table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    for row in (headings, *rows):
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
