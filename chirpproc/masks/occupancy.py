"""What a rule asks of the band that an emission occupies: its least width, and where its centre and peak lie."""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Real
from chirpproc.units import format_bands, format_quantity

# A Gaussian filter shows one line this many times its bandwidth wide at -10 dB.
_FILTER_WIDTH = 1.83


@dataclass(frozen=True)
class Occupancy:
    """The band between the outermost points ``drop`` dB under the peak is ``width`` Hz or a ``share`` of its centre.

    Its centre and the peak lie ``within`` those two frequencies (Hz), if any are given.
    """

    drop: float
    width: float
    share: float
    within: tuple[float, float] | None = None

    def check(
        self, frequency: Real, level: Real, below: Real, above: Real, resolution: float
    ) -> tuple[list[str], list[str], str]:
        """Return the certain faults of a relative spectrum, its caveats, and a phrase that gives its band.

        The frequencies rise. The true level lies between ``level - below`` and ``level + above``, and was read with
        the ``resolution`` bandwidth (Hz).
        """
        top = int(np.nanargmax(level))
        certain, shown, possible = (
            np.union1d(np.flatnonzero(one >= -self.drop), top) for one in (level - below, level, level + above)
        )
        # The edge lies anywhere before the next point.
        outer = frequency[np.clip([possible[0] - 1, possible[-1] + 1], 0, frequency.size - 1)]
        inner, band = frequency[certain[[0, -1]]], frequency[shown[[0, -1]]]
        phrase = f"the -{self.drop:g} dB band is {format_quantity(band[1] - band[0], 'Hz', 3)} wide"
        least = f"the {format_quantity(self._least(band), 'Hz', 3)} of an ultra-wideband device"
        faults, caveats = [], []
        if outer[1] - outer[0] < self._least(outer):
            most = format_quantity(outer[1] - outer[0], "Hz", 3)
            faults.append(f"the -{self.drop:g} dB band is at most {most} wide, under {least}")
        elif inner[1] - inner[0] - _FILTER_WIDTH * resolution < self._least(inner):
            caveats.append(f"{phrase}, which cannot be told from {least}")
        elif np.diff(frequency[possible]).max() > 0.6 * (inner[1] - inner[0]):
            caveats.append(f"{phrase} only between separate emissions")
        if self.within:
            low, high = self.within
            centers = (outer[0] + inner[1]) / 2, (inner[0] + outer[1]) / 2
            where = f"outside {format_bands([self.within])}"
            if centers[1] < low or centers[0] > high or not low <= frequency[top] <= high:
                faults.append(f"the centre of the -{self.drop:g} dB band or the strongest emission lies {where}")
            elif centers[0] < low or centers[1] > high:
                caveats.append(f"the centre of the -{self.drop:g} dB band may lie {where}")
        return faults, caveats, phrase

    def _least(self, band: Real) -> float:
        return min(self.width, self.share * float(band.mean()))
