"""Finding and measuring the pulses of an IQ capture or a real record."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chirpproc.arrays import Complex, Mask, Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks.limit import Band
from chirpproc.signal.pulse_shape import NONLINEAR_PHASE, PulseShape, measure_pulse, phase_step
from chirpproc.signal.pulse_sorting import AS_STRONG, Outlines, outline_pulses, repetition_rate, stagger
from chirpproc.signal.pulse_train import CaptureScan, find_pulses, overlaps, scan_capture
from chirpproc.signal.receiver import has_both_sidebands, is_clipped, station_bands
from chirpproc.signal.streams import Indices, cut_out
from chirpproc.units import format_quantity

from .manifest import IqEntry
from .other_radars import other_radars
from .pulse_choice import Group, Sought, group_pulses, match_types
from .pulse_entry import PulseEntry
from .recording import CaptureExcerpt, check_carriers, no_pulse, open_capture

MOST_PULSE_SAMPLES = 2**23
# Of each type, the first pulses are measured in full up to either of these counts, and so are a few of the strongest.
_MOST_MEASURED, _MOST_MEASURED_SAMPLES, _STRONGEST_MEASURED = 5000, 2**25, 16
_MOST_FOUND_TYPES = 8
# The clocks of a transmitter and of a cheap receiver may differ by this share.
_CLOCK_ERROR = 5e-5


@dataclass(frozen=True, eq=False)
class PulseType:
    """A ``group`` of like pulses, and the number of the manifest's ``entry`` that states it, if one does.

    The ``shapes`` are those of the ``measured`` members, whose ``starts`` count samples of the recording. A member's
    ``intervals`` (s) and ``phase_steps`` (rad) are from the one before it. ``samples`` lie around the pulse
    of ``shape``, and ``timing`` (s) is the error of an interval.
    """

    group: Group
    entry: int | None
    measured: Indices
    shapes: list[PulseShape]
    starts: Real
    intervals: Real
    phase_steps: Real
    shape: PulseShape
    samples: Complex
    timing: float

    @cached_property
    def strong_shapes(self) -> list[PulseShape]:
        strong = np.isin(self.group.members[self.measured], self.group.strong)
        return [shape for shape, kept in zip(self.shapes, strong, strict=True) if kept] or self.shapes

    @property
    def rate(self) -> float:
        """The PRF in Hz, or NaN."""
        return repetition_rate(self.intervals[1:], self.timing)

    @property
    def stagger(self) -> Real:
        return stagger(self.intervals[1:], self.timing)

    @property
    def is_orderly(self) -> bool:
        """Whether the phase is that of a plain pulse, a code, or a linear or non-linear chirp."""
        return self.median("phase_error") <= NONLINEAR_PHASE or bool(self.median("curved_sweep"))

    def median(self, name: str) -> float:
        return float(np.median([getattr(shape, name) for shape in self.strong_shapes]))


@dataclass(frozen=True)
class Train:
    """The pulses of a recording: the radar's ``types``, with the main one first, and what else was found.

    ``strays`` are like the main type but off its carrier, and ``foreign`` are another radar's. Of the strong
    pulses of no type, the record has ``cut`` some, and ``others`` counts the rest.
    ``stations`` are the bands left out of the stream that ``found`` describes.
    If no pulse is whole, those that a gap or an end of the record has ``broken`` are used.
    """

    recording: CaptureExcerpt
    found: CaptureScan
    stations: list[Band]
    outlines: Outlines
    types: list[PulseType]
    strays: list[Group]
    foreign: Indices
    cut: Indices
    others: int
    clipped: bool
    broken: bool

    @property
    def main(self) -> PulseType:
        return self.types[0]


def read_train(entry: IqEntry, stated: Sequence[PulseEntry], manifest: Manifest, warnings: Warnings) -> Train:
    """Pass over the capture for its levels, its pulses, their outlines and their shapes.

    ``stated`` are the pulse types to seek; an empty entry takes whatever has the most energy.
    """
    recording = open_capture(entry, manifest, warnings)
    if recording.center is not None:
        check_carriers([one.carrier for one in stated if one.carrier], [recording.picked], manifest)
    sought = [_sought(one, recording) for one in stated]
    found, stations = _scan(recording, [one.carrier for one in sought if one.carrier is not None])

    def blocks() -> Iterator[Complex]:
        return recording.blocks(found.offset, stations)

    extents = _short_enough(find_pulses(recording.blocks(without=stations), found), recording)
    outlines = outline_pulses(cut_out(blocks(), extents), extents, found.noise)
    whole = _whole(outlines, recording, found.cell, warnings)
    usable = outlines.length >= 4
    broken = not any(match_types(groups := group_pulses(outlines, usable & whole, sought), sought))
    groups = group_pulses(outlines, usable, sought) if broken else groups
    chosen = _chosen(groups, sought, recording)
    types, clipped = _measure(chosen, blocks(), outlines, recording, found.cell, _phase_reference(stated, recording))
    if entry.band or stations:
        # A filter hides the rails.
        clipped = shows_clipping(scan_capture(recording.unfiltered(), recording.count).strongest, recording)

    own = np.concatenate([one.group.members for one in types])
    left = ~np.isin(np.arange(whole.size), own)
    radar = [one.group for one in types]
    # Without a stated carrier, one lone burst may have been taken for the radar, whose own train is then the rest.
    possible = not entry.shielded and (own.size > 1 or sought[0].carrier is not None)
    foreign = other_radars(blocks, recording.count, outlines, left & whole & possible, radar, found.cell)
    strays = [one for one in groups if one.family == radar[0].family and one not in radar]
    strays = [one for one in strays if not np.isin(one.members, foreign).any()]
    strong = left & (outlines.power >= AS_STRONG * radar[0].power)
    cut, others = np.flatnonzero(strong & ~whole), int((strong & whole).sum())
    return Train(recording, found, stations, outlines, types, strays, foreign, cut, others, clipped, broken)


def _sought(entry: PulseEntry, recording: CaptureExcerpt) -> Sought:
    rate, sweep = recording.rate, entry.chirp_bandwidth
    return Sought(
        recording.cycles(entry.carrier) if entry.carrier and recording.center is not None else None,
        entry.width and entry.width * rate,
        sweep and (-sweep if entry.chirp_direction == "down" else sweep) / rate,
        entry.hop_range and entry.hop_range / rate,
        _CLOCK_ERROR * (entry.carrier or 0) / rate,
    )


def _phase_reference(stated: Sequence[PulseEntry], recording: CaptureExcerpt) -> float | None:
    """Return the frequency, in cycles a sample, that phase steps are counted against; None for the pulses' own."""
    if stated[0].carrier and recording.center is not None:
        return recording.cycles(stated[0].carrier)
    return 0.0 if recording.is_complex else None


