"""Showing a run's outcomes in Prefect: log lines, task runs, events and artifacts."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from prefect import get_run_logger, task
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.events import emit_event
from prefect.states import Completed, Failed

from chirpproc.batch import Outcome

from .terminal import heading, printable, tally

# Hundreds of task runs stall Prefect's SQLite database, and a long table at every idle pass would fill it.
_MOST_TASKS_OF_AN_OUTCOME = 50
_MOST_UNCHANGED_ROWS = 200
_FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


class Announcer:
    """Hears of each outcome of a flow run. In a ``scheduled`` pass it passes over what is known already."""

    def __init__(self, out: Path, scheduled: bool) -> None:
        self.outcomes: list[Outcome] = []
        self._out, self._scheduled = out, scheduled
        self._tasks: Counter[str] = Counter()

    def __call__(self, outcome: Outcome) -> None:
        self.outcomes.append(outcome)
        if not self.is_news(outcome):
            return
        logger = get_run_logger()
        (logger.error if outcome.state == "error" else logger.info)(printable(f"{heading(outcome)}: {outcome.message}"))
        for warning in outcome.warnings:
            logger.warning(printable(f"{outcome.name}: {warning}"))
        if outcome.state != "waiting" and self._tasks[_word(outcome)] < _MOST_TASKS_OF_AN_OUTCOME:
            self._tasks[_word(outcome)] += 1
            _measurement(printable(outcome.name), _word(outcome), printable(outcome.message), return_state=True)
        if not outcome.known and _word(outcome) in ("fail", "inconclusive", "error"):
            self._emit(outcome)

    def is_news(self, outcome: Outcome) -> bool:
        return not (self._scheduled and outcome.known)

    def publish(self) -> None:
        """Create the run's artifacts."""
        unchanged = [outcome for outcome in self.outcomes if outcome.has_report and not self.is_news(outcome)]
        left_out = set(unchanged[_MOST_UNCHANGED_ROWS:])
        listed = [outcome for outcome in self.outcomes if outcome not in left_out]
        description = tally(self.outcomes) + (f"; {len(left_out)} current ones are not listed" if left_out else "")
        rows = [
            {
                "Measurement": _cell(outcome.name),
                "State": outcome.state,
                "Verdict": outcome.verdict,
                "Worst margin (dB)": "" if outcome.least_margin is None else f"{outcome.least_margin:.2f}",
                "Result": _cell(outcome.message),
                "Warnings": _cell(" ".join(outcome.warnings)),
            }
            for outcome in listed
        ]
        create_table_artifact(rows, key="measurements", description=description)
        create_markdown_artifact(summary_table(listed, self._out), key="summary", description=description)

    def _emit(self, outcome: Outcome) -> None:
        name = printable(outcome.name)
        page = f"{outcome.name}.html" if outcome.has_report else "index.html"
        emit_event(
            f"chirpproc.verdict.{outcome.verdict}" if outcome.has_report else "chirpproc.measurement.error",
            resource={"prefect.resource.id": f"chirpproc.measurement.{name}", "prefect.resource.name": name},
            payload={
                "name": name,
                "verdict": outcome.verdict,
                "least_margin": outcome.least_margin,
                "message": printable(outcome.message),
                "manifest": printable(str(outcome.manifest)),
                "page": printable(str(self._out / page)),
            },
        )


@task(name="measurement", task_run_name="{name}", cache_policy=NO_CACHE, persist_result=False)
def _measurement(name: str, word: str, message: str) -> State[None]:
    """Stand for a measurement that the batch has dealt with. A failed verdict is a result, so it is Completed."""
    return (Failed if word == "error" else Completed)(name=word.capitalize(), message=message)


def _word(outcome: Outcome) -> str:
    return outcome.state if outcome.verdict == "none" else outcome.verdict


def summary_table(outcomes: Sequence[Outcome], out: Path) -> str:
    """Return the run's summary as Markdown, in which users' text stays text."""
    rows = [(one.name, one.state, one.verdict, one.message, " ".join(one.warnings)) for one in outcomes]
    lines = ["| Measurement | State | Verdict | Result | Warnings |", "|---|---|---|---|---|"]
    lines += ["| " + " | ".join(map(_plain, row)) + " |" for row in rows]
    return "\n".join([f"Reports: {_plain(str(out / 'index.html'))}", "", *lines])


def _cell(text: str) -> str:
    """Write markup in its full-width forms: one of Prefect's UIs reads a cell as Markdown, and neither decodes it."""
    markup = r"[\\*\[\]<>~@]|:(?=//)|(?<=www)\.|\b_+|_+\b"
    return re.sub(markup, lambda match: match[0].translate(_FULL_WIDTH), printable(text).replace("`", "'"))


def _plain(text: str) -> str:
    """Write each character that Markdown or HTML would act on, or that starts a link, as a character reference."""
    return re.sub(r"[\\`*\[\]<>&|~@$]|:(?=//)|(?<=www)\.|\b_+|_+\b", _references, printable(text))


def _references(match: re.Match[str]) -> str:
    return "".join(f"&#{ord(character)};" for character in match[0])
