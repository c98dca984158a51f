"""One spectrum from a capture's positions: the ground's echo and the phase centre out, and the rest as Type A."""

from dataclasses import replace

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.signal.fourier import Grid, delay_factor
from chirpproc.signal.local import gaussian_sums
from chirpproc.signal.positions import fit_positions
from chirpproc.signal.ripple import follows_ripple

from .gates import Gated
from .spectra import Combination, FrequencyAxis, MeasuredSpectrum
from .validity import LARGEST_UNCERTAINTY_NEPERS

SCATTER, FIT = "scatter of positions", "fit to positions"
_NOISIEST = 0.3  # the relative noise up to which a logarithm is nearly linear in it


def combine(
    spectra: list[MeasuredSpectrum], gates: list[Gated], axis: FrequencyAxis
) -> tuple[MeasuredSpectrum, Combination]:
    """Return the mean of the positions' ``spectra``, which are scaled to one distance, and how it came about."""
    frequency, duration = axis.frequency, spectra[0].duration
    positions = [gated.position for gated in gates if gated.position]
    values = np.array([one.values for one in spectra])
    noise = np.array([one.relative_noise for one in spectra])
    usable = np.array([(one.relative_noise < _NOISIEST) & one.usable & (frequency > 1 / duration) for one in spectra])
    held = [
        gated.trial == gated.gate or gated.arrival + one.ground_delay < gated.gate.stop
        for gated, one in zip(gates, positions, strict=True)
    ]
    delays = np.array([one.ground_delay for one in positions])
    fit = fit_positions(
        frequency,
        values,
        np.where(usable, noise, np.inf),
        np.array([one.distance or 1.0 for one in positions]),
        delays * held * (np.ptp(delays) > 0 and follows_ripple(frequency, delays.max())),
        1 / duration,
    )
    shares, corrected = fit.weights, values / fit.factor
    levels = np.log(np.abs(corrected) + 1e-300)
    level = np.sum(shares * levels, axis=0)
    turns = np.array([_alignment(one, corrected[0], np.prod(usable, axis=0), frequency) for one in corrected])
    mean = np.sum(shares * corrected * turns, axis=0)
    # The mean is in dB, in which an echo's ripple averages to nothing. In noise it is complex, or it would not shrink.
    compared = usable.sum(axis=0) > 1
    mean = np.where(compared, np.exp(level + 1j * np.angle(mean)), mean)

    parts = [one.scaled(factor) for one, factor in zip(spectra, shares * turns / fit.factor, strict=True)]
    noise_power = np.sum([one.noise_power for one in parts], axis=0)
    combined = replace(
        spectra[0],
        values=mean,
        noise_power=noise_power,
        bias=np.sum([one.bias for one in parts], axis=0),
        terms=[term for one in parts for term in one.terms],
        errors={},
    )
    for cause in dict.fromkeys(cause for one in spectra for cause in one.errors):
        errors = np.array([one.errors.get(cause, 0 * frequency) for one in spectra])
        combined = combined.with_error(cause, np.sum(shares * errors, axis=0))
    # Fit and scatter rest on each position alone, so a usual one must be as clear of its noise as a valid gain is.
    clear = combined.relative_noise * np.sqrt(len(spectra) / 2) / 2 <= LARGEST_UNCERTAINTY_NEPERS
    combined = replace(combined, usable=compared & clear)

    excess = np.sum(shares**2 * ((levels - level) ** 2 / np.maximum(1 - shares, 1e-6) - noise**2 / 2) * usable, axis=0)
    width = max(2 * axis.period / duration, np.count_nonzero(compared) / 30, 2)
    weights = compared / (combined.relative_noise**2 + 0.01**2)
    total = gaussian_sums(weights, width)
    scatter = np.sqrt(np.maximum(gaussian_sums(excess * weights, width), 0) / (total + 1e-9 * total.max() + 1e-300))
    combined = combined.with_error(SCATTER, scatter).with_error(FIT, fit.uncertainty)
    before, after = (np.where(usable, np.abs(one) / (np.abs(mean) + 1e-300), np.nan) for one in (values, corrected))
    return combined, Combination(positions, fit, before, after)


def _alignment(values: Complex, wanted: Complex, band: Real, frequency: Real) -> Complex:
    """Return the delay and the constant phase that best lay ``values`` over the ``wanted`` ones."""
    if frequency.size < 3:
        return np.asarray(np.exp(1j * np.angle(wanted * values.conj())))
    product = wanted * values.conj() * (band if band.any() else 1)
    count = Grid.covering(16 * product.size, 1.0).count
    delay = -np.fft.fftfreq(count, np.median(np.diff(frequency)))[np.argmax(np.abs(np.fft.fft(product, count)))]
    rest = product / delay_factor(frequency, delay)
    weights = np.sqrt(np.abs(rest))
    slope, phase = np.polyfit(frequency / frequency[-1], np.angle(rest * rest.sum().conj()), 1, w=weights + 1e-300)
    turn: Complex = np.exp(1j * (np.angle(rest.sum()) + phase + slope * frequency / frequency[-1]))
    return delay_factor(frequency, delay) * turn