def _scan(recording: CaptureExcerpt, carriers: list[float]) -> tuple[CaptureScan, list[Band]]:
    """Return the stream's levels without any steady stations that would hide or bend the pulses, and their bands."""
    found = scan_capture(recording.blocks(), recording.count, recording.share)
    if stations := station_bands(found, carriers):
        found = scan_capture(recording.blocks(without=stations), recording.count, recording.share)
    if not found.cell:
        raise no_pulse(recording.capture)
    if recording.is_complex and has_both_sidebands(found.strongest - found.offset):
        cause = "the pulse has both sidebands, as when I and Q hold one real signal, so its envelope is their beat"
        mend = "Pick one sideband with `iq.band`, or give the real samples alone"
        raise InputError(recording.capture.path, cause, mend)
    return found, stations


def _short_enough(extents: Indices, recording: CaptureExcerpt) -> Indices:
    """Leave what is too long to hold in memory to the spectrum between the pulses."""
    short = np.ptp(extents, axis=1) <= MOST_PULSE_SAMPLES
    if extents.size and not short.any():
        cause = f"a pulse lasts over {MOST_PULSE_SAMPLES} samples"
        raise InputError(recording.capture.path, cause, "Filter and decimate the capture")
    return extents.compress(short, axis=0)


def _whole(outlines: Outlines, recording: CaptureExcerpt, cell: int, warnings: Warnings) -> Mask:
    extents = outlines.extents
    torn = overlaps(extents + np.array([-cell, cell]), recording.gaps + np.array([-1, 1]))
    if torn.any() or any(
        gap.lost and 0 < gap.start - recording.first < recording.count for gap in recording.capture.gaps
    ):
        message = f"the recording declares samples lost at {len(recording.gaps)} place(s), in {torn.sum()} pulse(s)"
        warnings.add(message, recording.entry.file)
    whole: Mask = ~torn & (extents[:, 0] > 0) & (extents[:, 1] < recording.count - recording.count % cell)
    return whole


