"""Spreading measurements, or the points of a sweep, over dask workers."""

import logging
import os
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from chirpproc import __version__
from chirpproc.batch import Outcome
from chirpproc.batch.faults import SetupError
from chirpproc.manifests import Manifest

if TYPE_CHECKING:
    from distributed import Client

# Local workers take about half of this to start and stop, so two of them gain nothing on less.
_WORTH_SECONDS = 8.0
# The first piece of work also imports its libraries.
_IMPORT_SECONDS = 1.5
# Inputs this large take long enough that none need be timed first.
_WORTH_BYTES = 2 * 10**8
_MOST_BY_DEFAULT = 8


@contextmanager
def spread(workers: int | None = 1, scheduler: str | None = None) -> Iterator["Spreader"]:
    """Yield a mapper for ``chirpproc.batch.run``, of measurements or of a sweep's points.

    It uses the ``scheduler``, or else up to ``workers`` local processes (None: one for each core, at most 8).
    """
    with ExitStack() as stack:
        yield Spreader(workers or min(_cores(), _MOST_BY_DEFAULT), scheduler, stack)


class Spreader:
    """Works like ``map``. It works in this process until the time taken shows that local workers would pay."""

    def __init__(self, workers: int, scheduler: str | None, stack: ExitStack) -> None:
        self._workers, self._scheduler, self._stack = workers, scheduler, stack
        self._client: Client | None = None

    def __call__(self, work: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        left = deque(items)
        seconds: list[float] = []
        large = self._workers > 1 and _input_bytes(items) > _WORTH_BYTES
        while left and not (self._scheduler or self._client or self._pays(seconds, len(left), large)):
            start = time.perf_counter()
            result = work(left.popleft())
            seconds.append(time.perf_counter() - start)
            yield result
        if left:
            yield from self._on_workers(work, left)

    def _pays(self, seconds: list[float], left: int, large: bool) -> bool:
        if min(self._workers, left) < 2 or not seconds:
            return large and left > 1
        recent = seconds[1:][-8:] or [seconds[0] - _IMPORT_SECONDS]
        return left * sum(recent) / len(recent) > _WORTH_SECONDS

    def _on_workers(self, work: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        client = self._client = self._client or self._connect(len(items))
        # A worker has a working folder of its own.
        placed = [item.at(item.path.absolute()) if isinstance(item, Manifest) else item for item in items]
        name = f"chirpproc-{uuid.uuid4().hex}"
        # The scheduler does again what a killed worker held. Results are let go of as they are handed on.
        futures = deque(client.map(work, placed, key=[(name, index) for index in range(len(placed))]))
        for item in items:
            try:
                yield futures.popleft().result()
            except Exception as error:
                cause = f"the dask workers could not do the work ({type(error).__name__}: {error})"
                mend = "Check the cluster and its free memory, and run again: what is finished is kept"
                if not isinstance(item, Manifest):
                    raise SetupError(self._scheduler or "local workers", cause, mend) from error
                # A measurement that kills its workers must not stop the others.
                yield Outcome.failed(item.path, item.name, SetupError(item.path, cause, mend))

    def _connect(self, count: int) -> "Client":
        from distributed import Client, LocalCluster

        if self._scheduler is None:
            cluster = LocalCluster(
                n_workers=min(self._workers, count),
                threads_per_worker=1,
                # An equal share of the memory would kill the one worker that has a large record.
                memory_limit=0,
                host="127.0.0.1",
                # Without its own address the scheduler's web server would listen on every interface.
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
            local: Client = Client(self._stack.enter_context(cluster), set_as_default=False)
            self._stack.enter_context(local)
            return local
        try:
            client: Client = self._stack.enter_context(Client(self._scheduler, timeout=10, set_as_default=False))
        except (OSError, ValueError) as error:
            raise SetupError(self._scheduler, "no dask scheduler answers there", "Check --scheduler") from error
        _require_our_version(client, self._scheduler)
        return client


def _require_our_version(client: "Client", address: str) -> None:
    # A lambda travels by value, so that a worker without chirpproc can still run it and say so.
    versions = client.run(lambda: __import__("chirpproc").__version__, on_error="return")
    if any(version != __version__ for version in versions.values()):
        raise SetupError(address, f"a worker lacks chirpproc {__version__}", "Install this version on every worker")
    if not versions:
        logging.getLogger("chirpproc").warning("Waiting for the scheduler at %s to get a worker", address)


def _input_bytes(items: Sequence[Any]) -> int:
    paths = (item.locate(name) for item in items if isinstance(item, Manifest) for name in item.input_files())
    return sum(path.stat().st_size for path in paths if os.path.isfile(path))  # noqa: PTH113 (it never raises)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
