"""From a manifest of ``kind: sweep`` to its report."""

import math
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from pathlib import Path

import xarray as xr

from .manifest import SweepManifest
from .models import sweep_model
from .points import PointBatches, Result
from .results import sweep_report
from .state import Store
from .tally import Tally

Mapper = Callable[[Callable[[range], Result], list[range]], Iterable[Result]]

# Seconds of work: in a batch, before the pace is trusted, and from which two workers repay their start.
_BATCH_TIME = 0.4
_TRIAL_TIME = 0.2
_WORTH_A_CLUSTER = 6.0
# Later points may be far slower than the timed ones, so there are at least so many batches.
_FEWEST_HERE = 16
_FEWEST_MAPPED = 64


def analyse(
    manifest: SweepManifest,
    *,
    mapper: Mapper = map,
    state: Path | str | None = None,
    progress: Callable[[int, int], object] | None = None,
    force_mapper: bool = False,
) -> xr.Dataset:
    """Return the report of a sweep, without the provenance that ``chirpproc.analyses.analyse`` adds.

    The numbers do not depend on how the points were batched, ordered or resumed. A point that fails is NaN with its
    reason.

    Parameters
    ----------
    manifest
        A checked manifest of ``kind: sweep``.
    mapper
        ``mapper(work, batches)`` spreads the work, as ``map`` does in this process. ``work`` can be pickled and holds
        any measurement, so send it to each worker once; workers read no file but a mask's table. ``batches`` is a list
        of ``range`` objects, each about half a second of points or less. The mapper yields ``work(batch)`` for every
        batch, in any order and best as each finishes; a repeat does no harm. It is called once at most, and only if
        the points that are left would take over six seconds, so start any cluster inside it. An iterator with a
        ``close`` method, such as a generator, is closed whatever happens.
    state
        A folder, made when needed, in which each finished batch is kept atomically under a key made of the manifest,
        its inputs' hashes and the program's version. A later call does only what is missing. Nothing is removed: give
        each sweep its own folder, and delete that once the report is stored.
    progress
        ``progress(done, total)`` counts points: once at the start, with those resumed, and after each batch.
    force_mapper
        Hand every point that is left to the mapper, untimed.

    Returns
    -------
    xarray.Dataset
        Each metric on the grid's keys.

    Raises
    ------
    InputError
        For bad input files, and when every point fails.
    """
    model = sweep_model(manifest.model)
    figures = tuple(manifest.figures or model.figures)
    # Keyed before the files are read, so that batches of a file that changes meanwhile are never taken as current.
    store = None if state is None else Store(Path(state), manifest)
    warnings = list(manifest.notes)
    inputs = model.load(manifest.settings, manifest, warnings) if model.load else None
    work = PointBatches(manifest.model, manifest.settings, manifest.axes, figures, inputs)

    total = manifest.points
    tally = Tally(total, len(figures))
    for result in store.results() if store else ():
        tally.add(result)
    if progress:
        progress(total - tally.left, total)
    results = _mapped(work, tally, mapper, 1000) if force_mapper else _timed(work, tally, mapper)
    with closing(results):
        for result in results:
            if store:
                store.keep(result)
            tally.add(result)
            if progress:
                progress(total - tally.left, total)
    if tally.left:
        raise RuntimeError(f"the mapper gave no result for {tally.left} of {total} points")
    return sweep_report(manifest, tally, warnings)


def _timed(work: PointBatches, tally: Tally, mapper: Mapper) -> Generator[Result, None, None]:
    """Run growing batches here, for as long as the rest is too little for ``mapper``."""
    size, spent, largest = 1, 0.0, math.ceil(tally.left / _FEWEST_HERE)
    for turn in range(tally.left):
        batch = next(tally.batches(size), None)
        if batch is None:
            return
        start = time.perf_counter()
        result = work(batch)
        taken = max(time.perf_counter() - start, 1e-9)
        yield result
        # The first point also pays for imports, and says little of the others.
        spent += taken if turn else 0
        fitting = max(int(_BATCH_TIME * len(batch) / taken), 1)
        if spent > _TRIAL_TIME and tally.left > 1 and tally.left * taken / len(batch) > _WORTH_A_CLUSTER:
            yield from _mapped(work, tally, mapper, fitting)
            return
        size = min(4 * size, fitting, largest)


def _mapped(work: PointBatches, tally: Tally, mapper: Mapper, size: int) -> Generator[Result, None, None]:
    if tally.left:
        yield from mapper(work, list(tally.batches(min(size, math.ceil(tally.left / _FEWEST_MAPPED)))))
