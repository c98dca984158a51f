"""Spreading a batch over dask workers."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

from chirpproc import InputError
from chirpproc.batch import Mapper, Outcome
from chirpproc.manifests import Manifest


@contextmanager
def spread(workers: int = 1, scheduler: str | None = None) -> Iterator[Mapper]:
    """Yield a mapper for ``chirpproc.batch.run``. A local cluster is started only for more than one measurement."""
    with ExitStack() as stack:

        def mapper(work: Callable[[Manifest], Outcome], manifests: Sequence[Manifest]) -> Iterator[Outcome]:
            count = min(workers, len(manifests))
            if scheduler is None and count < 2:
                yield from map(work, manifests)
                return
            from distributed import Client, LocalCluster

            # Without its own address the dashboard would listen on every interface.
            cluster = scheduler or stack.enter_context(
                LocalCluster(
                    n_workers=count,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address="127.0.0.1:0",
                    silence_logs=logging.CRITICAL,
                )
            )
            try:
                client = stack.enter_context(Client(cluster, timeout=10))
            except (OSError, ValueError) as error:
                raise InputError(str(scheduler), "no dask scheduler answers there", "Check --scheduler") from error
            # A worker has a working folder of its own.
            futures = client.map(work, [manifest.at(manifest.path.absolute()) for manifest in manifests], pure=False)
            for manifest, future in zip(manifests, futures, strict=True):
                try:
                    yield future.result()
                except Exception as error:  # a measurement that kills its workers must not stop the others
                    yield Outcome.failed(manifest.path, manifest.name, error)

        yield mapper
