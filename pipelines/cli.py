"""The ``chirpproc`` command. Each command imports what it needs, so that none pays for another's libraries."""

import json as json_format
import shlex
import sys
from pathlib import Path
from typing import Annotated

from cyclopts import App, CycloptsError, Parameter, validators

from chirpproc import InputError, __version__

from .terminal import say, show_description, show_outcome, tally

app = App(
    name="chirpproc",
    help="Antenna impulse response, gain and pattern from measured two-antenna waveforms.",
    version=__version__,
    default_parameter=Parameter(negative=()),
    result_action="return_value",
)


@app.command
def run(
    path: Path,
    /,
    *,
    out: Path,
    workers: Annotated[int, Parameter(validator=validators.Number(gte=1))] = 1,
    scheduler: str | None = None,
    force: bool = False,
) -> int:
    """Process measurements into reports.

    The exit status is 2 if any input could not be processed; the others are still done.

    Parameters
    ----------
    path
        A manifest, or a folder that is searched for them.
    out
        The folder for the reports and their index.html.
    workers
        The number of local processes that share the measurements.
    scheduler
        The address of a dask scheduler whose workers see the same folders.
    force
        Redo reports that are current, and replace files that are in the way.
    """
    from chirpproc import batch

    from .cluster import spread

    with spread(workers, scheduler) as mapper:
        outcomes = batch.run(path, out, force=force, mapper=mapper, notify=show_outcome)
    say(f"{tally(outcomes)}. Open {out / 'index.html'}")
    return batch.exit_status(outcomes)


@app.command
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
    say(f"Next: chirpproc run {shlex.quote(str(folder))} --out reports")


@app.command
def inspect(
    file: Path, /, *, json: bool = False, time_unit: str | None = None, frequency_unit: str | None = None
) -> None:
    """Say what is read from an instrument file, or summarise a report.

    Parameters
    ----------
    file
        A waveform, gain table, Touchstone file or netCDF report.
    json
        Print JSON.
    time_unit
        The first column's unit, such as ns, for a waveform that states none.
    frequency_unit
        The first column's unit, such as MHz, for a table that states none.
    """
    from chirpproc.inspection import describe

    description = describe(file, time_unit=time_unit, frequency_unit=frequency_unit)
    if json:
        print(json_format.dumps(description, indent=2))
    else:
        show_description(description)


@app.command
def serve(
    *,
    inbox: Path,
    out: Path,
    cron: str | None = None,
    every: str | None = None,
    port: Annotated[int, Parameter(validator=validators.Number(gte=1, lte=65535))] = 4200,
) -> None:
    """Serve the Prefect deployments until interrupted.

    The configured Prefect server is used; without one, a server is started on loopback.

    Parameters
    ----------
    inbox
        The folder of measurements that a run processes by default.
    out
        The default folder for reports.
    cron
        Also process the inbox on this cron schedule, in UTC.
    every
        Also process the inbox at this interval, such as 15min.
    port
        The port of the server that is started.
    """
    from .serving import serve_deployments

    serve_deployments(inbox, out, cron=cron, every=every, port=port)


def main() -> None:
    try:
        status = app(exit_on_error=False)
    except CycloptsError:
        status = 2  # cyclopts has printed it, and its own status of 1 would mean a failed verdict
    except InputError as error:
        say(f"error: {error}", error=True)
        status = 2
    except KeyboardInterrupt:
        status = 130
    sys.exit(status or 0)
