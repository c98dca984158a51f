"""The noise of the records that a deconvolution is given, whatever they hold."""

import numpy as np

from ..arrays import Real
from .fourier import Grid
from .noise import MINIMUM_SAMPLES, Noise, estimate_any_noise, estimate_noise
from .waveform import Waveform


def without_padding(record: Waveform) -> Waveform:
    """Drop zeros appended to a noisy record: they would pass for a noise-free stretch."""
    if record.values[-1]:
        return record
    used = np.trim_zeros(record.values, "b")
    return record.with_values(used) if used.size >= MINIMUM_SAMPLES and np.ptp(used[:8]) > 0 else record


def output_noise(output: Waveform, deviation: float | None) -> Noise:
    """Return white noise of the standard ``deviation`` or, without one, the estimate from the record."""
    if deviation is None:
        return estimate_any_noise(output)
    if not deviation > 0:
        raise ValueError(f"the noise must be a positive standard deviation, not {deviation}")
    return Noise.white(deviation)


def excitation_noise(excitation: Waveform) -> Noise:
    """Return the noise of an excitation that has quiet parts. One that has none is taken as exact."""
    if excitation.values.size >= MINIMUM_SAMPLES:
        noise = estimate_noise(excitation)
        if np.ptp(excitation.values) > 12 * noise.deviation:
            return noise
    return Noise.white(0.0)


class SpectrumNoise:
    """The expected |error|^2 on a ``grid`` of the spectra of records sampled ``interval`` apart, or of their slopes.

    It comes from their noise, and from the jumps at their ends.
    """

    def __init__(self, grid: Grid, interval: float, slope: bool) -> None:
        self._frequency, self._count, self._slope = grid.frequency, grid.count, slope
        angular = 2 * np.pi * np.maximum(self._frequency, 1 / grid.period)
        self._per_sample = (interval * (angular if slope else 1)) ** 2
        self._per_jump = (angular * np.sinc(self._frequency * interval)) ** -2

    def of(self, record: Waveform, noise: Noise) -> Real:
        power, size = noise.at(self._frequency), record.values.size
        if self._slope:
            return np.asarray(power * (size * self._per_sample + 2))
        first, last = record.values[[0, -1]]
        # Without padding the two ends meet.
        jumps = (first - last) ** 2 if size == self._count else first**2 + last**2
        return np.asarray(power * (size * self._per_sample) + jumps * self._per_jump)


def spectrum_noise(record: Waveform, noise: Noise, grid: Grid, slope: bool) -> Real:
    return SpectrumNoise(grid, record.interval, slope).of(record, noise)
