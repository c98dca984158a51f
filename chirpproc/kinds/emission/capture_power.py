"""A capture's absolute level, as an analyser with the limit's own bandwidth and detector would read it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.masks import Allowance, Limit, detector_range, field_to_eirp
from chirpproc.masks.conversions import DBM_TO_DBUV
from chirpproc.masks.limit import Quantity
from chirpproc.signal.pulse_spectrum import (
    GAUSSIAN_ERROR,
    HeldSpectrum,
    analyser_spectrum,
    density_at,
    highest_near,
    narrowest_bandwidth,
)
from chirpproc.units import format_quantity

from .layers import Layered, drop, layer_of, level_of
from .manifest import EmissionManifest
from .reading import Reading
from .recording import CaptureExcerpt

# A Gaussian filter wider than this share of the sample rate is no longer one when sampled. One that is narrower than
# that share would need a window of over 2^22 samples.
_WIDEST, _NARROWEST = 0.25, 7e-7
# A pulsed record is silent beyond its ends, so a filter's window may be this many times as long: its middle half holds
# over 99 % of its weight.
_BEYOND = 2
# A filter passes a signal at 27 dB down this many bandwidths away, and at 108 dB down twice as far.
_SKIRT = 1.5


@dataclass
class Analyser:
    """Reads the unbroken ``records`` of a recording, whose ``spectrum`` is known, and whose noise has that ``density``.

    ``customary`` is the RBW in Hz for a limit that sets none. A mean over the capture is ``duty_error`` dB under that
    over whole pulse intervals; NaN if the PRF is unknown.
    """

    recording: CaptureExcerpt
    records: Callable[[], Iterable[Iterable[Complex]]]
    spectrum: Layered
    density: Real
    customary: float
    pulsed: bool
    duty_error: float
    manifest: EmissionManifest
    _read: dict[float, tuple[HeldSpectrum, Real]] = field(default_factory=dict)

    def reading(self, limit: Limit) -> Reading:
        """Return the levels for that ``limit``, at the spectrum's frequencies."""
        recording, frequency = self.recording, self.spectrum.reading.frequency
        wanted = limit.bandwidth if limit.bandwidth and np.isfinite(limit.bandwidth) else self.customary
        used = self.possible(wanted)
        detector = "rms" if limit.detector in ("rms", "average") else "peak"
        if used not in self._read:
            self._read[used] = analyser_spectrum(self.records(), used / recording.rate, self.pulsed)
        held, mean = self._read[used]
        layer = layer_of(
            held if detector == "peak" else replace(held, size=np.sqrt(mean)), self.density, recording, frequency
        )
        floor, ceiling, least = layer.floor, layer.ceiling, layer.size - layer.ceiling
        if detector == "rms":
            floor = np.sqrt(
                held.energy * density_at(self.density, (frequency - (recording.center or 0)) / recording.rate)
            )
            # A mean over T in a bandwidth B scatters by 1 / sqrt(B T), and powers add.
            ceiling = np.minimum(ceiling, floor * np.sqrt(1 + 16 / np.sqrt(used * recording.count / recording.rate)))
            least = np.sqrt(np.maximum(layer.size**2 - ceiling**2, 0))
        shift, quantity = absolute_shift(recording, self.manifest)
        level, floor, ceiling, least = (
            level_of(one) + self.spectrum.correction + shift
            for one in (np.maximum(layer.size, 1e-150), floor, ceiling, least)
        )
        guard_bands = (*self._excuses(used), *self.spectrum.guard_bands, *self._settings(limit, wanted, used, detector))
        return replace(
            self.spectrum.reading,
            quantity=quantity,
            level=level,
            floor=floor,
            ceiling=ceiling,
            least=least,
            rbw=np.full(frequency.size, used),
            detector=np.full(frequency.size, detector),
            allowances=guard_bands,
        )

    def possible(self, bandwidth: float) -> float:
        """Return the nearest RBW in Hz that the capture is long and wide enough for."""
        recording = self.recording
        narrowest = max(narrowest_bandwidth(recording.count * (_BEYOND if self.pulsed else 1)), _NARROWEST)
        return float(np.clip(bandwidth, narrowest * recording.rate, _WIDEST * recording.rate))

    def peak_values(self, records: Iterable[Iterable[Complex]]) -> dict[str, Any]:
        """Return the report's variables for the highest level that some ``records`` have at the spectrum's peak."""
        reading, used = self.spectrum.reading, self.possible(self.customary)
        held = analyser_spectrum(records, used / self.recording.rate, self.pulsed)[0]
        size = highest_near(self.recording.hertz(held.frequency), held.size, reading.frequency, used / 2)[reading.peak]
        shift, quantity = absolute_shift(self.recording, self.manifest)
        name = {"field": "peak_field", "eirp": "peak_eirp", "power": "peak_level"}[quantity]
        level = float(level_of(size) + self.spectrum.correction[reading.peak] + shift)
        return {name: level, "resolution_bandwidth": used}

    def _excuses(self, bandwidth: float) -> list[Allowance]:
        """Each excuse takes the same dB off the strongest thing within the filter as it does in the spectrum."""
        frequency, spectrum = self.spectrum.reading.frequency, self.spectrum
        stages = np.array(
            [
                [
                    level_of(highest_near(frequency, np.maximum(stage, 0), frequency, reach * bandwidth))
                    for reach in (_SKIRT, 2 * _SKIRT)
                ]
                for stage in spectrum.stages
            ]
        )
        return [
            Allowance(excuse.reason, drop(before, after).max(axis=0))
            for excuse, before, after in zip(spectrum.excuses, stages, stages[1:], strict=False)
        ]

    def _settings(self, limit: Limit, wanted: float, used: float, detector: str) -> list[Allowance]:
        change = (20 if detector == "peak" else 10) * np.log10(wanted / used)
        bandwidth = format_quantity(wanted, "Hz", 3)
        low, high = detector_range(detector, limit.detector)
        guard_bands = [
            Allowance(
                f"the capture is too {'narrow' if change > 0 else 'short'} for an RBW of {bandwidth}",
                max(-change, 0),
                max(change, 0),
            ),
            Allowance(f"the {limit.detector} detector is not simulated, and reads no more than {detector}", -low, high),
        ]
        if detector == "peak":
            return [*guard_bands, Allowance("the peak may lie between the simulated filter's steps", 0, GAUSSIAN_ERROR)]
        if np.isnan(self.duty_error):
            return [*guard_bands, Allowance("a mean power needs two pulses, or `repetition_rate`", np.inf, np.inf)]
        reason = "the capture does not last a whole number of pulse intervals, which moves a mean power"
        return [*guard_bands, Allowance(reason, max(-self.duty_error, 0), max(self.duty_error, 0) + GAUSSIAN_ERROR / 4)]


def absolute_shift(recording: CaptureExcerpt, manifest: EmissionManifest) -> tuple[float, Quantity]:
    """Return the dB that make a corrected size absolute, and the quantity that it then is."""
    shift = float(recording.dbm(np.ones(1))[0])
    if not manifest.antenna:
        return shift, "eirp" if manifest.eirp else "power"
    if manifest.distance:
        return shift + DBM_TO_DBUV + field_to_eirp(manifest.distance), "eirp"
    return shift + DBM_TO_DBUV, "field"
