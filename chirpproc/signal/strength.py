"""Choosing a filter's strength from the data."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Mask, Real
from .noise import signal_share

# Errors that no noise estimate shows (calibration, jitter, aliasing) all call for more smoothing, so the
# strongest filter that is nearly as good as the best one is taken.
_ERROR_ALLOWANCE = 1.02
_STEPS_PER_DECADE = 20


@dataclass(frozen=True, eq=False)
class StrengthCurve:
    """The estimated rms error at each of ``strengths``, as a part of the result's rms, and the choice made."""

    strengths: Real
    error: Real
    chosen: float


def choose_strength(
    output_spectrum: Complex,
    input_spectrum: Complex,
    penalties: Real,
    *,
    output_noise: Real,
    input_noise: Real | float = 0.0,
    input_uncertainty: Real | float = 0.0,
    oversampling: float = 1.0,
    usable: Mask | bool = True,
) -> StrengthCurve:
    """Estimate the error of G Y / X against strength, and choose the strength.

    The power of the plain ratio in each bin is split into signal s and noise n by the local signal-to-noise
    ratios of Y and X. The filter removes some of the first and passes some of the second:

        error^2 = sum of s (1 - G)^2 + n G^2 + s u^2

    ``output_noise`` and ``input_noise`` are the expected |noise|^2 in each bin of Y and X, and ``oversampling``
    is the number of bins per independent one. ``input_uncertainty`` is u, the relative uncertainty of X:
    detail smaller than the error it causes is not worth the noise that comes with it. Bins that are
    not ``usable`` count as noise.
    """
    input_power = np.maximum(np.abs(input_spectrum) ** 2, 1e-30 * np.abs(input_spectrum).max() ** 2)
    output_power = np.abs(output_spectrum) ** 2
    ratio_power = output_power / input_power
    share = signal_share(output_power, output_noise, oversampling) * usable
    share = share / (1 + share * input_noise / input_power)

    # Interference where the input has nothing would pass for an enormous response.
    driven = (share > 0) & (input_power > 1e-4 * input_power.max())
    if driven.any():
        share = np.where(ratio_power > 100 * ratio_power[driven].max(), 0.0, share)
    signal, noise = share * ratio_power, (1 - share) * ratio_power
    if not signal.any():
        raise ValueError("the output shows no signal above its noise, so no strength can be chosen")

    # G depends on a bin only through q, so bins of equal q are pooled: the cost is one pass over the spectrum.
    acting = penalties > 0
    steps = np.round(np.log10(penalties[acting]) * _STEPS_PER_DECADE).astype(int)
    lowest = int(steps.min())
    steps = np.minimum(steps - lowest, 60 * _STEPS_PER_DECADE)
    pooled = 10.0 ** ((lowest + np.arange(steps.max() + 1)) / _STEPS_PER_DECADE)
    margin = 3 * _STEPS_PER_DECADE
    strengths = 10.0 ** (-(lowest + np.arange(steps.max() + margin, -margin, -1)) / _STEPS_PER_DECADE)
    product = np.outer(strengths, pooled)
    gain = 1 / (1 + product)
    squared = (product * gain) ** 2 @ np.bincount(steps, signal[acting]) + gain**2 @ np.bincount(steps, noise[acting])
    unavoidable = noise[~acting].sum() + np.sum(signal * input_uncertainty**2)
    error = np.sqrt((squared + unavoidable) / signal.sum())
    chosen = np.flatnonzero(error <= _ERROR_ALLOWANCE * error.min())[-1]
    shown = slice(max(chosen - 2 * margin, 0), chosen + 2 * margin)
    return StrengthCurve(strengths[shown], error[shown], float(strengths[chosen]))
