"""The budget's terms for echoes: those that a gate dropped, and those that it could not."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpproc.arrays import Real
from chirpproc.signal.deconvolution import divide
from chirpproc.signal.echoes import Aftermath, find_late_pulses, narrow_remains, usual_powers
from chirpproc.signal.positions import DELAY_TOLERANCE
from chirpproc.signal.ripple import Levels, follows_ripple, late_ripple, ripple_at
from chirpproc.signal.runs import without_short_runs
from chirpproc.signal.vna import frequency_step, is_even

from .aftermath import CLEAR_OF_NOISE, noise_shares
from .gates import Dropped, Gated
from .spectra import MeasuredSpectrum

DROPPED, GROUND, ROOM, REFLECTIVITY = "dropped pulse", "ground echo", "room echoes", "reflectivity"

# A room's echo has at least 0.6 m of extra path. Within a cycle and a half, ripple is the shape of the antenna's band.
_EARLIEST_ECHO, _EARLIEST_CYCLES = 2e-9, 1.5
# An antenna's own reflections have ended after 3 m of path, or 15 cycles: twice the ripple of a log-periodic's cells.
_LATEST_OWN, _LATEST_CYCLES = 10e-9, 15
# A room has no more than this many times the energy early that it shows late: 2.3 of its decay times.
_EARLY_OVER_LATE = 10
_FAINT_RIPPLE = 0.005  # nepers rms, which the edges of a gate can leave on a clean range
_FEWEST_KNOWN = 8
_UNSEEN_GROUND = 0.5  # of the direct wave, halfway between absorber and metal


def levels_of(
    received: Sequence[MeasuredSpectrum], source: MeasuredSpectrum, captures: Sequence[Gated], frequency: Real
) -> Levels:
    """Return ln|S21|, which is known over the even band in which it stands clear of its noise, if there is one."""
    values = np.array([one.values for one in received])
    nepers, known = np.log(np.abs(divide(values * frequency, source.values)) + 1e-300), np.zeros(values.shape, bool)
    duration = np.minimum([[one.duration] for one in received], 1 / frequency_step(frequency))
    if frequency.size < _FEWEST_KNOWN or not is_even(frequency):
        return Levels(frequency, nepers, np.zeros(values.shape), known, duration)
    own_noise = np.array([one.relative_noise for one in received]) * np.sqrt(noise_shares(captures, frequency))
    noise = np.hypot(own_noise, source.relative_noise)
    clear = (noise < CLEAR_OF_NOISE) & (frequency * duration > 1)
    shortest = np.maximum(2 / (duration[:, 0] * (frequency[1] - frequency[0])), _FEWEST_KNOWN)
    for row, one in enumerate(received):
        known[row] = without_short_runs(clear[row] & one.usable, shortest[row])
    return Levels(frequency, nepers, noise**2 / 2, known, duration)


def dropped_error(pulses: tuple[Dropped, ...], frequency: Real) -> Real:
    """Return the relative uncertainty from the dropped pulses that may be the antenna's own."""
    doubted = [np.interp(frequency, one.frequency, np.abs(one.spectrum)) for one in pulses if not one.origin.is_range]
    return np.sqrt(np.sum(np.square(doubted), axis=0) / 2) if doubted else np.zeros(frequency.size)


def ground_error(level: Levels, gated: Gated) -> Real:
    """Return the relative uncertainty from a ground echo of known delay that the gate holds, whole or in part."""
    frequency, delay = level.frequency, gated.position.ground_delay if gated.position else 0.0
    closes = gated.gate.stop - gated.arrival if gated.trial != gated.gate else np.inf
    found = any(abs(one.delay - delay) < DELAY_TOLERANCE * delay for one in gated.dropped)
    if not delay or closes < (1 - DELAY_TOLERANCE) * delay or (found and closes < delay):
        return np.zeros(frequency.size)
    if not level.known.any() or not follows_ripple(frequency, delay):
        return np.full(frequency.size, _UNSEEN_GROUND / np.sqrt(2))
    return np.sqrt(ripple_at(level, delay, _UNSEEN_GROUND))


class Remains(NamedTuple):
    """What follows a gate, relative to the direct pulse.

    ``heard`` is its usual power less its strongest pulse, which is judged on its own. Besides its pulses there is a
    ``ringing`` that the gate has cut, and a ``tail`` that is the room's but could hide such ringing.
    """

    heard: Real
    ringing: Real
    tail: Real


def remains_of(aftermaths: Sequence[Aftermath | None], frequency: Real, durations: Sequence[float]) -> list[Remains]:
    """Return what follows each gate, which lasts its duration (s), at the results' frequencies."""
    rests = {row: after for row, after in enumerate(aftermaths) if after}
    heard = dict(zip(rests, usual_powers(list(rests.values())), strict=True))
    pulses = {row: found for row, after in rests.items() if heard[row].any() and (found := find_late_pulses(after))}
    heard |= zip(pulses, usual_powers([rests[row].without(found[:1]) for row, found in pulses.items()]), strict=True)
    rests |= {row: rests[row].without(found) for row, found in pulses.items()}
    several = [row for row, found in pulses.items() if len(found) > 1]
    usual = heard | dict(zip(several, usual_powers([rests[row] for row in several]), strict=True))

    nothing = np.zeros(frequency.size)
    remains = [Remains(nothing, nothing, nothing)] * len(aftermaths)
    for row, rest in rests.items():
        size, rings = narrow_remains(rest, usual[row])
        # A gate spreads what it leaves of a resonance over its own resolution.
        half = int(0.5 / (durations[row] * (rest.frequency[1] - rest.frequency[0])))
        spread = (
            np.interp(frequency, rest.frequency, _widened(one, half), left=0, right=0) if one.any() else nothing
            for one in (size * rings, size)
        )
        remains[row] = Remains(np.interp(frequency, rest.frequency, heard[row]), *spread)
    return remains


def _widened(values: Real, half: int) -> Real:
    """Return the largest value within ``half`` points of each."""
    padded = np.concatenate([np.zeros(half), values, np.zeros(half)])
    return np.asarray(sliding_window_view(padded, values.size).max(axis=0))


def room_errors(levels: Levels, heard: Real) -> Real:
    """Return each capture's relative uncertainty from the echoes of a room that lie inside the gate.

    Early ripple may be the antenna's own. It is put down to the room only as far as the room is also ``heard`` after
    the gate, or after any antenna has fallen silent.
    """
    cycle = 1 / np.maximum(levels.frequency, levels.step)
    ringing = 1 / levels.bandwidth
    late = late_ripple(levels, np.maximum(np.maximum(_LATEST_OWN, 1.5 * ringing), _LATEST_CYCLES * cycle))
    late = np.maximum(late + heard / 2 - _FAINT_RIPPLE**2, 0)
    variance, rows = np.zeros(late.shape), np.asarray((late * levels.known).any(axis=1))
    if rows.any():
        earliest = np.maximum(np.maximum(_EARLIEST_ECHO, ringing[rows] / 2), _EARLIEST_CYCLES * cycle)
        seen, later = (late_ripple(levels.of(rows), delay) for delay in (earliest, 2 * earliest))
        # The antenna's own shape hides the room's start, which is taken to be as dense as what follows.
        hidden = np.maximum(seen - later, 0) * (1 - _EARLIEST_ECHO / earliest)
        variance[rows] = np.minimum(seen + hidden, _EARLY_OVER_LATE * late[rows])
    return np.sqrt(variance)
