"""Noise carried through gates and filters, in N log N and without a covariance matrix."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Complex, Real

from .fourier import Grid, delay_factor
from .gating import Gate
from .noise import Noise
from .waveform import Waveform


@dataclass(frozen=True, eq=False)
class NoiseTerm:
    """An error in a spectrum, shape(f) sum of n_k exp(-j w t_k), for independent n_k of ``variance`` at ``time``."""

    shape: Complex | Real
    time: Real
    variance: Real


def noise_terms(
    record: Waveform, noise: Noise, gate: Gate, frequency: Real, *, slope: bool = False, advance: float = 0.0
) -> list[NoiseTerm]:
    """Return the noise of ``gated_spectrum`` or ``gated_slope_spectrum``, once that is advanced by so many seconds.

    A gated slope is the slope of the gated record, less what the gate's own edges add to that.
    """
    weights = gate.apply(record.with_values(np.ones(record.values.size)))
    shape = np.sqrt(noise.at(frequency))
    time, variance = weights.time - advance, (weights.values * record.interval) ** 2
    if not slope:
        return [NoiseTerm(shape, time, variance)]
    edges = np.diff(weights.values, prepend=0, append=0) ** 2
    return [
        NoiseTerm(2j * np.pi * frequency * shape, time, variance),
        NoiseTerm(shape, np.append(time, time[-1] + record.interval) - record.interval / 2, edges),
    ]


def variance_in_time(terms: Iterable[NoiseTerm], grid: Grid, start: float = 0.0) -> Real:
    """Return the variance of the terms' inverse transform over one period from ``start``; shapes are on the grid.

    With g(t) the transform of a shape, it is the sum of variance_k g(t - t_k)^2, which is one convolution.
    Shapes in rows give a row each.
    """
    total = np.zeros(grid.count // 2 + 1, complex)
    for term in terms:
        place = np.round((term.time - start) / grid.interval).astype(int) % grid.count
        kernel = np.fft.irfft(term.shape, grid.count) / grid.interval
        total = total + np.fft.rfft(kernel**2) * np.fft.rfft(np.bincount(place, term.variance, grid.count))
    return np.maximum(np.fft.irfft(total, grid.count), 0)


def calibration_variance(values: Complex, amplitude: Real, phase: Real, grid: Grid, start: float = 0.0) -> Real:
    """Return the variance in time from errors in ``values`` that are independent from bin to bin.

    ``amplitude`` (relative) and ``phase`` (radians) are their standard uncertainties. A bin adds
    A cos(w t + p) to the waveform, so its variance is A^2 (amplitude^2 cos^2 + phase^2 sin^2).
    """
    bins = np.arange(values.size)
    sides = np.where((bins == 0) | (2 * bins == grid.count), 1, 2)
    squared = (sides * values * delay_factor(grid.frequency, -start) / grid.period) ** 2
    beating = np.zeros(grid.count, complex)
    np.add.at(beating, 2 * bins % grid.count, squared * (amplitude**2 - phase**2))
    steady = np.sum(np.abs(squared) * (amplitude**2 + phase**2))
    variance: Real = np.maximum(steady + np.fft.ifft(beating, norm="forward").real, 0) / 2
    return variance
