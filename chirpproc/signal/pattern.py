"""The main lobe and the sidelobes of a cut through a pattern."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chirpproc.arrays import Mask, Real
from chirpproc.constants import HALF_POWER_DROP


def is_one_sided(angle: Real) -> bool:
    """Say whether a cut starts at boresight and covers one side only."""
    return bool(angle.min() == 0 or angle.max() == 0)


def beamwidth(angle: Real, level: Real, valid: Mask | None = None) -> float:
    """Return the half-power width of the main lobe.

    Between samples, the drop from the highest level is taken as a power of the offset from it. A cut that covers one
    side of boresight is mirrored.

    Parameters
    ----------
    angle
        From boresight, in degrees or radians. It does not wrap, so give -10 degrees and not 350.
    level
        In dB at each angle.
    valid
        Which levels to use; all by default.

    Returns
    -------
    float
        In the unit of ``angle``. NaN if the pattern does not fall by 3 dB on both sides within the valid samples.
    """
    level = np.where(True if valid is None else valid, level, np.nan)
    if is_one_sided(angle):
        angle, level = np.concatenate([angle, -angle]), np.concatenate([level, level])
    angle, order = np.unique(angle, return_index=True)
    level = level[order]
    if np.isnan(level).all():
        return np.nan
    top = int(np.nanargmax(level))
    drop = (level[top] - level) / HALF_POWER_DROP
    return _reach(angle[top:] - angle[top], drop[top:]) + _reach(angle[top] - angle[top::-1], drop[top::-1])


def _reach(offset: Real, drop: Real) -> float:
    """Return the offset from the top at which the drop is one, taking it as a power of the offset between samples.

    The power is two for a beam at one frequency, and less for the pointed patterns of a pulse.
    """
    outside = int(np.argmax(~(drop < 1)))
    if outside == 0 or np.isnan(drop[outside]):
        return np.nan
    offset, drop = offset[outside - 1 : outside + 1], drop[outside - 1 : outside + 1]
    power = np.clip(np.log(drop[1] / drop[0]) / np.log(offset[1] / offset[0]), 0.5, 2.5) if drop[0] > 0 else 2
    return float(np.interp(1, drop ** (1 / power), offset))


@dataclass(frozen=True, eq=False)
class Lobes:
    """A finely sampled ``magnitude`` on a rising ``axis``, whose main lobe has its top at the index ``top``."""

    axis: Real
    magnitude: Real
    top: int

    @classmethod
    def around(cls, axis: Real, magnitude: Real, aim: float) -> "Lobes":
        """Take as the main lobe the one that ``aim`` lies on, since a grating lobe may be as high."""
        start = min(int(np.searchsorted(axis, aim)), axis.size - 1)
        right, left = _run(magnitude[start:], rising=True), _run(magnitude[start::-1], rising=True)
        first, last = cls(axis, magnitude, start + right if right else start - left)._crest
        return cls(axis, magnitude, first + int(np.argmax(magnitude[first : last + 1])))

    @cached_property
    def _crest(self) -> tuple[int, int]:
        """The first and last index over half power. A dip between them is a ripple on the main lobe, not a null."""
        low = np.flatnonzero(self.magnitude < self.magnitude[self.top] * math.sqrt(0.5))
        return int(low[low < self.top].max(initial=-1)) + 1, int(low[low > self.top].min(initial=self.axis.size)) - 1

    @property
    def position(self) -> float:
        """Where the top lies on the axis, from a parabola through three samples."""
        if not 0 < self.top < self.axis.size - 1:
            return float(self.axis[self.top])
        before, top, after = self.magnitude[self.top - 1 : self.top + 2]
        curvature = before - 2 * top + after
        offset = (before - after) / (2 * curvature) if curvature else 0.0
        return float(np.interp(offset, (-1, 0, 1), self.axis[self.top - 1 : self.top + 2]))

    def edges(self, level: float) -> tuple[float, float]:
        """Return where the cut first falls to ``level`` dB on either side of the top; NaN where it does not."""
        threshold = self.magnitude[self.top] * 10 ** (level / 20)

        def edge(axis: Real, magnitude: Real) -> float:
            end = int(np.argmax(magnitude < threshold))
            return float(np.interp(threshold, magnitude[[end, end - 1]], axis[[end, end - 1]])) if end else math.nan

        left, right = slice(self.top, None, -1), slice(self.top, None)
        return edge(self.axis[left], self.magnitude[left]), edge(self.axis[right], self.magnitude[right])

    def width(self, level: float) -> float:
        low, high = self.edges(level)
        return high - low

    def turns(self, side: int, count: int) -> list[int]:
        """Return the indices of the first null, the first sidelobe, the second null and so on, on ``side`` -1 or 1.

        Where the cut ends first, its last index stands for the rest.
        """
        found = [self._crest[side > 0]]
        for turn in range(count):
            onward = self.magnitude[found[-1] :: side]
            found.append(found[-1] + side * (_run(onward, rising=True) if turn % 2 else _descent(onward)))
        return found[1:]

    def highest_sidelobe(self) -> float:
        """Return the greatest magnitude beyond the first nulls, or zero if the main lobe fills the cut."""
        (left,), (right,) = self.turns(-1, 1), self.turns(1, 1)
        return float(max(self.magnitude[:left].max(initial=0), self.magnitude[right + 1 :].max(initial=0)))

    def level(self, magnitude: float) -> float:
        """Return a magnitude in dB relative to the top. What is under -130 dB is rounding, and counts as nothing."""
        ratio = magnitude / self.magnitude[self.top]
        return 20 * math.log10(ratio) if ratio > 10**-6.5 else -math.inf


def _descent(values: Real) -> int:
    """Return the index of the first minimum. A rise of under 0.02 dB is noise on a slope, and ends nothing."""
    risen = values > 1.0023 * np.minimum.accumulate(values)
    return int(np.argmin(values[: np.argmax(risen)])) if risen.any() else values.size - 1


def _run(values: Real, *, rising: bool) -> int:
    """Return for how many steps the values keep rising, or keep from rising."""
    turned = (values[1:] > values[:-1]) != rising
    return int(np.argmax(turned)) if turned.any() else values.size - 1
