"""Voltages that drive an antenna. Each gives V(t) in V, and j w V(f) in V, which is finite for a step too."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.signal.fourier import spectrum_at
from chirpproc.signal.waveform import Waveform

from .link import gaussian_step, gaussian_step_slope


class Drive(Protocol):
    """What the radiated field and the received voltage need of a drive."""

    def voltage(self, time: Real) -> Real: ...

    def slope_spectrum(self, frequency: Real) -> Complex: ...


@dataclass(frozen=True)
class Step:
    """An ideal step at t = 0.

    Parameters
    ----------
    amplitude
        In V.

    References
    ----------
    Giri (1995), section 2.
    """

    amplitude: float = 1.0

    def voltage(self, time: Real) -> Real:
        voltage: Real = self.amplitude * np.heaviside(time, 0.5)
        return voltage

    def slope_spectrum(self, frequency: Real) -> Complex:
        return np.full(np.shape(frequency), self.amplitude, dtype=complex)


@dataclass(frozen=True)
class GaussianStep:
    """An integrated Gaussian centred on t = 0, whose slope has the spectrum amplitude exp(-pi (f rise)^2).

    Parameters
    ----------
    amplitude
        In V.
    rise
        The amplitude over the steepest slope, in s.

    Raises
    ------
    ValueError
        If the rise time is not positive.

    References
    ----------
    Farr and Frost (1996).
    """

    amplitude: float
    rise: float

    def __post_init__(self) -> None:
        if not 0 < self.rise < np.inf:
            raise ValueError("the rise time must be positive")

    def voltage(self, time: Real) -> Real:
        return self.amplitude * gaussian_step(np.asarray(time), self.rise)

    def slope_spectrum(self, frequency: Real) -> Complex:
        return np.asarray(self.amplitude * gaussian_step_slope(np.asarray(frequency), self.rise), dtype=complex)


@dataclass(frozen=True)
class DoubleExponential:
    """V = amplitude (exp(-decay_rate t) - exp(-rise_rate t)) from t = 0.

    Parameters
    ----------
    amplitude
        In V.
    rise_rate
        In 1/s.
    decay_rate
        In 1/s.

    Raises
    ------
    ValueError
        If it does not rise faster than it decays.

    References
    ----------
    Giri (1995), equation 10.
    """

    amplitude: float
    rise_rate: float
    decay_rate: float

    def __post_init__(self) -> None:
        if not 0 < self.decay_rate < self.rise_rate < np.inf:
            raise ValueError("a double exponential must rise faster than it decays, and both rates must be positive")

    def voltage(self, time: Real) -> Real:
        since = np.maximum(time, 0)
        voltage: Real = self.amplitude * (np.exp(-self.decay_rate * since) - np.exp(-self.rise_rate * since))
        return voltage

    def slope_spectrum(self, frequency: Real) -> Complex:
        """Return j w times equation 11. Its magnitude over the amplitude is F_N of equation 16."""
        s = 2j * np.pi * np.asarray(frequency)
        difference = self.rise_rate - self.decay_rate
        slope: Complex = self.amplitude * s * difference / ((s + self.rise_rate) * (s + self.decay_rate))
        return slope


@dataclass(frozen=True, eq=False)
class MeasuredDrive:
    """A recorded step or pulse, taken to keep its first and last values outside the record.

    Parameters
    ----------
    waveform
        The record, in V.
    """

    waveform: Waveform

    def voltage(self, time: Real) -> Real:
        from scipy.interpolate import CubicSpline  # slow to import

        record = self.waveform
        place = np.clip((np.asarray(time) - record.start) / record.interval, 0, record.values.size - 1)
        voltage: Real = CubicSpline(np.arange(record.values.size), record.values)(place)
        return voltage

    def slope_spectrum(self, frequency: Real) -> Complex:
        """Return j w V(f), and NaN above half the sample rate, where the record says nothing."""
        interval = self.waveform.interval
        response = interval * np.sinc(np.minimum(np.abs(frequency) * interval, 0.5))
        slope: Complex = spectrum_at(self.waveform.differences(), frequency) / response
        return slope
