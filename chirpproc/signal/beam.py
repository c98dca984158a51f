"""The metrics of a measured cut, at every frequency at once. Angles are in degrees and wrap; levels are in dB."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chirpproc.arrays import Mask, Real
from chirpproc.constants import DECIBELS_PER_NEPER, HALF_POWER_DROP

Indices = NDArray[np.intp]

# A cut is a full circle if its widest step is under this many times the next widest: one sweep may be missing.
_CLOSING_STEP = 2.01
# No level is interpolated across a wider step than this (degrees), as a whole lobe fits in it.
_WIDEST_STEP = 45.0
# A smaller rise than this (dB), beyond three uncertainties, is ripple on the main lobe and no null.
_LEAST_RISE = 0.2
# What a parabola misses grows as the fourth power of the step over the beamwidth. The factors, for the beamwidth as a
# part of itself and for a lobe in dB, were chosen on a uniform line source, whose lobes are the narrowest for its beam.
_COARSE_WIDTH, _COARSE_LEVEL = 0.4, 8.0


@dataclass(frozen=True, eq=False)
class Circle:
    """A cut's distinct ``angle``, rising without a jump, and the ``index`` of each among the angles that were given.

    It is ``closed`` if it goes all the way round. An ``image`` is the mirror image of a one-sided cut.
    """

    angle: Real
    index: Indices
    closed: bool
    image: Mask

    @classmethod
    def of(cls, angle: Real, *, mirror: bool = True) -> "Circle":
        """Arrange the angles. With ``mirror``, a cut that covers one side of boresight is taken as symmetric."""
        turned, index = np.unique(wrapped(angle).round(6), return_index=True)
        steps = np.diff(turned, append=turned[0] + 360)
        widest = int(np.argmax(steps))
        closed = bool(turned.size > 3 and steps[widest] <= min(_CLOSING_STEP * np.sort(steps)[-2], 90))
        if not closed:
            turned, index = np.roll(turned, -widest - 1), np.roll(index, -widest - 1)
            turned = turned[0] + (turned - turned[0]) % 360
        side = wrapped(turned)
        one_sided = 0 in side and ((side >= 0).all() or ((side <= 0) | (side == 180)).all())
        if not (mirror and one_sided):
            return cls(turned, index, closed, np.zeros(turned.size, bool))
        both = cls.of(np.concatenate([turned, -turned]), mirror=False)
        return cls(both.angle, np.tile(index, 2)[both.index], both.closed, both.index >= turned.size)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A ``value`` at each frequency and its standard ``uncertainty``. Both are NaN where the cut does not show it."""

    value: Real
    uncertainty: Real

    @classmethod
    def where(cls, known: Mask, value: Real, uncertainty: Real) -> "Estimate":
        known = known & np.isfinite(value)
        return cls(np.where(known, value, np.nan), np.where(known, uncertainty, np.nan))


@dataclass(frozen=True, eq=False)
class Beam:
    """A cut's half-power ``width`` and ``direction`` (degrees), and its ``sidelobe`` and ``front_to_back`` (dB).

    It is ``lobeless`` where the main lobe is seen to fill a full circle.
    """

    width: Estimate
    direction: Estimate
    sidelobe: Estimate
    front_to_back: Estimate
    lobeless: Mask


def wrapped(angle: Real) -> Real:
    """Return angles in degrees, above -180 and up to 180."""
    return 180 - (180 - angle) % 360


def beam_metrics(angle: Real, level: Real, valid: Mask, uncertainty: Real) -> Beam:
    """Return the metrics of a cut.

    The peak is the top of a parabola through the highest valid level and its neighbours. The main lobe ends at the
    first null beyond each half-power point, and every lobe outside it is a sidelobe, the back lobe too.

    Parameters
    ----------
    angle
        In degrees, in any order and on any turn. Of angles that are the same direction the first counts.
    level
        In dB, on (angle, frequency).
    valid
        Which levels can be trusted. A metric that rests on another is NaN.
    uncertainty
        Each level's standard uncertainty in dB, without what all angles share.

    Returns
    -------
    Beam
        Each uncertainty holds that of the levels, and a part of what interpolation adds to them.
    """
    circle = Circle.of(angle)
    level, uncertainty = level[circle.index], uncertainty[circle.index]
    valid = valid[circle.index] & np.isfinite(level)
    with np.errstate(all="ignore"):
        return _Cut(circle, level, valid, uncertainty).metrics()


