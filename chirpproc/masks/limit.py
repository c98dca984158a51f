"""A limit against frequency, and what a measurement must be to be compared with it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from chirpproc.arrays import Real

from .occupancy import Occupancy

Band = tuple[float, float]
Detector = Literal["peak", "quasi-peak", "rms", "average", "sample"]
# dB from the spectrum's peak; dBm wherever it is measured; dBm of EIRP; dBuV/m.
Quantity = Literal["relative", "power", "eirp", "field"]

# Our own rule: a pass needs data this far into a band that has no end.
INTO_OPEN_BAND = 1.1


@dataclass(frozen=True)
class Limit:
    """The highest level allowed at each frequency, and the terms on which it is set.

    Parameters
    ----------
    name, source : str
        As a report gives them.
    level : callable
        From an array of Hz to the limit in dB of the ``quantity``; NaN where there is none.
    needed : tuple of (float, float)
        The bands in Hz that the data must cover for a pass.
    quantity : {"relative", "power", "eirp", "field"}
        dB from the spectrum's peak, dBm wherever it is measured, dBm of EIRP, or dBuV/m.
    bandwidth : float, optional
        The resolution bandwidth in Hz for which an absolute limit is set.
    detector : {"peak", "quasi-peak", "rms", "average", "sample"}, optional
        Likewise.
    distance : float, optional
        In m, of a limit on field strength.
    reservations : tuple of str
        Caveats, any of which rules out a pass.
    scaling : {"rule", "impulses"}, optional
        Why a peak read in a narrower bandwidth scales as 20 log10: because the rule says so whatever the signal, or
        because the limit is for devices whose pulses are impulses.
    occupancy : Occupancy, optional
        What a relative limit asks of the width and place of the occupied band.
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
    scaling: Literal["rule", "impulses"] | None = None
    occupancy: Occupancy | None = None

    def within(self, low: float, high: float) -> "Limit":
        """Return the part of the limit from ``low`` to ``high`` (Hz)."""

        def level(frequency: Real) -> Real:
            return np.where((frequency >= low) & (frequency <= high), self.level(frequency), np.nan)

        needed = [(max(start, low), min(stop, high)) for start, stop in self.needed if start < high and stop > low]
        return replace(self, level=level, needed=tuple(needed))


@dataclass(frozen=True)
class Piecewise:
    """A limit of straight pieces. Called with an array of Hz, it gives their levels, and NaN outside them.

    Parameters
    ----------
    frequency : sequence of float
        The corners in Hz, rising. One given twice is a step, and a flat piece may reach to infinity.
    level : sequence of float
        In dB at each corner. A NaN leaves its pieces out.
    logarithmic : bool
        Whether the pieces are straight over the logarithm of frequency.
    owns_upper_edge : bool
        Whether the piece below a step holds on it. Otherwise the tighter does.

    Raises
    ------
    ValueError
        If there are under two corners, they fall, or a logarithmic slope reaches zero frequency.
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
