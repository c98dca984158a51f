"""A spectrum that is ready to be judged, wherever it came from."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from chirpproc.arrays import Mask, Real
from chirpproc.masks import Allowance
from chirpproc.masks.limit import Band, Quantity


@dataclass(frozen=True)
class Reading:
    """Levels in dB of the ``quantity``, after corrections, at each ``frequency`` (Hz) in or near the ``covered`` bands.

    Noise usually reads ``floor`` and stays under ``ceiling``. The emission alone gives at ``least`` so much.
    ``rbw`` (Hz) and ``detector`` are each point's own, and NaN or empty where unknown.
    ``reference`` is the index of the 0 dB point, where that is not the highest.

    The rest is of analyser traces. ``ambient`` marks another station's points. A ``density`` is the bandwidth (Hz) to
    which the levels are normalized, and a field has been measured at ``distance`` (m). ``uncorrected`` are the
    frequencies of an emission for which no correction is known. A stitched spectrum keeps its ``parts`` whole.
    """

    origin: Literal["trace", "iq", "theory"]
    quantity: Quantity
    frequency: Real
    level: Real
    floor: Real
    ceiling: Real
    least: Real
    rbw: Real
    detector: NDArray[np.str_]
    covered: list[Band]
    allowances: tuple[Allowance, ...] = ()
    reservations: tuple[str, ...] = ()
    reference: int | None = None
    ambient: Mask | None = None
    density: float | None = None
    distance: float | None = None
    over_range: bool = False
    uncorrected: tuple[float, ...] = ()
    parts: tuple["Part", ...] = ()

    @property
    def own_level(self) -> Real:
        """The level without what is known to be another station's."""
        return self.level if self.ambient is None else np.where(self.ambient, self.level.min(), self.level)

    @property
    def peak(self) -> int:
        return int(np.argmax(self.own_level)) if self.reference is None else self.reference

    @property
    def steps(self) -> Real:
        """The distance in Hz from each point to its nearer neighbour."""
        steps = np.pad(np.diff(self.frequency), 1, mode="edge")
        return np.minimum(steps[1:], steps[:-1])


@dataclass(frozen=True)
class Part:
    """One trace of a stitched spectrum, which shows the ``kept`` points.

    A quieter trace looks under its ``drowned`` points, and a finer one shows all that its ``explained`` points do.
    """

    reading: Reading
    kept: Mask
    drowned: Mask
    explained: Mask


POINTWISE = ("frequency", "level", "floor", "ceiling", "least", "rbw", "detector", "ambient")
