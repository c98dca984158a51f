"""The shape that radar masks share: a top, a skirt from -40 dB, and a floor."""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Real

from .limit import Limit

_SHOULDER = 40.0


@dataclass(frozen=True)
class RadarMask:
    """0 dB within ``bandwidth`` / 2 of the ``carrier``, then max(-40 - slope log10(2 |f - f_c| / bandwidth), -floor).

    Frequencies are in Hz, ``slope`` in dB a decade and ``floor`` in dB under the peak. The bandwidth includes
    ``hop_range``; each skirt then falls away from the outermost hop.
    """

    carrier: float
    bandwidth: float
    slope: float
    floor: float
    hop_range: float = 0.0

    def __post_init__(self) -> None:
        if not (0 <= self.hop_range < self.bandwidth < np.inf and self.slope > 0 and self.floor >= _SHOULDER):
            raise ValueError("a radar mask needs a finite bandwidth, a positive slope and a floor of 40 dB or more")

    @property
    def floor_width(self) -> float:
        """The full width in Hz at which the floor starts: 10^((X - 40) / S) (B40 - Bs) + Bs."""
        decades = min((self.floor - _SHOULDER) / self.slope, 30)
        return float(10**decades * (self.bandwidth - self.hop_range) + self.hop_range)

    def level(self, frequency: Real) -> Real:
        ratio = (2 * np.abs(frequency - self.carrier) - self.hop_range) / (self.bandwidth - self.hop_range)
        skirt = np.maximum(-_SHOULDER - self.slope * np.log10(np.maximum(ratio, 1)), -self.floor)
        return np.where(ratio > 1, skirt, 0.0)

    def limit(self, name: str, source: str, reservations: tuple[str, ...] = ()) -> Limit:
        """A pass needs data out to the start of the floor on both sides."""
        reach = max(self.floor_width, 1.1 * self.bandwidth) / 2
        needed = (max(self.carrier - reach, 0.0), self.carrier + reach)
        return Limit(name, source, self.level, (needed,), reservations=reservations)
