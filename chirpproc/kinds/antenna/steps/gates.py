"""Choosing the gates of a scan and of its source."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from chirpproc.errors import InputError
from chirpproc.kinds.antenna.inputs.captures import Capture, Position, Record
from chirpproc.kinds.antenna.inputs.vna import VnaSweep
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.arrival import Arrival, Bursts, find_arrival, find_bursts, follow_arrival, source_delay
from chirpproc.signal.echoes import LatePulse
from chirpproc.signal.faults import cut_ends
from chirpproc.signal.gating import Gate, remove_offset
from chirpproc.signal.noise import Noise
from chirpproc.signal.waveform import Waveform
from chirpproc.units import format_quantity

# A report takes about 400 bytes for each sample in the gate, and the noise of so many leaves little valid.
_MOST_UNGATED = 2**17


class Origin(Enum):
    """Whose a dropped pulse is, and how that is known."""

    UNKNOWN = "it may be the antenna's own, so it is in the budget"
    ANTENNAS = "a reflection inside the antennas, so it is in the budget"
    GROUND = "the ground's, by its delay"
    BOUNCE = "the bounce between the antennas, by its delay"
    MOVES = "the range's, as it changes with the position"
    SINGLE = "the range's, as like antennas would repeat it at twice the delay"
    SHARED = "the range's, as three unlike antennas would not share it"
    ROOM = "the room's, as one of many small ones"
    LATE = "the range's, as it is too late for any part of an antenna"
    STATED = "taken as the range's, by the manifest's gate or reflectivity"

    @property
    def is_range(self) -> bool:
        return self not in (Origin.UNKNOWN, Origin.ANTENNAS)


@dataclass(frozen=True, eq=False)
class Dropped(LatePulse):
    """A pulse after the gate, and its ``origin``."""

    origin: Origin

    @property
    def description(self) -> str:
        return f"a pulse of {self.size:.0%}, {format_quantity(self.delay, 's', 3)} after the direct one"


@dataclass(frozen=True, eq=False)
class Gated:
    """A record without offset, its ``gate``, and the time of its pulse (s).

    The spectrum should hardly change under the ``trial`` gate. A record is not ``whole`` if it lacks a part of
    the pulse whose size cannot be judged. ``shift`` is the error of its time base (s). An echo more than ``reach``
    seconds late is clear of the pulse. ``others`` are the further positions of its capture.
    """

    record: Record
    waveform: Waveform
    gate: Gate
    trial: Gate
    arrival: float
    whole: bool
    shift: float = 0.0
    reach: float = np.inf
    position: Position | None = None
    others: tuple["Gated", ...] = ()
    dropped: tuple[Dropped, ...] = ()

    @property
    def noise(self) -> Noise:
        """The record's noise, with what interference has left in it."""
        extra = self.record.interference
        return self.record.noise if extra is None else self.record.noise.plus(extra)


@dataclass(frozen=True)
class Gating:
    """The gated source and captures, and the ``delay`` from one to the other (s), to about a pulse width.

    A VNA has no source. ``own_reflection`` is one inside the antennas, for which the gates were made longer.
    """

    source: Gated | None
    received: list[Gated]
    delay: float
    own_reflection: Dropped | None = None


@dataclass(frozen=True)
class Placed:
    """A capture's ``gate``, the ``arrival`` of its pulse, and the ``shift`` of its time base from the main one (s)."""

    gate: Gate
    arrival: Arrival
    shift: float


def choose_gates(
    manifest: AntennaManifest, source: Record, captures: list[Capture], main: int, warnings: Warnings, hold: float = 0.0
) -> Gating:
    """Find the pulse in the ``main`` capture, and gate every other record to match.

    An automatic gate also holds any copy of the pulse that is up to ``hold`` seconds late.
    """
    records = [capture.record for capture in captures]
    if manifest.gate.mode == "none":
        _require_short([source, *records, *(one.record for capture in captures for one in capture.positions)])
    placed = place_gates(
        manifest, records, [remove_offset(record.waveform) for record in records], main, warnings, hold
    )
    received = [_gate_received(record, one, warnings) for record, one in zip(records, placed, strict=True)]
    direct = placed[main].arrival
    delay = source_delay(direct.gate.apply(received[main].waveform), source.waveform)
    if manifest.gate.mode == "auto":
        for index in range(len(records)) if manifest.antennas else [main]:
            _check_overlap(records[index], placed[index].arrival, source, delay + placed[index].shift, warnings)
    gate = Gate.whole(source.waveform) if manifest.gate.mode == "none" else placed[main].gate.shifted(-delay)
    return Gating(_gate_source(source, gate, direct.time - delay, warnings), received, delay)


