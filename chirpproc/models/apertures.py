"""How a current is spread over an aperture: along a line, over discrete elements, or over a rectangle."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from chirpproc.arrays import Real

from .tapers import UNIFORM, CosineTaper, SampledTaper, Taper

_CYCLES_IN_A_PANEL = 3


@dataclass(frozen=True, eq=False)
class Projection:
    """A rectangle's weight as it is seen along one direction: a table of ``values``, smooth between its ``corners``."""

    position: Real
    values: Real
    corners: Real

    def __call__(self, position: Real) -> Real:
        return np.interp(position, self.position, self.values)


@dataclass(frozen=True, eq=False)
class LineSource:
    """A continuous current along a line: A(x) = taper(x / length), centred on x = 0.

    Parameters
    ----------
    length
        In m.
    taper
        The weight against position, from -1/2 to 1/2.

    Raises
    ------
    ValueError
        If the length is not positive.

    References
    ----------
    Tseng and Cheng (1965), equation 9.
    """

    length: float
    taper: Taper | Projection = UNIFORM

    def __post_init__(self) -> None:
        if not 0 < self.length < math.inf:
            raise ValueError("an aperture's length must be positive")

    def panels(self, cycles: float) -> tuple[Real, int]:
        """Return the edges (m) and the order of Gauss rules for A(x) times a wave with so many ``cycles`` on it."""
        if isinstance(self.taper, CosineTaper):
            corners, cycles = np.array([-0.5, 0.5]), cycles + self.taper.harmonics[-1][0]
        elif isinstance(self.taper, SampledTaper):
            corners = np.linspace(-0.5, 0.5, len(self.taper.values))
        else:
            corners, cycles = self.taper.corners, cycles + 12
        pieces = np.maximum(np.ceil(np.diff(corners) * cycles / _CYCLES_IN_A_PANEL), 1)
        edges = np.interp(np.arange(pieces.sum() + 1), np.append(0, np.cumsum(pieces)), corners)
        return edges * self.length, 4 + math.ceil(3 * cycles * np.diff(edges).max())

    def quadrature(self, edges: Real, order: int) -> tuple[Real, Real]:
        """Return positions (m) and weights that integrate A(x) g(x) between the ``edges`` along the last axis."""
        nodes, weights = _gauss(order)
        width = np.diff(edges)[..., None]
        position = (edges[..., :-1, None] + width * nodes).reshape(*edges.shape[:-1], -1)
        return position, (width * weights).reshape(position.shape) * self.taper(position / self.length)

    def points(self, cycles: float) -> tuple[Real, Real]:
        """Return point sources that stand for the line, for waves with up to so many ``cycles`` on it."""
        return self.quadrature(*self.panels(cycles))


@dataclass(frozen=True, eq=False)
class Elements:
    """Point sources along a line.

    Parameters
    ----------
    position
        Of each element, in m.
    weight
        The relative current of each element.

    Raises
    ------
    ValueError
        If the two differ in shape, or every weight is zero.

    References
    ----------
    Tseng and Cheng (1965), equation 20.
    """

    position: Real
    weight: Real

    def __post_init__(self) -> None:
        for name in ("position", "weight"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), float))
        if self.position.ndim != 1 or self.position.shape != self.weight.shape or not self.weight.any():
            raise ValueError("elements have one position and one weight each, and not all weights are zero")

    @classmethod
    def spaced(cls, count: int, spacing: float, taper: Taper = UNIFORM) -> "Elements":
        """Return ``count`` elements ``spacing`` (m) apart, centred on x = 0."""
        return cls((np.arange(count) - (count - 1) / 2) * spacing, taper.weights(count))

    @property
    def length(self) -> float:
        return float(np.ptp(self.position))

    def points(self, cycles: float) -> tuple[Real, Real]:
        return self.position, self.weight


Aperture = LineSource | Elements


def rectangle(across: Aperture, up: Aperture, azimuth: float = 0.0) -> Aperture:
    """Return the line that radiates as the aperture A(x) B(y) does in one plane.

    All points with the same x cos(azimuth) + y sin(azimuth) have the same delay, so their currents add.

    Parameters
    ----------
    across
        A(x).
    up
        B(y), of the same type.
    azimuth
        The plane's angle from x towards y, in degrees.

    Returns
    -------
    LineSource or Elements
        The projection on that plane.

    Raises
    ------
    ValueError
        If one side is continuous and the other discrete.

    References
    ----------
    Tseng and Cheng (1965), for the line.
    """
    cosine, sine = (round(part(math.radians(azimuth)), 15) for part in (math.cos, math.sin))
    if isinstance(across, Elements) and isinstance(up, Elements):
        position = np.add.outer(across.position * cosine, up.position * sine).ravel()
        _, first, merged = np.unique(position.round(12), return_index=True, return_inverse=True)
        return Elements(position[first], np.bincount(merged, np.outer(across.weight, up.weight).ravel()).astype(float))
    if isinstance(across, Elements) or isinstance(up, Elements):
        raise ValueError("a rectangle is continuous both ways, or discrete both ways")

    (short, short_span), (long, long_span) = sorted(
        [(across, across.length * cosine), (up, up.length * sine)], key=lambda side: abs(side[1])
    )
    length, flat = abs(long_span) + abs(short_span), abs(long_span) - abs(short_span)
    corners = np.unique([-0.5, -flat / length / 2, flat / length / 2, 0.5])
    table = np.unique([np.linspace(low, high, 1025) for low, high in pairwise(corners)])
    # For each place on the line, the stretch of the short side that lies within the long one.
    ends = np.broadcast_to([-0.5, 0.5], (table.size, 2))
    if short_span:
        ends = np.sort(np.clip(np.subtract.outer(table * length, ends[0] * long_span) / short_span, -0.5, 0.5))
    edges = ends[:, :1] + np.diff(ends) * np.linspace(0, 1, 33)
    position, weight = short.quadrature(edges * short.length, 4)
    values = (weight * long.taper((table[:, None] * length - position / short.length * short_span) / long_span)).sum(1)
    if not short_span:
        corners = np.sort(long.panels(0)[0] / long_span * abs(long_span) / long.length)
    return LineSource(length, Projection(table, values * long.length / abs(long_span), corners))


@cache
def _gauss(order: int) -> tuple[Real, Real]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2
