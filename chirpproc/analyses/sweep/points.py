"""Evaluating a batch of a sweep's points. A point's number counts through the grid with the last key fastest."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Real
from ...errors import InputError
from ...manifests.fields import Section
from ...manifests.grids import Axis
from ...sweeps import sweep_model

_LONGEST_REASON = 400


@dataclass(frozen=True, eq=False)
class Result:
    """The ``values`` of a ``batch`` on (point, figure), and the points to which each failure and warning applies."""

    batch: range
    values: Real
    failures: dict[str, list[int]]
    warnings: dict[str, list[int]]


@dataclass(frozen=True, eq=False, repr=False)
class Work:
    """All that a batch needs, so that a worker reads no file."""

    model: str
    settings: Section
    axes: tuple[Axis, ...]
    figures: tuple[str, ...]
    inputs: Any

    def __call__(self, batch: range) -> Result:
        evaluate = sweep_model(self.model).evaluate
        keys = [axis.key for axis in self.axes]
        places = np.unravel_index(np.arange(batch.start, batch.stop), [len(axis.values) for axis in self.axes])
        columns, faults = [], dict[int, str]()
        for axis, place in zip(self.axes, places, strict=True):
            columns.append([axis.values[index] for index in place.tolist()])
            if axis.faults:
                faults |= {
                    n: axis.faults[index] for n, index in enumerate(place.tolist(), batch.start) if index in axis.faults
                }

        result = Result(batch, np.full((len(batch), len(self.figures)), np.nan), {}, {})
        for number, point in enumerate(zip(*columns, strict=True), batch.start):
            if number in faults:
                result.failures.setdefault(faults[number], []).append(number)
                continue
            warnings: list[str] = []
            try:
                found = evaluate(
                    self.settings.model_copy(update=dict(zip(keys, point, strict=True))), self.inputs, warnings
                )
                result.values[number - batch.start] = [getattr(found, name) for name in self.figures]
            except Exception as error:  # one point never stops the rest
                result.failures.setdefault(_reason(error), []).append(number)
                continue
            for warning in warnings:
                result.warnings.setdefault(warning, []).append(number)
        return result


def _reason(error: Exception) -> str:
    if isinstance(error, InputError):
        return f"{error.cause}. {error.mend}"[:_LONGEST_REASON]
    return (str(error) if type(error) is ValueError else f"{type(error).__name__}: {error}")[:_LONGEST_REASON]
