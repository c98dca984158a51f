"""Finding or starting a Prefect server."""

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
def prefect_server(port: int) -> Iterator[str]:
    """Yield the API address of the configured server, or of one that runs on loopback until the block ends."""
    settings = get_current_settings()
    if settings.api.url:
        if not _answers(settings.api.url):
            mend = "Start it, or unset PREFECT_API_URL to have one started"
            raise InputError(settings.api.url, "the configured Prefect server does not answer", mend)
        yield settings.api.url
        return

    _require_free(port)
    address = f"http://{_LOOPBACK}:{port}/api"
    settings.home.mkdir(parents=True, exist_ok=True)
    log = settings.home / f"chirpproc-server-{port}.log"
    command = [sys.executable, "-m", "prefect", "server", "start", "--host", _LOOPBACK, "--port", str(port)]
    with log.open("wb") as output:
        # In its own session it outlives a Ctrl+C for long enough that the deployments can be paused.
        server = subprocess.Popen(
            command,
            env=os.environ | {"PREFECT_API_URL": address},
            stdin=subprocess.DEVNULL,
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
            server.wait(20)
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


def _require_free(port: int) -> None:
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except OSError as error:
        mend = "Choose another with --port, or set PREFECT_API_URL to use a Prefect server that runs there"
        raise InputError(f"port {port}", "it is in use or not allowed", mend) from error
