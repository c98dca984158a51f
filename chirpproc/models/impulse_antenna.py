"""What the reflector and the lens impulse radiating antennas share (Farr and Frost 1996, 2.E.5 and 3.E.5).

    h_N(t) = impulse_area [d(t) - cos(angle) p(t)]

The impulse d is the aperture's potential, smeared over +-a sin(angle) / c for a radius a and scaled to unit area
(times cos(angle) in the H plane). The plateau p has unit area and lasts one round trip of the feed.
"""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import Literal, get_args

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.constants import FREE_SPACE_IMPEDANCE, PORT_IMPEDANCE, SPEED_OF_LIGHT
from chirpproc.signal.fourier import delay_factor

Plane = Literal["E", "H"]
Matching = Literal["ideal", "balun", "single-cable", "none"]

_STRIPS = 1000


def matching_factor(matching: Matching, impedance: float) -> float:
    """Return the wave that reaches a feed from 50 ohm, over what an ideal transformer passes.

    Each step in impedance passes 2 sqrt(Z1 Z2) / (Z1 + Z2); later reflections are left out. The balun of two
    100 ohm cables makes the source one of 200 ohm, and the single cable has 100 ohm (section 2.B).

    Parameters
    ----------
    matching
        ``ideal``, ``balun``, ``single-cable`` or ``none``.
    impedance
        The feed's, in ohm.

    Returns
    -------
    float
        A ratio of voltages.

    Raises
    ------
    ValueError
        If the matching is not known.

    References
    ----------
    Farr and Frost (1996), section 2.B.
    """
    lines = {"ideal": [], "balun": [200.0], "single-cable": [PORT_IMPEDANCE, 100.0], "none": [PORT_IMPEDANCE]}
    if matching not in lines:
        raise ValueError(f"there is no matching {matching!r}; use one of {', '.join(get_args(Matching))}")
    steps = pairwise([*lines[matching], impedance])
    return float(np.prod([2 * np.sqrt(first * second) / (first + second) for first, second in steps]))


def across_aperture(position: Real) -> Real:
    """Return the distance from the aperture's centre over its radius, which cannot exceed one."""
    distance: Real = np.abs(np.asarray(position, dtype=float))
    if not (distance <= 1).all():
        raise ValueError("a position in the aperture is a part of its radius, from -1 to 1")
    return distance


def _cosine_sum(weights: Real, cycles: Real) -> Real:
    """Return the sum of weights[k] cos(2 pi cycles (k + 1/2)).

    With k = m + n * side, the exponential is a product of two, and the sum over m is one of matrices.
    """
    side = int(np.ceil(np.sqrt(weights.size)))
    table = np.pad(weights, (0, side**2 - weights.size)).reshape(side, side)
    sums = []
    for part in np.array_split(cycles.ravel(), cycles.size // 2048 + 1):
        fine, coarse = (np.vander(delay_factor(part, step), side, increasing=True) for step in (1, side))
        sums.append((np.sum(coarse @ table * fine, axis=1) * delay_factor(part, 0.5)).real)
    return np.concatenate(sums).reshape(cycles.shape)


class ImpulseAntenna(ABC):
    """An aperture of ``diameter`` (m) behind a ``matching`` network. Angles are in radians, and at most a right one.

    References
    ----------
    Farr and Frost (1996), equations 2.E.5 and 3.E.5.
    """

    diameter: float
    matching: Matching

    @property
    @abstractmethod
    def round_trip(self) -> float:
        """The length of the plateau in seconds."""

    @property
    @abstractmethod
    def impulse_delay(self) -> float:
        """The time from the start of the response on boresight to its impulse, in seconds."""

    @property
    @abstractmethod
    def input_impedance(self) -> float:
        """The feed's impedance in ohm, behind the matching network."""

    @property
    @abstractmethod
    def effective_height(self) -> float:
        """h_a in m: the voltage that the impulse brings to the matched feed, over the field in the aperture."""

    @abstractmethod
    def e_plane_potential(self, position: Real) -> Real:
        """Return the normalised potential at y / a, between -1 and 1."""

    @abstractmethod
    def h_plane_potential(self, position: Real) -> Real:
        """Return the normalised potential at x / a, between -1 and 1."""

    @property
    def transmission(self) -> float:
        """The part of an incident field that enters the aperture."""
        return 1.0

    @property
    def voltage_gain(self) -> float:
        """The voltage on the feed over that sent into the 50 ohm port."""
        ideal = float(np.sqrt(self.input_impedance / PORT_IMPEDANCE))
        return ideal * matching_factor(self.matching, self.input_impedance)

    @property
    def impulse_area(self) -> float:
        """The area of the impulse of h_N in m: h_a / sqrt(f_g), less what the surface and the matching reflect."""
        passed = self.transmission * matching_factor(self.matching, self.input_impedance)
        return passed * self.effective_height * float(np.sqrt(FREE_SPACE_IMPEDANCE / self.input_impedance))

    @property
    def aperture_efficiency(self) -> float:
        """The effective area at high frequencies over the aperture's."""
        return self.impulse_area**2 / (np.pi * self.diameter**2 / 4)

    def response(self, frequency: Real, angle: float = 0.0, plane: Plane = "E") -> Complex:
        """Return h_N in m at ``frequency`` (Hz), ``angle`` radians off boresight, with the impulse at t = 0."""
        frequency = np.asarray(frequency, dtype=float)
        width, weights = self._impulse(angle, plane)
        impulse = np.sinc(frequency * width) * _cosine_sum(weights, frequency * width)
        middle = self.round_trip / 2 - self.impulse_delay
        plateau = np.sinc(frequency * self.round_trip) * delay_factor(frequency, middle)
        response: Complex = self.impulse_area * (impulse - np.cos(angle) * plateau)
        return response

    def step_response(self, time: Real, angle: float = 0.0, plane: Plane = "E") -> Real:
        """Return the integral of h_N in m up to ``time`` (s), with the impulse at t = 0."""
        time = np.asarray(time, dtype=float)
        width, weights = self._impulse(angle, plane)
        outwards = np.interp(np.abs(time), width * np.arange(weights.size + 1), np.cumsum(np.append(0, weights)))
        impulse = (weights.sum() + np.sign(time) * outwards) / 2
        plateau = np.clip((time + self.impulse_delay) / self.round_trip, 0, 1)
        area: Real = self.impulse_area * (impulse - np.cos(angle) * plateau)
        return area

    def _profile(self, plane: Plane) -> tuple[float, Real]:
        """Return how far the potential reaches, over the radius, and its value in equal strips out to there."""
        position = (np.arange(_STRIPS) + 0.5) / _STRIPS
        return 1.0, self.e_plane_potential(position) if plane == "E" else self.h_plane_potential(position)

    def _impulse(self, angle: float, plane: Plane) -> tuple[float, Real]:
        """Return the duration of one strip of the impulse (s), and the area of each pair of strips from t = 0 out."""
        if plane not in get_args(Plane):
            raise ValueError(f"the plane is 'E' or 'H', not {plane!r}")
        if not abs(angle) <= np.pi / 2 + 1e-12:
            raise ValueError(f"the model holds in front of the aperture, up to pi / 2 radians, and not at {angle:g}")
        reach, potential = self._profile(plane) if angle else (0.0, np.ones(1))
        width = reach * self.diameter / 2 * abs(np.sin(angle)) / SPEED_OF_LIGHT / potential.size
        return width, potential / potential.sum() * (np.cos(angle) if plane == "H" else 1)
