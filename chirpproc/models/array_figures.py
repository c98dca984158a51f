"""What steering does to a phased array's compressed pulse and beam (Galushko and Vavriv 2021, section 4)."""

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.constants import HALF_POWER_DROP, SPEED_OF_LIGHT
from chirpproc.signal.interpolation import spread, upsample
from chirpproc.signal.pattern import Lobes

from .compression import CompressedPulse
from .phased_array import PhasedArray, array_response, path_advances, two_way_paths
from .tapers import beam_broadening

MOST_CELLS = 500_000

# A cut is computed at six points to a lobe, and then interpolated.
_POINTS_PER_LOBE = 6
_TAPS = 8
_FINER = 16
_MOST_PATH_VALUES = 4e9


@dataclass(frozen=True)
class ArrayFigures:
    """The metrics of the cut in time on the scan angle, and of the cut in angle at t = 0.

    Times are in s, angles in degrees and levels in dB. Each is computed when first asked for. A width ends where the
    cut first falls to its level, and a broadening is relative to time-delay steering.

    Parameters
    ----------
    array
        The array and its steering.
    pulse
        The pulse and its compression filter.
    allowed_loss
        The peak loss that ``longest_subarray`` may have, in dB.

    Raises
    ------
    ValueError
        If the chirp is over twice as wide as the carrier is high.

    References
    ----------
    Galushko and Vavriv (2021), section 4.
    """

    array: PhasedArray
    pulse: CompressedPulse
    allowed_loss: float = 1.0

    def __post_init__(self) -> None:
        if abs(self.pulse.bandwidth) >= 2 * self.array.carrier:
            raise ValueError("the chirp would sweep through zero frequency, as its bandwidth is over twice the carrier")

    @property
    def peak_loss(self) -> float:
        """The loss at t = 0 on the scan angle against time-delay steering."""
        advance = path_advances(self.array, np.array([self.array.scan_sine]))[0]
        peak = abs(self.pulse.compressed(advance) @ two_way_paths(self.array).weight)
        return max(0.0, round(-20 * math.log10(peak), 12))

    @property
    def window_loss(self) -> float:
        return self.pulse.window_loss

    @property
    def applicability_factor(self) -> float:
        """L |sin(scan angle)| B / (2 c), which phase steering needs to be well under one (equation 20).

        A pulse with little or no chirp counts with B = 1 / duration, as in equation 4.
        """
        bandwidth = max(abs(self.pulse.bandwidth), 1 / self.pulse.duration)
        return self.array.length * abs(self.array.scan_sine) * bandwidth / (2 * SPEED_OF_LIGHT)

    @property
    def subarray_factor(self) -> float:
        """The applicability factor of the elements that share a delay."""
        return self.applicability_factor * (self.array.group - 1) / (self.array.elements - 1)

    @property
    def array_bandwidth(self) -> float:
        """0.866 B_b c / (L |sin(scan angle)|) in Hz, over which phase steering holds half the gain (equation 6)."""
        depth = self.array.length * abs(self.array.scan_sine)
        return 0.866 * beam_broadening(self.array.taper) * SPEED_OF_LIGHT / depth if depth else math.inf

    @cached_property
    def longest_subarray(self) -> int:
        """The most elements that can share a delay within the ``allowed_loss``."""

        def loss(count: int) -> float:
            return replace(self, array=replace(self.array, steering="subarray", subarray_elements=count)).peak_loss

        return max(bisect_right(range(1, self.array.elements + 1), self.allowed_loss, key=loss), 1)

    @property
    def longest_subarray_length(self) -> float:
        return (self.longest_subarray - 1) * self.array.spacing

    @property
    def time_width(self) -> float:
        return self.time_cut.width(-HALF_POWER_DROP)

    @property
    def time_width_20db(self) -> float:
        return self.time_cut.width(-20)

    @property
    def time_broadening(self) -> float:
        return self.time_width_20db / compressed_width(self.pulse, -20)

    @property
    def time_sidelobe_level(self) -> float:
        """The highest level beyond the first minima; minus infinity for a pulse that has none."""
        return self.time_cut.level(self.time_cut.highest_sidelobe())

    @property
    def beamwidth(self) -> float:
        return self.angle_cut.width(-HALF_POWER_DROP)

    @property
    def beamwidth_20db(self) -> float:
        return self.angle_cut.width(-20)

    @property
    def beam_broadening(self) -> float:
        return self.beamwidth_20db / self._undistorted_beam.width(-20)

    @property
    def beam_angle(self) -> float:
        """The angle of the maximum, which the element pattern pulls towards broadside under any steering."""
        return self.angle_cut.position

    @property
    def pointing_shift(self) -> float:
        """The angle of the maximum less that under time-delay steering."""
        return round(self.beam_angle - self._undistorted_beam.position, 9)

    @property
    def angle_sidelobe_level(self) -> float:
        """The highest level beyond the main lobe, from -90 to 90 degrees and so with any grating lobe.

        Where the first sidelobe has merged with the main lobe, the level at the place that it has under time-delay
        steering counts too, as in the paper's figure 5.
        """
        return self.angle_cut.level(max([self.angle_cut.highest_sidelobe(), *self._shoulders]))

    @property
    def lobes_merged(self) -> bool:
        return bool(self._shoulders)

    @cached_property
    def time_cut(self) -> Lobes:
        advance = path_advances(self.array, np.array([self.array.scan_sine]))
        return _time_cut(self.pulse, two_way_paths(self.array).weight, advance[0])

    @cached_property
    def angle_cut(self) -> Lobes:
        return _angle_cut(self.array, self.pulse)

    @cached_property
    def _undistorted_beam(self) -> Lobes:
        if self.array.group == 1:
            return self.angle_cut
        return _angle_cut(self.array.with_time_delay(), self.pulse, lobes=2 + 3 * beam_broadening(self.array.taper))

    @cached_property
    def _shoulders(self) -> list[float]:
        """The magnitude at the place of each first sidelobe that the main lobe has swallowed."""
        cut, plain = self.angle_cut, self._undistorted_beam
        found = []
        for side in (-1, 1):
            _, sidelobe, second_null = plain.turns(side, 3)
            (null,) = cut.turns(side, 1)
            if sidelobe != second_null and side * (cut.axis[null] - plain.axis[sidelobe]) > 0:
                found.append(float(np.interp(plain.axis[sidelobe], cut.axis, cut.magnitude)))
        return found


