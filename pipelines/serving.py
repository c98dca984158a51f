"""Serving the deployments."""

import os
import shutil
import signal
import sys
import sysconfig
from contextlib import suppress
from datetime import UTC
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, get_current_settings, temporary_settings

from chirpproc import InputError
from chirpproc.batch.folder import STATE

from . import runners
from .announcing import PREFIX_VARIABLE
from .deployments import claimed, deployments_of, prefix_of, schedules_of
from .flows import FOLDER_VARIABLE, INBOX_VARIABLE
from .proxies import is_local
from .server import Server, prefect_server
from .terminal import command_line, say
from .watchdog import SERVE_VARIABLE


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
    name: str | None = None,
) -> None:
    """Serve ``process-lab-data/manual`` and ``/scheduled``, and ``parameter-sweep/manual``, until interrupted.

    With a ``name`` they are ``<name>-manual`` and ``<name>-scheduled``.
    """
    _require_inbox(inbox, out)
    prefix, schedules = prefix_of(name), schedules_of(cron, every, timezone)
    parameters: dict[str, Any] = {"path": str(inbox.absolute()), "out": str(out.absolute())}
    options = {"site": site and str(site.absolute()), "workers": workers, "scheduler": scheduler}
    parameters |= {key: value for key, value in options.items() if value}
    scheduled, manual = deployments_of(prefix, parameters, schedules)
    _stop_on_signals()

    settings = get_current_settings()
    secret = settings.api.auth_string if settings.api.url else settings.server.api.auth_string
    with (
        suppress(KeyboardInterrupt),
        temporary_settings({PREFECT_API_AUTH_STRING: secret}),
        prefect_server(port, host) as server,
        temporary_settings({PREFECT_API_URL: server.address}),
        claimed([*manual, scheduled], server.address),
    ):
        os.environ |= {INBOX_VARIABLE: parameters["path"], FOLDER_VARIABLE: str(Path.cwd())}
        os.environ |= {PREFIX_VARIABLE: prefix, SERVE_VARIABLE: str(os.getpid())}
        if secret:
            os.environ["PREFECT_API_AUTH_STRING"] = secret.get_secret_value()
        # Registered before the line below is printed, so that it works at once.
        registered = runners.register(scheduled, manual)
        say(f"Prefect's UI is at {get_current_settings().ui_url or server.address.removesuffix('/api')}")
        if schedules:
            say(f"The inbox is processed {f'every {every}' if every else f'at {cron!r} ({timezone or UTC})'}.")
        terminal = "another PowerShell window" if os.name == "nt" else "another terminal"
        condition = " that has PREFECT_API_AUTH_STRING set" if secret else ""
        say(f"To process the inbox now, run this in {terminal}{condition}:")
        say(f"  {_run_line(server, manual[0].full_name)}")
        say("Stop with Ctrl+C.")
        runners.run(registered, server)


def _require_inbox(inbox: Path, out: Path) -> None:
    """After a power cut, the share with an inbox that has been served before may come up later than this machine."""
    if os.path.isdir(inbox):  # noqa: PTH112 (it never raises)
        return
    if os.path.exists(inbox) or not os.path.isdir(out / STATE):  # noqa: PTH110, PTH112
        raise InputError(inbox, "the inbox is not a folder", "Make it, or fill one with `chirpproc init`")
    say(f"warning: the inbox {inbox} is away. It is processed when it is back.", error=True)


def _stop_on_signals() -> None:
    """Let the first signal unwind to the code that ends the runs and the server, and let no other break into that."""
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup ignores it on purpose
        numbers.append(signal.SIGHUP)

    def stop(*_: object) -> None:
        for number in numbers:
            signal.signal(number, lambda *_: None)
        raise KeyboardInterrupt

    for number in numbers:
        signal.signal(number, stop)


def _run_line(server: Server, deployment: str) -> str:
    """Return a command that needs neither an activated environment nor a Prefect profile, and passes any proxy by."""
    script = shutil.which("prefect", path=sysconfig.get_path("scripts"))
    program = [script] if script else [sys.executable, "-m", "prefect"]
    variables = {"PREFECT_API_URL": server.address}
    if server.process or is_local(server.address):
        variables["no_proxy"] = urlsplit(server.address).hostname or "*"
    return command_line(*program, "deployment", "run", deployment, "--watch", variables=variables)
