"""The Prefect flow. It only calls the library, so it writes the same reports as ``chirpproc run``."""

import logging
import os
import re
from collections.abc import Sequence
from pathlib import Path

from prefect import flow, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.client.schemas.objects import State
from prefect.exceptions import FailedRun
from prefect.states import Completed, Failed

from chirpproc import InputError, batch

from .terminal import printable, tally

# A run starts in a folder of Prefect's choosing, so `serve` passes on its own folders in these variables.
INBOX_VARIABLE = "CHIRPPROC_INBOX"
FOLDER_VARIABLE = "CHIRPPROC_FOLDER"


def _is_news(record: logging.LogRecord) -> bool:
    """Drop the traceback that Prefect adds to a run that returns Failed: the bad input is already logged."""
    return not (record.exc_info and isinstance(record.exc_info[1], FailedRun))


logging.getLogger("prefect.flow_runs").addFilter(_is_news)


@flow(name="process-lab-data")
def process_lab_data(path: str | int | float, out: str | int | float, force: bool = False) -> State[None]:
    """Process a manifest, or every one under a folder, into reports.

    Args:
        path: A manifest or a folder. A relative path is sought in the inbox, then where `serve` was started.
        out: The folder for the reports. A relative path starts where `serve` was started.
        force: Redo reports that are current.
    """
    # Numbers are accepted because `-p path=20240101` arrives as one.
    logger = get_run_logger()
    folder = Path(os.environ.get(FOLDER_VARIABLE, Path.cwd()))
    places = [base / Path(str(path)).expanduser() for base in (Path(os.environ.get(INBOX_VARIABLE, folder)), folder)]
    source = next(filter(Path.exists, places), places[0])
    target = folder / Path(str(out)).expanduser()

    def log(outcome: batch.Outcome) -> None:
        (logger.error if outcome.state == "error" else logger.info)(printable(f"{outcome.name}: {outcome.message}"))
        for warning in outcome.warnings:
            logger.warning(printable(f"{outcome.name}: {warning}"))

    try:
        outcomes = batch.run(source, target, force=force, notify=log)
    except InputError as error:
        outcomes = [batch.Outcome.failed(source, str(path), error)]
        log(outcomes[0])
    create_markdown_artifact(
        summary_table(outcomes, target), key="summary", description="What became of each measurement"
    )
    errors = [outcome.message for outcome in outcomes if outcome.state == "error"]
    if errors:
        return Failed(message=printable(f"{tally(outcomes)}. {errors[0]}"))
    return Completed(message=printable(f"{tally(outcomes)}. Open {target / 'index.html'}"))


def summary_table(outcomes: Sequence[batch.Outcome], out: Path) -> str:
    """Return the run's summary as Markdown, in which users' text stays text."""
    rows = [(one.name, one.state, one.verdict, one.message, " ".join(one.warnings)) for one in outcomes]
    lines = ["| Measurement | State | Verdict | Result | Warnings |", "|---|---|---|---|---|"]
    lines += ["| " + " | ".join(map(_plain, row)) + " |" for row in rows]
    return "\n".join([f"Reports: {_plain(str(out / 'index.html'))}", "", *lines])


def _plain(text: str) -> str:
    """Write each character that Markdown or HTML would act on, or that starts a link, as a character reference."""
    return re.sub(r"[\\`*\[\]<>&|~@$]|:(?=//)|(?<=www)\.|\b_+|_+\b", _references, printable(text))


def _references(match: re.Match[str]) -> str:
    return "".join(f"&#{ord(character)};" for character in match[0])
