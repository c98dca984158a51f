"""The noise filters of Farr and Frost (1996), section IV, and the choice of their regularization parameter.

Each has the form G = 1 / (1 + strength * q(f)) and no phase. With X the input's spectrum and
W = 2 pi f dt the frequency in radians per sample:

    riad          q = 1 / |X|^2                     equation 4.4, constant
    riad-omega4   q = W^4 / |X|^2                   equation 4.4, fourth power
    nahman        q = 16 sin^4(W / 2) / |X|^2       equations 4.5 and 4.7
    butterworth   q = (W / pi)^(2 order)            equation 4.3
"""

import warnings
from dataclasses import dataclass
from typing import Literal, Protocol, get_args

import numpy as np

from chirpproc.arrays import Complex, Mask, Real

from .noise import DETECTED, SMOOTHING, power_over_noise

FilterName = Literal["nahman", "riad", "riad-omega4", "butterworth"]

# Errors that no noise estimate shows (calibration, jitter, aliasing) all call for more smoothing, so the
# strongest filter that is nearly as good as the best one is taken.
_ERROR_ALLOWANCE = 1.02
_EXACT = 1e-10  # the noise power of an input that has none, as a part of its own
_STEPS_PER_DECADE = 20
_MARGIN = 3 * _STEPS_PER_DECADE


class Frequencies(Protocol):
    """A ``Grid``, or other frequencies with the sample ``interval`` and the ``period`` (s) that go with them."""

    @property
    def frequency(self) -> Real: ...

    @property
    def interval(self) -> float: ...

    @property
    def period(self) -> float: ...


def weighting(name: FilterName, input_spectrum: Complex, grid: Frequencies, order: int = 4) -> Real:
    """Return q(f) on the grid. ``order`` applies to the Butterworth filter alone."""
    radians: Real = 2 * np.pi * grid.frequency * grid.interval
    power: Real = np.maximum(np.abs(input_spectrum) ** 2, 1e-200)
    match name:
        case "riad":
            return 1 / power
        case "riad-omega4":
            return radians**4 / power
        case "nahman":
            difference: Real = 2 * np.sin(radians / 2)
            return difference**4 / power
        case "butterworth":
            return (radians / np.pi) ** (2 * order)
    raise ValueError(f"there is no filter {name!r}; use one of {', '.join(get_args(FilterName))}")


def integrated(slope: Complex, grid: Frequencies) -> Complex:
    """Return the plain DFT sum of a signal, which is the X of these filters, from the spectrum of its slope.

    The slope's own spectrum would not do: its noise rises with frequency and would hold the filter open.
    """
    spectrum: Complex = slope / (2j * np.pi * np.maximum(grid.frequency, 1 / grid.period) * grid.interval)
    return spectrum


def filter_gain(weightings: Real, strength: float) -> Real:
    """Return G = 1 / (1 + strength * q), between 0 and 1."""
    if not 0 <= strength < np.inf:
        raise ValueError(f"the strength must be zero or positive, not {strength}")
    return 1 / (1 + strength * weightings)


def butterworth_strength(cutoff: float, interval: float, order: int = 4) -> float:
    """Return the regularization parameter that makes G = 1 / (1 + (f / cutoff)^(2 order)).

    Parameters
    ----------
    cutoff
        In Hz.
    interval
        The records' sample interval, in s.
    order
        The filter's.

    Returns
    -------
    float
        The ``strength`` for ``filter="butterworth"``.

    References
    ----------
    Farr and Frost (1996), equation 4.3.
    """
    return float((0.5 / interval / cutoff) ** (2 * order))


@dataclass(frozen=True, eq=False)
class StrengthCurve:
    """The estimated error against the regularization parameter.

    Parameters
    ----------
    strengths
        The values that were tried.
    error
        The rms error at each, as a part of the result's rms.
    chosen
        The one that was taken.
    """

    strengths: Real
    error: Real
    chosen: float


