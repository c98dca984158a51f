"""Serving the deployments."""

import os
import shlex
import shutil
import signal
import sys
import sysconfig
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import cast

from prefect import serve
from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy
from prefect.client.schemas.schedules import CronSchedule, IntervalSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings
from prefect.types.entrypoint import EntrypointType

from chirpproc import InputError
from chirpproc.units import parse_quantity

from .flows import FOLDER_VARIABLE, INBOX_VARIABLE, process_lab_data
from .server import prefect_server
from .terminal import say

_POLL_SECONDS = 2


def serve_deployments(inbox: Path, out: Path, *, cron: str | None, every: str | None, port: int) -> None:
    """Serve ``process-lab-data/manual`` and ``process-lab-data/scheduled`` until interrupted."""
    if not inbox.is_dir():
        raise InputError(inbox, "the inbox is not a folder", "Make it, or fill one with `chirpproc init`")
    schedule = _schedule(cron, every)
    parameters = {"path": str(inbox.absolute()), "out": str(out.absolute())}
    # The server has a session of its own, so each of these must unwind to the code that stops it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup ignores it on purpose
        signal.signal(signal.SIGHUP, signal.default_int_handler)

    with suppress(KeyboardInterrupt), prefect_server(port) as address, temporary_settings({PREFECT_API_URL: address}):
        os.environ |= {INBOX_VARIABLE: parameters["path"], FOLDER_VARIABLE: str(Path.cwd())}
        # A limit alone would queue overdue scheduled runs without end, and cancelling would hit manual ones too.
        skip_overlap = ConcurrencyLimitConfig(limit=1, collision_strategy=ConcurrencyLimitStrategy.CANCEL_NEW)
        deployments = [
            cast(
                RunnerDeployment,
                process_lab_data.to_deployment(
                    name,
                    parameters=parameters,
                    schedules=schedules,
                    concurrency_limit=limit,
                    entrypoint_type=EntrypointType.MODULE_PATH,
                ),
            )
            for name, schedules, limit in (("manual", [], None), ("scheduled", schedule, skip_overlap))
        ]
        # Registered before the line below is printed, so that it works at once.
        for deployment in deployments:
            deployment.apply()
        say(f"Prefect's UI is at {get_current_settings().ui_url or address.removesuffix('/api')}")
        say("To process the inbox now, run this in another terminal:")
        say(f"  {_run_line(address)}")
        say("Stop with Ctrl+C.")
        serve(*deployments, print_starting_message=False, query_seconds=_POLL_SECONDS)


def _schedule(cron: str | None, every: str | None) -> list[CronSchedule | IntervalSchedule]:
    if cron is not None and every is not None:
        raise InputError("--cron and --every", "only one schedule can be set", "Leave one out")
    try:
        if cron is not None:
            return [CronSchedule(cron=cron)]
        if every is not None:
            return [IntervalSchedule(interval=timedelta(seconds=parse_quantity(every, "time")))]
    except (ValueError, OverflowError) as error:
        flag, example = ("--cron", "'0 6 * * *'") if cron is not None else ("--every", "15min")
        raise InputError(flag, f"{cron or every!r} is not a schedule", f"Write it like {example}") from error
    return []


def _run_line(address: str) -> str:
    """Return a command that needs neither an activated environment nor a Prefect profile."""
    script = shutil.which("prefect", path=sysconfig.get_path("scripts"))
    program = [script] if script else [sys.executable, "-m", "prefect"]
    arguments = "deployment run process-lab-data/manual --watch"
    if os.name == "nt":
        return f"$env:PREFECT_API_URL='{address}'; & " + " ".join(f"'{part}'" for part in program) + f" {arguments}"
    return f"PREFECT_API_URL={shlex.quote(address)} {shlex.join(program)} {arguments}"
