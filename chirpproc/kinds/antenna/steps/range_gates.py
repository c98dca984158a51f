"""Gates on a real range: what they must hold, the gates of further positions, and whose pulses they drop."""

from dataclasses import replace

import numpy as np

from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.kinds.antenna.inputs.captures import Capture, Position, Record
from chirpproc.kinds.antenna.inputs.vna import VnaSweep
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.arrival import record_delay
from chirpproc.signal.echoes import Aftermath, LatePulse, find_late_pulses, second_reflection
from chirpproc.signal.fourier import Grid
from chirpproc.signal.gating import gated_spectrum, remove_offset
from chirpproc.signal.positions import DELAY_TOLERANCE
from chirpproc.signal.vna import frequency_step

from .aftermath import aftermath
from .gates import Dropped, Gated, Gating, Origin, choose_gates, moved_gate
from .vna_gates import choose_network_gates

_OWN_RATIO = 0.25  # of the second reflection to the square of the first, between like antennas
_RATIO_TOLERANCE = 0.1
_OWN_HELD = 2.7  # of its delay: the second reflection then lies inside the trial gate too
_ALIKE = 0.25  # by which a pulse may differ between pairings: one from two of three antennas is twice as large in one
_UNLIKE = 0.15  # relative rms difference in shape, which is 1.2 dB
_CROWD, _SMALL = 3, 0.1  # so many pulses, of which those under this size are a room's
_TOO_LATE, _TOO_LATE_CYCLES = 20e-9, 30  # s, and cycles: an antenna would be 3 m and 15 wavelengths long
_LARGE = 0.15  # of the direct pulse: if it is the antennas', the gain of a like pair is off by up to 0.7 dB


def gate_captures(
    manifest: AntennaManifest, source: Record | None, captures: list[Capture], main: int, warnings: Warnings
) -> Gating:
    """Return the gates of every position of every capture, with the pulses that they drop.

    An automatic gate is made longer to hold a reflection inside the antennas, or a ground echo that several heights
    can remove and no gate can.
    """
    if captures[main].positions:
        manifest = manifest.model_copy(update={"distance": captures[main].positions[0].distance})

    def attempt(hold: float) -> tuple[Gating, Warnings]:
        said = Warnings()
        if source:
            gating = choose_gates(manifest, source, captures, main, said, hold)
        else:
            gating = choose_network_gates(manifest, captures, main, said, hold)
        received = [_with_positions(*both, said) for both in zip(gating.received, captures, strict=True)]
        # A reflection inside an antenna shows on boresight. What only a turned antenna hears is the room's.
        for index, (gated, capture) in enumerate(zip(received, captures, strict=True)):
            if index == main or capture.is_boresight:
                received[index] = replace(gated, dropped=_dropped(manifest, gated, gating))
        return replace(gating, received=received), said

    gating, said = attempt(0.0)
    if manifest.gate.mode == "auto":
        hold = max(map(_ground_to_hold, gating.received))
        gating, said = attempt(hold) if hold else (gating, said)
        if own := [one for one in gating.received[main].dropped if one.origin is Origin.ANTENNAS]:
            gating, said = attempt(max(hold, _OWN_HELD * own[0].delay))
            gating = replace(gating, own_reflection=own[0])
    for message in said.messages():
        warnings.add(message)
    for gated in gating.received:
        _warn_of_dropped(gated, warnings)
    return gating


def _ground_to_hold(gated: Gated) -> float:
    """Return the latest ground echo of a capture's positions, if they differ and one may overlap the pulse."""
    delays = [one.position.ground_delay for one in (gated, *gated.others) if one.position]
    if len(set(delays)) < 2 or gated.reach < (1 - DELAY_TOLERANCE) * min(delays):
        return 0.0
    return (1 + DELAY_TOLERANCE) * max(delays)


def _with_positions(gated: Gated, capture: Capture, warnings: Warnings) -> Gated:
    """Give each further position the gate of the first, so that all of them cut the antennas' response alike."""
    if not capture.positions:
        return gated
    first, *rest = capture.positions

    def delay(position: Position) -> float:
        if isinstance(position.record, VnaSweep):
            return ((position.distance or 0) - (first.distance or 0)) / SPEED_OF_LIGHT
        return record_delay(remove_offset(position.record.waveform), gated.gate.apply(gated.waveform))

    others = [replace(moved_gate(gated, one.record, delay(one), warnings), position=one) for one in rest]
    return replace(gated, position=first, others=tuple(others))