@lru_cache(maxsize=16)
def compressed_width(pulse: CompressedPulse, level: float = -HALF_POWER_DROP) -> float:
    """Return the width (s) at ``level`` dB of the compressed pulse alone, as time-delay steering leaves it."""
    return _time_cut(pulse, np.ones(1), np.zeros(1)).width(level)


def _time_cut(pulse: CompressedPulse, weight: Real, advance: Real) -> Lobes:
    """Return the whole compressed echo: finely near its top and its highest far sidelobe, and coarsely elsewhere."""
    step = min(1 / (_POINTS_PER_LOBE * pulse.extent), pulse.duration / 256)
    if pulse.reach * pulse.extent > MOST_CELLS:
        raise ValueError(f"the pulse spans over {MOST_CELLS:,} range cells; shorten it or narrow its band")
    if np.ptp(advance) / step * max(pulse.reach / step, 1e4) > _MOST_PATH_VALUES:
        raise ValueError("the array spreads the echo over too many range cells to follow; check `spacing`")
    shares, nodes = spread(weight[None] + 0j, advance[None] / step, _TAPS)
    half = math.ceil(pulse.reach / step) + _TAPS
    index = np.arange(-half, half + 1)
    samples = np.concatenate([pulse.compressed(part * step) for part in np.array_split(index, 1 + half // 2**16)])
    values = np.convolve(samples, shares[0, ::-1].real)
    time = (np.arange(values.size) - half - nodes[-1]) * step
    magnitude = np.abs(values)
    # Interpolation rings where the pulse ends, which would give a plain pulse false sidelobes.
    inside = np.abs(time + (advance.max() + advance.min()) / 2) < pulse.reach + np.ptp(advance) / 2 - _TAPS * step
    centre, near = int(half + nodes[-1]), nodes.size + 40 * _POINTS_PER_LOBE
    stretches = [(centre - near, centre + near)]
    far = int(np.argmax(magnitude * (np.abs(np.arange(values.size) - centre) > near + 2)))
    if abs(far - centre) > near + 2:
        stretches.append((far - 1, far + 1))
    axis, size = _refined(time, values, sorted(stretches), int(np.argmax(inside)), inside.sum())
    return Lobes.around(axis, size, float(time[np.argmax(magnitude)]))


def _refined(
    axis: Real, values: Complex, stretches: list[tuple[int, int]], start: int, count: int
) -> tuple[Real, Real]:
    """Return the axis and magnitude of ``count`` samples from ``start`` on, made finer over the ``stretches``."""
    axes, parts, stop = [], [], start + count
    for first, last in stretches:
        first, last = max(first, start), min(last, stop)
        if first < last:
            fine = upsample(values[first - _TAPS // 2 + 1 : last + _TAPS // 2], _FINER, _TAPS)
            axes += [axis[start:first], axis[first] + np.arange(fine.size) * ((axis[1] - axis[0]) / _FINER)]
            parts += [values[start:first], fine]
            start = last
    return np.concatenate([*axes, axis[start:stop]]), np.abs(np.concatenate([*parts, values[start:stop]]))


def _angle_cut(array: PhasedArray, pulse: CompressedPulse, lobes: float = math.inf) -> Lobes:
    """Return the pattern at t = 0 over all angles, or over so many ``lobes`` on either side of the scan angle."""
    lobe = SPEED_OF_LIGHT / (array.carrier * array.elements * array.spacing)
    step = min(lobe / (_POINTS_PER_LOBE * (1 + pulse.extent / (2 * array.carrier))), 1 / 64)
    low, high = max(-1 - array.scan_sine, -lobes * lobe), min(1 - array.scan_sine, lobes * lobe)
    if (high - low) / step * max(two_way_paths(array).weight.size, 4000) > _MOST_PATH_VALUES:
        raise ValueError(f"the array is {1 / lobe:.3g} wavelengths long, too many to search; check `spacing`")
    index = np.arange(math.floor(low / step) - _TAPS // 2 + 1, math.ceil(high / step) + _TAPS // 2 + 1)
    values = upsample(array_response(array, pulse, np.zeros(1), array.scan_sine + index * step)[:, 0], _FINER, _TAPS)
    sine = array.scan_sine + (index[_TAPS // 2 - 1] + np.arange(values.size) / _FINER) * step
    visible = np.abs(sine) < 1 + step / _FINER
    sine = np.clip(sine[visible], -1, 1)
    magnitude = np.abs(values[visible]) * array.element_gain(sine)
    return Lobes.around(np.degrees(np.arcsin(sine)), magnitude, array.scan_angle)
