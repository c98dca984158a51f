"""Many records as the rows of one array, since a scan's small ones cost more in calls than in arithmetic."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from chirpproc.arrays import Real

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_BLOCK = 2**17  # samples worked on at once, which stay in the processor's cache


def blocks(count: int, samples: int) -> Iterator[slice]:
    """Part ``count`` rows of so many ``samples`` into blocks of bounded size."""
    rows = max(_BLOCK // samples, 1)
    return (slice(first, first + rows) for first in range(0, count, rows))


def in_blocks(
    work: Callable[[list[_Item]], Iterable[_Result]],
    items: Sequence[_Item],
    samples: int,
    alike: Callable[[_Item], Hashable] = lambda _: None,
) -> list[_Result]:
    """Return a result for each item of so many ``samples``. ``work`` is given blocks of those that are ``alike``."""
    groups: dict[Hashable, list[int]] = {}
    for index, item in enumerate(items):
        groups.setdefault(alike(item), []).append(index)
    results: dict[int, _Result] = {}
    for members in groups.values():
        for block in blocks(len(members), samples):
            results |= zip(members[block], work([items[index] for index in members[block]]), strict=True)
    return [results[index] for index in range(len(items))]


def stacked(rows: Sequence[NDArray[Any]], fill: float = 0) -> NDArray[Any]:
    """Return rows of any lengths as one array, with ``fill`` after the end of each."""
    array = np.full((len(rows), max(row.size for row in rows)), fill, rows[0].dtype)
    for place, row in zip(array, rows, strict=True):
        place[: row.size] = row
    return array


def quantiles(ordered: Real, counts: NDArray[np.intp], part: float) -> Real:
    """Return the quantile of the first ``counts`` values of each sorted row. ``numpy.nanquantile`` goes row by row."""
    place, rows = part * (counts - 1), np.arange(len(ordered))
    below, above = ordered[rows, np.floor(place).astype(int)], ordered[rows, np.ceil(place).astype(int)]
    return np.asarray(below + (above - below) * (place % 1))