def _dropped(manifest: AntennaManifest, gated: Gated, gating: Gating) -> tuple[Dropped, ...]:
    after = aftermath(gated, gating.source)
    if after is None or not (pulses := find_late_pulses(after)):
        return ()
    if isinstance(gated.record, VnaSweep):
        # The later half of a sweep's delays is also the time before the pulse, where the VNA's own leakage lies.
        pulses = [one for one in pulses if one.delay * frequency_step(gated.record.frequency) < 0.5]
    elsewhere = [one for other in gated.others if (one := aftermath(other, gating.source))]
    pairings = [aftermath(other, gating.source) for other in gating.received] if manifest.antennas else []
    dropped = []
    for pulse in pulses:
        alike = all(one and abs(one.share_of(pulse) - 1) < _ALIKE for one in pairings) and not manifest.has_reference
        origin = _by_repetition(after, pulse) if alike else Origin.UNKNOWN
        # What the records show of the antennas comes before anything else.
        if origin is not Origin.ANTENNAS:
            moves = any(one.last > pulse.delay and one.share_of(pulse) < 0.5 for one in elsewhere)
            signs = {
                Origin.GROUND: gated.position and _near(pulse.delay, gated.position.ground_delay),
                Origin.BOUNCE: _near(pulse.delay, 2 * manifest.flight),
                Origin.MOVES: moves,
                Origin.SINGLE: origin is Origin.SINGLE,
                Origin.SHARED: alike and pairings and _unlike(gating.received),
                Origin.ROOM: len(pulses) >= _CROWD and pulse.size < _SMALL,
                Origin.LATE: pulse.delay
                > max(_TOO_LATE, _TOO_LATE_CYCLES / float(np.median(after.frequency[after.known]))),
                Origin.STATED: manifest.gate.mode == "manual" or pulse.size <= (manifest.reflectivity or 0),
            }
            origin = next((one for one, holds in signs.items() if holds), Origin.UNKNOWN)
        dropped.append(Dropped(**vars(pulse), origin=origin))
    return tuple(dropped)


def _by_repetition(after: Aftermath, pulse: LatePulse) -> Origin:
    """Say whose a pulse between like antennas is, by whether it comes again at twice its delay."""
    ratio, doubt = second_reflection(after, pulse)
    if abs(ratio - _OWN_RATIO) < _RATIO_TOLERANCE and doubt < _RATIO_TOLERANCE / 2:
        return Origin.ANTENNAS
    return Origin.SINGLE if ratio + 3 * doubt < _OWN_RATIO - _RATIO_TOLERANCE / 2 else Origin.UNKNOWN


def _near(delay: float, expected: float) -> bool:
    return abs(delay - expected) < DELAY_TOLERANCE * expected


def _unlike(pairings: list[Gated]) -> bool:
    """Say whether the shapes of three pairings' spectra differ as those of antennas of one design do not."""
    grid = Grid.covering(2 * max(one.gate.duration for one in pairings), max(one.waveform.interval for one in pairings))
    sizes = [np.abs(gated_spectrum(one.waveform, one.gate, grid)) for one in pairings]
    shapes = np.array([one / np.linalg.norm(one) for one in sizes])
    return bool(np.linalg.norm(shapes - np.roll(shapes, 1, axis=0), axis=1).max() > _UNLIKE)


def _warn_of_dropped(gated: Gated, warnings: Warnings) -> None:
    for pulse in gated.dropped:
        dropped = f"the gate drops {pulse.description}"
        if pulse.origin is Origin.ANTENNAS:
            message = f"{dropped}, which is a reflection inside the antennas; close the gate after twice that delay"
            warnings.add(message, gated.record.name)
        elif pulse.origin is Origin.UNKNOWN and pulse.size > _LARGE:
            mend = "state the `height`, measure at a second position, or set the `gate`"
            warnings.add(f"{dropped}; it may be the antenna's own, so it is in the budget: {mend}", gated.record.name)
