"""Deconvolution by a measured excitation or a known response (Farr and Frost 1996, section IV)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import fft  # transforms several rows in one pass, which numpy's does not

from chirpproc.arrays import Complex, Real

from .fourier import Grid, inverse, slope_spectrum, spectrum
from .gating import Gate
from .noise import Noise, SpectrumNoise, excitation_noise, output_noise, spectrum_noise, without_padding
from .regularization import (
    FilterName,
    RegularizationSearch,
    StrengthCurve,
    choose_regularization,
    filter_gain,
    integrated,
    warn_if_poor,
    weighting,
)
from .rows import blocks
from .uncertainty import NoiseTerm, calibration_variance, noise_terms, variance_in_time
from .waveform import Waveform

Strength = float | Literal["auto"]


@dataclass(frozen=True, eq=False)
class Deconvolution:
    """The result G Y / X of a deconvolution.

    Parameters
    ----------
    waveform
        Against time.
    frequency
        In Hz.
    spectrum
        Against that frequency.
    filter_gain
        G, from 0 to 1.
    strength
        The regularization parameter.
    curve
        What it was chosen from, or None if it was given.
    uncertainty
        The standard uncertainty of each sample, in the waveform's unit, if it was asked for. It leaves out what the
        filter smooths away.
    """

    waveform: Waveform
    frequency: Real
    spectrum: Complex
    filter_gain: Real
    strength: float
    curve: StrengthCurve | None
    uncertainty: Real | None = None


def divide(numerator: Complex, denominator: Complex) -> Complex:
    """Return the ratio of two spectra, and zero where the denominator is lost in its own rounding."""
    size = np.abs(denominator)
    usable = size > 1e-15 * size.max(axis=-1, keepdims=True)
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
    uncertainty: bool = False,
) -> Deconvolution:
    """Return the impulse response h for which the output is h convolved with the excitation: H = G Y / X.

    The records may differ in start, length and sample interval. If the excitation is a step, the slopes of both are
    used. Otherwise an offset counts as signal, so remove it beforehand.

    Parameters
    ----------
    output
        y(t).
    excitation
        x(t), in the same unit.
    filter
        ``nahman``, ``riad``, ``riad-omega4`` or ``butterworth``.
    strength
        The regularization parameter (the paper's gamma or lambda, with X the plain DFT sum of the excitation, or of a
        step that never ends), or ``auto`` for the one of least estimated error.
    order
        The Butterworth filter's.
    noise
        The standard deviation of the output's white noise, in its unit. By default it is estimated.
    uncertainty
        Whether to carry the noise of both records to the result.

    Returns
    -------
    Deconvolution
        h in 1/s, and H without a unit.

    Raises
    ------
    ValueError
        If the excitation is zero, or the output shows no signal to choose a strength by.

    References
    ----------
    Farr and Frost (1996), section IV, after Riad and Nahman.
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
    weightings = weighting(filter, integrated(below, grid) if step else below, grid, order)
    curve, spread = None, None
    if strength == "auto" or uncertainty:
        output, excitation = without_padding(output), without_padding(excitation)
        noises = output_noise(output, noise), excitation_noise(excitation)
    if strength == "auto":
        curve = choose_regularization(
            above,
            below,
            weightings,
            output_noise=scale**2 * spectrum_noise(output, noises[0], grid, step),
            input_noise=scale**2 * spectrum_noise(excitation, noises[1], grid, step),
            oversampling=grid.period / (output.stop - output.start),
        )
        warn_if_poor(curve.error.min())
        strength = curve.chosen
    gain = filter_gain(weightings, strength)
    result = gain * divide(above, below)
    # Starting on a whole sample keeps t = 0 among the samples.
    start = interval * np.floor((output.start - excitation.stop) / interval + 1e-6)
    if uncertainty:
        # A filter that depends on X makes the relative error -G dX / X + (1 - G) conj(dX / X), in place of -dX / X.
        through = divide(scale * gain + 0j, below)
        by_input = through * divide(above, below) * (1 if filter == "butterworth" else np.hypot(gain, 1 - gain))
        terms = _carried(output, noises[0], through, grid, step) + _carried(excitation, noises[1], by_input, grid, step)
        spread = np.sqrt(variance_in_time(terms, grid, start))
    return Deconvolution(inverse(result, grid, start), grid.frequency, result, gain, strength, curve, spread)


