"""The shape that radar masks share: a top, a skirt from -40 dB, and a floor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from chirpproc.arrays import Real

from .limit import Limit

_SHOULDER = 40.0


@dataclass(frozen=True)
class RadarMask:
    """0 dB within B40 / 2 of the carrier, then max(-40 - S log10(2 |f - f_c| / B40), -X).

    Parameters
    ----------
    carrier : float
        f_c in Hz.
    bandwidth : float
        B40, the -40 dB bandwidth in Hz, with the hop range.
    slope : float
        S in dB a decade.
    floor : float
        X in dB under the peak.
    hop_range : float
        In Hz. Each skirt falls away from the outermost hop.

    Raises
    ------
    ValueError
        If the bandwidth is not finite and wider than the hops, the slope not positive, or the floor under 40 dB.

    References
    ----------
    NTIA (2019), RSEC compliance tool; MIL-STD-469B, table V.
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
        """Return the limit in dB from the spectrum's peak at each ``frequency`` (Hz)."""
        ratio = (2 * np.abs(frequency - self.carrier) - self.hop_range) / (self.bandwidth - self.hop_range)
        skirt = np.maximum(-_SHOULDER - self.slope * np.log10(np.maximum(ratio, 1)), -self.floor)
        return np.where(ratio > 1, skirt, 0.0)

    def limit(self, name: str, source: str, reservations: tuple[str, ...] = ()) -> Limit:
        """Return the mask as a limit. A pass needs data out to the start of the floor on both sides."""
        reach = max(self.floor_width, 1.1 * self.bandwidth) / 2
        needed = (max(self.carrier - reach, 0.0), self.carrier + reach)
        return Limit(name, source, self.level, (needed,), reservations=reservations)


def widest_limit(masks: Sequence[RadarMask], name: str, source: str, caveats: tuple[str, ...] = ()) -> Limit:
    """Return the limit that allows what any of the ``masks`` does. A pass needs the data that each of them needs."""

    def level(frequency: Real) -> Real:
        highest: Real = np.max([mask.level(frequency) for mask in masks], axis=0)
        return highest

    limits = [mask.limit(name, source, caveats) for mask in masks]
    edges = [edge for limit in limits for band in limit.needed for edge in band]
    return replace(limits[0], level=level, needed=((min(edges), max(edges)),))
