"""The errors that differ from shot to shot: the scatter of repeats, and jitter in an instrument's own average."""

from dataclasses import replace

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.signal.runs import moving_mean

from .spectra import MeasuredSpectrum

_JITTER_UNCERTAINTY = 0.1  # relative, standard: a stated jitter is seldom known better
_MOST_JITTER_LOSS = 2.0  # nepers, at which the uncertainty of the correction is 3.5 dB
_SMOOTHED_CELLS = 8
_NOISE_MARGIN = 2.0  # times the noise's own scatter, which a mean over those cells seldom passes


def without_jitter(spectrum: MeasuredSpectrum, jitter: float, frequency: Real) -> MeasuredSpectrum:
    """Undo the loss exp(-2 (pi f sigma)^2) of an average whose trigger has an rms ``jitter`` of sigma seconds."""
    if not jitter:
        return spectrum
    exponent = 2 * (np.pi * frequency * jitter) ** 2
    loss = np.minimum(exponent, _MOST_JITTER_LOSS)
    restored = replace(spectrum.scaled(np.exp(loss)), usable=spectrum.usable & (exponent <= _MOST_JITTER_LOSS))
    return restored.with_error("jitter", 2 * _JITTER_UNCERTAINTY * loss)


def with_scatter(spectrum: MeasuredSpectrum, repeats: Complex, noise_power: Real, cell: float) -> MeasuredSpectrum:
    """Add the Type A uncertainty of the mean of ``repeats``, on (repeat, frequency), beyond their noise.

    ``noise_power`` is that of their mean, and ``cell`` the number of frequencies in an independent one. A change of
    size is found over the whole band at once, and so even where it is under the noise.
    """
    count, sizes = repeats.shape[0], np.abs(repeats)
    mean = sizes.mean(axis=0)
    noise = noise_power / 2 / np.maximum(mean**2, 1e-12 * noise_power + 1e-300)
    weights = (noise < 0.1**2 / count) / (noise + 1e-8)
    if not weights.any():
        return spectrum
    change = np.where(weights > 0, sizes / np.maximum(mean, 1e-300) - 1, 0)
    size = change @ weights / weights.sum()
    rest = np.where(weights > 0, np.var(change - size[:, None], axis=0, ddof=1) / count - _NOISE_MARGIN * noise, 0)
    variance = np.var(size, ddof=1) / count + np.maximum(moving_mean(rest, _SMOOTHED_CELLS * cell), 0)
    # A few repeats show their own scatter poorly, and Student's distribution widens it (JCGM 101, 6.4.9).
    widening = (max(count, 4) - 1) / (max(count, 4) - 3)
    # Repeats that differ in phase partly cancel in their mean, by more than noise adds to each one's size.
    lost = np.where(weights > 0, 1 - np.abs(repeats.mean(axis=0)) / np.maximum(mean, 1e-300) - noise * count, 0)
    cancelled = np.maximum(moving_mean(lost, _SMOOTHED_CELLS * cell), 0)
    return spectrum.with_error("scatter of repeats", np.sqrt(widening * variance + cancelled**2))
