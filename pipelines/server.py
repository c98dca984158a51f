"""Finding or starting a Prefect server."""

import errno
import ipaddress
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import httpx
from prefect.client.orchestration import get_client
from prefect.settings import PREFECT_API_URL, PREFECT_CLIENT_MAX_RETRIES, get_current_settings, temporary_settings

from chirpproc import InputError

_LOOPBACK = "127.0.0.1"
_START_SECONDS = 180


@contextmanager
def prefect_server(port: int, host: str = _LOOPBACK) -> Iterator[str]:
    """Yield the API address of the configured server, or of one that runs on ``host`` until the block ends."""
    settings = get_current_settings()
    if settings.api.url:
        if not _answers(settings.api.url):
            mend = "Start it, or unset PREFECT_API_URL to have one started"
            raise InputError(settings.api.url, "the configured Prefect server does not answer", mend)
        _require_access(settings.api.url)
        yield settings.api.url
        return

    _require_protection(host)
    _require_free(host, port)
    reached = {"0.0.0.0": _LOOPBACK, "::": "::1"}.get(host, host)
    address = f"http://{f'[{reached}]' if ':' in reached else reached}:{port}/api"
    settings.home.mkdir(parents=True, exist_ok=True)
    log = settings.home / f"chirpproc-server-{port}.log"
    command = [sys.executable, "-m", f"{__package__}.server_process", "server", "start", "--host", host]
    # The UI then asks the machine that served it, by whatever name the browser knows that machine.
    variables = {"PREFECT_SERVER_UI_API_URL": "/api"} | os.environ | {"PREFECT_API_URL": address}
    with log.open("wb") as output:
        # In its own session it outlives a Ctrl+C for long enough that the deployments can be paused.
        server = subprocess.Popen(
            [*command, "--port", str(port)],
            env=variables,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + _START_SECONDS
        while not _answers(address):
            if server.poll() is not None or time.monotonic() > deadline:
                raise InputError(log, "the Prefect server did not start", "This log says why")
            time.sleep(0.25)
        yield address
    finally:
        server.terminate()
        try:
            server.communicate(timeout=20)
        except subprocess.TimeoutExpired:
            server.kill()
            server.wait()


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
    try:
        local = ipaddress.ip_address(host).is_loopback
    except ValueError:
        local = host == "localhost"
    secret = get_current_settings().server.api.auth_string
    if not local and not (secret and secret.get_secret_value().strip(": ")):
        mend = "Set PREFECT_SERVER_API_AUTH_STRING to user:password, or leave the host out"
        raise InputError(f"host {host}", "listening beyond loopback needs an auth string", mend)


def _require_free(host: str, port: int) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        if error.errno not in (errno.EADDRINUSE, errno.EACCES):
            raise InputError(f"host {host}", "it is not an address of this machine", "Check --host") from error
        mend = "Choose another with --port, or set PREFECT_API_URL to use a Prefect server that runs there"
        raise InputError(f"port {port}", "it is in use or not allowed", mend) from error