def _chosen(groups: list[Group], sought: list[Sought], recording: CaptureExcerpt) -> dict[Group, int | None]:
    """Return the stated types with their entry's number, and then the other groups in their band."""
    if not groups:
        raise no_pulse(recording.capture)
    chosen: dict[Group, int | None] = {}
    for number, group in enumerate(match_types(groups, sought)):
        if group:
            chosen.setdefault(group, number)
    by_energy = sorted(groups, key=lambda group: -group.energy)
    if not chosen:
        places = recording.hertz(np.array([sought[0].carrier, by_energy[0].carrier]))
        stated, found = (format_quantity(one, "Hz", 7) for one in places)
        cause = f"there are no pulses at the stated carrier, {stated}; the strongest are at {found}"
        mend = "Check `pulse.carrier` and `center_frequency`; if those pulses hide the radar's, pick `iq.band`"
        raise InputError(recording.capture.path, cause, mend)
    families = {group.family for group in chosen}
    near = [one for one in by_energy if one.family not in families and any(map(one.shares_band, chosen))]
    return chosen | dict.fromkeys(near[:_MOST_FOUND_TYPES])


def room_of(extents: Indices, recording: CaptureExcerpt) -> Indices:
    """Return the samples that each pulse owns: up to half-way to its neighbours, or to a gap or the record's end."""
    middles, gaps = (extents[1:, 0] + extents[:-1, 1]) // 2, recording.gaps
    ends, starts = np.append(0, np.sort(gaps[:, 1])), np.append(np.sort(gaps[:, 0]), recording.count)
    first = np.maximum(np.append(0, middles), ends[np.searchsorted(ends, extents[:, 0], "right") - 1])
    end = np.minimum(np.append(middles, recording.count), starts[np.searchsorted(starts, extents[:, 1])])
    return np.column_stack([first, end])


def widened(extents: Indices, room: Indices, guard: int | Indices) -> Indices:
    windows: Indices = np.clip(extents + np.multiply.outer(guard, [-1, 1]), room[:, :1], room[:, 1:])
    return windows


def shows_clipping(samples: Complex, recording: CaptureExcerpt) -> bool:
    return is_clipped([samples.real, samples.imag][: 1 + recording.is_complex], np.abs(samples))