def _require_short(records: list[Record]) -> None:
    longest = max(records, key=lambda record: record.waveform.values.size)
    if (count := longest.waveform.values.size) > _MOST_UNGATED:
        cause = f"no quiet baseline bounds its pulse, so `gate: none` would keep {count:,} samples"
        raise InputError(
            longest.path,
            f"{cause}, and the limit is {_MOST_UNGATED:,}",
            "Remove `gate`, or give its `start` and `stop`",
        )


def place_gates(
    manifest: AntennaManifest,
    records: Sequence[Record],
    levelled: list[Waveform],
    main: int,
    warnings: Warnings,
    hold: float,
) -> list[Placed]:
    """Return the gate of each record, whose waveform without offset is in ``levelled``."""
    bursts = find_bursts([(waveform, record.noise) for waveform, record in zip(levelled, records, strict=True)])
    if manifest.antennas:
        pairings = _alike([_direct(manifest, *one, hold) for one in zip(records, levelled, bursts, strict=True)])
        direct, arrivals = pairings[main], [(arrival, False) for arrival in pairings]
    else:
        direct = _direct(manifest, records[main], levelled[main], bursts[main], hold)
        arrivals = [(direct, False) if one is bursts[main] else follow_arrival(one, direct) for one in bursts]
    manual, from_peak = _manual_gate(manifest, records[main], direct, warnings)

    placed = []
    for record, (arrival, moved) in zip(records, arrivals, strict=True):
        follows = bool(manifest.antennas) or (moved and (manual is None or from_peak))
        shift = arrival.time - direct.time if follows else 0.0
        if manifest.gate.mode == "none":
            gate = Gate.whole(record.waveform)
        elif manual:
            gate = manual.shifted(shift) if from_peak else manual
        else:
            gate = arrival.gate
        if moved:
            done = "the gate follows it" if shift else "it may lie outside the gate"
            message = f"the pulse is far from where it is in {records[main].name}, and {done}; check that it is no echo"
            warnings.add(message, record.name)
        if manifest.antennas and not gate.start < arrival.time < gate.stop:
            cause = f"the gate misses the pulse, which is at {format_quantity(arrival.time, 's')} in {record.name}"
            raise InputError(manifest.path, cause, "Give the gate with `relative_to: peak`")
        placed.append(Placed(gate, arrival, shift))
    return placed


def _direct(manifest: AntennaManifest, record: Record, levelled: Waveform, bursts: Bursts, hold: float) -> Arrival:
    if not bursts.found:
        cause = "no pulse stands out of the noise"
        raise InputError(record.path, cause, "Check the channel and the trigger delay, or average more captures")
    return find_arrival(levelled, record.noise, bursts, manifest.flight, hold)


def _alike(arrivals: list[Arrival]) -> list[Arrival]:
    """Give pairings of different antennas one gate about their own pulses: the widest that holds no echo.

    They share the source's gate, which must drop what theirs drop.
    """
    before = max(one.time - one.gate.start for one in arrivals)
    before_echo = [one.gate.stop - one.time for one in arrivals if one.echo is not None]
    after = min(before_echo, default=max(one.gate.stop - one.time for one in arrivals))
    return [replace(one, gate=Gate.around(one.time, one.time - before, one.time + after)) for one in arrivals]


def _manual_gate(
    manifest: AntennaManifest, record: Record, direct: Arrival, warnings: Warnings
) -> tuple[Gate | None, bool]:
    """Return the manifest's gate on the main record's time axis, and whether it was measured from the peak."""
    start, stop, origin = manifest.gate.start, manifest.gate.stop, manifest.gate.relative_to
    if start is None or stop is None:
        return None, False
    peak = format_quantity(direct.time, "s")
    if origin is None and start < 0 < stop and not start < direct.time < stop:
        origin = "peak"
        warnings.add(
            f"On the record's time axis the gate would miss the pulse at {peak}, so it is measured from that pulse. "
            "Add `relative_to: peak` to confirm."
        )
    if origin == "peak":
        start, stop = direct.time + start, direct.time + stop
    if not start < direct.time < stop:
        mend = "Set `start` before it and `stop` after it, on the record's time axis or with `relative_to: peak`"
        raise InputError(manifest.path, f"the gate misses the pulse, which is at {peak} in {record.name}", mend)
    return Gate.around(direct.time, start, stop), origin == "peak"


