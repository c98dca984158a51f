"""The Prefect flows. They only call the library, so they write the same reports as ``chirpproc run``."""

import logging
import math
import os
import signal
import time
from collections.abc import Callable
from pathlib import Path

from prefect import flow, get_run_logger
from prefect.client.schemas.objects import State
from prefect.exceptions import FailedRun
from prefect.settings import get_current_settings
from prefect.states import Completed, Failed

from chirpproc import InputError, batch
from chirpproc.batch.folder import STATE, locked

from . import watchdog
from .announcing import Announcer, library_log, summary_table
from .cluster import spread
from .housekeeping import next_pass, this_run, tidy_up
from .proxies import bypassing, is_local
from .terminal import escape_diagnostics, printable, tally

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

# A program that calls a flow reaches the server before any code of the flow runs.
if is_local(_address := get_current_settings().api.url):
    os.environ.update(bypassing(_address))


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

    Parameters
    ----------
    path
        A manifest or a folder. A relative path is sought in the inbox, then where `serve` was started.
    out
        The folder for the reports. A relative path starts where `serve` was started.
    force
        Redo reports that are current.
    site
        A site file, with the lab's defaults.
    workers
        The most local processes that share the work.
    scheduler
        The address of a dask scheduler whose workers see the same folders.
    scheduled
        Leave files that are being copied for the next pass, fail only for errors that are new, and end as Skipped if
        another run is writing to `out`.

    Returns
    -------
    State
        Failed if any input could not be processed, after the rest is done; else Completed, whatever the verdicts.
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
    """Run a parameter sweep, or every one under a folder, on dask workers. An interrupted one goes on where it stopped.

    Parameters
    ----------
    path
        Its manifest or a folder. A relative path is sought in the inbox, then where `serve` was started.
    out
        The folder for the reports. A relative path starts where `serve` was started.
    force
        Redo reports that are current, from their first point.
    site
        A site file, with the lab's defaults.
    workers
        The most local processes that share the points.
    scheduler
        The address of a dask scheduler whose workers see the same folders.

    Returns
    -------
    State
        Failed if any input could not be processed, after the rest is done; else Completed, whatever the verdicts.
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
    announcer, allow = Announcer(target, scheduled), _guard()
    try:
        allow(batch.Site().timeout)
        settings, defaults = batch.load_site(folder / Path(site).expanduser() if site else None)

        def alive() -> None:
            allow(settings.timeout)

        def notify(outcome: batch.Outcome) -> None:
            alive()
            announcer(outcome)

        with library_log(), spread(*settings.cluster(workers, scheduler)) as mapper:
            if not scheduled:
                allow(math.inf)
                _wait_for_turn(target)
            allow(settings.timeout + settings.settle)
            batch.run(
                source,
                target,
                force=force,
                mapper=mapper,
                sweep_options=mapper.sweep_options,
                notify=notify,
                progress=_progress_in_log(alive),
                defaults=defaults,
                settle=settings.settle if scheduled else None,
                announce=True,
                kind=kind,
                next_pass=next_pass() if scheduled else None,
            )
    except batch.BusyError:
        tidy_up(idle=True)
        return Completed(name="Skipped", message=printable(f"Another run is writing to {target}"))
    except InputError as error:
        announcer.refuse(refusal := batch.Outcome.failed(source, str(path), error))
        state: State[None] = Failed(message=printable(f"{tally(announcer.outcomes)}. {refusal.message}"))
    else:
        state = _final_state(announcer, target)
    allow(batch.Site().timeout)
    published = announcer.publish()
    if scheduled:
        tidy_up(idle=not published)
    return state


def _final_state(announcer: Announcer, out: Path) -> State[None]:
    outcomes = announcer.outcomes
    errors = [outcome for outcome in outcomes if outcome.state == "error"]
    if news := list(filter(announcer.is_news, errors)):
        return Failed(message=printable(f"{tally(outcomes)}. {news[0].message}"))
    still = f", {len(errors)} still in error" if errors else ""
    return Completed(message=printable(f"{tally(outcomes)}{still}. Open {out / 'index.html'}"))


def _guard() -> Callable[[float], None]:
    """Return the watchdog's ``allow``. A flow that is called in a user's own program leaves that process alone."""
    if os.environ.get(watchdog.RUN_VARIABLE) != str(this_run().id):
        return lambda seconds: None
    escape_diagnostics()
    if watchdog.SERVE_VARIABLE in os.environ:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # `serve` answers Ctrl+C, also for the local workers
    return watchdog.start()


def _wait_for_turn(out: Path) -> None:
    """Wait behind another run before the watchdog counts, since that is no hang."""
    if os.path.isdir(out / STATE):  # noqa: PTH112 (it never raises)
        with locked(out, wait=True):
            pass


def _progress_in_log(alive: Callable[[], None]) -> Callable[[str, int, int], None]:
    last = time.monotonic()

    def log(label: str, done: int, total: int) -> None:
        nonlocal last
        alive()
        if time.monotonic() > last + _PROGRESS_SECONDS:
            get_run_logger().info(printable(f"{label}: {done} of {total}"))
            last = time.monotonic()

    return log