def choose_regularization(
    output_spectrum: Complex,
    input_spectrum: Complex,
    weightings: Real,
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
    search = RegularizationSearch(input_spectrum, weightings, input_noise, input_uncertainty, oversampling, usable)
    return search.choose(output_spectrum, output_noise, oversampling)


class RegularizationSearch:
    """The part of ``choose_regularization`` that depends on the input alone, done once for any number of outputs.

    G depends on a bin only through q, so bins of equal q are pooled. With strengths and pools on one logarithmic
    scale, G depends only on the difference of their places, and the error at every strength is a convolution.
    """

    def __init__(
        self,
        input_spectrum: Complex,
        weightings: Real,
        input_noise: Real | float,
        input_uncertainty: Real | float = 0.0,
        oversampling: float = 1.0,
        usable: Mask | bool = True,
    ) -> None:
        self._power = np.maximum(np.abs(input_spectrum) ** 2, 1e-30 * np.abs(input_spectrum).max() ** 2)
        self._driven = self._power > 1e-4 * self._power.max()
        self._noise = input_noise / self._power
        # Where the input is lost in its own noise, whatever the output holds there is not the response to it.
        level = power_over_noise(self._power, np.maximum(input_noise, _EXACT * self._power), oversampling)
        self._excited = (level > DETECTED) & usable
        self._end = int(np.flatnonzero(self._excited).max(initial=0)) + 1
        self._variance = np.broadcast_to(input_uncertainty**2, self._power.shape)
        acting = weightings > 0
        steps = np.round(np.log10(weightings[acting]) * _STEPS_PER_DECADE).astype(int)
        lowest = int(steps.min())
        # Pool 0 holds the bins that no strength acts on.
        self._pools = np.zeros(weightings.size, int)
        self._pools[acting] = 1 + np.minimum(steps - lowest, 60 * _STEPS_PER_DECADE)
        reach = self._pools.max() - 1 + _MARGIN
        self._strengths = 10.0 ** (-(lowest + np.arange(reach, -_MARGIN, -1)) / _STEPS_PER_DECADE)
        product = 10.0 ** (np.arange(-reach, reach) / _STEPS_PER_DECADE)
        self._removed, self._passed = (product / (1 + product)) ** 2, 1 / (1 + product) ** 2

    def band(self, oversampling: float) -> slice:
        """Return the bins in which the output's noise matters: up to the last excited one, and its neighbours."""
        return slice(self._end + int(SMOOTHING * oversampling))

    def choose(self, output_spectrum: Complex, output_noise: Real, oversampling: float = 1.0) -> StrengthCurve:
        """``output_noise`` may end with the ``band``."""
        band = self.band(oversampling)
        output_power = output_spectrum.real**2 + output_spectrum.imag**2
        ratio_power = output_power / self._power
        level = power_over_noise(output_power[band], output_noise[band], oversampling)
        # Only the bins that show a signal, often few, need more than pooling.
        bins = np.flatnonzero((level > DETECTED) & self._excited[band])
        share, seen = 1 - 1 / level[bins], ratio_power[bins]
        share /= 1 + share * self._noise[bins]

        # Interference where the input has nothing would pass for an enormous response.
        if (driven := self._driven[bins]).any():
            share[seen > 100 * seen[driven].max()] = 0.0
        signal_power = share * seen
        ratio_power[bins] -= signal_power
        noise = np.bincount(self._pools, ratio_power)
        signal = np.bincount(self._pools[bins], signal_power, noise.size)
        if not signal.any():
            raise ValueError("the output shows no signal above its noise, so no strength can be chosen")

        # The pools of a large q seldom hold signal.
        reach = max(int(np.flatnonzero(signal)[-1]), 1)
        squared = np.correlate(self._removed[: self._strengths.size + reach - 1], signal[1 : reach + 1])
        squared += np.correlate(self._passed, noise[1:])
        unavoidable = noise[0] + signal_power @ self._variance[bins]
        error = np.sqrt((squared + unavoidable) / signal.sum())
        chosen = np.flatnonzero(error <= _ERROR_ALLOWANCE * error.min())[-1]
        shown = slice(max(chosen - 2 * _MARGIN, 0), chosen + 2 * _MARGIN)
        return StrengthCurve(self._strengths[shown], error[shown], float(self._strengths[chosen]))


def warn_if_poor(error: float) -> None:
    """Warn the caller of a deconvolution whose least estimated ``error`` is over half the result."""
    if error > 0.5:
        warnings.warn(
            f"even at the best strength the error is about {error:.0%} of the result; "
            "average more records, or try the filter 'riad', which alone acts at every frequency",
            RuntimeWarning,
            stacklevel=3,
        )
