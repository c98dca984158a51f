"""A spectrum that is ready to be judged, wherever it came from."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from chirpproc.arrays import Real
from chirpproc.masks import Allowance
from chirpproc.masks.limit import Band, Quantity


@dataclass(frozen=True)
class Reading:
    """Levels in dB of the ``quantity``, after corrections, at each ``frequency`` (Hz) in or near the ``covered`` bands.

    Noise usually reads ``floor`` and stays under ``ceiling``. The emission alone gives at ``least`` so much.
    ``rbw`` (Hz) and ``detector`` are each point's own, and NaN or empty where unknown.
    ``reference`` is the index of the 0 dB point, where that is not the highest.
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

    @property
    def own_level(self) -> Real:
        """The level without what is known to be another station's."""
        return self.level

    @property
    def peak(self) -> int:
        return int(np.argmax(self.own_level)) if self.reference is None else self.reference


POINTWISE = ("frequency", "level", "floor", "ceiling", "least", "rbw", "detector")
