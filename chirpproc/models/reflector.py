"""The reflector impulse radiating antenna with two or four arms (Farr and Frost 1996, section II)."""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Real
from chirpproc.constants import FREE_SPACE_IMPEDANCE, SPEED_OF_LIGHT

from .impulse_antenna import ImpulseAntenna, Matching, Plane, across_aperture, matching_factor


def feed_parameter(geometric_factor: float) -> float:
    """Return the m for which f_g = K(m) / K(1 - m), from the theta series of the nome.

    Parameters
    ----------
    geometric_factor
        f_g, the impedance of a pair of arms over that of free space.

    Returns
    -------
    float
        Between 0 and 1.

    Raises
    ------
    ValueError
        If f_g is not positive.

    References
    ----------
    Farr and Frost (1996), equation 2.A.2.
    """
    if not 0 < geometric_factor < np.inf:
        raise ValueError("a feed's impedance must be positive")
    if geometric_factor > 1:
        return 1 - feed_parameter(1 / geometric_factor)
    nome, terms = np.exp(-np.pi / geometric_factor), np.arange(-6, 7)
    return float((np.sum(nome ** ((terms + 0.5) ** 2)) / np.sum(nome ** (terms**2))) ** 4)


@dataclass(frozen=True)
class Reflector(ImpulseAntenna):
    """A paraboloidal reflector with a TEM feed.

    With an ideal match the impulse of h_N has the area a / sqrt(f_g) for two ``arms`` and for four, where a is the
    radius and f_g the impedance over Z0. The paper's a sqrt 2 in both directions would make the received voltage
    6 dB too high. The plateau is a prepulse: it ends at the impulse.

    Parameters
    ----------
    diameter
        In m.
    f_over_d
        The focal length over the diameter.
    impedance
        Of one pair of arms, in ohm.
    arms
        2 or 4.
    matching
        The network before the feed: ``ideal``, ``balun``, ``single-cable`` or ``none``.

    Raises
    ------
    ValueError
        If a size is not positive, or the arms or the matching are not known.

    References
    ----------
    Farr and Frost (1996), section II.
    """

    diameter: float
    f_over_d: float
    impedance: float = 400.0
    arms: int = 4
    matching: Matching = "ideal"

    def __post_init__(self) -> None:
        if not all(0 < value < np.inf for value in (self.diameter, self.f_over_d, self.impedance)):
            raise ValueError("a reflector's diameter, F/D and impedance must be positive")
        if self.arms not in (2, 4):
            raise ValueError(f"a reflector has 2 or 4 arms, not {self.arms}")
        matching_factor(self.matching, self.input_impedance)

    @property
    def focal_length(self) -> float:
        return self.f_over_d * self.diameter

    @property
    def round_trip(self) -> float:
        """T = 2 F / c in seconds, the length of the prepulse."""
        return 2 * self.focal_length / SPEED_OF_LIGHT

    @property
    def impulse_delay(self) -> float:
        return self.round_trip

    @property
    def input_impedance(self) -> float:
        return self.impedance * 2 / self.arms

    @property
    def effective_height(self) -> float:
        return self.diameter / 2 * self._arm_height

    @property
    def feed_angles(self) -> tuple[float, float, float]:
        """The angles from the axis to an arm's inner edge, centre and outer edge, in radians (2.A.1 and 2.A.3).

        The arctangent takes two arguments, as the rim lies behind the focus when F/D is under 0.25.
        """
        centre = np.arctan2(1, 2 * self.f_over_d - 1 / (8 * self.f_over_d))
        spread, tangent = feed_parameter(self.impedance / FREE_SPACE_IMPEDANCE) ** 0.25, np.tan(centre / 2)
        return float(2 * np.arctan(tangent * spread)), float(centre), float(2 * np.arctan2(tangent, spread))

    def e_plane_potential(self, position: Real) -> Real:
        """Return the normalised potential at y / a: constant between the arms, and zero beyond (equation 2.D.10)."""
        return np.where(
            across_aperture(position) < self._arm_height, FREE_SPACE_IMPEDANCE / self.input_impedance / 2, 0
        )

    def h_plane_potential(self, position: Real) -> Real:
        """Return the normalised potential at x / a, between -1 and 1 (equation 2.D.6).

        Four arms have charges at (+-a / sqrt 2, +-a / sqrt 2); equation 2.D.2 as printed would give half the area.
        """
        distance = across_aperture(position)
        rim = distance + 1j * np.sqrt(1 - distance**2)
        charges = [1j] if self.arms == 2 else [(1 + 1j) / np.sqrt(2), (-1 + 1j) / np.sqrt(2)]
        potential = sum(np.log(abs(rim - one.conjugate()) / np.maximum(abs(rim - one), 1e-300)) for one in charges)
        normalised: Real = np.minimum(potential * FREE_SPACE_IMPEDANCE / (np.pi * self.impedance), 1)
        return normalised

    @property
    def _arm_height(self) -> float:
        """How far above the centre the arms meet the rim, over the radius."""
        return 1.0 if self.arms == 2 else float(np.sqrt(0.5))

    def _profile(self, plane: Plane) -> tuple[float, Real]:
        return (self._arm_height, np.ones(1)) if plane == "E" else super()._profile(plane)
