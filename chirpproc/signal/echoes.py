"""What arrives after a gate has closed, relative to what the gate kept."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chirpproc.arrays import Complex, Mask, Real

from .fourier import Grid, delay_factor
from .local import gaussian_sums, local_power
from .rows import stacked

_LEAST_PULSE = 0.03  # of the direct pulse: a smaller one moves the gain of a like pair by under 0.1 dB rms
_STANDS_OUT = 5  # times the median of the delay profile around it, which a diffuse tail passes once in 3e7
_RINGS = 12  # times the usual power, which noise or a diffuse tail passes once in 160000
_MOST_PULSES = 4
_TRUSTED = 0.03  # relative noise under which a frequency gains no more weight


@dataclass(frozen=True, eq=False)
class Aftermath:
    """The spectrum of what follows a gate over that of what it holds, at even ``frequency`` (Hz).

    ``values`` hold where ``known``, with a relative ``noise`` power. They show what came from ``first`` to ``last``
    seconds after the direct pulse.
    """

    frequency: Real
    values: Complex
    noise: Real
    known: Mask
    first: float
    last: float

    @cached_property
    def weights(self) -> Real:
        return np.where(self.known, 1 / (self.noise + _TRUSTED**2), 0)

    def without(self, pulses: Sequence["LatePulse"]) -> "Aftermath":
        return replace(self, values=self.values - sum(one.spectrum for one in pulses))

    def profile(self, values: Complex, weights: Real) -> tuple[Real, Complex]:
        """Return delays in s, and the weighted mean of the values once each delay is taken out of them."""
        count = Grid.covering(4 * values.size, 1.0).count
        delay = np.arange(count) / (count * (self.frequency[1] - self.frequency[0]))
        mean = np.fft.ifft(values * weights, count, norm="forward") / weights.sum()
        seen = (delay >= self.first) & (delay <= self.last)
        return delay[seen], mean[seen]

    def share_of(self, pulse: "LatePulse") -> float:
        """Return the size here of another record's pulse, over its size there."""
        steady = pulse.spectrum / delay_factor(pulse.frequency, pulse.delay)
        sought = np.interp(self.frequency, pulse.frequency, steady) * delay_factor(self.frequency, pulse.delay)
        return float(abs(np.vdot(sought, self.weights * self.values)) / (self.weights @ np.abs(sought) ** 2))


@dataclass(frozen=True, eq=False)
class LatePulse:
    """A pulse ``delay`` seconds after the direct one, of this relative ``size``, and its relative ``spectrum``."""

    delay: float
    size: float
    frequency: Real
    spectrum: Complex


def usual_powers(aftermaths: Sequence[Aftermath]) -> list[Real]:
    """Return the usual power of each one's values near each of its frequencies, beyond the noise."""
    if not aftermaths:
        return []
    powers = 2 * local_power(
        stacked([one.frequency for one in aftermaths]),
        stacked([one.values.real for one in aftermaths]) ** 2,
        stacked([one.noise for one in aftermaths]) / 2,
        stacked([one.known for one in aftermaths]),
        np.array([[one.last - one.first] for one in aftermaths]),
    )
    return [power[: one.frequency.size] for power, one in zip(powers, aftermaths, strict=True)]


def find_late_pulses(after: Aftermath) -> list[LatePulse]:
    """Return the distinct pulses after a gate, strongest first. A dull one is sought in the low third of the band."""
    rest = after.values.copy()
    places: list[tuple[LatePulse, float]] = []
    band = after.frequency[after.known]
    if band.size < 16:
        return []
    tops = [top for top in (band[-1], band[-1] / 3) if top == band[-1] or top > 2 * band[0]]
    for _ in range(_MOST_PULSES):
        found = [one for top in tops if (one := _strongest(after, rest, band[0], top))]
        if not found:
            break
        size, delay, top = max(found)
        # The pulse's spectrum is what lies within a twelfth of its delay, or within the band's resolution.
        spread = max(delay / 12, 0.7 / (top - band[0]))
        pulse = LatePulse(delay, size, after.frequency, _around(after, rest, delay, spread))
        rest -= pulse.spectrum
        if all(abs(delay - other.delay) > spread for other, _ in places):
            places.append((pulse, spread))
    if len(places) == 1:
        return [places[0][0]]
    rest, pulses = after.values.copy(), []
    for pulse, spread in places:
        # A large pulse must not take a part of a small one beside it.
        apart = min(abs(pulse.delay - other.delay) for other, _ in places if other is not pulse)
        pulses.append(replace(pulse, spectrum=_around(after, rest, pulse.delay, min(spread, apart / 3))))
        rest -= pulses[-1].spectrum
    return pulses


def _around(after: Aftermath, values: Complex, delay: float, spread: float) -> Complex:
    """Return the part of the values that lies in a Gaussian window about a ``delay``, of this ``spread`` (s)."""
    width = 1 / (2 * np.pi * spread * (after.frequency[1] - after.frequency[0]))
    carrier = delay_factor(after.frequency, delay)
    steady = values / carrier * after.weights
    total, real, imaginary = gaussian_sums(np.array([after.weights, steady.real, steady.imag]), width)
    part: Complex = carrier * (real + 1j * imaginary) / (total + 1e-6 * total.max())
    return part


def _strongest(after: Aftermath, values: Complex, low: float, high: float) -> tuple[float, float, float] | None:
    taper = np.sin(np.pi * np.clip((after.frequency - low) / (high - low), 0, 1))
    weights = after.weights * taper
    if np.count_nonzero(weights > 1e-9) < 8:
        return None
    delay, mean = after.profile(values, weights)
    size = np.abs(mean)
    peaks = 1 + np.flatnonzero((size[1:-1] > size[:-2]) & (size[1:-1] >= size[2:]))
    if not peaks.size:
        return None
    peak = peaks[np.argmax(size[peaks])]
    around = np.abs(delay - delay[peak]) < max(delay[peak] / 2, 30 / (high - low))
    if size[peak] < _LEAST_PULSE or size[peak] < _STANDS_OUT * np.median(size[around]):
        return None
    return float(size[peak]), float(delay[peak]), high


def narrow_remains(rest: Aftermath, usual: Real) -> tuple[Real, Mask]:
    """Return the size of the ``rest`` of what follows a gate where it is clear of the noise, and where it rings.

    It rings where it stands out of its ``usual`` power, as a resonance does and a room's tail does not.
    """
    power = np.abs(rest.values) ** 2
    clear = rest.known & (power > _RINGS * rest.noise)
    return np.sqrt(power) * clear, clear & (power > _RINGS * usual)


def second_reflection(after: Aftermath, pulse: LatePulse) -> tuple[float, float]:
    """Return what lies at twice a pulse's delay over that pulse's square, and the standard uncertainty of the ratio.

    A reflection a inside each of two like antennas gives (1 + a z)^2, so the ratio is 1/4. One echo gives none.
    """
    if 2.2 * pulse.delay > after.last:
        return 0.0, np.inf
    square = (pulse.spectrum / delay_factor(after.frequency, pulse.delay)) ** 2
    weights = after.weights * np.abs(square) ** 2
    ratios = np.divide(after.values - pulse.spectrum, square, out=np.zeros(square.size, complex), where=weights > 0)
    delay, profile = after.profile(ratios, weights)
    around = np.abs(profile[np.abs(delay - 2 * pulse.delay) < pulse.delay / 2])
    at_twice = np.sum(weights * ratios / delay_factor(after.frequency, 2 * pulse.delay)) / weights.sum()
    return float(abs(at_twice)), float(np.median(around))
