"""The ripple that echoes put on a transmission's magnitude.

An echo of relative size a, a delay T after the direct wave, adds about a cos(2 pi f T) to ln|S21|. That holds whatever
the antennas' phase, so a dispersive pair needs no special case. Levels here are in nepers, and frequencies are even.
"""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from chirpproc.arrays import Complex, Mask, Real

_Values = TypeVar("_Values", Real, Complex)
_MEDIAN_SQUARE = 0.455  # of a normal variable with unit variance
_NEIGHBOURHOOD = 1.4  # a local level is taken from f over this to f times this, which no one resonance fills
_HALF_PASSED = 2.2  # 2 pi sigma t at which taking out a local parabola twice leaves half of a ripple
_FEWEST_FITTED = 32
_LEAST_CELLS = 12  # independent values in a local level


@dataclass(frozen=True, eq=False)
class Level:
    """ln|S21| in ``nepers`` against ``frequency`` (Hz), with the ``variance`` of its noise.

    It holds only where it is ``known``, and shows no delay beyond ``duration`` (s), the length of its gate.
    """

    frequency: Real
    nepers: Real
    variance: Real
    known: Mask
    duration: float

    @property
    def step(self) -> float:
        return float(self.frequency[1] - self.frequency[0])

    @property
    def bandwidth(self) -> float:
        """The width in Hz over which the pair's gain is within 6 dB of its best, which is f/Q for a resonance."""
        gain = (self.nepers + np.log(np.maximum(self.frequency, self.step)))[self.known]
        return float(self.step * np.count_nonzero(gain > np.quantile(gain, 0.98) - np.log(2)))


def gaussian_sums(values: _Values, width: float, power: int = 0) -> _Values:
    """Return at each point the sum of values times x^power exp(-x^2 / 2), for x their offset over ``width`` points."""
    size = values.shape[-1]
    half = min(int(4 * width) + 1, size - 1)
    offset = np.arange(half, -half - 1, -1) / width
    count = 1 << (size + 2 * half).bit_length()
    kernel = np.fft.fft(offset**power * np.exp(-(offset**2) / 2), count)
    summed = np.fft.ifft(np.fft.fft(values, count) * kernel)[..., half : half + size]
    return (summed if np.iscomplexobj(values) else summed.real).astype(values.dtype)


def local_power(frequency: Real, power: Real, noise: Real, known: Mask, duration: float) -> Real:
    """Return the usual ``power`` of a normal variable near each frequency, beyond what its ``noise`` variance can give.

    It is a median, so a resonance does not raise it. Values 1 / ``duration`` Hz apart are independent.
    """
    where, power, noise = frequency[known], power[known], noise[known]
    if where.size < 2:
        return np.zeros(frequency.size)
    step = frequency[1] - frequency[0]
    cell = max(1 / (duration * step), 1)
    centres = np.geomspace(where[0], where[-1], int(np.log(where[-1] / where[0]) / np.log(_NEIGHBOURHOOD) * 2) + 2)
    levels = []
    for centre in centres:
        first, end = np.searchsorted(where, [centre / _NEIGHBOURHOOD, centre * _NEIGHBOURHOOD])
        lacking = max(int(_LEAST_CELLS * cell) - (end - first), 0) // 2 + 1
        near = slice(max(first - lacking, 0), end + lacking)
        levels.append(_usual_power(power[near], noise[near], power[near].size / cell))
    return np.interp(frequency, centres, levels)


def _usual_power(power: Real, noise: Real, independent: float) -> float:
    """Return a weighted median less the noise, raised by its scatter of 2.3 / sqrt(n), or zero within 3 of those."""
    weights = 1 / (noise + np.median(power) + 1e-30)
    order = np.argsort(power)
    total = np.cumsum(weights[order])
    usual = power[order[np.searchsorted(total, total[-1] / 2)]] / _MEDIAN_SQUARE
    floor, scatter = weights @ noise / total[-1], 2.3 / np.sqrt(independent)
    return float((usual - floor) * (1 + scatter)) if usual > (1 + 3 * scatter) * floor else 0.0


def late_ripple(level: Level, delay: Real) -> Real:
    """Return the variance of the ripple from later than ``delay`` (s, one for each frequency), less noise."""
    shortest, longest = delay[level.known].min(), min(delay[level.known].max(), level.duration)
    if shortest >= level.duration:
        return np.zeros(delay.size)
    rungs = np.geomspace(shortest, longest, int(np.ceil(np.log2(longest / shortest))) + 1)
    place = np.interp(np.log(delay), np.log(rungs), np.arange(rungs.size))
    total = sum(np.maximum(1 - abs(place - index), 0) * _ripple_after(level, rung) for index, rung in enumerate(rungs))
    return np.where(delay < level.duration, total, 0)


