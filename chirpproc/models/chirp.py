"""A trapezoidal pulse with a linear frequency sweep (Newhouse 1982, figure 12)."""

import math
from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Complex, Real

# A straight edge takes this much longer from 0 to 100 % than from 10 to 90 %.
EDGE_FACTOR = 1.25


@dataclass(frozen=True)
class Chirp:
    """A trapezoidal pulse of unit height with a linear chirp: A(t) exp(j pi k t^2), k = sweep / base_width.

    Time is from the middle of the base, where the frequency is the carrier's.

    Parameters
    ----------
    base_width
        In s.
    rise
        The leading edge from 0 to 100 %, in s.
    fall
        The trailing edge from 100 to 0 %, in s.
    sweep
        The chirp bandwidth over the base, in Hz: negative for a down chirp, and 0 for a plain pulse.

    Raises
    ------
    ValueError
        If a value is negative or not finite, or the edges outlast the pulse.

    References
    ----------
    Newhouse (1982), figure 12 and equation 18.
    """

    base_width: float
    rise: float = 0.0
    fall: float = 0.0
    sweep: float = 0.0

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, (self.base_width, self.rise, self.fall, self.sweep))):
            raise ValueError("a pulse's width, edges and sweep must be finite")
        if self.base_width <= 0 or min(self.rise, self.fall) < 0:
            raise ValueError("a pulse's width must be positive, and its edges must not be negative")
        if self.rise + self.fall > self.base_width * (1 + 1e-12):
            raise ValueError("the edges together are longer than the pulse")

    @classmethod
    def from_datasheet(cls, width: float, rise: float, fall: float, sweep: float = 0.0) -> "Chirp":
        """Take the ``width`` at 50 % voltage and the edges from 10 to 90 %, as manifests and masks do."""
        rise, fall = EDGE_FACTOR * rise, EDGE_FACTOR * fall
        return cls(width + (rise + fall) / 2, rise, fall, sweep)

    @classmethod
    def from_compression(
        cls,
        base_width: float,
        rise: float,
        fall: float,
        *,
        ratio: float | None = None,
        compressed_width: float | None = None,
        down: bool = False,
    ) -> "Chirp":
        """Take the sweep from the compression ``ratio`` D or the ``compressed_width``: 1 / tau_c = D / tau_b (1)."""
        given = [value for value in (ratio, compressed_width) if value is not None]
        if len(given) != 1 or not min(given[0], base_width) > 0:
            raise ValueError("give a positive width, and a positive compression ratio or compressed width")
        sweep = 1 / given[0] if ratio is None else ratio / base_width
        return cls(base_width, rise, fall, -sweep if down else sweep)

    @property
    def width(self) -> float:
        """The width at 50 % voltage in s, which is also the envelope's area."""
        return self.base_width - (self.rise + self.fall) / 2

    @property
    def rate(self) -> float:
        """The chirp rate k = beta / tau_b in Hz/s, with its sign (18b)."""
        return self.sweep / self.base_width

    @property
    def corners(self) -> tuple[float, float, float, float]:
        """The times in s at which the rise starts and ends, and at which the fall does."""
        half = self.base_width / 2
        return -half, self.rise - half, half - self.fall, half

    @property
    def skirt_center(self) -> float:
        """f_0 - f_c in Hz (5): the skirts are symmetric about f_0, which lies towards the steeper edge."""
        edges = self.rise + self.fall
        return self.sweep * (self.rise - self.fall) / (2 * edges) if edges else 0.0

    def amplitude(self, time: Real) -> Real:
        """Return the envelope A(t) of 18a. On a vertical edge it is a half."""
        half = self.base_width / 2
        edges: list[Real] = [
            np.clip(inside / edge, 0, 1) if edge else np.heaviside(inside, 0.5)
            for inside, edge in ((half + time, self.rise), (half - time, self.fall))
        ]
        return np.minimum(edges[0], edges[1])

    def waveform(self, time: Real) -> Complex:
        """Return the complex envelope A(t) exp(j pi k t^2)."""
        samples: Complex = self.amplitude(time) * np.exp(1j * np.pi * self.rate * time**2)
        return samples
