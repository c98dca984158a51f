"""Deconvolution of any pair of signals, or of a signal by a known response (Farr and Frost 1996, section IV)."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Complex, Real
from .filters import FilterName, filter_gain, integrated, penalty
from .fourier import Grid, inverse, slope_spectrum, spectrum
from .noise import MINIMUM_SAMPLES, Noise, estimate_any_noise, estimate_noise
from .strength import StrengthCurve, choose_strength
from .waveform import Waveform

Strength = float | Literal["auto"]


@dataclass(frozen=True, eq=False)
class Deconvolution:
    """The result G Y / X in time and against ``frequency`` (Hz), with the filter G that shaped it.

    ``curve`` is what the strength was chosen from, or None if it was given.
    """

    waveform: Waveform
    frequency: Real
    spectrum: Complex
    filter_gain: Real
    strength: float
    curve: StrengthCurve | None


def divide(numerator: Complex, denominator: Complex) -> Complex:
    """Return the ratio of two spectra, and zero where the denominator is lost in its own rounding."""
    usable = np.abs(denominator) > 1e-15 * np.abs(denominator).max()
    ratio: Complex = np.divide(numerator, denominator, out=np.zeros(numerator.shape, complex), where=usable)
    return ratio


def deconvolve(
    output: Waveform,
    excitation: Waveform,
    *,
    filter: FilterName = "nahman",
    strength: Strength = "auto",
    order: int = 4,
    noise: float | None = None,
) -> Deconvolution:
    """Return the impulse response h (in 1/s) for which ``output`` is h convolved with ``excitation``.

    The records may differ in start, length and sample interval. If the excitation is a step, the slopes of
    both are used. Otherwise an offset counts as signal, so remove it beforehand.

    ``strength`` is the paper's gamma or lambda, with X the plain DFT sum of the excitation (of a step
    that never ends). ``noise`` is the standard deviation of the output's white noise, estimated by default.
    """
    if not excitation.values.any():
        raise ValueError("the excitation is zero everywhere")
    interval = max(output.interval, excitation.interval)
    grid = Grid.covering(output.stop - output.start + excitation.stop - excitation.start + interval, interval)
    step = excitation.is_step()
    scale = 1.0 if step else 1 / interval
    above, below = (
        scale * (slope_spectrum(record.differences(), grid) if step else spectrum(record, grid))
        for record in (output, excitation)
    )
    penalties = penalty(filter, integrated(below, grid) if step else below, grid, order)
    curve = None
    if strength == "auto":
        output, excitation = _without_padding(output), _without_padding(excitation)
        curve = choose_strength(
            above,
            below,
            penalties,
            output_noise=scale**2 * _noise_power(output, _output_noise(output, noise), grid, step),
            input_noise=scale**2 * _noise_power(excitation, _excitation_noise(excitation), grid, step),
            oversampling=grid.period / (output.stop - output.start),
        )
        strength = _chosen(curve)
    gain = filter_gain(penalties, strength)
    result = gain * divide(above, below)
    # Starting on a whole sample keeps t = 0 among the samples.
    start = interval * np.floor((output.start - excitation.stop) / interval + 1e-6)
    return Deconvolution(inverse(result, grid, start), grid.frequency, result, gain, strength, curve)


def deconvolve_known(
    output: Waveform,
    response: Complex | Callable[[Real], Complex],
    *,
    filter: FilterName = "nahman",
    strength: Strength = "auto",
    order: int = 4,
    noise: float | None = None,
    response_uncertainty: Real | float = 0.0,
) -> Deconvolution:
    """Return the signal that a system of known frequency response turned into ``output``, on the same times.

    ``response`` is a function of frequency in Hz, or its values at even steps from zero to the output's Nyquist
    frequency, as ``numpy.fft.rfft`` gives them. It is the X of the filter. A step output stays a step.
    ``response_uncertainty`` is its standard uncertainty over its magnitude, amplitude and phase together; the
    automatic strength is better with it. The other arguments are those of ``deconvolve``.
    """
    size = output.values.size
    below: Complex
    if callable(response):
        grid = Grid.covering(2 * size * output.interval, output.interval)
        below = np.asarray(response(grid.frequency), dtype=complex)
    else:
        below = np.asarray(response, dtype=complex)
        grid = Grid(size if below.size == size // 2 + 1 else 2 * (below.size - 1), output.interval)
    if grid.count < size or below.shape != grid.frequency.shape:
        raise ValueError(f"a record of {size} samples needs the response at {size // 2 + 1} or more frequencies")
    if not np.isfinite(below).all() or not below.any():
        raise ValueError("the response must be finite, and not zero everywhere")

    step = output.is_step()
    record = output.differences() if step else output
    above = spectrum(record, grid)
    penalties = penalty(filter, below, grid, order)
    curve = None
    if strength == "auto":
        measured = _without_padding(output)
        noise_power = _noise_power(measured, _output_noise(measured, noise), grid, step)
        # A measured calibration is rough, which shows as a noise floor in its impulse response.
        roughness = _excitation_noise(inverse(below, grid, -grid.period / 2))
        curve = choose_strength(
            above,
            below,
            penalties,
            output_noise=noise_power * (grid.interval * np.sinc(grid.frequency * grid.interval)) ** (2 * step),
            input_noise=roughness.at(grid.frequency) * grid.count * grid.interval**2,
            input_uncertainty=response_uncertainty,
            oversampling=grid.count / measured.values.size,
        )
        strength = _chosen(curve)
    gain = filter_gain(penalties, strength)
    result: Complex = gain * divide(above, below)
    values = inverse(result, grid, record.start).values[: record.values.size]
    if step:
        values = np.cumsum(np.concatenate([divide(output.values[:1] + 0j, below[:1]).real, values]))
        result = divide(result, 2j * np.sin(np.pi * grid.frequency * grid.interval))
    return Deconvolution(output.with_values(values), grid.frequency, result, gain, strength, curve)


def _chosen(curve: StrengthCurve) -> float:
    if curve.error.min() > 0.5:
        warnings.warn(
            f"even at the best strength the error is about {curve.error.min():.0%} of the result; "
            "average more records, or try the filter 'riad', which alone acts at every frequency",
            RuntimeWarning,
            stacklevel=3,
        )
    return curve.chosen


def _without_padding(record: Waveform) -> Waveform:
    """Drop zeros appended to a noisy record: they would pass for a noise-free stretch."""
    used = np.trim_zeros(record.values, "b")
    return record.with_values(used) if used.size >= MINIMUM_SAMPLES and np.ptp(used[:8]) > 0 else record


def _output_noise(output: Waveform, deviation: float | None) -> Noise:
    if deviation is None:
        return estimate_any_noise(output)
    if not deviation > 0:
        raise ValueError(f"the noise must be a positive standard deviation, not {deviation}")
    return Noise.white(deviation)


def _excitation_noise(excitation: Waveform) -> Noise:
    """Return the noise of an excitation that has quiet parts. One that has none is taken as exact."""
    if excitation.values.size >= MINIMUM_SAMPLES:
        noise = estimate_noise(excitation)
        if np.ptp(excitation.values) > 12 * noise.deviation:
            return noise
    return Noise.white(0.0)


def _noise_power(record: Waveform, noise: Noise, grid: Grid, slope: bool) -> Real:
    """Return the expected |error|^2 of the record's spectrum, or its slope's: noise, and the jumps at its ends."""
    angular = 2 * np.pi * np.maximum(grid.frequency, 1 / grid.period)
    power = noise.at(grid.frequency)
    spread = power * record.values.size * record.interval**2
    if slope:
        return spread * angular**2 + 2 * power
    first, last = record.values[[0, -1]]
    # Without padding the two ends meet.
    jumps = (first - last) ** 2 if record.values.size == grid.count else first**2 + last**2
    truncation: Real = jumps / (angular * np.sinc(grid.frequency * record.interval)) ** 2
    return spread + truncation
