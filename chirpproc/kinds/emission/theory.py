"""A radar's theoretical spectrum against absolute frequency, in dB from its peak."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from chirpproc.arrays import Real
from chirpproc.masks import Radar, spectral_level
from chirpproc.models.chirp_spectrum import exact_spectrum, spectrum_peak, strict_envelope
from chirpproc.models.newhouse import newhouse_lines
from chirpproc.signal.antenna import decibels

from .reading import Reading

# A code's spectrum repeats every 1 / chip, so its peak lies where one chip's is down by no more than this.
_CODE_ALLOWANCE = 2 / np.pi
_CORE_POINTS, _SKIRT_POINTS = 6001, 6000


@dataclass(frozen=True)
class Theory:
    """The spectrum of a ``radar``'s pulse type, and the highest of that and its ``others``."""

    radar: Radar
    others: tuple[Radar, ...] = ()

    @cached_property
    def _types(self) -> list[tuple["Theory", float]]:
        """Each type alone, with its peak in dB from the highest. Without every peak power, they are taken as equal."""
        types = [Theory(radar) for radar in (self.radar, *self.others)]
        known = all(one.radar.peak_power for one in types)
        peaks = np.array([one.peak**2 * one.radar.chips * ((known and one.radar.peak_power) or 1) for one in types])
        return list(zip(types, (10 * np.log10(peaks / peaks.max())).tolist(), strict=True))

    @cached_property
    def peak(self) -> float:
        return spectrum_peak(self.radar.pulse)

    def offset(self, frequency: Real) -> Real:
        """Return the offset from the nearest carrier that hopping can reach."""
        offset, half = frequency - self.radar.carrier, self.radar.hop_range / 2
        nearest: Real = offset - np.clip(offset, -half, half)
        return nearest

    def distance(self, frequency: Real) -> Real:
        """Return how far outside the sweep and the hops each frequency lies."""
        return np.maximum(np.abs(self.offset(frequency)) - abs(self.radar.sweep) / 2, 0)

    def exact(self, frequency: Real) -> Real:
        """With a code this is one chip's spectrum, and with hopping that of the outermost hops."""
        if self.others:
            return np.asarray(np.max([one.exact(frequency) + peak for one, peak in self._types], axis=0))
        size = np.abs(exact_spectrum(self.radar.pulse, self.offset(frequency)))
        return decibels(np.maximum(size / self.peak, 1e-15))

    def bound(self, frequency: Real) -> Real:
        """With several types each is counted from its own peak, which holds whatever their powers."""
        if self.others:
            return np.asarray(np.max([one.bound(frequency) for one, _ in self._types], axis=0))
        pulse = self.radar.pulse
        size = strict_envelope(pulse, self.offset(frequency))
        if self.radar.hop_range:
            size = np.where(self.distance(frequency) > 0, size, np.maximum(size, self.peak))
        if self.radar.chips > 1:
            size = np.minimum(
                size / (_CODE_ALLOWANCE * np.sinc(max(pulse.rise, pulse.fall) / (2 * pulse.width))), self.peak
            )
        return decibels(size / self.peak)

    def values(self, frequency: Real, lift: float) -> dict[str, Any]:
        """Return a report's variables, with each curve raised by ``lift`` dB."""
        lines, power = newhouse_lines(self.radar.pulse), self.radar.peak_power
        level = lines.level(self.offset(frequency) - lines.center) + decibels(np.sqrt(lines.reference) / self.peak)
        level += self._types[0][1] if self.others else 0
        values: dict[str, Any] = {
            "bound": self.bound(frequency) + lift,
            "exact_spectrum": self.exact(frequency) + lift,
            "newhouse_lines": level + lift,
            "skirt_center": self.radar.carrier + lines.center,
            "newhouse_second": lines.second,
            "newhouse_third": lines.third,
        }
        if lines.a and lines.b:
            values |= {"newhouse_a": list(lines.a), "newhouse_b": list(lines.b)}
        if power and self.radar.chips == 1:
            values |= {
                "newhouse_energy_density": lines.energy_density(power),
                "peak_energy_density": power * self.peak**2,
            }
        if (rsec_level := spectral_level(self.radar)) is not None:
            values["rsec_spectral_level"] = rsec_level
        return values

    def reading(self, reach: float = 0.0) -> Reading:
        """Return the exact spectrum as if measured, out to ``reach`` Hz from the carrier or further."""
        types = self._types if self.others else [(self, 0.0)]
        frequency = np.unique(
            np.concatenate([one._axis(reach + abs(one.radar.carrier - self.radar.carrier)) for one, _ in types])
        )
        level = np.max(
            [(one.exact if one.radar.chips == 1 else one.bound)(frequency) + peak for one, peak in types], axis=0
        )
        none, covered = np.full(level.size, -np.inf), [(0.0, float(frequency[-1]))]
        settings = np.full(level.size, np.nan), np.full(level.size, "peak")
        return Reading("theory", "relative", frequency, level, none, none, level, *settings, covered)

    def _axis(self, reach: float) -> Real:
        radar = self.radar
        core = abs(radar.sweep) + radar.hop_range + 8 / radar.pulse.width
        skirt = np.geomspace(core, max(1.2 * reach, 15 * core), _SKIRT_POINTS)[1:]
        frequency = radar.carrier + np.concatenate([-skirt[::-1], np.linspace(-core, core, _CORE_POINTS), skirt])
        return frequency[frequency > 0]
