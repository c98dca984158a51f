"""The time signal f(t) of an aperture's current: a formula, or a recorded waveform."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chirpproc.arrays import Real
from chirpproc.signal.fourier import convolve
from chirpproc.signal.interpolation import interpolate, spread
from chirpproc.signal.waveform import Waveform

Values = NDArray[Any]

_CHUNK = 2**16
_FINER = 4
_TAPS = 8
_PADDING = 64


@dataclass(frozen=True)
class Formula:
    """A signal that is a smooth function of time between two switching times.

    If it is complex, the signal is its real part, and the magnitude of a field is that field's envelope.

    Parameters
    ----------
    function
        The current's factor f(t), for times in s.
    derivative
        df/dt in 1/s.
    highest_frequency
        In Hz. The function has nothing above it.
    start
        When it is switched on, in s.
    stop
        When it is switched off, in s.

    Raises
    ------
    ValueError
        If the frequency is not positive, or it stops before it starts.
    """

    function: Callable[[Real], Values]
    derivative: Callable[[Real], Values]
    highest_frequency: float
    start: float = -math.inf
    stop: float = math.inf

    def __post_init__(self) -> None:
        if not (0 < self.highest_frequency < math.inf and self.start < self.stop):
            raise ValueError("a signal has a positive highest frequency, and stops after it starts")

    def value(self, time: Real) -> Values:
        return self._switched(self.function, time)

    def slope(self, time: Real) -> Values:
        """Return df/dt without the impulses at its jumps."""
        return self._switched(self.derivative, time)

    def summed_slope(self, time: Real, advance: Real, weight: Real) -> Values:
        """Return the sum of weight df/dt(time + advance)."""
        parts = np.array_split(time, 1 + time.size * advance.size // _CHUNK)
        return np.concatenate([self.slope(np.add.outer(part, advance)) @ weight for part in parts])

    def _switched(self, function: Callable[[Real], Values], time: Real) -> Values:
        return np.where((time >= self.start) & (time < self.stop), function(np.clip(time, self.start, self.stop)), 0)


def burst(carrier: float, duration: float = math.inf, bandwidth: float = 0.0, phase: float | None = None) -> Formula:
    """Return cos(2 pi carrier t + pi bandwidth t^2 / duration + phase).

    Parameters
    ----------
    carrier
        In Hz.
    duration
        In s, centred on t = 0. An infinite burst starts at t = 0.
    bandwidth
        The chirp bandwidth, in Hz.
    phase
        In degrees. Without it the burst starts as a sine does, from zero.

    Returns
    -------
    Formula
        The analytic signal.

    Raises
    ------
    ValueError
        If a chirp has no duration, or would pass through zero frequency.

    References
    ----------
    Tseng and Cheng (1965), equations 24, 28b and 48.
    """
    if not (duration > 0 and abs(bandwidth) < 2 * carrier):
        raise ValueError("a burst has a positive duration and carrier, and cannot sweep through zero frequency")
    if bandwidth and duration == math.inf:
        raise ValueError("a chirp needs a duration")
    start, rate = -duration / 2 if duration < math.inf else 0.0, bandwidth / duration
    turn = -0.25 - (carrier + rate * start / 2) * start if phase is None else phase / 360

    def function(time: Real) -> Values:
        return np.exp(2j * np.pi * ((carrier + rate / 2 * time) * time + turn))

    def derivative(time: Real) -> Values:
        return 2j * np.pi * (carrier + rate * time) * function(time)

    return Formula(function, derivative, carrier + abs(bandwidth) / 2, start, start + duration)


@dataclass(frozen=True, eq=False)
class Recording:
    """The band-limited signal through a record's samples, which keeps its end values outside the record.

    Parameters
    ----------
    waveform
        The record.
    cutoff
        In Hz, of the filter 1 / (1 + (f / cutoff)^8). A field is a slope, and so magnifies noise.
    """

    waveform: Waveform
    cutoff: float | None = None

    # It is never switched.
    start = -math.inf
    stop = math.inf

    @property
    def highest_frequency(self) -> float:
        return min(0.5 / self.waveform.interval, 3 * (self.cutoff or math.inf))

    def value(self, time: Real) -> Values:
        return interpolate(self.tables[0].values, self._index(time), _TAPS)

    def slope(self, time: Real) -> Values:
        return interpolate(self.tables[1].values, self._index(time), _TAPS)

    def summed_slope(self, time: Real, advance: Real, weight: Real) -> Values:
        """Return the sum of weight df/dt(time + advance), as one convolution."""
        slope = self.tables[1]
        shares, nodes = spread(weight[None] + 0j, advance[None] / slope.interval, _TAPS)
        index = self._index(time) + nodes[-1]
        first = int(np.clip(index.min() - nodes.size - _TAPS, 0, slope.values.size - 1))
        last = int(np.clip(index.max() + _TAPS, first + 1, slope.values.size))
        summed = convolve(slope.values[first:last], shares[0, ::-1].real)
        return interpolate(np.pad(summed, 1), index - first + 1, _TAPS)

    @cached_property
    def tables(self) -> tuple[Waveform, Waveform]:
        """The signal and its slope, finely sampled."""
        interval, values = self.waveform.interval, self.waveform.values
        padding = _PADDING + math.ceil(min(4 / (self.cutoff or math.inf) / interval, 4 * values.size))
        values = np.pad(values, (padding, padding + values.size % 2), mode="edge")
        # Without the line through its ends, even a step is periodic.
        drift = (values[-1] - values[0]) / values.size
        spectrum = np.fft.rfft(values - drift * np.arange(values.size)) * _FINER
        frequency = np.fft.rfftfreq(values.size, interval)
        spectrum[-1] /= 2
        spectrum /= 1 + (frequency / (self.cutoff or math.inf)) ** 8
        count = values.size * _FINER
        signal = np.fft.irfft(spectrum, count) + drift / _FINER * np.arange(count)
        slope = np.fft.irfft(2j * np.pi * frequency * spectrum, count) + drift / interval
        slope[:_TAPS] = slope[-_TAPS:] = 0
        start = self.waveform.start - padding * interval
        return Waveform(signal, interval / _FINER, start), Waveform(slope, interval / _FINER, start)

    def _index(self, time: Real) -> Real:
        return (time - self.tables[0].start) / self.tables[0].interval


Excitation = Formula | Recording
