"""Reading a measurement's waveforms: scaled for their pads, checked for clipping, and averaged over repeats."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from chirpproc.errors import InputError
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.recordings import Received, Recording
from chirpproc.kinds.common.inputs import read_file
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.readers import select_waveform
from chirpproc.signal.averaging import average
from chirpproc.signal.excerpt import around_pulse
from chirpproc.signal.faults import clipped_samples
from chirpproc.signal.interference import interference_noise, remove_interference
from chirpproc.signal.noise import MINIMUM_SAMPLES, Noise, estimate_noise
from chirpproc.signal.positions import ground_delay
from chirpproc.signal.waveform import Waveform
from chirpproc.units import format_quantity

# The relative rms difference at which repeats are doubted, and at which they cannot be repeats.
_DOUBTFUL_REPEAT = 0.1
_FALSE_REPEAT = 0.5
# Sample intervals this many times apart mean that one file's time unit is wrong.
_WRONG_UNIT = 200
_SEPARATE = "Give each its own `angle`, `plane`, `polarization`, `height` or `attenuation`, or remove the stray one"


@dataclass(frozen=True, eq=False)
class Record:
    """The mean of ``repeats`` files, in volts ahead of any pad. ``name`` and ``path`` are the first file's.

    ``singles`` are the repeats, aligned with the mean. ``interference`` is the doubt left by radio signals taken out.
    """

    name: str
    path: Path
    waveform: Waveform
    noise: Noise
    repeats: int
    clipped: bool
    singles: tuple[Waveform, ...] = field(default=(), kw_only=True)
    interference: Noise | None = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False)
class Position:
    """A ``record`` made with the antennas ``distance`` apart and at two ``heights`` (m), with an rms ``jitter`` (s)."""

    record: Record
    distance: float | None
    heights: tuple[float, float] | None
    jitter: float

    @property
    def ground_delay(self) -> float:
        """How many seconds after the direct wave the ground's echo is expected, and zero without heights."""
        return ground_delay(self.distance, self.heights) if self.distance and self.heights else 0.0


@dataclass(frozen=True, eq=False)
class Capture:
    """What was received in one plane, at one angle (degrees), in one polarization, or by one ``pair``.

    ``record`` is that of the first of its ``positions``.
    """

    record: Record
    plane: str
    angle: float
    polarization: str
    pair: tuple[str, str] | None = None
    positions: tuple[Position, ...] = field(default=(), kw_only=True)

    @property
    def is_boresight(self) -> bool:
        return self.angle % 360 == 0 and self.polarization == "co"


def load_source(manifest: AntennaManifest, warnings: Warnings) -> Record:
    if manifest.source is None:
        raise InputError(manifest.path, "there is no `source`", "Name the pulser's waveform")
    return load_pulser(manifest.source, manifest, warnings)


def load_pulser(entry: Recording, manifest: Manifest, warnings: Warnings) -> Record:
    """Return a pulser's waveform, whose file patterns are already expanded."""
    record = _load([entry], manifest, warnings)
    if np.ptp(record.waveform.values) < 10 * record.noise.deviation:
        cause = "no step or pulse stands out of the source's noise"
        raise InputError(record.path, cause, "Record the pulser's output, with some baseline before it")
    return record


def group_entries(manifest: AntennaManifest) -> list[list[Received]]:
    """Return each capture's entries in manifest order. Those of one place, or of one pair of antennas, are repeats."""
    groups: dict[object, list[Received]] = {}
    for entry in manifest.received:
        groups.setdefault(place_of(entry), []).append(entry)
    return list(groups.values())


def place_of(one: Received | Capture) -> object:
    """Return what tells one capture from another."""
    return frozenset(one.pair) if one.pair else (one.plane, round(one.angle, 9), one.polarization)


def check_repeat(path: Path, name: str, first: str, misfit: float, warnings: Warnings) -> None:
    """Doubt or refuse a repeat by its ``misfit``, the relative rms difference from the first."""
    repeat = f"a repeat of {first}, but differs from it by {misfit:.0%} rms beyond the noise"
    if misfit > _FALSE_REPEAT:
        raise InputError(path, f"it is listed as {repeat}", _SEPARATE)
    if misfit > _DOUBTFUL_REPEAT:
        warnings.add(f"it is averaged as {repeat}", name)


