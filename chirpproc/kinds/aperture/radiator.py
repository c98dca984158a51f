"""An aperture with its signal: the times worth sampling, the field there, and its figures."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chirpproc.arrays import Mask, Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.kinds.common.manifest.tapers import make_taper
from chirpproc.models.apertures import Aperture, Elements, LineSource, rectangle
from chirpproc.models.excitations import Formula
from chirpproc.models.tapers import UNIFORM
from chirpproc.models.transient import (
    VECTOR_POTENTIAL_FACTOR,
    Scan,
    first_null,
    settling_time,
    steady_pattern,
    transient_field,
)

from .manifest import ApertureSettings
from .sources import Source

_SAMPLES_PER_CYCLE = 24
_MARGIN_CYCLES = 2
_COARSE_SAMPLES = 200
_MOST_ELEMENTS = 2**16
_MOST_SAMPLES = 5e6
_MOST_TERMS = 6e8
# "Much less than" a limit of the scan.
_SLOW_SCAN = 0.1


@dataclass(frozen=True, eq=False)
class ApertureResponse:
    """The ``field`` on (angle, ``time``), over the peak at broadside. It is complex for a carrier.

    Where the time is not ``resolved``, the samples follow the envelope alone.
    """

    time: Real
    resolved: Mask
    field: Real

    @property
    def peak(self) -> Real:
        peak: Real = np.where(self.resolved, np.abs(self.field.real), np.abs(self.field)).max(axis=1)
        return peak

    @property
    def energy(self) -> Real:
        """The integral of the squared field, in s."""
        real, mean = self.field.real**2, np.abs(self.field) ** 2 / 2
        fine = self.resolved[1:] & self.resolved[:-1]
        return np.where(fine, real[:, 1:] + real[:, :-1], mean[:, 1:] + mean[:, :-1]) @ np.diff(self.time) / 2


@dataclass(frozen=True)
class Radiator:
    """Angles are in degrees and times in s. A figure that does not apply to the settings is NaN."""

    settings: ApertureSettings
    source: Source

    @cached_property
    def aperture(self) -> Aperture:
        keys = self.settings
        across, up = (
            make_taper(entry or "uniform", keys.taper_sidelobe_level) for entry in (keys.taper, keys.height_taper)
        )
        if keys.length:
            line = LineSource(keys.length, across)
            return rectangle(line, LineSource(keys.height, up), keys.azimuth or 0) if keys.height else line
        count, spacing = keys.elements or 0, keys.spacing or 0
        row = Elements.spaced(count, spacing, across)
        if not keys.rows:
            return row
        if count * keys.rows > _MOST_ELEMENTS:
            raise ValueError(f"the array has {count * keys.rows} elements, and the limit is {_MOST_ELEMENTS}")
        return rectangle(row, Elements.spaced(keys.rows, keys.row_spacing or spacing, up), keys.azimuth or 0)

    @cached_property
    def scan(self) -> Scan | None:
        keys = self.settings
        if keys.scan_angle and keys.scan_frequency and keys.carrier and isinstance(self.aperture, Elements):
            return Scan(self.aperture, keys.carrier, keys.scan_angle, keys.scan_frequency)
        return None

    @property
    def duration(self) -> float:
        return self.source.stop - self.source.start

    @property
    def fill_time(self) -> float:
        return self.aperture.length / SPEED_OF_LIGHT

    @property
    def steady_angle(self) -> float:
        return math.degrees(math.asin(min(self.duration / self.fill_time, 1)))

    @cached_property
    def first_null_angle(self) -> float:
        return first_null(self.aperture, self.settings.carrier) if self.settings.carrier else math.nan

    @property
    def shortest_pulse(self) -> float:
        return float(settling_time(self.aperture, self.first_null_angle))

    @property
    def scan_rate(self) -> float:
        return self.scan.rate if self.scan else math.nan

    @property
    def scan_rate_limit(self) -> float:
        return self.scan.rate_limit if self.scan else math.nan

    @property
    def scan_frequency_limit(self) -> float:
        return self.scan.frequency_limit if self.scan else math.nan

    @property
    def scan_ratio(self) -> float:
        if self.scan is None:
            return math.nan
        return max(self.scan.rate / self.scan.rate_limit, self.scan.frequency / self.scan.frequency_limit)

    def warnings(self) -> list[str]:
        fast = f"The scan is over {_SLOW_SCAN:.0%} of its limit, so the beam is distorted and lags the steering."
        return [*self.source.warnings, *[fast] * (self.scan_ratio > _SLOW_SCAN)]

    def steady(self, angle: Real) -> Real:
        """Return the magnitude of the steady pattern at the carrier, without any scan."""
        if self.settings.carrier is None or self.scan:
            return np.full(angle.size, np.nan)
        return np.abs(steady_pattern(self.aperture, self.settings.carrier, angle)) * self._element_field(angle)

    def response(self, angle: Real) -> ApertureResponse:
        """Return the field at these angles, over all the time in which any of them has one."""
        signal, spread = self.source.signal, float(settling_time(self.aperture, angle).max())
        time, resolved = self._times(spread, angle.size)
        if self.scan and isinstance(signal, Formula):
            field = self.scan.field(signal, time, angle)
        else:
            field = transient_field(self.aperture, signal, time, angle)
        broadside = VECTOR_POTENTIAL_FACTOR * self.aperture.points(0)[1].sum() * self.source.slope
        return ApertureResponse(time, resolved, field * (self._element_field(angle)[:, None] / broadside))

    def _element_field(self, angle: Real) -> Real:
        return np.cos(np.radians(angle)) ** (self.settings.element_exponent / 2)

    def _times(self, spread: float, angles: int) -> tuple[Real, Mask]:
        """Sample every cycle around the signal's start and stop, and only the envelope of a long steady part."""
        source = self.source
        step = 1 / (_SAMPLES_PER_CYCLE * source.top)
        if not isinstance(source.signal, Formula):
            step = max(step, source.signal.waveform.interval / 4)
        reach = spread / 2 + _MARGIN_CYCLES / source.frequency
        endless = source.stop == math.inf
        stop = source.start + (1 / self.scan.frequency if self.scan else reach) if endless else source.stop
        coarse = _COARSE_SAMPLES + 16 * spread * abs(self.settings.chirp_bandwidth or 0)
        if self.scan:  # four samples for each lobe that passes
            lobes = self.scan.carrier * self.fill_time * math.sin(math.radians(self.scan.angle))
            coarse += 16 * lobes * self.scan.frequency * (stop - source.start)

        edge, whole = 2 * reach / step, (stop - source.start + 2 * reach) / step
        split = isinstance(source.signal, Formula) and whole > 2 * edge + 2 * coarse
        self._check_size(angles * (2 * edge + coarse if split else whole), spread)
        if not split:
            time = source.start - reach + step * (np.arange(math.ceil(whole)) + 0.5)
            return time, np.ones(time.size, bool)
        offsets = step * (np.arange(math.ceil(edge)) + 0.5) - reach
        middle = np.linspace(source.start + offsets[-1], stop + (0 if endless else offsets[0]), int(coarse))[1:-1]
        time = np.concatenate([source.start + offsets, middle, [] if endless else stop + offsets])
        return time, (time < middle[0]) | (time > middle[-1])

    def _check_size(self, samples: float, spread: float) -> None:
        if isinstance(self.aperture, Elements):
            terms = self.aperture.weight.size * (3 if self.scan else 1)
        else:
            terms = (
                2
                if self.aperture.taper == UNIFORM
                else 4 * (int(spread * self.source.top) + self.aperture.panels(0)[0].size)
            )
        if samples > _MOST_SAMPLES or (isinstance(self.source.signal, Formula) and samples * terms > _MOST_TERMS):
            raise ValueError(f"the field would need {samples:.2g} samples of {terms} terms each, which is too many")


def power_level(ratio: Real) -> Real:
    """Return a power ratio in dB, with nulls held at -200 dB."""
    level: Real = 10 * np.log10(np.maximum(ratio, 1e-20))
    return level
