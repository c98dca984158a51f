"""Showing a run's outcomes in Prefect: log lines, task runs, events and artifacts."""

import logging
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from prefect import get_run_logger, task
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import ArtifactFilter
from prefect.client.schemas.objects import State
from prefect.client.schemas.sorting import ArtifactSort
from prefect.events import emit_event
from prefect.states import Completed, Failed

from chirpproc.batch import Outcome

from .terminal import heading, printable, tally

# `serve --name` passes on here what stands before the keys of its artifacts.
PREFIX_VARIABLE = "CHIRPPROC_PREFIX"

# Hundreds of task runs stall Prefect's SQLite database, and a long table for each new measurement would fill it.
_MOST_TASKS_OF_AN_OUTCOME = 50
_MOST_UNCHANGED_ROWS = 200
_FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


class Announcer:
    """Hears of each outcome of a flow run. In a ``scheduled`` pass it passes over what is known already."""

    def __init__(self, out: Path, scheduled: bool) -> None:
        self.outcomes: list[Outcome] = []
        self._out, self._scheduled = out, scheduled
        self._prefix = os.environ.get(PREFIX_VARIABLE, "")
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

    def refuse(self, outcome: Outcome) -> None:
        """Hear of an error that stopped the whole run. The ledger has no record of those, but the last summary has."""
        self(replace(outcome, known=self._repeats([*self.outcomes, outcome])))

    def publish(self) -> bool:
        """Create the run's artifacts, unless it is a scheduled pass with nothing to add. Say whether it did."""
        news = [outcome for outcome in self.outcomes if self.is_news(outcome) and outcome.state != "waiting"]
        if not news and self._repeats(self.outcomes):
            return False
        listed, description = self._listed(self.outcomes)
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
        create_table_artifact(rows, key=f"{self._prefix}measurements", description=description)
        create_markdown_artifact(
            summary_table(listed, self._out), key=f"{self._prefix}summary", description=description
        )
        return True

    def _listed(self, outcomes: Sequence[Outcome]) -> tuple[list[Outcome], str]:
        """Return the outcomes that the artifacts list, and their description."""
        unchanged = [outcome for outcome in outcomes if outcome.has_report and not self.is_news(outcome)]
        left_out = set(unchanged[_MOST_UNCHANGED_ROWS:])
        description = tally(outcomes) + (f"; {len(left_out)} current ones are not listed" if left_out else "")
        return [outcome for outcome in outcomes if outcome not in left_out], description

    def _repeats(self, outcomes: Sequence[Outcome]) -> bool:
        """Say whether this is a scheduled pass whose summary would be the latest one over again."""
        if not self._scheduled:
            return False
        listed, description = self._listed(outcomes)
        key = ArtifactFilter.model_validate({"key": {"any_": [f"{self._prefix}summary"]}})
        with get_client(sync_client=True) as client:
            latest = client.read_artifacts(artifact_filter=key, sort=ArtifactSort.CREATED_DESC, limit=1)
        return [(one.data, one.description) for one in latest] == [(summary_table(listed, self._out), description)]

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


@contextmanager
def library_log() -> Iterator[None]:
    """Send the library's log lines, such as that a file is locked, to the run's log."""
    run_log = get_run_logger()

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            run_log.log(record.levelno, printable(record.getMessage()))

    library, handler = logging.getLogger("chirpproc"), Forward()
    propagated, library.propagate = library.propagate, False
    library.addHandler(handler)
    try:
        yield
    finally:
        library.removeHandler(handler)
        library.propagate = propagated


@task(name="measurement", task_run_name="{name}", cache_policy=NO_CACHE, persist_result=False)
def _measurement(name: str, word: str, message: str) -> State[None]:
    """Stand for a measurement that the batch has dealt with. A failed verdict is a result, so it is Completed."""
    return (Failed if word == "error" else Completed)(name=word.capitalize(), message=message)


def _word(outcome: Outcome) -> str:
    return outcome.state if outcome.verdict == "none" else outcome.verdict


def summary_table(outcomes: Sequence[Outcome], out: Path) -> str:
    """Return a run's summary as Markdown, in which users' text stays text.

    Parameters
    ----------
    outcomes
        What became of each measurement, as ``chirpproc.batch.run`` returns it.
    out
        The folder with the reports.

    Returns
    -------
    str
        The path of the index, and a table with a row for each outcome.
    """
    rows = [(one.name, one.state, one.verdict, one.message, " ".join(one.warnings)) for one in outcomes]
    lines = ["| Measurement | State | Verdict | Result | Warnings |", "|---|---|---|---|---|"]
    lines += ["| " + " | ".join(map(_plain, row)) + " |" for row in rows]
    return "\n".join([f"Reports: {_plain(str(out / 'index.html'))}", "", *lines])


def _cell(text: str) -> str:
    """Write markup in its full-width forms: one of Prefect's UIs reads a cell as Markdown, and neither decodes it."""
    markup = r"[\\*\[\]<>~@]|:(?=//)|(?<=www)\.|\b_+|_+\b"
    return re.sub(markup, lambda match: match[0].translate(_FULL_WIDTH), printable(text).replace("`", "'"))


def _plain(text: str) -> str:
    """Escape Markdown and HTML with backslashes: Prefect's default UI shows character references as they are written.

    Its other UI makes links even of escaped addresses, but not of those that a code span breaks.
    """
    escaped = re.sub(r"[\\`*\[\]<>&|~$]|\b_+|_+\b", lambda match: "\\" + "\\".join(match[0]), printable(text))
    return re.sub(r"(?:://|@|(?<=www)\.)+", r"`\g<0>`", escaped, flags=re.IGNORECASE)
