"""The output of a pulse compression filter, as a complex envelope that is one at t = 0."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.signal.interpolation import interpolate

from .tapers import UNIFORM, CosineTaper

MOST_SAMPLES = 2**18
_OVERSAMPLING = 8


@dataclass(frozen=True)
class IdealChirp:
    """A rectangular linear chirp through its matched filter: (1 - |t|/T) sinc(B t (1 - |t|/T)) without a window.

    Parameters
    ----------
    duration
        T in s.
    bandwidth
        B in Hz, negative for a down chirp.
    window
        The filter's weighting in time.

    Raises
    ------
    ValueError
        If the duration is not positive, or a value is not finite.

    References
    ----------
    Galushko and Vavriv (2021), equation 17.
    """

    duration: float
    bandwidth: float = 0.0
    window: CosineTaper = UNIFORM

    def __post_init__(self) -> None:
        if not (0 < self.duration < math.inf and math.isfinite(self.bandwidth)):
            raise ValueError("a chirp has a positive duration and a finite bandwidth")

    @property
    def reach(self) -> float:
        """The time (s) beyond which the output is zero."""
        return self.duration

    @property
    def extent(self) -> float:
        """The width (Hz) of the band about the carrier that holds the spectrum."""
        return max(abs(self.bandwidth), 1 / self.duration)

    @property
    def window_loss(self) -> float:
        """The loss of signal-to-noise ratio to the window, in dB."""
        weights = self.window.weights(1024)
        return float(10 * np.log10(np.mean(weights**2) / np.mean(weights) ** 2))

    def compressed(self, time: Real) -> Real | Complex:
        """Return the output at ``time`` (s). With x = t / T and d = 1 - |x|, it is d sinc(B t d) without a window.

        That is equation 17 of Galushko and Vavriv (2021). A window's term a cos(2 pi n x) gives
        (a d / 2) [exp(-j pi n x) sinc((B t + n) d) + exp(j pi n x) sinc((B t - n) d)].
        """
        overlap = np.maximum(1 - np.abs(time) / self.duration, 0)
        cycles = self.bandwidth * time
        if self.window == UNIFORM:
            return overlap * _sinc(cycles * overlap)
        total = np.zeros(time.shape, complex)
        for order, size in self.window.harmonics:
            turn = phasor(order / (2 * self.duration) * time)
            total += size * (turn.conj() * _sinc((cycles + order) * overlap) + turn * _sinc((cycles - order) * overlap))
        return total * (overlap / (2 * self.window.mean))


@dataclass(frozen=True, eq=False)
class SampledPulse:
    """One measured pulse through the filter that is matched to it.

    Parameters
    ----------
    samples
        The complex envelope about the carrier, in any unit.
    interval
        Between samples, in s.
    duration
        The pulse's measured width, in s.
    bandwidth
        Its measured chirp bandwidth, in Hz.
    window
        The filter's weighting, laid over ``duration`` about the middle of the samples.

    Raises
    ------
    ValueError
        If the samples are too few, too many, all zero or not finite.

    References
    ----------
    Galushko and Vavriv (2021), for the ideal case.
    """

    samples: Complex = field(repr=False)
    interval: float
    duration: float
    bandwidth: float = 0.0
    window: CosineTaper = UNIFORM

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", np.asarray(self.samples, dtype=complex))
        if self.samples.ndim != 1 or not 2 <= self.samples.size <= MOST_SAMPLES:
            raise ValueError(f"a sampled pulse has from 2 to {MOST_SAMPLES} samples, not {self.samples.size}")
        if not (np.isfinite(self.samples).all() and self.samples.any() and self.interval > 0 and self.duration > 0):
            raise ValueError("a sampled pulse has finite samples, not all zero, and a positive interval and duration")

    @property
    def reach(self) -> float:
        """The time (s) beyond which the output is zero."""
        return self.samples.size * self.interval

    @cached_property
    def extent(self) -> float:
        """The width (Hz) of the band about the carrier that holds 99 % of the energy."""
        count = 2 * self.samples.size
        offset = np.abs(np.fft.fftfreq(count, self.interval))
        order = np.argsort(offset)
        energy = np.cumsum(np.abs(np.fft.fft(self.samples, count)[order]) ** 2)
        return max(2 * float(offset[order][np.searchsorted(energy, 0.99 * energy[-1])]), 1 / self.reach)

    @property
    def window_loss(self) -> float:
        """The loss of signal-to-noise ratio to the window, in dB."""
        signal, reference = self.samples, self._reference
        energies = np.vdot(signal, signal).real * np.vdot(reference, reference).real
        return float(10 * np.log10(energies / abs(np.vdot(reference, signal)) ** 2))

    def compressed(self, time: Real) -> Complex:
        """Return the output at ``time`` (s): the band-limited correlation of the pulse with its weighted copy."""
        index = np.clip(time * (_OVERSAMPLING / self.interval) + self._output.size // 2, 0, self._output.size)
        return np.where(np.abs(time) < self.reach, interpolate(self._output, index, 6), 0)

    @property
    def _reference(self) -> Complex:
        time = (np.arange(self.samples.size) - (self.samples.size - 1) / 2) * self.interval
        return self.samples * self.window(np.clip(time / self.duration, -0.5, 0.5))

    @cached_property
    def _output(self) -> Complex:
        half = 2 ** math.ceil(math.log2(self.samples.size))
        product = np.fft.fft(self.samples, 2 * half) * np.fft.fft(self._reference, 2 * half).conj()
        padded = np.zeros(2 * half * _OVERSAMPLING, complex)
        padded[:half], padded[-half:] = product[:half], product[half:]
        padded[half] = padded[-half] = product[half] / 2
        output = np.fft.ifft(padded)
        centred: Complex = np.fft.fftshift(output / output[0])
        return centred


CompressedPulse = IdealChirp | SampledPulse


def phasor(cycles: Real) -> Complex:
    """Return exp(j 2 pi cycles) to 2e-7. Single precision is much faster, and enough once whole turns are gone."""
    angle = _reduced(cycles)
    turn = np.empty(angle.shape, np.complex64)
    turn.real, turn.imag = np.cos(angle), np.sin(angle)
    return turn


def _sinc(x: Real) -> Real:
    # The small offset keeps 0/0 away, and is lost in any other value.
    half = x / 2 + 2.0**-80
    return np.sin(_reduced(half)) / (2 * np.pi * half).astype(np.float32)


def _reduced(cycles: Real) -> Real:
    return np.asarray((cycles - np.rint(cycles)) * (2 * np.pi), np.float32)
