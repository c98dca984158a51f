"""Finding or starting a Prefect server."""

import errno
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx
from prefect.client.orchestration import get_client
from prefect.settings import PREFECT_API_URL, PREFECT_CLIENT_MAX_RETRIES, get_current_settings, temporary_settings

from chirpproc import InputError

from .proxies import bypassing, is_local, is_loopback, use_no_proxy
from .runtime import apart_from_terminal
from .server_process import STOP_SECONDS

_LOOPBACK = "127.0.0.1"
# A first start builds the database, which takes minutes on a slow machine.
_START_SECONDS = 600


@dataclass(frozen=True)
class Server:
    """A Prefect server's API ``address``, and its ``process`` and ``log`` if it was started here."""

    address: str
    process: subprocess.Popen[bytes] | None = None
    log: Path | None = None

    @property
    def has_ended(self) -> bool:
        return self.process is not None and self.process.poll() is not None

    def lost(self) -> InputError:
        """Return the error for a server that no longer serves."""
        if self.log:
            return InputError(self.log, "the Prefect server has stopped", "This log may say why. Start `serve` again")
        return InputError(self.address, "the Prefect server has stopped answering", "Start it, and then `serve` again")


@contextmanager
def prefect_server(port: int, host: str = _LOOPBACK) -> Iterator[Server]:
    """Yield the configured server, or one that runs on ``host`` until the block ends."""
    settings = get_current_settings()
    if settings.api.url:
        if is_local(settings.api.url):
            use_no_proxy()
        if not _answers(settings.api.url):
            mend = "Start it, or unset PREFECT_API_URL to have one started"
            raise InputError(settings.api.url, "the configured Prefect server does not answer", mend)
        _require_access(settings.api.url)
        yield Server(settings.api.url)
        return

    _require_protection(host)
    _require_free(host, port)
    reached = {"0.0.0.0": _LOOPBACK, "::": "::1"}.get(host, host)
    address = f"http://{f'[{reached}]' if ':' in reached else reached}:{port}/api"
    settings.home.mkdir(parents=True, exist_ok=True)
    log = settings.home / f"chirpproc-server-{port}.log"
    command = [sys.executable, "-m", f"{__package__}.server_process", "server", "start", "--host", host]
    # The UI then asks the machine that served it, by whatever name the browser knows that machine.
    variables = {"PREFECT_SERVER_UI_API_URL": "/api", "PYTHONUTF8": "1"} | os.environ | {"PREFECT_API_URL": address}
    # The server keeps its proxy for the notifications that automations send.
    variables |= bypassing(address)
    use_no_proxy()
    with log.open("wb") as output:
        # It must outlive a Ctrl+C for long enough that the runs can be ended and the deployments paused.
        process = subprocess.Popen(
            [*command, "--port", str(port)],
            env=variables,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.STDOUT,
            **apart_from_terminal(),
        )
    try:
        deadline = time.monotonic() + _START_SECONDS
        while not _answers(address):
            if process.poll() is not None or time.monotonic() > deadline:
                raise InputError(log, "the Prefect server did not start", "This log says why")
            time.sleep(0.25)
        yield Server(address, process, log)
    finally:
        try:
            process.communicate(timeout=STOP_SECONDS)  # it closes standard input, which stops the server
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def _answers(address: str) -> bool:
    with temporary_settings({PREFECT_API_URL: address, PREFECT_CLIENT_MAX_RETRIES: 0}):
        try:
            with get_client(sync_client=True) as client:
                return client.api_healthcheck() is None
        except (httpx.HTTPError, RuntimeError):
            return False


def _require_access(address: str) -> None:
    try:
        with get_client(sync_client=True) as client:
            client.read_flows(limit=1)
    except httpx.HTTPStatusError as error:
        cause = f"the configured Prefect server refuses us (status {error.response.status_code})"
        raise InputError(address, cause, "Set PREFECT_API_AUTH_STRING to its user:password") from error


def _require_protection(host: str) -> None:
    """Whoever reaches the API can run code as this user."""
    secret = get_current_settings().server.api.auth_string
    if not is_loopback(host) and not (secret and secret.get_secret_value().strip(": ")):
        mend = "Set PREFECT_SERVER_API_AUTH_STRING to user:password, or leave the host out"
        raise InputError(f"host {host}", "listening beyond loopback needs an auth string", mend)


def _require_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        if error.errno not in (errno.EADDRINUSE, errno.EACCES):
            raise InputError(f"host {host}", "it is not an address of this machine", "Check --host") from error
        mend = (
            "Choose another --port, or set PREFECT_API_URL to use a Prefect server there. A second inbox needs --name"
        )
        raise InputError(f"port {port}", "it is in use or not allowed", mend) from error
