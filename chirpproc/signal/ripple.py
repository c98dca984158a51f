"""The ripple that echoes put on a transmission's magnitude.

An echo of relative size a, a delay T after the direct wave, adds about a cos(2 pi f T) to ln|S21|. That holds whatever
the antennas' phase, so a dispersive pair needs no special case. Levels here are in nepers, and frequencies are even.
"""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Mask, Real

from .local import GaussianWindow, local_power
from .rows import quantiles

_HALF_PASSED = 2.2  # 2 pi sigma t at which taking out a local parabola twice leaves half of a ripple
_FEWEST_FITTED = 32


@dataclass(frozen=True, eq=False)
class Levels:
    """ln|S21| in ``nepers`` on (capture, ``frequency`` in Hz), with the ``variance`` of its noise.

    It holds only where it is ``known``, and shows no delay beyond ``duration`` (s), a column of the gates' lengths.
    """

    frequency: Real
    nepers: Real
    variance: Real
    known: Mask
    duration: Real

    def of(self, rows: Mask | slice) -> "Levels":
        return Levels(self.frequency, self.nepers[rows], self.variance[rows], self.known[rows], self.duration[rows])

    @property
    def step(self) -> float:
        return float(self.frequency[1] - self.frequency[0])

    @property
    def bandwidth(self) -> Real:
        """The column of widths in Hz over which a pair's gain is within 6 dB of its best: f/Q for a resonance."""
        gain = np.where(self.known, self.nepers + np.log(np.maximum(self.frequency, self.step)), np.inf)
        best = quantiles(np.sort(gain), self.known.sum(axis=1), 0.98)[:, None]
        return np.asarray(self.step * np.sum(self.known & (gain > best - np.log(2)), axis=1, keepdims=True))


def late_ripple(levels: Levels, delay: Real) -> Real:
    """Return the variance of the ripple from later than ``delay`` (s, on capture and frequency), less noise."""
    shortest = np.min(delay, axis=1, keepdims=True, where=levels.known, initial=np.inf)
    longest = np.minimum(np.max(delay, axis=1, keepdims=True, where=levels.known, initial=0), levels.duration)
    # It is found at delays that are at most an octave apart, and interpolated between them.
    octaves = np.log2(np.maximum(longest / shortest, 1))
    steps = np.ceil(octaves)
    spacing = np.where(steps > 0, octaves, 1) / np.maximum(steps, 1)
    place, total = np.clip(np.log2(delay / shortest) / spacing, 0, steps), np.zeros(delay.shape)
    for index in range(int(steps.max()) + 1):
        rung = np.minimum(shortest * 2 ** (index * spacing), longest)
        width = _HALF_PASSED / (2 * np.pi * rung * levels.step)
        if (rows := ((shortest < levels.duration) & (index <= steps) & (width >= 1))[:, 0]).any():
            share = np.maximum(1 - abs(place[rows] - index), 0)
            total[rows] += share * _ripple_after(levels.of(rows), rung[rows], width[rows])
    return np.where(delay < levels.duration, total, 0)


def _ripple_after(levels: Levels, delay: Real, width: Real) -> Real:
    """Return the power that is left once a parabola, fitted over ``width`` points, is taken out twice."""
    window = GaussianWindow(levels.frequency.size, width, powers=5)
    moments = window.sums(levels.known * 1.0, 5)
    # The fit's value at its centre needs only the first row of the inverse of its normal equations.
    zeroth, second, fourth = moments[::2] + 1e-9
    cofactors = np.array(
        [
            second * fourth - moments[3] ** 2,
            moments[2] * moments[3] - moments[1] * fourth,
            moments[1] * moments[3] - moments[2] * second,
        ]
    )
    determinant = zeroth * cofactors[0] + moments[1] * cofactors[1] + moments[2] * cofactors[2]
    centre = cofactors / np.where(levels.known, determinant, np.inf)
    rest = np.where(levels.known, levels.nepers, 0)
    for _ in range(2):
        rest -= np.sum(centre * window.sums(rest, 3), axis=0)
    noise = levels.variance * (1 - delay / levels.duration)
    return local_power(levels.frequency, rest**2, noise, levels.known, levels.duration)


def follows_ripple(frequency: Real, delay: float) -> bool:
    """Say whether there are enough frequencies, three or more in a cycle, to fit the ripple of this ``delay`` (s)."""
    return bool(frequency.size >= _FEWEST_FITTED and 3 * delay * np.median(np.diff(frequency)) < 1)


def ripple_at(level: Levels, delay: float, unseen: float) -> Real:
    """Return the variance of one capture's ripple from an echo near ``delay`` (s), or from what looks like one.

    A parabola and a sinusoid are fitted around each frequency. What the band is too narrow to show, or the antenna's
    own resonance hides, is taken to be an echo of the size ``unseen``.
    """
    if delay * level.bandwidth.item() < 1:
        return np.full(level.frequency.size, unseen**2 / 2)
    frequency = level.frequency[level.known[0]]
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
