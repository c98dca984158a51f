"""The one Fourier convention: X(f) = integral of x(t) exp(-j 2 pi f t) dt, so the time factor is exp(+j w t).

Spectra are one-sided and refer to t = 0 of the record's own time axis. A record in V has a spectrum in V/Hz.
"""

import math
from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Complex, Real

from .waveform import Waveform


@dataclass(frozen=True)
class Grid:
    """The frequencies of a discrete transform: k / (count interval), from zero to the Nyquist frequency.

    Parameters
    ----------
    count
        The number of samples in one period.
    interval
        Between samples, in s.
    """

    count: int
    interval: float

    @classmethod
    def covering(cls, duration: float, interval: float) -> "Grid":
        """Return the smallest power-of-two grid whose period is at least ``duration``."""
        return cls(2 ** math.ceil(math.log2(max(duration / interval, 2))), interval)

    @property
    def period(self) -> float:
        return self.count * self.interval

    @property
    def frequency(self) -> Real:
        return np.fft.rfftfreq(self.count, self.interval)


def delay_factor(frequency: Real, delay: Real | float) -> Complex:
    """Return exp(-j 2 pi f delay), which delays a signal by ``delay`` seconds."""
    return np.exp(-2j * np.pi * frequency * delay)


def spectrum(waveform: Waveform, grid: Grid) -> Complex:
    """Return X(f) = dt sum x[k] exp(-j 2 pi f t[k]) on the grid, and zero above the record's Nyquist frequency.

    The record may have any start, length and sample interval; it is never interpolated.

    Parameters
    ----------
    waveform
        x(t).
    grid
        The frequencies.

    Returns
    -------
    numpy.ndarray
        Complex, in V/Hz for a record in V.
    """
    frequency = grid.frequency
    count = round(grid.period / waveform.interval)
    kept = int(np.count_nonzero(frequency * waveform.interval <= 0.5 + 1e-9))
    summed = np.zeros(frequency.size, dtype=complex)
    if count >= waveform.values.size and abs(grid.period / waveform.interval - count) < 1e-5:
        kept = min(kept, count // 2 + 1)
        summed[:kept] = np.fft.rfft(waveform.values, count)[:kept]
    else:
        from scipy.signal import czt  # slow to import, and seldom needed

        summed[:kept] = czt(waveform.values, kept, np.exp(-2j * np.pi * waveform.interval / grid.period))
    return waveform.interval * summed * delay_factor(frequency, waveform.start)


def spectrum_at(waveform: Waveform, frequency: Real) -> Complex:
    """Return X(f) at any frequencies, and NaN above the record's Nyquist frequency.

    It is a Taylor series about the nearest bin of a padded transform, whose twelve terms leave under 1e-9.
    """
    frequency, size = np.asarray(frequency, dtype=float), waveform.values.size
    grid = Grid.covering(2 * size, 1.0)
    bins = np.abs(frequency) * waveform.interval * grid.count
    known = bins <= grid.count / 2 * (1 + 1e-9)
    nearest = np.round(np.where(known, bins, 0)).astype(int)
    offset = np.where(known, bins - nearest, 0)
    middle = (size - 1) / 2
    turn = 2 * np.pi * (np.arange(size) - middle) / grid.count
    moment, summed = waveform.values, np.zeros(frequency.shape, complex)
    for order in range(12):
        summed += (-1j * offset) ** order * np.fft.rfft(moment, grid.count)[nearest]
        moment = moment * turn / (order + 1)
    summed *= delay_factor(offset / grid.count, middle)
    values = (
        waveform.interval * np.where(frequency < 0, summed.conj(), summed) * delay_factor(frequency, waveform.start)
    )
    return np.where(known, values, np.nan)


def slope_spectrum(differences: Waveform, grid: Grid) -> Complex:
    """Return j w X(f), the spectrum of dx/dt, from ``x.differences()``.

    It holds for a step, which a plain transform would turn into a rectangle, and ignores any offset.
    A difference has the response j w dt sinc(f dt), which is divided out.

    Parameters
    ----------
    differences
        The result of ``Waveform.differences``.
    grid
        The frequencies.

    Returns
    -------
    numpy.ndarray
        Complex, in V for a record in V.
    """
    response = np.sinc(np.minimum(grid.frequency * differences.interval, 0.5))
    slope: Complex = spectrum(differences, grid) / (differences.interval * response)
    return slope


def inverse(values: Complex, grid: Grid, start: float, oversampling: int = 1) -> Waveform:
    """Return one period of x(t) = integral of X(f) exp(+j 2 pi f t) df.

    Parameters
    ----------
    values
        X(f) on the grid, in V/Hz for a result in V.
    grid
        The frequencies.
    start
        The time of the first sample, in s.
    oversampling
        How many times as finely as the grid to sample.

    Returns
    -------
    Waveform
        x(t).
    """
    return Waveform(inverse_samples(values, grid, start, oversampling), grid.interval / oversampling, start)


def inverse_samples(values: Complex, grid: Grid, start: float, oversampling: int = 1) -> Real:
    """Return the samples of ``inverse``, for spectra along the last axis."""
    shifted = values * delay_factor(grid.frequency, -start)
    if oversampling > 1 and grid.count % 2 == 0:
        shifted[..., -1] /= 2  # the Nyquist term gains a mirror image on the finer grid
    return np.fft.irfft(shifted, grid.count * oversampling) / (grid.interval / oversampling)


def analytic_samples(sums: Complex, count: int) -> Complex:
    """Return the analytic signal of ``count`` samples from their plain one-sided DFT, along the last axis."""
    return 2 * np.fft.ifft(sums, count)


def envelope(values: Complex, grid: Grid, start: float) -> Waveform:
    """Return the magnitude of the analytic signal over one period from ``start`` on."""
    analytic = analytic_samples(values * delay_factor(grid.frequency, -start), grid.count) / grid.interval
    return Waveform(np.abs(analytic), grid.interval, start)


def peak_time(values: Complex, grid: Grid, start: float) -> float:
    """Return the time of the largest |x(t)| in the period from ``start`` on, to a small part of a sample."""
    fine = inverse(values, grid, start, oversampling=4)
    size = np.abs(fine.values)
    index = int(np.argmax(size))
    before, top, after = size.take([index - 1, index, index + 1], mode="wrap")
    curvature = before - 2 * top + after
    return float(start + fine.interval * (index + ((before - after) / (2 * curvature) if curvature else 0.0)))


def convolve(first: Real, second: Real) -> Real:
    """Return the full linear convolution of two rows, as ``numpy.convolve`` does, in N log N."""
    # scipy.signal.fftconvolve gives the same, and its import would add a third to a usual run.
    size = first.size + second.size - 1
    count = Grid.covering(size, 1.0).count
    return np.fft.irfft(np.fft.rfft(first, count) * np.fft.rfft(second, count), count)[:size]