def deconvolve_known(
    output: Waveform,
    response: Complex | Callable[[Real], Complex],
    *,
    filter: FilterName = "nahman",
    strength: Strength = "auto",
    order: int = 4,
    noise: float | None = None,
    response_uncertainty: Real | float | tuple[Real | float, Real | float] = 0.0,
    uncertainty: bool = False,
) -> Deconvolution:
    """Return the signal that a system of known frequency response X turned into the output: G Y / X.

    A step output stays a step.

    Parameters
    ----------
    output
        y(t).
    response
        X, as a function of frequency in Hz, or as its values at even steps from zero to the output's Nyquist frequency,
        as ``numpy.fft.rfft`` gives them.
    filter
        ``nahman``, ``riad``, ``riad-omega4`` or ``butterworth``.
    strength
        The regularization parameter, or ``auto`` for the one of least estimated error.
    order
        The Butterworth filter's.
    noise
        The standard deviation of the output's white noise, in its unit. By default it is estimated.
    response_uncertainty
        The standard uncertainty of X over its magnitude, amplitude and phase together, or the pair of its amplitude's
        (relative) and its phase's (radians). It improves the automatic strength.
    uncertainty
        Whether to carry the noise and that uncertainty to the result. The latter is taken as independent between
        frequencies, and the filter as fixed.

    Returns
    -------
    Deconvolution
        On the output's times, in its unit over that of X.

    Raises
    ------
    ValueError
        If the response is too short, zero or not finite, the output shows no signal, or a step's uncertainty is asked
        for.

    References
    ----------
    Farr and Frost (1996), section IV, after Riad and Nahman.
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

    shares = response_uncertainty if isinstance(response_uncertainty, tuple) else (response_uncertainty / 2**0.5,) * 2
    amplitude, phase = (np.asarray(share, dtype=float) for share in shares)
    step = output.is_step()
    if step and uncertainty:
        raise ValueError("a step's uncertainty is not computed; deconvolve its slope, `output.differences()`")
    record = output.differences() if step else output
    above = spectrum(record, grid)
    weightings = weighting(filter, below, grid, order)
    curve, spread = None, None
    if strength == "auto" or uncertainty:
        measured = without_padding(output)
        own_noise = output_noise(measured, noise)
    if strength == "auto":
        noise_power = spectrum_noise(measured, own_noise, grid, step)
        # A measured calibration is rough, which shows as a noise floor in its impulse response.
        roughness = excitation_noise(inverse(below, grid, -grid.period / 2))
        curve = choose_regularization(
            above,
            below,
            weightings,
            output_noise=noise_power * (grid.interval * np.sinc(grid.frequency * grid.interval)) ** (2 * step),
            input_noise=roughness.at(grid.frequency) * grid.count * grid.interval**2,
            input_uncertainty=np.hypot(amplitude, phase),
            oversampling=grid.count / measured.values.size,
        )
        warn_if_poor(curve.error.min())
        strength = curve.chosen
    gain = filter_gain(weightings, strength)
    result: Complex = gain * divide(above, below)
    values = inverse(result, grid, record.start).values[: record.values.size]
    if step:
        values = np.cumsum(np.concatenate([divide(output.values[:1] + 0j, below[:1]).real, values]))
        result = divide(result, 2j * np.sin(np.pi * grid.frequency * grid.interval))
    if uncertainty:
        terms = _carried(measured, own_noise, divide(gain + 0j, below), grid, False)
        variance = variance_in_time(terms, grid, output.start)
        spread = np.sqrt(variance + calibration_variance(result, amplitude, phase, grid, output.start))[:size]
    return Deconvolution(output.with_values(values), grid.frequency, result, gain, strength, curve, spread)


def _carried(record: Waveform, noise: Noise, sensitivity: Complex, grid: Grid, slope: bool) -> list[NoiseTerm]:
    """Return the noise of a whole record's spectrum, or of its slope's, times a result's ``sensitivity`` to it."""
    terms = noise_terms(record, noise, Gate.whole(record), grid.frequency, slope=slope)
    return [replace(term, shape=term.shape * sensitivity) for term in terms]