def _gate_received(record: Record, placed: Placed, warnings: Warnings) -> Gated:
    gate, arrival, shift = placed.gate, placed.arrival, placed.shift
    waveform = remove_offset(record.waveform, arrival.gate)
    if gate.start >= waveform.stop or gate.stop <= waveform.start:
        start, stop = (format_quantity(time, "s") for time in (gate.start, gate.stop))
        cause = f"the record does not reach the gate, {start} to {stop}"
        raise InputError(record.path, cause, "Record it with the same trigger delay as the other captures")
    cut = cut_ends(waveform, record.noise.deviation, gate)
    for end in cut:
        warnings.add(_cut_off(end), record.name)
    gate = gate.within(waveform)
    # Nothing before the pulse is an echo, so a gate that opens late is tried against one that opens in time.
    opens_late = gate.start > max(arrival.time - arrival.lead, waveform.start)
    trial = narrowed(gate, arrival.time, arrival.gate.start if opens_late else None)
    # The trial gate measures what a missing tail costs, but not a missing start.
    whole = not record.clipped and "start" not in cut
    return Gated(record, waveform, gate, trial, arrival.time, whole, shift, arrival.reach)


def moved_gate(first: Gated, record: Record, delay: float, warnings: Warnings) -> Gated:
    """Return a record under the gate of the ``first``, whose pulse comes ``delay`` seconds earlier."""
    gate, time, shift = first.gate.shifted(delay), first.arrival + delay, first.shift + delay
    if isinstance(record, VnaSweep):
        return Gated(record, record.waveform, gate, first.trial.shifted(delay), time, True, shift)
    return _gate_received(record, Placed(gate, Arrival(time, gate, 0.0, 0.0), shift), warnings)


def _gate_source(record: Record, gate: Gate, edge: float, warnings: Warnings) -> Gated:
    """Gate the source like the received pulse: what the pulser sends later arrives after that gate has closed."""
    waveform = remove_offset(record.waveform)
    cut = cut_ends(change_over_edge(waveform), np.sqrt(2) * record.noise.deviation, gate)
    for end in cut:
        warnings.add(_cut_off(end), record.name)
    gate = gate.within(waveform)
    edge = float(np.clip(edge, gate.start, gate.stop))
    return Gated(record, waveform, gate, narrowed(gate, edge), edge, not (record.clipped or cut))


def change_over_edge(source: Waveform) -> Waveform:
    """Return the source's change over about a third of its edge: its slope, with less noise than a difference has."""
    lag = int(np.clip(np.ptp(source.values) / np.abs(np.diff(source.values)).max() / 3, 1, source.values.size // 8))
    return Waveform(
        source.values[lag:] - source.values[:-lag], source.interval, source.start + lag * source.interval / 2
    )


def _check_overlap(record: Record, direct: Arrival, source: Record, delay: float, warnings: Warnings) -> None:
    """Warn of two pulses in the gate, unless the source sent both."""
    if direct.overlap is None:
        return
    change = change_over_edge(source.waveform)
    size = np.abs(change.values)
    edges = change.time[size > max(0.08 * size.max(), 7 * source.noise.deviation)]
    if not all((np.abs(edges + delay - time) <= direct.period / 2).any() for time in (direct.time, direct.overlap)):
        warn_of_overlap(record, direct.overlap - direct.time, warnings)


def warn_of_overlap(record: Record, delay: float, warnings: Warnings) -> None:
    apart = format_quantity(abs(delay), "s")
    message = f"two pulses arrive {apart} apart, too close for a gate to part them; both count as the antenna's own"
    warnings.add(message, record.name)


def narrowed(gate: Gate, arrival: float, start: float | None = None) -> Gate:
    """Return the gate with its ends moved towards the pulse: by a quarter after it, and by a twentieth before it."""
    arrival = float(np.clip(arrival, gate.start, gate.stop))
    start = gate.start + 0.05 * (arrival - gate.start) if start is None else start
    return Gate.around(arrival, min(start, arrival), gate.stop - 0.25 * (gate.stop - arrival))


def _cut_off(end: str) -> str:
    return f"the pulse is cut off by the {end} of the record; record it again with baseline on both sides"
