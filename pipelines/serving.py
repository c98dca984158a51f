"""Serving the deployments."""

import os
import shlex
import shutil
import signal
import sys
import sysconfig
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, timedelta
from pathlib import Path
from typing import Any, cast
from zoneinfo import available_timezones

from prefect import Flow, serve
from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy
from prefect.client.schemas.schedules import CronSchedule, IntervalSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, get_current_settings, temporary_settings
from prefect.types.entrypoint import EntrypointType

from chirpproc import InputError
from chirpproc.units import parse_quantity

from .flows import FOLDER_VARIABLE, INBOX_VARIABLE, parameter_sweep, process_lab_data
from .server import prefect_server
from .terminal import say

_POLL_SECONDS = 2


def serve_deployments(
    inbox: Path,
    out: Path,
    *,
    cron: str | None,
    every: str | None,
    port: int,
    host: str = "127.0.0.1",
    timezone: str | None = None,
    site: Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Serve ``process-lab-data/manual`` and ``/scheduled``, and ``parameter-sweep/manual``, until interrupted."""
    if not inbox.is_dir():
        raise InputError(inbox, "the inbox is not a folder", "Make it, or fill one with `chirpproc init`")
    schedule = _schedule(cron, every, timezone)
    parameters: dict[str, Any] = {"path": str(inbox.absolute()), "out": str(out.absolute())}
    options = {"site": site and str(site.absolute()), "workers": workers, "scheduler": scheduler}
    parameters |= {name: value for name, value in options.items() if value}
    # The server has a session of its own, so each of these must unwind to the code that stops it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup ignores it on purpose
        signal.signal(signal.SIGHUP, signal.default_int_handler)

    settings = get_current_settings()
    secret = settings.api.auth_string if settings.api.url else settings.server.api.auth_string
    with (
        suppress(KeyboardInterrupt),
        temporary_settings({PREFECT_API_AUTH_STRING: secret}),
        prefect_server(port, host) as address,
        temporary_settings({PREFECT_API_URL: address}),
    ):
        os.environ |= {INBOX_VARIABLE: parameters["path"], FOLDER_VARIABLE: str(Path.cwd())}
        if secret:
            os.environ["PREFECT_API_AUTH_STRING"] = secret.get_secret_value()
        # A limit alone would queue overdue scheduled runs without end, and cancelling would hit manual ones too.
        skip_overlap = ConcurrencyLimitConfig(limit=1, collision_strategy=ConcurrencyLimitStrategy.CANCEL_NEW)
        deployments = [
            _deployment(process_lab_data, "manual", parameters),
            _deployment(process_lab_data, "scheduled", parameters | {"scheduled": True}, schedule, skip_overlap),
            _deployment(parameter_sweep, "manual", parameters),
        ]
        # Registered before the line below is printed, so that it works at once.
        for deployment in deployments:
            deployment.apply()
        say(f"Prefect's UI is at {get_current_settings().ui_url or address.removesuffix('/api')}")
        if schedule:
            say(f"The inbox is processed {f'every {every}' if every else f'at {cron!r} ({timezone or UTC})'}.")
        condition = " that has PREFECT_API_AUTH_STRING set" if secret else ""
        say(f"To process the inbox now, run this in another terminal{condition}:")
        say(f"  {_run_line(address)}")
        say("Stop with Ctrl+C.")
        serve(*deployments, print_starting_message=False, query_seconds=_POLL_SECONDS)


def _deployment(
    flow: Flow[..., Any],
    name: str,
    parameters: dict[str, Any],
    schedules: Sequence[CronSchedule | IntervalSchedule] = (),
    limit: ConcurrencyLimitConfig | None = None,
) -> RunnerDeployment:
    deployment = flow.to_deployment(
        name,
        parameters=parameters,
        schedules=list(schedules),
        concurrency_limit=limit,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    return cast(RunnerDeployment, deployment)


def _schedule(cron: str | None, every: str | None, timezone: str | None) -> list[CronSchedule | IntervalSchedule]:
    if cron is not None and every is not None:
        raise InputError("--cron and --every", "only one schedule can be set", "Leave one out")
    if timezone is not None and timezone not in available_timezones():
        raise InputError("--timezone", f"{timezone!r} is not a time zone", "Write it like Europe/Berlin")
    try:
        if cron is not None:
            return [CronSchedule(cron=cron, timezone=timezone)]
        if every is not None:
            if (seconds := parse_quantity(every, "time")) < 1:
                raise ValueError("the interval is under a second")
            return [IntervalSchedule(interval=timedelta(seconds=seconds))]
    except (ValueError, OverflowError) as error:
        flag, example = ("--cron", "'0 6 * * *'") if cron is not None else ("--every", "30s, 15min or 24h")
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
