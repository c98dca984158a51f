"""A record's noise, estimated from the record itself."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft

from chirpproc.arrays import Real

from .fourier import Grid
from .runs import moving_mean
from .waveform import Waveform

MINIMUM_SAMPLES = 32
_LONG = 2**14  # samples, which make enough segments without overlap
SMOOTHING = 17  # independent bins that are averaged to tell signal from noise
DETECTED = 1 + 7 / SMOOTHING**0.5  # seven standard deviations of that average above noise alone


@dataclass(frozen=True, eq=False)
class Noise:
    """Noise ``power`` against ``frequency`` (Hz), scaled so that white noise has its variance everywhere."""

    frequency: Real
    power: Real

    @classmethod
    def white(cls, deviation: float) -> "Noise":
        return cls(np.zeros(1), np.array([deviation**2]))

    def at(self, frequency: Real) -> Real:
        return np.interp(frequency, self.frequency, self.power)

    def plus(self, other: "Noise") -> "Noise":
        frequency = np.union1d(self.frequency, other.frequency)
        return Noise(frequency, self.at(frequency) + other.at(frequency))

    @property
    def deviation(self) -> float:
        """The standard deviation of one sample."""
        return float(np.sqrt(self.power.mean()))


def resolution(values: Real) -> float:
    """Return the smallest step between the record's distinct values: the digitiser's step, if it shows."""
    levels = np.unique(values)
    return float(np.diff(levels).min()) if levels.size > 1 else 0.0


def estimate_noise(waveform: Waveform) -> Noise:
    """Estimate the noise spectrum by Welch's method from the quiet parts of a record that holds a pulse or step.

    Oscilloscope noise is seldom white, so one variance would misjudge both ends of the band. A segment is
    quiet when it has at most four times the power of the lower quartile, so the signal may fill up to three
    quarters of the record. Beyond that the estimate is too high.
    """
    power = _segment_power(waveform.values)
    totals = power.sum(axis=1)
    return _from_quiet(waveform, power, totals, _quantile(totals, 0.25))


def _quantile(values: Real, part: float) -> float:
    """Return what ``numpy.quantile`` does, whose checks take longer than a record's transform."""
    ordered, place = np.sort(values), part * (values.size - 1)
    below, above = float(ordered[math.floor(place)]), float(ordered[math.ceil(place)])
    return below + (above - below) * (place % 1)


def _from_quiet(waveform: Waveform, power: Real, totals: Real, quartile: float) -> Noise:
    kept = totals <= 4 * quartile
    # A prepulse or a tail adds little to a segment's total, and all of it to the lowest frequencies.
    slow = power[:, : max(power.shape[1] // 8, 4)].sum(axis=1)
    kept &= slow <= 8 * _quantile(slow[kept], 0.5)
    quiet = (kept / np.count_nonzero(kept)) @ power
    quiet[:2] = np.maximum(quiet[:2], quiet[2])  # removing each segment's trend drains these two bins
    frequency = np.arange(quiet.size) * (0.5 / waveform.interval / (quiet.size - 1))
    return Noise(frequency, np.maximum(quiet, _rounding_power(waveform.values, quartile)))


def estimate_any_noise(waveform: Waveform) -> Noise:
    """Estimate noise as ``estimate_noise`` does or, if no part of the record is quiet, as its spectrum's floor."""
    power = _segment_power(waveform.values, overlapping=waveform.values.size < _LONG)
    totals = power.sum(axis=1)
    quartile = _quantile(totals, 0.25)
    if totals.max() > 50 * quartile:
        return _from_quiet(waveform, power, totals, quartile)
    return Noise.white(np.sqrt(max(_quantile(power.mean(axis=0), 0.3), _rounding_power(waveform.values, quartile))))


def signal_share(power: Real, noise_power: Real, oversampling: float = 1.0) -> Real:
    """Return the part of each bin's measured ``power`` that is signal, S / (S + N), and zero where none shows.

    ``oversampling`` is the number of bins per independent one: the padded length over the record's length.
    """
    ratio = power_over_noise(power, noise_power, oversampling)
    return 1 - np.divide(1, ratio, out=np.ones(ratio.shape), where=ratio > DETECTED)


def power_over_noise(power: Real, noise_power: Real, oversampling: float = 1.0) -> Real:
    """Return (S + N) / N, averaged over neighbouring bins. A signal shows where it is above ``DETECTED``."""
    ratio = power / noise_power
    # The cap keeps the running sum precise; a share that near to one is one.
    return moving_mean(np.minimum(ratio, 1e10, out=ratio), SMOOTHING * oversampling)


def _segment_power(values: Real, *, overlapping: bool = True) -> Real:
    """Return each segment's periodogram. ``scipy.signal.spectrogram`` would, but its import doubles a short run."""
    if values.size < MINIMUM_SAMPLES:
        raise ValueError(f"{values.size} samples are too few to estimate noise; {MINIMUM_SAMPLES} are needed")
    length = 2 * min(max(values.size // 32, 8), 128)
    if overlapping:
        segments = sliding_window_view(values, length)[:: length // 2]
    else:
        segments = values[: values.size // length * length].reshape(-1, length)
    window, trends = _window_and_trends(length)
    level = (segments @ trends.T) @ -trends
    level += segments
    level *= window
    spectra = rfft(level)
    power: Real = spectra.real**2 + spectra.imag**2
    return power


@cache
def _window_and_trends(length: int) -> tuple[Real, Real]:
    """Return a Hann window, and a constant and a ramp as rows, each of unit norm."""
    window, trends = np.hanning(length + 2)[1:-1], np.array([np.ones(length), np.linspace(-1, 1, length)])
    return window / np.linalg.norm(window), trends / np.linalg.norm(trends, axis=1, keepdims=True)


def _rounding_power(values: Real, quiet_power: float) -> float:
    """Return the least noise that a record can have: a digitiser can show a flat baseline and still round the pulse."""
    # The resolution is no coarser than any step between two samples, which spares most records the sort.
    flat = values[0] == values[1] or quiet_power < (values[1] - values[0]) ** 2
    step = resolution(values) if flat else 0.0
    span = float(np.ptp(values))
    digitised = quiet_power < step**2 and step < span / 16  # fewer levels than this are an ideal shape
    return max(step**2 / 12 if digitised else 0.0, (1e-8 * span) ** 2, 1e-100)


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
        self._per_sample = (interval * (angular if slope else np.ones(angular.size))) ** 2
        self._per_jump = (angular * np.sinc(self._frequency * interval)) ** -2

    def of(self, record: Waveform, noise: Noise, band: slice = slice(None)) -> Real:
        power, size = noise.at(self._frequency[band]), record.values.size
        if self._slope:
            return np.asarray(power * (size * self._per_sample[band] + 2))
        first, last = record.values[0], record.values[-1]
        # Without padding the two ends meet.
        jumps = (first - last) ** 2 if size == self._count else first**2 + last**2
        return np.asarray(power * (size * self._per_sample[band]) + jumps * self._per_jump[band])


def spectrum_noise(record: Waveform, noise: Noise, grid: Grid, slope: bool) -> Real:
    """Return the expected |error|^2 of one record's spectrum, or of its ``slope``'s."""
    return SpectrumNoise(grid, record.interval, slope).of(record, noise)
