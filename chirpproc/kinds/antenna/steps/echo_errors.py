"""The budget's terms for echoes: those that a gate dropped, and those that it could not."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpproc.arrays import Real
from chirpproc.signal.deconvolution import divide
from chirpproc.signal.echoes import Aftermath, find_late_pulses, narrow_remains
from chirpproc.signal.positions import DELAY_TOLERANCE
from chirpproc.signal.ripple import Level, follows_ripple, late_ripple, ripple_at
from chirpproc.signal.runs import without_short_runs
from chirpproc.signal.vna import is_even

from .aftermath import CLEAR_OF_NOISE, noise_share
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


def level_of(received: MeasuredSpectrum, source: MeasuredSpectrum, gated: Gated, frequency: Real) -> Level | None:
    """Return ln|S21| over the band in which it stands clear of its noise, or None if there is no such even band."""
    if frequency.size < _FEWEST_KNOWN or not is_even(frequency):
        return None
    noise = np.hypot(received.relative_noise * np.sqrt(noise_share(gated, frequency)), source.relative_noise)
    step = frequency[1] - frequency[0]
    duration = min(received.duration, 1 / step)
    clear = (noise < CLEAR_OF_NOISE) & received.usable & (frequency * duration > 1)
    known = without_short_runs(clear, max(2 / (duration * step), _FEWEST_KNOWN))
    if not known.any():
        return None
    nepers = np.log(np.abs(divide(received.values * frequency, source.values)) + 1e-300)
    return Level(frequency, nepers, noise**2 / 2, known, duration)


def dropped_error(pulses: tuple[Dropped, ...], frequency: Real) -> Real:
    """Return the relative uncertainty from the dropped pulses that may be the antenna's own."""
    doubted = [np.interp(frequency, one.frequency, np.abs(one.spectrum)) for one in pulses if not one.origin.is_range]
    return np.sqrt(np.sum(np.square(doubted), axis=0) / 2) if doubted else np.zeros(frequency.size)


def ground_error(level: Level | None, gated: Gated, frequency: Real) -> Real:
    """Return the relative uncertainty from a ground echo of known delay that the gate holds, whole or in part."""
    delay = gated.position.ground_delay if gated.position else 0.0
    closes = gated.gate.stop - gated.arrival if gated.trial != gated.gate else np.inf
    found = any(abs(one.delay - delay) < DELAY_TOLERANCE * delay for one in gated.dropped)
    if not delay or closes < (1 - DELAY_TOLERANCE) * delay or (found and closes < delay):
        return np.zeros(frequency.size)
    if level is None or not follows_ripple(frequency, delay):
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


def remains_of(after: Aftermath | None, frequency: Real, duration: float) -> Remains:
    """Return what follows a gate of ``duration`` seconds, at the results' frequencies."""
    nothing = np.zeros(frequency.size)
    if after is None:
        return Remains(nothing, nothing, nothing)
    rest = after.values
    heard = usual = after.power(rest)
    if heard.any() and (pulses := find_late_pulses(after)):
        rest = rest - sum(one.spectrum for one in pulses)
        heard, usual = after.power(after.values - pulses[0].spectrum), after.power(rest)
    size, rings = narrow_remains(after, rest, usual)
    # A gate spreads what it leaves of a resonance over its own resolution.
    half = int(0.5 / (duration * (after.frequency[1] - after.frequency[0])))
    ringing, tail = sliding_window_view(np.pad([size * rings, size], ((0, 0), (half, half))), 2 * half + 1, axis=1).max(
        axis=2
    )
    spread = (np.interp(frequency, after.frequency, one, left=0, right=0) for one in (ringing, tail))
    return Remains(np.interp(frequency, after.frequency, heard), *spread)


def room_error(level: Level, heard: Real) -> Real:
    """Return the relative uncertainty from the echoes of a room that lie inside the gate.

    Early ripple may be the antenna's own. It is put down to the room only as far as the room is also ``heard`` after
    the gate, or after any antenna has fallen silent.
    """
    cycle = 1 / np.maximum(level.frequency, level.step)
    ringing = 1 / level.bandwidth
    late = late_ripple(level, np.maximum(max(_LATEST_OWN, 1.5 * ringing), _LATEST_CYCLES * cycle))
    late = np.maximum(late + heard / 2 - _FAINT_RIPPLE**2, 0)
    if not late[level.known].any():
        return np.zeros(late.size)
    earliest = np.maximum(max(_EARLIEST_ECHO, ringing / 2), _EARLIEST_CYCLES * cycle)
    seen = late_ripple(level, earliest)
    # The antenna's own shape hides the room's start, which is taken to be as dense as what follows.
    hidden = np.maximum(seen - late_ripple(level, 2 * earliest), 0) * (1 - _EARLIEST_ECHO / earliest)
    variance: Real = np.minimum(seen + hidden, _EARLY_OVER_LATE * late)
    return np.sqrt(variance)