class _Cut:
    """A cut as it is seen from each frequency's highest level. Rows count the steps away from it."""

    def __init__(self, circle: Circle, level: Real, valid: Mask, uncertainty: Real) -> None:
        self.circle, self.level, self.valid, self.uncertainty = circle, level, valid, uncertainty
        self.columns = np.arange(level.shape[1])
        self.top = np.argmax(np.where(valid & ~circle.image[:, None], level, -np.inf), axis=0)

    def at(self, place: Indices) -> tuple[Real, Real, Mask, Real]:
        """Return angle, level, validity and uncertainty. Places go on round a circle, and are NaN off an open cut."""
        turns, row = np.divmod(place, self.circle.angle.size)
        there = (turns == 0) | self.circle.closed
        level = np.where(there, self.level[row, self.columns], np.nan)
        valid, uncertainty = there & self.valid[row, self.columns], self.uncertainty[row, self.columns]
        return self.circle.angle[row] + 360 * turns, level, valid, uncertainty

    def metrics(self) -> Beam:
        angle, level, valid, uncertainty = self.at(self.top + np.array([[-1], [0], [1]]))
        # A level that is not valid may be the true peak, as when its record is clipped.
        hidden = np.where(self.valid | np.isnan(self.level), -np.inf, self.level).max(axis=0) > level[1]
        # The highest level at the end of a cut is no peak, unless the antenna is aimed there.
        known = valid[1] & ~hidden & (np.isfinite(level[::2]).all(axis=0) | (angle[1] % 360 == 0))
        surrounded = valid.all(axis=0) & ~hidden
        shift, rise, curvature = _vertex(angle, level, valid[0] & valid[1] & valid[2])
        direction = angle[1] + shift
        peak = Estimate(level[1] + rise, np.hypot(uncertainty[1], rise / 4))
        (left, left_null), (right, right_null) = (self._side(side, direction, peak) for side in (-1, 1))
        across = left.value + right.value
        coarseness = np.nan_to_num(((angle[2] - angle[0]) / (2 * across)) ** 4)
        of_edges = np.hypot(left.uncertainty, right.uncertainty)
        width = Estimate.where(known, across, np.hypot(of_edges, np.minimum(_COARSE_WIDTH * coarseness, 1) * across))

        by_slope = np.hypot(*uncertainty[::2]) / (2 * np.abs(curvature) * (angle[2] - angle[0]))
        # A top that is flat over three levels lies anywhere between the outer two.
        spread = np.hypot(np.fmin(by_slope, (angle[2] - angle[0]) / 4), shift / 4)
        peak = Estimate(peak.value, np.hypot(peak.uncertainty, _COARSE_LEVEL * coarseness))
        sidelobe = self._sidelobe(left_null, right_null, peak, known)
        lobeless = np.isnan(sidelobe.value) & np.isfinite(width.value) & self.valid.all(axis=0) & self.circle.closed
        back = self._opposite(direction, spread * surrounded)
        ratio = Estimate.where(known, peak.value - back.value, np.hypot(peak.uncertainty, back.uncertainty))
        return Beam(
            width,
            Estimate.where(surrounded, wrapped(direction) + 0.0, np.hypot(spread, self._rivalry())),
            sidelobe,
            ratio,
            lobeless,
        )

    def _rivalry(self) -> Real:
        """Return how far off (rms) the levels lie that could be the highest within their errors, neighbours apart."""
        angle, level, _, uncertainty = self.at(self.top)
        count = self.circle.angle.size
        steps = np.abs((np.arange(count)[:, None] - self.top + count // 2) % count - count // 2)
        rivals = (self.level > level - 2 * np.hypot(self.uncertainty, uncertainty)) & self.valid
        rivals &= ~self.circle.image[:, None]
        squares = np.where(rivals & (steps > 1), wrapped(self.circle.angle[:, None] - angle) ** 2, 0)
        spread: Real = np.sqrt(squares.sum(axis=0) / np.maximum(rivals.sum(axis=0), 1))
        return spread

    def _side(self, side: int, direction: Real, peak: Estimate) -> tuple[Estimate, Indices]:
        """Return how far from the peak the level has fallen to half power, and the steps to the first null."""
        count = self.circle.angle.size
        steps = np.arange(count + 1)[:, None]
        angle, level, valid, uncertainty = self.at(self.top + side * steps)
        drop = (peak.value - level) / HALF_POWER_DROP
        outside = np.maximum(np.argmax(~(drop < 1) | ~valid, axis=0), 1)
        pair = np.array([outside - 1, outside]), self.columns
        offset, drops = np.maximum(side * (angle[pair] - direction), 0), np.maximum(drop[pair], 0)
        # The drop goes as a power of the offset: two for a beam at one frequency, and less for a pulse's.
        power = np.where(drops[0] * offset[0] > 0, np.log(drops[1] / drops[0]) / np.log(offset[1] / offset[0]), 2)
        roots = drops ** (1 / np.clip(power, 0.5, 2.5))
        reach, straight = (
            offset[0] + np.diff(offset, axis=0)[0] * (1 - one[0]) / (one[1] - one[0]) for one in (roots, drops)
        )
        slope = HALF_POWER_DROP * np.clip(power, 0.5, 2.5) / reach
        error = np.hypot(uncertainty[pair].max(axis=0), peak.uncertainty) / slope
        edge = Estimate.where(valid[pair][1] & (drops[1] >= 1), reach, np.hypot(error, (reach - straight) / 4))

        beyond = np.where(np.maximum.accumulate(drop >= 1, axis=0), np.nan_to_num(level, nan=-np.inf), np.inf)
        lowest = np.minimum.accumulate(beyond, axis=0)
        risen = beyond > lowest + _LEAST_RISE + 3 * np.sqrt(2) * np.minimum(uncertainty, 1)
        end = np.where(risen.any(axis=0), np.argmax(risen, axis=0), -1)
        return edge, np.where(end < 0, count, np.argmin(np.where(steps <= end, beyond, np.inf), axis=0))

    def _sidelobe(self, left_null: Indices, right_null: Indices, peak: Estimate, known: Mask) -> Estimate:
        count = self.circle.angle.size
        away = np.arange(count)[:, None] - self.top
        if self.circle.closed:
            outside = (away % count > right_null) & (-away % count > left_null)
        else:
            outside = (away > right_null) | (-away > left_null)
        levels = np.where(outside & ~self.circle.image[:, None] & np.isfinite(self.level), self.level, -np.inf)
        angle, level, valid, uncertainty = self.at(np.argmax(levels, axis=0) + np.array([[-1], [0], [1]]))
        # Between two nulls the amplitude is nearer to a parabola than its logarithm is.
        amplitude = np.exp((level - level[1]) / DECIBELS_PER_NEPER)
        rise = DECIBELS_PER_NEPER * np.log1p(_vertex(angle, amplitude, (amplitude[::2] < 1 - 1e-6).all(axis=0))[1])
        found = known & valid[1] & np.isfinite(levels.max(axis=0))
        error = np.sqrt(uncertainty[1] ** 2 + peak.uncertainty**2 + rise**2 / 3)
        return Estimate.where(found, level[1] + rise - peak.value, error)

    def _opposite(self, direction: Real, spread: Real) -> Estimate:
        """Return the level behind a ``direction``, whose standard uncertainty is ``spread``."""
        angles = self.circle.angle
        wanted = angles[0] + (direction + 180 - angles[0] + 1e-6) % 360
        below = np.searchsorted(angles, np.nan_to_num(wanted), side="right") - 1
        angle, level, valid, uncertainty = self.at(below + np.arange(-1, 3)[:, None])
        step, between = angle[2] - angle[1], valid[1] & valid[2] & (angle[2] - angle[1] <= _WIDEST_STEP)
        # The peak's own direction is known no better than this.
        near = np.abs(angle[1:3] - wanted) <= np.clip(2 * spread, 1e-3, np.minimum(step / 4, 1))
        part = np.where(between, (wanted - angle[1]) / step, near[1])
        amplitude = np.where(valid, np.exp(level / DECIBELS_PER_NEPER), 0)
        straight = amplitude[1] * (1 - part) + amplitude[2] * part
        curvature = sum(_vertex(angle[rows], amplitude[rows], between)[2] for rows in (slice(3), slice(1, 4))) / 2
        bent = np.where(between & valid[0] & valid[3], curvature * step**2 * part * (part - 1) / straight, 0)
        bend = DECIBELS_PER_NEPER * np.log1p(np.clip(bent, -0.9, 1))
        slope = np.where(between, (level[2] - level[1]) / step, 0)
        error = np.where(part < 0.5, uncertainty[1], uncertainty[2]) ** 2 + (bend / 4) ** 2 + (slope * spread) ** 2
        value = DECIBELS_PER_NEPER * np.log(straight) + bend
        # A mirror image says nothing of what lies behind a beam that is off boresight.
        measured = ~self.circle.image[(below + (part > 0.5)) % angles.size]
        return Estimate.where((between | (near & valid[1:3]).any(axis=0)) & measured, value, np.sqrt(error))


def _vertex(x: Real, y: Real, usable: Mask) -> tuple[Real, Real, Real]:
    """Return how far the top of a parabola through three points lies beside and above the middle one, and its y''/2."""
    before, after = (y[1] - y[0]) / (x[1] - x[0]), (y[2] - y[1]) / (x[2] - x[1])
    curvature = (after - before) / (x[2] - x[0])
    slope = before + curvature * (x[1] - x[0])
    found = usable & (curvature < 0) & (np.diff(x, axis=0) <= _WIDEST_STEP).all(axis=0)
    shift = np.where(found, -slope / (2 * curvature), 0)
    return shift, np.where(found, slope * shift / 2, 0), curvature
