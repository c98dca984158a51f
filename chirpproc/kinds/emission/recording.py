"""The part of a capture that a manifest picks, as a stream of complex samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.constants import PORT_IMPEDANCE
from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks.limit import Band
from chirpproc.readers.iq.opening import IQ
from chirpproc.readers.recordings import open_recording
from chirpproc.signal.streams import NARROWEST_TRANSITION, Indices, analytic_blocks, between, filtered_blocks
from chirpproc.units import format_bands, format_quantity, unit_factor

from .manifest import IqEntry

# The share of the sampled band that a receiver's anti-alias filter is taken to pass.
_USABLE = 0.8
# The filter for `band` falls over this share of its width, outside it, and one for a station over that of the sampled
# band.
_TRANSITION, _NOTCH_TRANSITION = 0.05, 0.01
_FEWEST_SAMPLES = 8


@dataclass(frozen=True)
class CaptureExcerpt:
    """The ``count`` samples from the ``first`` on, at ``rate`` a second about ``center`` Hz, which may be unknown.

    A sample of magnitude 1 is a carrier of ``volts`` V at its peak, if that is known.
    """

    capture: IQ
    entry: IqEntry
    rate: float
    center: float | None
    first: int
    count: int
    volts: float | None

    @property
    def is_complex(self) -> bool:
        return self.capture.layout.is_complex

    @property
    def sampled(self) -> Band:
        """The band in Hz that the samples can hold."""
        center = self.center or 0.0
        return center - self.is_complex * self.rate / 2, center + self.rate / 2

    @property
    def picked(self) -> Band:
        """The part of it that is analysed."""
        return _shared(self.sampled, self.entry.band or self.sampled)

    @property
    def covered(self) -> Band:
        """The part of that which the receiver passes."""
        low, high = self.sampled
        width = min(self.entry.bandwidth or _USABLE * (high - low), high - low)
        start = (low + high - width) / 2 if self.is_complex else low
        return _shared((start, start + width), self.picked)

    @property
    def share(self) -> float:
        """The share of the sample rate that the stream's noise fills, as far as `band` narrows it."""
        return (self.picked[1] - self.picked[0]) / self.rate if self.entry.band else 1.0

    @property
    def gaps(self) -> Indices:
        """The breaks that the recording declares, as rows of first sample and end."""
        gaps = np.array([(gap.start, gap.stop) for gap in self.capture.gaps], np.int64).reshape(-1, 2) - self.first
        inside: Indices = np.clip(gaps[(gaps[:, 1] > 0) & (gaps[:, 0] < self.count)], 0, self.count)
        return inside

    def cycles(self, frequency: float) -> float:
        """Return a ``frequency`` in Hz as cycles a sample from the centre."""
        return (frequency - (self.center or 0.0)) / self.rate

    def hertz(self, cycles: Real) -> Real:
        return (self.center or 0.0) + self.rate * cycles

    def time(self, samples: Real) -> Real:
        """Return the time in s from the start of the file, with the samples that it says are lost."""
        gaps = self.capture.gaps
        lost = np.cumsum([0, *(gap.lost or 0 for gap in gaps)])
        stored = self.first + samples
        time: Real = (stored + lost[np.searchsorted([gap.start for gap in gaps], stored, "right")]) / self.rate
        return time

    def dbm(self, size: Real) -> Real:
        """Return the power at the instrument of a carrier of that ``size``."""
        watts = (np.maximum(size, 1e-150) * (self.volts or np.nan)) ** 2 / (2 * PORT_IMPEDANCE)
        power: Real = 10 * np.log10(1e3 * watts)
        return power

    def unfiltered(self) -> Iterator[Complex]:
        blocks = between(self.capture.blocks(), self.first, self.first + self.count)
        return blocks if self.is_complex else analytic_blocks(blocks)

    def blocks(self, offset: complex = 0j, without: Sequence[Band] = ()) -> Iterator[Complex]:
        """Yield the picked band less the ``offset``, and ``without`` some bands, given in cycles a sample."""
        blocks = self.unfiltered()
        if self.entry.band:
            low, high = map(self.cycles, self.picked)
            blocks = filtered_blocks(blocks, [(low, high)], max(_TRANSITION * (high - low), NARROWEST_TRANSITION))
        if without:
            blocks = filtered_blocks(blocks, without, _NOTCH_TRANSITION, stop=True)
        return (block - offset for block in blocks) if offset else blocks


def _shared(one: Band, other: Band) -> Band:
    return max(one[0], other[0]), min(one[1], other[1])


def open_capture(entry: IqEntry, manifest: Manifest, warnings: Warnings) -> CaptureExcerpt:
    """Open the entry's file, and check its `band`, `start` and `stop` against what that holds."""
    options = entry.model_dump(include={"sample_format", "sample_rate", "center_frequency", "channel"})
    capture = open_recording(manifest.locate(entry.file), **options, **entry.read_options)
    for note in capture.notes:
        warnings.add(note, entry.file)
    rate, total = capture.sample_rate, capture.layout.count
    if rate is None:
        raise InputError(capture.path, "the file does not give its sample rate", "Set `sample_rate`")
    first, end = round((entry.start or 0) * rate), total if entry.stop is None else min(round(entry.stop * rate), total)
    if end - first < _FEWEST_SAMPLES:
        if entry.start is None and entry.stop is None:
            raise no_pulse(capture)
        lasts = format_quantity(total / rate, "s")
        cause = f"`start` and `stop` leave under {_FEWEST_SAMPLES} samples of the {lasts} recorded"
        raise InputError(capture.path, cause, "Give them as times from the first sample")
    center = (capture.center_frequency or None) if capture.layout.is_complex else capture.center_frequency or 0.0
    recording = CaptureExcerpt(capture, entry, rate, center, first, end - first, _volts(capture, entry))
    if entry.band and center is None:
        raise InputError(capture.path, "the file does not give its frequency", "Set `center_frequency` to use `band`")
    if entry.band and recording.covered[0] >= recording.covered[1]:
        cause = f"`band` is outside what the receiver passes of {format_bands([recording.sampled])}"
        raise InputError(capture.path, cause, "Give it in radio frequencies, not as offsets")
    return recording


def _volts(capture: IQ, entry: IqEntry) -> float | None:
    if entry.full_scale:
        return float(np.sqrt(2 * PORT_IMPEDANCE * entry.full_scale) / (capture.full_scale or 1))
    return capture.peak_volts or (unit_factor(entry.voltage_unit, "voltage") if entry.voltage_unit else None)


def no_pulse(capture: IQ) -> InputError:
    cause = "no whole pulse of 4 or more samples stands out of the noise"
    mend = (
        "Capture a pulse with some time before and after it, and check the format. For a radar without pulses, set "
        "`pulse.waveform`; if another station hides them, give `pulse.carrier` or `iq.band`"
    )
    return InputError(capture.path, cause, mend)


def check_carriers(carriers: Sequence[float], covered: Sequence[Band], manifest: Manifest) -> None:
    """Refuse data that hold none of the ``carriers`` (Hz)."""
    if carriers and not any(low <= carrier <= high for carrier in carriers for low, high in covered):
        cause = f"the carrier, {format_quantity(carriers[0], 'Hz', 7)}, is outside the data ({format_bands(covered)})"
        raise InputError(manifest.path, cause, "Check `pulse.carrier` and the file's frequencies and their unit")
