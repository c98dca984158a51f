"""The ``chirpproc`` command. Each command imports what it needs, so that none pays for another's libraries."""

import os
import sys
from pathlib import Path
from typing import Annotated

from cyclopts import App, CycloptsError, Parameter, validators

from chirpproc import InputError, __version__

from . import report_commands, starting
from .runtime import collect_seldom, import_xarray_without_dask, use_one_thread
from .terminal import escape_diagnostics, progress_bar, say, show_outcome, tally

app = App(
    name="chirpproc",
    help=(
        "Reports for antenna and radar labs: antenna gain and impulse response from measured waveforms, radar"
        " emissions against compliance masks, models of antennas, apertures and phased arrays, and parameter sweeps."
        "\n\nStart with `chirpproc init examples`, then `chirpproc run examples --out reports`."
    ),
    version=__version__,
    default_parameter=Parameter(negative=()),
    result_action="return_value",
)

Workers = Annotated[int | None, Parameter(validator=validators.Number(gte=1))]


@app.command
def run(
    path: Path,
    /,
    *,
    out: Path,
    workers: Workers = None,
    scheduler: str | None = None,
    force: bool = False,
    site: Path | None = None,
) -> int:
    """Process measurements, models and sweeps into reports.

    The exit status is 2 if any input could not be processed (the others are still done), else 1 if a verdict is fail,
    else 3 if one is inconclusive, else 0.

    Parameters
    ----------
    path
        A manifest, or a folder that is searched for them.
    out
        The folder for the reports and their index.html.
    workers
        The most local processes that share the work; by default one a core, up to 8. Short work starts none.
    scheduler
        The address of a dask scheduler whose workers see the same folders.
    force
        Redo reports that are current, and replace files that are in the way.
    site
        A site file, with the lab's default cables, masks and limits.
    """
    import_xarray_without_dask()

    from chirpproc import batch

    from .cluster import spread

    settings, defaults = batch.load_site(site)
    with progress_bar() as progress, spread(*settings.cluster(workers, scheduler)) as mapper:
        outcomes = batch.run(
            path,
            out,
            force=force,
            mapper=mapper,
            sweep_options=mapper.sweep_options,
            notify=show_outcome,
            progress=progress,
            defaults=defaults,
        )
    say(f"{tally(outcomes)}. Open {out / 'index.html'}")
    return batch.exit_status(outcomes)


@app.command
def serve(
    *,
    inbox: Path | None = None,
    out: Path | None = None,
    cron: str | None = None,
    every: str | None = None,
    timezone: str | None = None,
    host: str | None = None,
    port: Annotated[int | None, Parameter(validator=validators.Number(gte=1, lte=65535))] = None,
    workers: Workers = None,
    scheduler: str | None = None,
    site: Path | None = None,
    name: str | None = None,
) -> None:
    """Process an inbox on a schedule and on request, through Prefect, until interrupted.

    The configured Prefect server is used; without one, a server is started on loopback.

    Parameters
    ----------
    inbox
        The folder of measurements that a run processes by default.
    out
        The default folder for reports.
    cron
        Process the inbox on this cron schedule.
    every
        Process the inbox at this interval, such as 15min.
    timezone
        The cron schedule's time zone, such as Europe/Berlin; by default UTC.
    host
        The address of the server that is started; beyond 127.0.0.1 it needs PREFECT_SERVER_API_AUTH_STRING.
    port
        The port of the server that is started; by default 4200.
    workers
        The most local processes that share a run's work.
    scheduler
        The address of a dask scheduler whose workers see the same folders.
    site
        A site file, with any of these settings and the lab's default cables, masks and limits. Flags win over it.
    name
        For a second inbox on one Prefect server: its deployments are called NAME-manual and NAME-scheduled.
    """
    from chirpproc.batch import load_site

    settings, _ = load_site(site)
    folders = {"inbox": inbox or settings.inbox, "out": out or settings.out}
    for key, folder in folders.items():
        if folder is None:
            raise InputError(f"--{key}", "this folder is needed", f"Give it, or a --site file with `{key}`")
    if cron is None and every is None:
        cron, every = settings.cron, settings.every

    from .serving import serve_deployments

    serve_deployments(
        Path(str(folders["inbox"])),
        Path(str(folders["out"])),
        cron=cron,
        every=every,
        timezone=timezone or settings.timezone,
        host=host or settings.host,
        port=port or settings.port,
        workers=workers,
        scheduler=scheduler,
        site=site,
        name=name or settings.name,
    )


for command in (*starting.COMMANDS, *report_commands.COMMANDS):
    app.command(command)


def main() -> None:
    use_one_thread()
    collect_seldom()
    escape_diagnostics()
    try:
        status = app(exit_on_error=False)
    except CycloptsError:
        status = 2  # cyclopts has printed it, and its own status of 1 would mean a failed verdict
    except InputError as error:
        say(f"error: {error}", error=True)
        status = 2
    except KeyboardInterrupt:
        status = 130
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 141
    sys.exit(status or 0)