def _ripple_after(level: Level, delay: float) -> Real:
    width = _HALF_PASSED / (2 * np.pi * delay * level.step)
    if width < 1:
        return np.zeros(level.frequency.size)
    weights = level.known * 1.0
    moments = np.array([gaussian_sums(weights, width, power)[level.known] for power in range(5)]).T
    normal = moments[:, np.add.outer(range(3), range(3))] + 1e-9 * np.eye(3)
    centre = np.linalg.inv(normal)[:, 0].T
    rest = np.where(level.known, level.nepers, 0)
    for _ in range(2):
        rest[level.known] -= sum(centre[power] * gaussian_sums(rest, width, power)[level.known] for power in range(3))
    noise = level.variance * (1 - delay / level.duration)
    return local_power(level.frequency, rest**2, noise, level.known, level.duration)


def follows_ripple(frequency: Real, delay: float) -> bool:
    """Say whether there are enough frequencies, three or more in a cycle, to fit the ripple of this ``delay`` (s)."""
    return bool(frequency.size >= _FEWEST_FITTED and 3 * delay * np.median(np.diff(frequency)) < 1)


def ripple_at(level: Level, delay: float, unseen: float) -> Real:
    """Return the variance of the ripple of one echo near ``delay`` (s), with whatever of the antenna looks like it.

    A parabola and a sinusoid are fitted around each frequency. What the band is too narrow to show, or the antenna's
    own resonance hides, is taken to be an echo of the size ``unseen``.
    """
    if delay * level.bandwidth < 1:
        return np.full(level.frequency.size, unseen**2 / 2)
    frequency = level.frequency[level.known]
    gain = level.nepers[level.known] + np.log(frequency)
    centres = np.linspace(frequency[0], frequency[-1], min(int(4 * delay * np.ptp(frequency)) + 2, 200))
    cycles = (frequency - centres[:, None]) * delay
    turn = 2 * np.pi * cycles
    basis = np.stack([np.ones(cycles.shape), cycles, cycles**2, np.cos(turn), np.sin(turn)], axis=1)
    # An antenna is taken to depart from a parabola by 3 %, independently four times in a cycle of the ripple.
    weights = np.exp(-((cycles / 0.7) ** 2) / 2) * min(4 * delay * level.step, 1) / 0.03**2
    weighted = basis * weights[:, None]
    covariance = np.linalg.inv(weighted @ basis.mT + np.diag([1e-6, 1e-6, 1e-6, 2 / unseen**2, 2 / unseen**2]))
    fitted = (covariance @ (weighted @ gain)[..., None])[:, 3:, 0]
    variance = (np.sum(fitted**2, axis=1) + covariance[:, 3, 3] + covariance[:, 4, 4]) / 2
    # The antenna's own ripple beats with the echo's, and hides it over part of each beat.
    widened = np.lib.stride_tricks.sliding_window_view(np.pad(variance, 2, mode="edge"), 5).max(axis=1)
    return np.asarray(np.interp(level.frequency, centres, widened))


@dataclass(frozen=True, eq=False)
class FittedEcho:
    """The ``ripple`` in nepers of an echo ``delay`` seconds late, and its largest relative ``size`` in the band."""

    delay: float
    size: float
    ripple: Real


def fit_echo(frequency: Real, deviation: Real, latest: float) -> FittedEcho:
    """Return the one echo, up to ``latest`` seconds late, that best explains a ``deviation`` of ln|S21| from a model.

    It is ln|1 + a exp(-(f / corner)^2 - j 2 pi f T)|, since an echo that leaves off boresight is duller than the
    direct wave. Its ripple has at least one cycle in the band, so it cannot stand for an error of level.
    """
    span, step = float(np.ptp(frequency)), float(np.median(np.diff(frequency)))
    bins = np.round((frequency - frequency[0]) / max(step, span / 2**16)).astype(int)
    count = 16 << int(bins[-1]).bit_length()
    delays = np.fft.rfftfreq(count, span / bins[-1])
    sought = (delays >= 1 / span) & (delays <= max(latest, 2 / span))
    fits = []
    for corner in frequency[-1] * np.array([0.08, 0.12, 0.18, 0.27, 0.4, 0.6, 1, 2, np.inf]):
        shape = np.exp(-(frequency**2 - frequency[0] ** 2) / corner**2)
        best = int(np.argmax(np.abs(np.fft.rfft(np.bincount(bins, shape * deviation), count)) * sought))
        unit, size = shape * np.exp(-2j * np.pi * frequency * delays[best]), 0j
        for _ in range(8):
            slope = unit / (1 + size * unit)
            misfit = deviation - np.log(np.abs(1 + size * unit))
            size += complex(*np.linalg.lstsq(np.column_stack([slope.real, -slope.imag]), misfit, rcond=1e-3)[0])
            size /= max(abs(size) / 0.95, 1)
        # A corner under one cycle would leave a bump at the band's edge, which any fault could make.
        if corner * delays[best] > 0.5:
            fits.append(FittedEcho(float(delays[best]), abs(size), np.log(np.abs(1 + size * unit))))
    return min(fits, key=lambda fit: float(np.sum((deviation - fit.ripple) ** 2)))
