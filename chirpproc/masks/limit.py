"""A limit against frequency, and what a measurement must be to be held against it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from chirpproc.arrays import Real

Band = tuple[float, float]
Detector = Literal["peak", "quasi-peak", "rms", "average", "sample"]
# dB from the spectrum's peak; dBm wherever it is measured; dBm of EIRP; dBuV/m.
Quantity = Literal["relative", "power", "eirp", "field"]

# Our own rule: a pass needs data this far into a band that has no end.
INTO_OPEN_BAND = 1.1


@dataclass(frozen=True)
class Limit:
    """``level`` maps Hz to the highest level allowed, and to NaN where there is no limit.

    A pass needs data over all of the ``needed`` bands, and no ``reservations``. An absolute limit may be set for a
    ``bandwidth`` (Hz) and a ``detector``, and a field for a ``distance`` (m).
    """

    name: str
    source: str
    level: Callable[[Real], Real]
    needed: tuple[Band, ...]
    quantity: Quantity = "relative"
    bandwidth: float | None = None
    detector: Detector | None = None
    distance: float | None = None
    reservations: tuple[str, ...] = ()

    def within(self, low: float, high: float) -> "Limit":
        """Return the part of the limit from ``low`` to ``high``."""

        def level(frequency: Real) -> Real:
            return np.where((frequency >= low) & (frequency <= high), self.level(frequency), np.nan)

        needed = [(max(start, low), min(stop, high)) for start, stop in self.needed if start < high and stop > low]
        return replace(self, level=level, needed=tuple(needed))


@dataclass(frozen=True)
class Piecewise:
    """Straight pieces between points of rising ``frequency``. A frequency given twice is a step.

    On a step the tighter level holds, unless each piece ``owns_upper_edge``. A NaN level leaves its pieces out.
    """

    frequency: Sequence[float]
    level: Sequence[float]
    logarithmic: bool = False
    owns_upper_edge: bool = False

    def __post_init__(self) -> None:
        if len(self.frequency) < 2 or any(high < low for low, high in pairwise(self.frequency)):
            raise ValueError("a mask needs two or more points, in order of rising frequency")
        if self.logarithmic and min(self.frequency) <= 0 <= max(self.frequency):
            lines = zip(pairwise(self.frequency), pairwise(self.level), strict=True)
            if any(low * high <= 0 and low < high and first != last for (low, high), (first, last) in lines):
                raise ValueError("a piece that slopes on a logarithmic axis cannot reach zero frequency")

    @classmethod
    def steps(cls, edges: Sequence[float], levels: Sequence[float], owns_upper_edge: bool = False) -> "Piecewise":
        """Return flat ``levels`` between ``edges``, of which there is one more."""
        return cls(np.repeat(edges, 2)[1:-1].tolist(), np.repeat(levels, 2).tolist(), False, owns_upper_edge)

    def __call__(self, frequency: Real) -> Real:
        limit = np.full(np.shape(frequency), np.nan)
        for (low, high), (first, last) in zip(pairwise(self.frequency), pairwise(self.level), strict=True):
            inside = (frequency > low if self.owns_upper_edge else frequency >= low) & (frequency <= high)
            if low == high:
                continue
            share: Real | float = 0.0
            if first != last:
                here = frequency[inside]
                share = np.log(here / low) / np.log(high / low) if self.logarithmic else (here - low) / (high - low)
            limit[inside] = np.fmin(limit[inside], first + (last - first) * share)
        return limit
