"""Spreading measurements, or the points of a sweep, over dask workers."""

import os
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chirpproc.batch import Outcome
from chirpproc.batch.outcome import SetupError
from chirpproc.manifests import Manifest

if TYPE_CHECKING:
    from distributed import Client, Future

# Local workers take about half of this to start and stop, so two of them gain nothing on less.
_WORTH_SECONDS = 8.0
# The first piece of work also imports its libraries.
_IMPORT_SECONDS = 1.5
# Inputs this large take long enough that none need be timed first.
_WORTH_BYTES = 2 * 10**8
_MOST_BY_DEFAULT = 8


@contextmanager
def spread(workers: int | None = 1, scheduler: str | None = None) -> Iterator["Spreader"]:
    """Yield a mapper for ``chirpproc.batch.run``.

    It uses the ``scheduler``, or else up to ``workers`` local processes (None: one for each core, at most 8).
    """
    with ExitStack() as stack:
        yield Spreader(workers or min(_cores(), _MOST_BY_DEFAULT), scheduler, stack)


class Spreader:
    """Maps work over measurements: in this process, until the time taken shows that local workers would pay."""

    def __init__(self, workers: int, scheduler: str | None, stack: ExitStack) -> None:
        self._workers, self._scheduler, self._stack = workers, scheduler, stack
        self._client: Client | None = None

    @property
    def sweep_options(self) -> dict[str, Any]:
        """The arguments that spread a sweep's points over the same workers. A sweep times its first points itself."""
        if self._scheduler:
            return {"mapper": self._map_points, "force_mapper": True}
        return {"mapper": self._map_points} if self._workers > 1 else {}

    def __call__(self, work: Callable[[Manifest], Outcome], manifests: Sequence[Manifest]) -> Iterator[Outcome]:
        left = deque(manifests)
        seconds: list[float] = []
        while left and not self._scheduler and not self._workers_pay(left, seconds):
            start = time.perf_counter()
            outcome = work(left.popleft())
            seconds.append(time.perf_counter() - start)
            yield outcome
        if not left:
            return
        # A worker has a working folder of its own.
        futures = self._submit(work, [manifest.at(manifest.path.absolute()) for manifest in left])
        for manifest, future in zip(left, futures, strict=True):
            try:
                yield _as_given(future.result(), manifest.path)
            except Exception as error:  # a measurement that kills its workers must not stop the others
                yield Outcome.failed(manifest.path, manifest.name, _lost(manifest.path, error))

    def _workers_pay(self, left: Sequence[Manifest], seconds: list[float]) -> bool:
        if min(self._workers, len(left)) < 2:
            return False
        if not seconds:
            return _input_bytes(left) > _WORTH_BYTES
        recent = seconds[1:][-8:] or [seconds[0] - _IMPORT_SECONDS]
        return len(left) * sum(recent) / len(recent) > _WORTH_SECONDS

    def _map_points(self, work: Callable[[range], Any], batches: Sequence[range]) -> Iterator[Any]:
        from distributed import as_completed

        # No list of the futures is kept, so that the workers can forget each result once it is handed on.
        finished = as_completed(self._submit(work, batches), loop=self._connected(len(batches)).loop)
        for future in finished:
            try:
                yield future.result()
            except Exception as error:
                raise _lost(self._scheduler or "local workers", error) from error

    def _submit(self, work: Callable[[Any], Any], items: Sequence[Any]) -> list["Future[Any]"]:
        """The scheduler keeps the work and the items, and so can do again whatever a killed worker held."""
        name = f"chirpproc-{uuid.uuid4().hex}"
        keys = [(name, index) for index in range(len(items))]
        futures: list[Future[Any]] = self._connected(len(items)).map(work, items, key=keys)
        return futures

    def _connected(self, count: int) -> "Client":
        from .clients import local_client, remote_client

        if self._client is None:
            client = remote_client(self._scheduler) if self._scheduler else local_client(min(self._workers, count))
            self._client = self._stack.enter_context(client)
        return self._client


def _as_given(outcome: Outcome, path: Path) -> Outcome:
    """Spell a worker's paths as the user did, since a message must not depend on where the work was done."""
    if outcome.state == "error" and not path.is_absolute() and outcome.message.startswith(str(path.absolute().parent)):
        outcome = replace(outcome, message=outcome.message.removeprefix(str(Path.cwd())).lstrip(os.sep))
    return replace(outcome, manifest=path)


def _lost(place: Path | str, error: Exception) -> SetupError:
    cause = f"the dask workers could not do the work ({type(error).__name__}: {error})"
    return SetupError(place, cause, "Check the cluster and its free memory, and run again: what is finished is kept")


def _input_bytes(manifests: Sequence[Manifest]) -> int:
    paths = (manifest.locate(name) for manifest in manifests for name in manifest.input_files())
    return sum(path.stat().st_size for path in paths if os.path.isfile(path))  # noqa: PTH113 (it never raises)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
