"""Fitting an impulse radiating antenna's model to a gain measured on boresight.

    gain = the model's, with a round trip T of its own + 20 log10(scale) - loss sqrt(f / 1 GHz)

T sets the period of the ripple, the scale its level and the loss its slope. Only T enters nonlinearly, and it
has a false minimum for every ripple, so it is scanned.
"""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Real
from chirpproc.constants import DECIBELS_PER_NEPER
from chirpproc.signal.antenna import decibels, realized_gain
from chirpproc.signal.fourier import delay_factor

from .impulse_antenna import ImpulseAntenna

_REACH = 3.0  # T is sought within this factor of the model's
_MOST_POINTS = 1000
_MOST_TRIALS = 4000


@dataclass(frozen=True)
class GainFit:
    """The parameters of an antenna's model that fit a measured gain best.

    Parameters
    ----------
    antenna
        The model before the fit.
    round_trip
        In s.
    scale
        The factor on the diameter.
    loss
        Further skin-effect loss, in dB at 1 GHz.
    uncertainty
        The standard uncertainties of those three from the scatter about the fit, zero for one held fixed.
    residual
        The rms misfit, in dB.
    settled
        False if the round trip ran to the end of its range.
    """

    antenna: ImpulseAntenna
    round_trip: float
    scale: float
    loss: float
    uncertainty: tuple[float, ...]
    residual: float
    settled: bool

    def gain(self, frequency: Real) -> Real:
        """Return the fitted gain in dBi."""
        level = _gain(self.antenna, frequency, self.round_trip) + decibels(np.array(self.scale))
        gain: Real = level - self.loss * np.sqrt(frequency / 1e9)
        return gain


def fit_gain(
    antenna: ImpulseAntenna,
    frequency: Real,
    gain: Real,
    uncertainty: Real,
    *,
    round_trip: bool = True,
    scale: bool = True,
    loss: bool = True,
    oversampling: float = 1.0,
) -> GainFit:
    """Fit gain = the model's with a round trip T + 20 log10(scale) - loss sqrt(f / 1 GHz), by weighted least squares.

    Parameters
    ----------
    antenna
        The model to start from.
    frequency
        In Hz.
    gain
        The realized gain on boresight, in dBi.
    uncertainty
        Its standard uncertainty, in dB.
    round_trip
        Whether to fit T.
    scale
        Whether to fit the scale.
    loss
        Whether to fit the loss.
    oversampling
        The number of frequencies for each independent one.

    Returns
    -------
    GainFit
        The parameters with their uncertainties.

    Raises
    ------
    ValueError
        If the independent frequencies are too few.

    References
    ----------
    Farr and Frost (1996), equations 2.E.5 and 3.E.5.
    """
    free = np.array([round_trip, scale, loss])
    independent = frequency.size / max(oversampling, 1)
    if independent < 2 * free.sum():
        raise ValueError(f"{independent:.0f} independent frequencies are too few to fit {free.sum()} parameters")
    stride = -(-frequency.size // _MOST_POINTS)
    frequency, gain, weight = frequency[::stride], gain[::stride], 1 / uncertainty[::stride]
    linear = np.column_stack([np.ones(frequency.size), -np.sqrt(frequency / 1e9)]) * free[1:]
    solver = np.linalg.pinv(linear * weight[:, None]) * weight

    def residual(ratio: float) -> Real:
        left = gain - _gain(antenna, frequency, ratio * antenna.round_trip)
        unexplained: Real = left - linear @ (solver @ left)
        return unexplained

    def cost(ratio: float) -> float:
        return float(np.sum((weight * residual(ratio)) ** 2))

    ratio, settled = 1.0, True
    if round_trip:
        count = int(np.clip(8 * _REACH * antenna.round_trip * frequency[-1], 50, _MOST_TRIALS))
        trials = np.linspace(1 / _REACH, _REACH, count)
        best = int(np.argmin([cost(trial) for trial in trials]))
        settled = 0 < best < count - 1
        while trials[1] - trials[0] > 1e-7:
            trials = np.linspace(trials[max(best - 1, 0)], trials[min(best + 1, trials.size - 1)], 21)
            best = int(np.argmin([cost(trial) for trial in trials]))
        ratio = float(trials[best])
    trip = ratio * antenna.round_trip
    level, slope = solver @ (gain - _gain(antenna, frequency, trip))
    size = float(10 ** (level / 20))

    by_trip = (_gain(antenna, frequency, trip * (1 + 1e-6)) - _gain(antenna, frequency, trip)) / 1e-6
    jacobian = np.column_stack([by_trip * round_trip, linear]) * weight[:, None]
    # The scatter can be far from even across the band, so each frequency's own counts where that gives more.
    squares = (weight * residual(ratio)) ** 2
    influence = np.linalg.pinv(jacobian) ** 2 * frequency.size / (min(independent, frequency.size) - free.sum())
    variance = np.maximum(influence @ squares, influence.sum(axis=1) * squares.mean())
    spread = np.sqrt(variance) * [trip, size / DECIBELS_PER_NEPER, 1]
    misfit = float(np.sqrt(np.mean(residual(ratio) ** 2)))
    return GainFit(antenna, trip, size, float(slope), tuple(map(float, spread * free)), misfit, settled)


def _gain(antenna: ImpulseAntenna, frequency: Real, round_trip: float) -> Real:
    plateau = np.sinc(frequency * round_trip) * delay_factor(frequency, round_trip / 2)
    return realized_gain(frequency, antenna.impulse_area * (1 - plateau))
