"""Connecting to dask workers: new local ones on loopback, or those of an existing scheduler."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import dask
from distributed import Client, LocalCluster

from chirpproc import __version__
from chirpproc.batch.outcome import SetupError

from .runtime import collect_seldom
from .terminal import escape_diagnostics

_ANSWER_SECONDS = 10
_LOCAL_SETTINGS = {
    # dask's own value returns each freed array to the system, which doubles the time of numpy-heavy work.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    # These feed a dashboard that local workers do not have, and take their time from the work.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
}


@contextmanager
def local_client(workers: int) -> Iterator[Client]:
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(_LOCAL_SETTINGS))
        # `silence_logs` does not reach the handler that Prefect puts on the root logger.
        logger = logging.getLogger("distributed")
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            # An equal share of the memory would kill the one worker that has a large record.
            memory_limit=0,
            host="127.0.0.1",
            # Without its own address the scheduler's web server would listen on every interface.
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        )
        client = stack.enter_context(Client(stack.enter_context(cluster), set_as_default=False))
        client.run(collect_seldom)
        client.run(escape_diagnostics)
        yield client


@contextmanager
def remote_client(address: str) -> Iterator[Client]:
    try:
        client = Client(address, timeout=_ANSWER_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SetupError(address, "no dask scheduler answers there", "Check --scheduler") from error
    with client:
        # A lambda travels by value, so that a worker without chirpproc can still run it and say so.
        versions = client.run(lambda: __import__("chirpproc").__version__, on_error="return")
        if any(version != __version__ for version in versions.values()):
            raise SetupError(address, f"a worker lacks chirpproc {__version__}", "Install this version on every worker")
        if not versions:
            logging.getLogger("chirpproc").warning("Waiting for the scheduler at %s to get a worker", address)
        yield client
