"""A manifest's drive, with the times and frequencies that it takes up."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, model_validator

from chirpproc.arrays import Mask, Real
from chirpproc.kinds.antenna.inputs.captures import Record, load_pulser
from chirpproc.kinds.antenna.recordings import Recording
from chirpproc.kinds.antenna.steps.gates import change_over_edge
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.manifest.fields import BY_TYPE, Choice, Duration, Voltage
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.models.drives import DoubleExponential, Drive, GaussianStep, MeasuredDrive, Step
from chirpproc.signal.faults import cut_ends
from chirpproc.signal.gating import Gate
from chirpproc.signal.waveform import Waveform

_CLEAR = 10  # times its noise, for a measured spectrum to be valid


@dataclass(frozen=True, eq=False)
class Driven:
    """The ``drive``, and what stands for it ``in_time``: an ideal step would radiate an infinite impulse.

    Its edge takes about ``rise`` and it is active from ``start`` to ``stop`` (s). Above ``top`` (Hz) it has little.
    """

    drive: Drive
    in_time: Drive
    rise: float
    start: float
    stop: float
    top: float
    record: Record | None = None

    def valid(self, frequency: Real) -> Mask:
        """Return where the spectrum is known: a record's, under half its sample rate and clear of its noise."""
        if self.record is None:
            return np.ones(frequency.size, bool)
        clear: Mask = np.abs(self.drive.slope_spectrum(frequency)) > _CLEAR * slope_noise(self.record, frequency)
        return clear & (not self.record.clipped)


def _not_zero(amplitude: float) -> float:
    if amplitude == 0:
        raise ValueError("`amplitude` cannot be zero")
    return amplitude


_Amplitude = Annotated[Voltage, AfterValidator(_not_zero)]


class _DriveEntry(Choice):
    """The voltage sent into the 50 ohm port, or that ``at`` the feed itself."""

    phrase = "a {} drive"

    type: str
    at: Literal["port", "feed"] = "port"

    @property
    def names(self) -> list[str]:
        """The files that it reads."""
        return []

    def listed(self, manifest: Path) -> Self:
        """Return the drive with its file patterns expanded."""
        return self

    @abstractmethod
    def build(self, manifest: Manifest, resolution: float, warnings: Warnings) -> Driven:
        """Return the drive. An ideal edge is drawn with a rise time of ``resolution`` (s)."""


class StepEntry(_DriveEntry):
    """An ideal step."""

    type: Literal["step"]
    amplitude: _Amplitude | None = None

    def build(self, manifest: Manifest, resolution: float, warnings: Warnings) -> Driven:
        return replace(_gaussian(self.amplitude or 1.0, resolution), drive=Step(self.amplitude or 1.0))


class GaussianEntry(_DriveEntry):
    """A step whose slope is Gaussian."""

    type: Literal["gaussian"]
    amplitude: _Amplitude | None = None
    rise: Duration

    def build(self, manifest: Manifest, resolution: float, warnings: Warnings) -> Driven:
        return _gaussian(self.amplitude or 1.0, self.rise)


class DoubleExponentialEntry(_DriveEntry):
    """A pulse that rises and decays exponentially."""

    type: Literal["double-exponential"]
    amplitude: _Amplitude | None = None
    rise: Duration
    decay: Duration

    @model_validator(mode="after")
    def _physical(self) -> Self:
        if self.decay <= self.rise:
            raise ValueError("`decay` must be longer than `rise`")
        return self

    def build(self, manifest: Manifest, resolution: float, warnings: Warnings) -> Driven:
        # An exponential takes ln 9 time constants from 10 to 90 %.
        pulser = DoubleExponential(self.amplitude or 1.0, np.log(9) / self.rise, 1 / self.decay)
        return Driven(pulser, pulser, self.rise / 5, -self.rise, 3 * self.rise, 3 / self.rise)


class MeasuredEntry(_DriveEntry):
    """A pulser's recorded waveform."""

    type: Literal["measured"]
    source: Recording

    @property
    def names(self) -> list[str]:
        return self.source.names

    def listed(self, manifest: Path) -> Self:
        return self.model_copy(update={"source": self.source.listed(manifest)})

    def build(self, manifest: Manifest, resolution: float, warnings: Warnings) -> Driven:
        return measured_drive(load_pulser(self.source, manifest, warnings), warnings)


DriveEntry = Annotated[StepEntry | GaussianEntry | DoubleExponentialEntry | MeasuredEntry, BY_TYPE]


def _gaussian(amplitude: float, rise: float) -> Driven:
    step = GaussianStep(amplitude, rise)
    return Driven(step, step, rise, -3 * rise, 3 * rise, 1 / rise)


def slope_noise(record: Record, frequency: Real) -> Real:
    """Return the rms noise of a whole record's j w V(f), in V. Its two end samples count as steps."""
    waveform = record.waveform
    spread = waveform.values.size * (2 * np.pi * frequency * waveform.interval) ** 2 + 2
    noise: Real = np.sqrt(record.noise.at(frequency) * spread)
    return noise


def measured_drive(record: Record, warnings: Warnings) -> Driven:
    """Return the record with t = 0 at its steepest slope."""
    waveform, deviation = record.waveform, np.sqrt(2) * record.noise.deviation
    change = change_over_edge(waveform)
    for end in cut_ends(change, deviation, Gate(-np.inf, np.inf)):
        warnings.add(
            f"the drive is cut off by the {end} of the record, and is taken as constant beyond it", record.name
        )
    size = np.abs(change.values)
    edge = float(change.time[np.argmax(size)])
    active = change.time[size >= min(max(0.02 * size.max(), 6 * deviation), size.max())] - edge
    lag = waveform.stop - waveform.start - (change.stop - change.start)
    rise = float(np.ptp(waveform.values) / size.max() * lag)
    drive = MeasuredDrive(Waveform(waveform.values, waveform.interval, waveform.start - edge))
    top = min(2 / rise, 0.5 / waveform.interval)
    return Driven(drive, drive, rise, active[0] - 2 * rise, active[-1] + 2 * rise, top, record)
