"""Evaluating a batch of a sweep's points. A point's number counts through the grid with the last key fastest."""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.fields import Section

from .grids import GridAxis
from .models import sweep_model

_LONGEST_REASON = 400


@dataclass(frozen=True, eq=False)
class Result:
    """What a batch of a parameter sweep's points gave.

    Parameters
    ----------
    batch
        The points' numbers.
    values
        On (point, metric), each in its metric's unit, and NaN where a point failed.
    failures
        For each reason, the points that failed for it.
    warnings
        For each warning, the points that it applies to.
    """

    batch: range
    values: Real
    failures: dict[str, list[int]]
    warnings: dict[str, list[int]]


@dataclass(frozen=True, eq=False, repr=False)
class PointBatches:
    """All that a batch needs, so that a worker reads no file."""

    model: str
    settings: Section
    axes: tuple[GridAxis, ...]
    figures: tuple[str, ...]
    inputs: Any

    def __call__(self, batch: range) -> Result:
        evaluate, read = sweep_model(self.model).evaluate, attrgetter(*self.figures)
        keys = [axis.key for axis in self.axes]
        points, faults = self._points(batch)
        # One copy is changed from point to point, as a copy for each would outweigh a cheap model.
        settings = self.settings.model_copy()
        change = vars(settings).update
        result = Result(batch, np.full((len(batch), len(self.figures)), np.nan), {}, {})
        # With one figure, ``read`` gives a number, and not a row of them.
        rows = result.values[:, 0] if len(self.figures) == 1 else result.values
        for number, point in enumerate(points, batch.start):
            if number in faults:
                result.failures.setdefault(faults[number], []).append(number)
                continue
            change(zip(keys, point, strict=True))
            warnings: list[str] = []
            try:
                rows[number - batch.start] = read(evaluate(settings, self.inputs, warnings))
            except Exception as error:  # one point never stops the rest
                result.failures.setdefault(_reason(error), []).append(number)
                continue
            for warning in warnings:
                result.warnings.setdefault(warning, []).append(number)
        return result

    def _points(self, batch: range) -> tuple[Iterator[tuple[Any, ...]], dict[int, str]]:
        """Return each point's values, and by number the reason of any point with a value out of bounds."""
        places = np.unravel_index(np.arange(batch.start, batch.stop), [len(axis.values) for axis in self.axes])
        columns, faults = [], {}
        for axis, place in zip(self.axes, places, strict=True):
            indices = place.tolist()
            columns.append([axis.values[index] for index in indices])
            for number, index in zip(batch, indices, strict=True) if axis.faults else ():
                if index in axis.faults:
                    faults[number] = axis.faults[index]
        return zip(*columns, strict=True), faults


def _reason(error: Exception) -> str:
    if isinstance(error, InputError):
        return f"{error.cause}. {error.mend}"[:_LONGEST_REASON]
    return (str(error) if type(error) is ValueError else f"{type(error).__name__}: {error}")[:_LONGEST_REASON]