def load_captures(manifest: AntennaManifest, source: Record, warnings: Warnings) -> list[Capture]:
    """Return the captures in manifest order, with repeats averaged."""
    for entry in manifest.received:
        _check_not_source(entry, manifest)
    captures = []
    for entries in group_entries(manifest):
        first, record = entries[0], _load(entries, manifest, warnings)
        captures.append(Capture(record, first.plane, round(first.angle, 9), first.polarization, first.pair))
    for capture in captures:
        _check_interval(capture.record, source)
    return captures


def _check_interval(record: Record, source: Record) -> None:
    intervals = record.waveform.interval, source.waveform.interval
    if max(intervals) > _WRONG_UNIT * min(intervals):
        own, other = (format_quantity(interval, "s") for interval in intervals)
        cause = f"its samples are {own} apart, and those of {source.name} {other}"
        raise InputError(record.path, cause, "Check the time unit of both files")


def _check_not_source(entry: Received, manifest: AntennaManifest) -> None:
    source = manifest.source
    if source and entry.channel == source.channel and Path(entry.names[0]) in map(Path, source.names):
        cause = f"{entry.names[0]} is both the source and a received waveform"
        raise InputError(manifest.path, cause, "Name different files or channels for them")


def _load(entries: Sequence[Recording], manifest: Manifest, warnings: Warnings) -> Record:
    # A file that is named singly and also fits a pattern counts once.
    files = list(
        {(name, entry.channel, entry.attenuation): (name, entry) for entry in entries for name in entry.names}.values()
    )
    waveforms = [_read(name, entry, manifest, warnings) for name, entry in files]
    # Other kinds need all of a pulser's slow tail. Here a gate drops it.
    waveforms = list(map(around_pulse, waveforms)) if isinstance(manifest, AntennaManifest) else waveforms
    names = [name for name, _ in files]
    path = manifest.locate(names[0])

    noises = [estimate_noise(waveform) for waveform in waveforms]
    clipped = [name for name, one, noise in zip(names, waveforms, noises, strict=True) if clipped_samples(one, noise)]
    for name in clipped:
        message = (
            "the waveform is clipped, so no result that depends on it is valid; record it with a wider voltage range"
        )
        warnings.add(message, name)

    lines = []
    if isinstance(entries[0], Received):
        waveforms, found = map(list, zip(*map(remove_interference, waveforms), strict=True))
        # Each repeat has a radio signal of its own, so their mean has less.
        lines = [replace(line, rms=line.rms / len(files)) for own in found for line in own]
    try:
        mean = average(waveforms)
    except ValueError as error:
        raise InputError(path, str(error), _SEPARATE) from error
    for name, misfit in zip(names, mean.misfit, strict=True):
        check_repeat(manifest.locate(name), name, names[0], misfit, warnings)
    noise = noises[0] if len(files) == 1 and not lines else estimate_noise(mean.waveform)
    interference = interference_noise(lines, mean.waveform.interval) if lines else None
    return Record(
        names[0], path, mean.waveform, noise, len(files), bool(clipped), singles=mean.aligned, interference=interference
    )


def _read(name: str, entry: Recording, manifest: Manifest, warnings: Warnings) -> Waveform:
    path = manifest.locate(name)
    dataset = read_file(name, manifest, warnings, **entry.read_options)
    trace = select_waveform(dataset, path, entry.channel)
    time, values = trace["time"].values, trace.values
    if values.size < MINIMUM_SAMPLES:
        cause = f"the record has {values.size} samples, and {MINIMUM_SAMPLES} are needed"
        raise InputError(path, cause, "Save the whole record, or copy the file again")
    if np.ptp(values) == 0:
        cause = f"every sample is {'zero' if values[0] == 0 else 'the same'}, so there is no signal"
        raise InputError(path, cause, "Check the channel and the trigger, and record it again")
    interval = float(time[-1] - time[0]) / (time.size - 1)
    return Waveform(values * 10 ** (entry.attenuation / 20), interval, float(time[0]))
