"""The four-arm reflector impulse radiating antenna (Farr and Frost 1996, section II)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Complex, Real
from ..constants import FREE_SPACE_IMPEDANCE, SPEED_OF_LIGHT
from ..signal.fourier import delay_factor

_STRIPS = 1000


@dataclass(frozen=True)
class Reflector:
    """A reflector of ``diameter`` (m) and focal ratio ``f_over_d``, with the ``impedance`` of one arm pair (ohm)."""

    diameter: float
    f_over_d: float
    impedance: float = 400.0

    def __post_init__(self) -> None:
        if not min(self.diameter, self.f_over_d, self.impedance) > 0:
            raise ValueError("a reflector's diameter, F/D and impedance must be positive")

    @property
    def round_trip(self) -> float:
        """T = 2 F / c in seconds, the length of the prepulse."""
        return 2 * self.f_over_d * self.diameter / SPEED_OF_LIGHT

    def h_plane_potential(self, position: Real) -> Real:
        """Return the normalised potential at x / a, between -1 and 1 (equation 2.D.6).

        The charges are at (+-a / sqrt 2, +-a / sqrt 2); equation 2.D.2 as printed would give half the area.
        """
        rim = position + 1j * np.sqrt(1 - position**2)
        charges = np.array([[1 + 1j], [-1 + 1j]]) / np.sqrt(2)
        potential = np.log(np.abs(rim - charges.conj()) / np.maximum(np.abs(rim - charges), 1e-300)).sum(axis=0)
        normalised: Real = np.minimum(potential * FREE_SPACE_IMPEDANCE / (np.pi * self.impedance), 1)
        return normalised

    def response(self, frequency: Real, angle: float = 0.0, plane: Literal["E", "H"] = "E") -> Complex:
        """Return h_N in m at ``angle`` radians off boresight, with the impulse at t = 0 (equation 2.E.5).

            h_N(t) = a / sqrt(f_g) [d(t) - cos(angle) (u(t + T) - u(t)) / T]

        Here a is the radius, f_g the impedance over Z0, and d the aperture's potential, smeared over
        a sin(angle) / c and scaled to unit area (times cos(angle) in the H plane). The paper's a sqrt 2 in both
        directions would make the received voltage 6 dB too high.
        """
        radius = self.diameter / 2
        cycles = frequency * radius * np.sin(angle) / SPEED_OF_LIGHT
        if plane == "E":
            impulse = np.sinc(np.sqrt(2) * cycles)
        else:
            position = (np.arange(_STRIPS) + 0.5) / _STRIPS
            weights = self.h_plane_potential(position)
            total = sum(weight * np.cos(2 * np.pi * cycles * x) for weight, x in zip(weights, position, strict=True))
            impulse = np.cos(angle) * np.sinc(cycles / _STRIPS) * total / weights.sum()
        prepulse = np.cos(angle) * np.sinc(frequency * self.round_trip) * delay_factor(frequency, -self.round_trip / 2)
        response: Complex = radius * np.sqrt(FREE_SPACE_IMPEDANCE / self.impedance) * (impulse - prepulse)
        return response
