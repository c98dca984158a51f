"""The solid dielectric lens impulse radiating antenna (Farr and Frost 1996, section III)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ellipk, ellipkinc, ellipkm1

from chirpproc.arrays import Real
from chirpproc.constants import FREE_SPACE_IMPEDANCE, SPEED_OF_LIGHT

from .impulse_antenna import ImpulseAntenna, Matching, across_aperture, matching_factor


@dataclass(frozen=True)
class Lens(ImpulseAntenna):
    """A horn of two curved plates in a dielectric, capped by a prolate spheroid.

    The impulse of h_N has the area h_a tau / sqrt(f_g), where equation 3.E.5 drops tau. The plateau follows the
    impulse.

    Parameters
    ----------
    diameter
        The aperture's, in m.
    length
        From the feed point to the tip of the lens, in m.
    permittivity
        The dielectric's, relative.
    plate_angle
        The angular width of each plate, in radians: the paper's 2 alpha.
    matching
        The network before the feed: ``ideal``, ``balun``, ``single-cable`` or ``none``.

    Raises
    ------
    ValueError
        If no such lens can be built.

    References
    ----------
    Farr and Frost (1996), section III.
    """

    diameter: float
    length: float
    permittivity: float
    plate_angle: float = np.pi / 2
    matching: Matching = "ideal"

    def __post_init__(self) -> None:
        if not all(0 < value < np.inf for value in (self.diameter, self.length)):
            raise ValueError("a lens's diameter and length must be positive")
        if not 1 < self.permittivity < np.inf:
            raise ValueError("a lens needs a relative permittivity above 1")
        if not 1e-6 < self.plate_angle < np.pi - 1e-6:
            raise ValueError("each plate must be over 0 and under 180 degrees (pi radians) wide")
        if self.diameter > 2 * self.semi_minor_axis:
            raise ValueError(
                f"a lens of this length and permittivity is at most {2 * self.semi_minor_axis:.4g} m across, "
                f"not {self.diameter:.4g} m; make it longer or narrower"
            )
        matching_factor(self.matching, self.input_impedance)

    @property
    def refractive_index(self) -> float:
        return float(np.sqrt(self.permittivity))

    @property
    def semi_major_axis(self) -> float:
        """The ellipse's a in m (equation 3.A.6)."""
        return self.length / (1 + 1 / self.refractive_index)

    @property
    def semi_minor_axis(self) -> float:
        """The ellipse's b in m (equation 3.A.6)."""
        return self.semi_major_axis * float(np.sqrt(1 - 1 / self.permittivity))

    @property
    def focal_distance(self) -> float:
        """From the ellipse's centre to the feed point, in m. Equation 3.A.8 prints the 1 under the root."""
        return self.length / (self.refractive_index + 1)

    def surface(self, radius: Real) -> Real:
        """Return z of the lens's face in m, at ``radius`` (m) from the axis. The tip is at z = 0 (equation 3.A.9)."""
        across = across_aperture(np.asarray(radius) / self.semi_minor_axis)
        height: Real = self.semi_major_axis * (np.sqrt(1 - across**2) - 1)
        return height

    def spherical_surface(self, radius: Real) -> Real:
        """Return z in m of the sphere about the feed point that touches the tip (equation 3.A.10)."""
        height: Real = self.length * (np.sqrt(1 - across_aperture(np.asarray(radius) / self.length) ** 2) - 1)
        return height

    @property
    def spherical_error(self) -> float:
        """How late the rim's ray would be, in seconds, if the face were that sphere (equation 3.A.11)."""
        rim = np.array(self.diameter / 2)
        return float((self.refractive_index - 1) * (self.spherical_surface(rim) - self.surface(rim)) / SPEED_OF_LIGHT)

    @property
    def horn_length(self) -> float:
        """The paper's l_1 in m: along the axis from the feed point to the rim."""
        return self.length + float(self.surface(np.array(self.diameter / 2)))

    @property
    def round_trip(self) -> float:
        return 2 * self.horn_length * self.refractive_index / SPEED_OF_LIGHT

    @property
    def impulse_delay(self) -> float:
        return 0.0

    @property
    def plate_parameter(self) -> float:
        """The m of the plates' elliptic map (equation 3.D.2)."""
        return float(np.tan((np.pi - self.plate_angle) / 4) ** 4)

    @property
    def geometric_factor(self) -> float:
        """f_g = K(m) / K(1 - m) of the plates in air (equation 3.D.3)."""
        return float(ellipk(self.plate_parameter) / ellipkm1(self.plate_parameter))

    @property
    def input_impedance(self) -> float:
        return FREE_SPACE_IMPEDANCE * self.geometric_factor / self.refractive_index

    @property
    def effective_height(self) -> float:
        """h_a = pi a / ((1 + sqrt m) K(1 - m)) in m, which is f_g times the area under either potential."""
        parameter = self.plate_parameter
        return float(np.pi * self.diameter / 2 / ((1 + np.sqrt(parameter)) * ellipkm1(parameter)))

    @property
    def transmission(self) -> float:
        """The factor tau = 2 / (1 + sqrt(permittivity)), from air into the dielectric."""
        return 2 / (1 + self.refractive_index)

    def h_plane_potential(self, position: Real) -> Real:
        """Return the normalised potential at x / a: u / K(m) on the rim, and one under the plates (3.D.5)."""
        sine = np.minimum(self._rim_sine(np.arccos(across_aperture(position))), 1)
        potential: Real = ellipkinc(np.arcsin(sine), self.plate_parameter) / ellipk(self.plate_parameter)
        return potential

    def e_plane_potential(self, position: Real) -> Real:
        """Return the normalised potential at y / a: the change of v from the rim to the middle, over K(m) (3.D.5).

        In the gaps v is zero. On a plate sn(K + j v | m) = 1 / dn(v | 1 - m), and in the middle v = K(1 - m) / 2.
        """
        parameter = self.plate_parameter
        sine = np.maximum(self._rim_sine(np.arcsin(across_aperture(position))), 1)
        on_rim = ellipkinc(np.arcsin(np.sqrt((1 - sine**-2) / (1 - parameter))), 1 - parameter)
        potential: Real = np.maximum(ellipkm1(parameter) / 2 - on_rim, 0) / ellipk(parameter)
        return potential

    def _rim_sine(self, azimuth: Real) -> Real:
        """Return sn(w | m) where z = a exp(j azimuth), by inverting the second form of equation 3.D.1."""
        sine: Real = np.tan(azimuth / 2) / self.plate_parameter**0.25
        return sine
