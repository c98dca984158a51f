"""The Prefect flows. They only call the library, so they write the same reports as ``chirpproc run``."""

import logging
import os
import time
from collections.abc import Callable
from pathlib import Path

from prefect import flow, get_run_logger
from prefect.client.schemas.objects import State
from prefect.exceptions import FailedRun
from prefect.states import Completed, Failed

from chirpproc import InputError, batch

from .announcing import Announcer, summary_table
from .cluster import spread
from .terminal import printable, tally

__all__ = ["FOLDER_VARIABLE", "INBOX_VARIABLE", "parameter_sweep", "process_lab_data", "summary_table"]

# A run starts in a folder of Prefect's choosing, so `serve` passes on its own folders in these variables.
INBOX_VARIABLE = "CHIRPPROC_INBOX"
FOLDER_VARIABLE = "CHIRPPROC_FOLDER"

_PROGRESS_SECONDS = 30

# Numbers are accepted because `-p path=20240101` arrives as one.
Place = str | int | float


def _is_news(record: logging.LogRecord) -> bool:
    """Drop the traceback that Prefect adds to a run that returns Failed: the bad input is already logged."""
    return not (record.exc_info and isinstance(record.exc_info[1], FailedRun))


logging.getLogger("prefect.flow_runs").addFilter(_is_news)


@flow(name="process-lab-data")
def process_lab_data(
    path: Place,
    out: Place,
    force: bool = False,
    site: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    scheduled: bool = False,
) -> State[None]:
    """Process a manifest, or every one under a folder, into reports.

    Args:
        path: A manifest or a folder. A relative path is sought in the inbox, then where `serve` was started.
        out: The folder for the reports. A relative path starts where `serve` was started.
        force: Redo reports that are current.
        site: A site file, with the lab's defaults.
        workers: The most local processes that share the work.
        scheduler: The address of a dask scheduler whose workers see the same folders.
        scheduled: Leave files that are being copied for the next pass, and fail only for errors that are new.
    """
    return _run(path, out, force, site, workers, scheduler, scheduled)


@flow(name="parameter-sweep")
def parameter_sweep(
    path: Place,
    out: Place,
    force: bool = False,
    site: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> State[None]:
    """Run a sweep, or every one under a folder, on dask workers. An interrupted sweep goes on where it stopped.

    Args:
        path: A sweep's manifest or a folder. A relative path is sought in the inbox, then where `serve` was started.
        out: The folder for the reports. A relative path starts where `serve` was started.
        force: Redo reports that are current, from their first point.
        site: A site file, with the lab's defaults.
        workers: The most local processes that share the points.
        scheduler: The address of a dask scheduler.
    """
    return _run(path, out, force, site, workers, scheduler, kind="sweep")


def _run(
    path: Place,
    out: Place,
    force: bool,
    site: str | None,
    workers: int | None,
    scheduler: str | None,
    scheduled: bool = False,
    kind: str | None = None,
) -> State[None]:
    folder = Path(os.environ.get(FOLDER_VARIABLE, Path.cwd()))
    places = [base / Path(str(path)).expanduser() for base in (Path(os.environ.get(INBOX_VARIABLE, folder)), folder)]
    source = next(filter(os.path.exists, places), places[0])
    target = folder / Path(str(out)).expanduser()
    announcer = Announcer(target, scheduled)
    try:
        settings, defaults = batch.load_site(folder / Path(site).expanduser() if site else None)
        with spread(*settings.cluster(workers, scheduler)) as mapper:
            batch.run(
                source,
                target,
                force=force,
                mapper=mapper,
                sweep_options=mapper.sweep_options,
                notify=announcer,
                progress=_progress_in_log(),
                defaults=defaults,
                settle=settings.settle if scheduled else None,
                announce=True,
                kind=kind,
            )
    except batch.BusyError:
        return Completed(name="Skipped", message=printable(f"Another run is writing to {target}"))
    except InputError as error:
        announcer(batch.Outcome.failed(source, str(path), error))
    announcer.publish()
    outcomes = announcer.outcomes
    errors = [outcome for outcome in outcomes if outcome.state == "error"]
    if news := list(filter(announcer.is_news, errors)):
        return Failed(message=printable(f"{tally(outcomes)}. {news[0].message}"))
    still = f", {len(errors)} still in error" if errors else ""
    return Completed(message=printable(f"{tally(outcomes)}{still}. Open {target / 'index.html'}"))


def _progress_in_log() -> Callable[[str, int, int], None]:
    last = time.monotonic()

    def log(label: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() > last + _PROGRESS_SECONDS:
            get_run_logger().info(printable(f"{label}: {done} of {total}"))
            last = time.monotonic()

    return log