@dataclass(frozen=True, eq=False)
class Deconvolutions:
    """The impulse responses of many records.

    Parameters
    ----------
    time
        In s.
    values
        One response in each row, in 1/s.
    strengths
        Each one's regularization parameter.
    """

    time: Real
    values: Real
    strengths: Real


def deconvolve_many(
    outputs: Real,
    excitation: Waveform,
    *,
    filter: FilterName = "nahman",
    strength: Strength = "auto",
    order: int = 4,
    noise: float | None = None,
) -> Deconvolutions:
    """Deconvolve many records by one excitation, as ``deconvolve`` does, at about the cost of their transforms.

    The records are not padded, so what comes before t = 0 shows at the end of a row. The automatic strength is
    chosen for each record.

    Parameters
    ----------
    outputs
        One record in each row, sampled at the times of the excitation.
    excitation
        x(t), in the same unit.
    filter
        ``nahman``, ``riad``, ``riad-omega4`` or ``butterworth``.
    strength
        The regularization parameter, or ``auto`` for the one of least estimated error.
    order
        The Butterworth filter's.
    noise
        The standard deviation of the output's white noise, in its unit. By default it is estimated.

    Returns
    -------
    Deconvolutions
        The responses in 1/s.

    Raises
    ------
    ValueError
        If the shapes differ, a sample is not finite, or the excitation is zero.

    References
    ----------
    Farr and Frost (1996), section IV, after Riad and Nahman.
    """
    outputs, count, interval = np.asarray(outputs, dtype=float), excitation.values.size, excitation.interval
    if outputs.ndim != 2 or outputs.shape[1] != count:
        raise ValueError(f"the outputs must be rows of {count} samples, like the excitation, not {outputs.shape}")
    if not excitation.values.any():
        raise ValueError("the excitation is zero everywhere")
    grid, step = Grid(count, interval), excitation.is_step()
    # These turn plain sums into the spectra of ``deconvolve``, a step's slope or a pulse's own.
    scale = 1 / np.sinc(grid.frequency * interval) if step else np.full(grid.frequency.size, interval)

    def transform(values: Real) -> Complex:
        return np.asarray(fft.rfft(np.diff(values) if step else values, count), dtype=complex)

    below = transform(excitation.values)
    weightings = weighting(filter, integrated(below * scale, grid) if step else below, grid, order)
    reciprocal = divide(np.full(below.size, 1 / interval + 0j), below)
    if strength == "auto":
        sent, errors, to_sums = without_padding(excitation), SpectrumNoise(grid, interval, step), scale**-2
        search = RegularizationSearch(below, weightings, errors.of(sent, excitation_noise(sent)) * to_sums)
    else:
        reciprocal *= filter_gain(weightings, strength)

    values, strengths = np.empty(outputs.shape), np.full(len(outputs), np.nan if strength == "auto" else strength)
    worst = 0.0
    for rows in blocks(len(outputs), count):
        spectra = transform(outputs[rows])
        if not np.isfinite(spectra[:, 0]).all():
            raise ValueError("an output holds NaN or infinite samples")
        for index, above in enumerate(spectra if strength == "auto" else (), rows.start):
            record = without_padding(excitation.with_values(outputs[index]))
            band = search.band(oversampling := count / record.values.size)
            noise_power = errors.of(record, output_noise(record, noise), band) * to_sums[band]
            curve = search.choose(above, noise_power, oversampling)
            strengths[index], worst = curve.chosen, max(worst, curve.error.min())
            above *= filter_gain(weightings, curve.chosen)
        spectra *= reciprocal
        values[rows] = fft.irfft(spectra, count, overwrite_x=True)
    warn_if_poor(worst)
    return Deconvolutions(interval * np.arange(count), values, strengths)