def _measure(
    chosen: dict[Group, int | None],
    blocks: Iterator[Complex],
    outlines: Outlines,
    recording: CaptureExcerpt,
    cell: int,
    reference: float | None,
) -> tuple[list[PulseType], bool]:
    """Return the types that are pulses indeed, and whether any is clipped."""
    rows = {group: _Rows(group, entry, recording, reference) for group, entry in chosen.items()}
    owners = {int(pulse): rows[group] for group in chosen for pulse in _to_measure(group, outlines)}
    pulses = np.array(sorted(owners))
    room = room_of(outlines.extents, recording)[pulses]
    windows = widened(outlines.extents[pulses], room, outlines.length[pulses] // 2 + 8)
    clipped = False
    for pulse, first, record in zip(pulses.tolist(), windows[:, 0].tolist(), cut_out(blocks, windows), strict=True):
        owners[pulse].add(pulse, first, record)
        clipped = clipped or shows_clipping(record, recording)
    types = [one.pulse_type(outlines, cell) for one in rows.values()]
    if types[0] is None:
        raise no_pulse(recording.capture)
    return [one for one in types if one and (one.entry is not None or _is_type(one, types[0]))], clipped


def _to_measure(group: Group, outlines: Outlines) -> Indices:
    most = int(np.clip(_MOST_MEASURED_SAMPLES // group.length, 1, _MOST_MEASURED))
    strongest = group.members[np.argsort(-outlines.power[group.members])[: min(_STRONGEST_MEASURED, most)]]
    return np.union1d(group.members[:most], strongest)


def _is_type(found: PulseType, main: PulseType) -> bool:
    """A weak burst that no entry states is a pulse type only if it recurs, and has the phase of a radar's pulse."""
    return found.is_orderly and (found.group.power >= AS_STRONG * main.group.power or found.group.members.size > 1)


class _Rows:
    """Collects the measurements of one group's pulses, in order of time."""

    def __init__(self, group: Group, entry: int | None, recording: CaptureExcerpt, reference: float | None) -> None:
        self.group, self.entry, self.recording = group, entry, recording
        self.reference = group.carrier if reference is None else reference
        self.places: list[int] = []
        self.shapes: list[PulseShape] = []
        self.starts: list[float] = []
        self.steps: list[float] = []
        self.last: tuple[int, Complex] | None = None
        self.example: tuple[PulseShape, Complex] | None = None

    def add(self, pulse: int, first: int, record: Complex) -> None:
        rate = self.recording.rate
        if not (shape := measure_pulse(record, rate)):
            return
        place, step = int(np.searchsorted(self.group.members, pulse)), np.nan
        if self.last and self.places[-1] == place - 1:
            turn, lag = phase_step(self.last[1], self.shapes[-1], record, shape, rate)
            step = float(np.angle(np.exp(1j * (turn - 2 * np.pi * self.reference * (first + lag - self.last[0])))))
        self.places.append(place)
        self.shapes.append(shape)
        self.starts.append(first + shape.start * rate)
        self.steps.append(step)
        self.last = first, record
        if self.example is None or AS_STRONG**0.5 * shape.amplitude > self.example[0].amplitude:
            self.example = shape, record.copy()

    def pulse_type(self, outlines: Outlines, cell: int) -> PulseType | None:
        if self.example is None:
            return None
        recording, places = self.recording, np.array(self.places)
        rough = outlines.extents[self.group.members, 0]
        starts = rough + np.median(self.starts - rough[places])
        starts[places] = self.starts
        spans = np.column_stack([rough[:-1], rough[1:]])
        joined = ~overlaps(spans, recording.gaps + np.array([-1, 1])) & (
            recording.capture.continuous or bool(recording.capture.gaps)
        )
        intervals = np.append(np.nan, np.where(joined, np.diff(starts), np.nan)) / recording.rate
        steps = np.where(np.isfinite(intervals[places]), self.steps, np.nan)
        timing = 2 * cell / recording.rate + self.example[0].rise / 2
        return PulseType(
            self.group, self.entry, places, self.shapes, starts[places], intervals, steps, *self.example, timing
        )


def with_center(train: Train, carrier: float | None, warnings: Warnings) -> Train:
    """Return the train with a centre frequency: the file's, 0 for a real record, or one that fits the ``carrier``."""
    offset = (
        train.main.group.carrier * train.recording.rate
        if train.main.group.hop_range
        else train.main.median("frequency")
    )
    return replace(train, recording=centred(train.recording, carrier, offset, warnings))


def centred(recording: CaptureExcerpt, carrier: float | None, offset: float, warnings: Warnings) -> CaptureExcerpt:
    """Give a recording that has no centre the one that puts what lies ``offset`` Hz from it on the ``carrier``."""
    if recording.center is not None:
        return recording
    if carrier is None:
        raise InputError(recording.capture.path, "the file does not give its frequency", "Set `center_frequency`")
    warnings.add("it has no `center_frequency`, so its pulses are taken to be on `pulse.carrier`", recording.entry.file)
    return replace(recording, center=carrier - offset)
