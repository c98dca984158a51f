"""The gates and spectra of a network analyser's sweeps. S21 is what an ideal impulse source would give."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from chirpproc.arrays import Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.inputs.captures import Capture
from chirpproc.kinds.antenna.inputs.vna import VnaSweep
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.arrival import Arrival
from chirpproc.signal.fourier import Grid, delay_factor
from chirpproc.signal.gating import Gate
from chirpproc.signal.rows import in_blocks
from chirpproc.signal.runs import moving_mean, moving_rms
from chirpproc.signal.uncertainty import NoiseTerm
from chirpproc.signal.vna import ContinuedSweep, band_window, frequency_step, gate_sweep, is_even
from chirpproc.units import format_quantity

from .gates import Gated, Gating, Placed, narrowed, place_gates, warn_of_overlap
from .spectra import FrequencyAxis, MeasuredSpectrum, Spectra, edge_and_cut

_FEWEST_GATED = 32  # points
_LEAST_REACH = 6  # of a gate on each side of the pulse, over the bandwidth
_USUAL_ECHO = 1 / 3  # of the flight time: the floor's echo is earlier unless the antennas are half the range above it
_EDGE_ERROR = 0.012  # of S21, which is 0.1 dB
_MOST_CYCLES = 2**13  # of the highest frequency in the response in time


def choose_network_gates(
    manifest: AntennaManifest, captures: list[Capture], main: int, warnings: Warnings, hold: float = 0.0
) -> Gating:
    """Gate the sweeps as oscilloscope records are gated or, where an automatic gate cannot be had, say why."""
    sweeps = [capture.record for capture in captures if isinstance(capture.record, VnaSweep)]
    frequency, automatic = sweeps[main].frequency, manifest.gate.mode == "auto"
    if manifest.gate.mode == "none" or sweeps[main].obstacle:
        return _ungated(manifest, sweeps, main)
    obstacle = f"a gate needs {_FEWEST_GATED} or more evenly spaced frequencies"
    if is_even(frequency) and frequency.size >= _FEWEST_GATED:
        placed = place_gates(manifest, sweeps, [sweep.waveform for sweep in sweeps], main, warnings, hold)
        period, flight = 1 / frequency_step(frequency), manifest.flight
        if all(one.gate.duration < (0.6 if automatic else 0.95) * period for one in placed):
            # Several positions show whatever echoes the gate lets through, and put them in the budget.
            if len(captures[main].positions) < 2:
                _check_echoes(manifest, sweeps[main], placed[main].arrival, warnings)
            placed = [_widened(one, frequency, flight) for one in placed] if automatic else placed
            return Gating(None, list(map(_gated, sweeps, placed)), placed[main].arrival.time)
        obstacle = f"the frequency step shows only {format_quantity(period, 's')} of delay, which the gate would fill"
    if not automatic:
        raise InputError(sweeps[main].path, obstacle, "Sweep in finer, equal steps, or set `gate: none`")
    message = f"{obstacle}, so echoes stay in the result; sweep in finer, equal steps, or set `gate: none`"
    warnings.add(message, sweeps[main].name)
    return _ungated(manifest, sweeps, main)


def _check_echoes(manifest: AntennaManifest, sweep: VnaSweep, direct: Arrival, warnings: Warnings) -> None:
    """Warn of echoes that a gate lets through: folded in by a coarse step, or too near for the band to part them."""
    period, flight = 1 / frequency_step(sweep.frequency), manifest.flight
    if period < flight < np.inf:
        message = f"the frequency step shows only {format_quantity(period, 's')} of delay"
        warnings.add(f"{message}, and a later echo may fold into the gate; sweep in finer steps", sweep.name)
    if manifest.gate.mode != "auto":
        return
    nearest = _LEAST_REACH / (sweep.frequency[-1] - sweep.frequency[0])
    if nearest > _USUAL_ECHO * flight:
        message = f"the band is too narrow to gate out an echo whose path is under {SPEED_OF_LIGHT * nearest:.3g} m"
        warnings.add(f"{message} longer than the direct one; sweep a wider band, or set `gate: none`", sweep.name)
    elif direct.overlap is not None:
        warn_of_overlap(sweep, direct.overlap - direct.time, warnings)


def _ungated(manifest: AntennaManifest, sweeps: list[VnaSweep], main: int) -> Gating:
    waveform = sweeps[main].waveform
    whole, delay = Gate(waveform.start, waveform.stop + waveform.interval), sweeps[main].delay
    shifts = [sweep.delay - delay if manifest.antennas else 0.0 for sweep in sweeps]
    received = [
        Gated(sweep, sweep.waveform, whole, whole, delay + shift, True, shift)
        for sweep, shift in zip(sweeps, shifts, strict=True)
    ]
    return Gating(None, received, delay)


def network_spectra(gating: Gating) -> Spectra:
    """Return the sweeps on their own frequencies, advanced by the delay."""
    advanced = [_advanced(gated, gating.delay + gated.shift) for gated in gating.received]
    frequency = advanced[0].sweep.frequency
    step = frequency_step(frequency)
    period = min(1 / step, _MOST_CYCLES / frequency[-1])
    count = Grid.covering(max(3 * frequency[-1] * period, 256), 1.0).count
    axis = FrequencyAxis(Grid(count, period / count), frequency, 1 / step, band_window(frequency))
    nothing = np.zeros(frequency.size)
    received = in_blocks(partial(_measure, axis), advanced, frequency.size, alike=lambda one: (one.gate, one.trial))
    return Spectra(axis, MeasuredSpectrum(2j * np.pi * frequency, nothing, nothing), received)


def _widened(placed: Placed, frequency: Real, flight: float) -> Placed:
    """Open the gate earlier, and give it slower edges.

    An impulse shows little of a slow prepulse, and a short or sharp gate draws on more beyond the band's edges.
    """
    gate, time = placed.gate, placed.arrival.time
    least = _LEAST_REACH / (frequency[-1] - frequency[0])
    # The analyser's own leakage comes one flight before the pulse.
    most = min(0.75 * flight, 0.3 / frequency_step(frequency))
    lead = max(time - gate.start, min(max(2 * (time - gate.start), least), most))
    rise = gate.rise + gate.start - (time - lead)
    return replace(placed, gate=Gate(time - lead, gate.stop, rise, (gate.stop - time) / 4))


def _gated(sweep: VnaSweep, placed: Placed) -> Gated:
    time = placed.arrival.time
    opens_late = placed.gate.start > time - placed.arrival.lead
    trial = narrowed(placed.gate, time, placed.arrival.gate.start if opens_late else None)
    return Gated(sweep, sweep.waveform, placed.gate, trial, time, True, placed.shift, placed.arrival.reach)


class _Advanced(NamedTuple):
    """A ``sweep``, with its gates as they lie once its ``delay`` (s) is taken out."""

    sweep: VnaSweep
    delay: float
    gate: Gate
    trial: Gate


def _advanced(gated: Gated, delay: float) -> _Advanced:
    assert isinstance(gated.record, VnaSweep)
    return _Advanced(gated.record, delay, gated.gate.shifted(-delay), gated.trial.shifted(-delay))


def _measure(axis: FrequencyAxis, alike: list[_Advanced]) -> Iterator[MeasuredSpectrum]:
    """Yield the spectra of sweeps that have the same gates."""
    frequency, gate, trial = axis.frequency, alike[0].gate, alike[0].trial
    sweeps, is_gated = [one.sweep for one in alike], trial != gate
    advances = {delay: delay_factor(frequency, -delay) for delay in {one.delay for one in alike}}
    values = np.array([one.sweep.transmission * advances[one.delay] for one in alike])
    # The analyser's noise is spread evenly over the delays that its frequency step shows.
    time = axis.grid.interval * (np.arange(axis.grid.count) - axis.grid.count // 2)
    share = (gate.weights(time) ** 2 if is_gated else np.ones(time.size)) * axis.grid.interval / axis.period
    terms = [[NoiseTerm(np.sqrt(sweep.noise_power), time, share)] for sweep in sweeps]
    if not is_gated:
        for sweep, row, own in zip(sweeps, values, terms, strict=True):
            yield MeasuredSpectrum(row, sweep.noise_power, np.zeros(frequency.size), own)
        return
    cell = axis.period / gate.duration
    passed = np.mean(gate.weights(np.linspace(gate.start, gate.stop, 999)) ** 2) / cell
    # What the outermost half cell changes, if it is predicted too, is taken as the error of predicting beyond it.
    withheld = min(int(np.ceil(cell / 2)), frequency.size // 4)
    # In that half cell the trial itself is mostly prediction, so more is asked of it.
    from_edge = np.minimum(np.arange(frequency.size), np.arange(frequency.size)[::-1])
    allowed = _EDGE_ERROR * np.where(from_edge < cell / 2, 0.5, 1)
    kept, steeper = map(ContinuedSweep(frequency, values, gate.duration).gated, (gate, gate.steeper()))
    tried = gate_sweep(frequency, values, trial)
    predicted = ContinuedSweep(frequency, values, gate.duration, withheld).gated(gate)
    noise_power = passed * moving_mean(np.array([sweep.noise_power for sweep in sweeps]), cell)
    edge_error = moving_rms(np.abs(predicted - kept), cell / 2)
    usable = edge_error <= np.maximum(allowed * np.abs(kept), np.sqrt(noise_power))
    # The trial at the edges overstates, so it is the limit of a rectangular distribution.
    gate_error = np.hypot(edge_error / np.sqrt(3), edge_and_cut(kept, steeper, tried, noise_power, cell))
    bias = np.abs(kept - tried)
    for row, own in enumerate(terms):
        spectrum = MeasuredSpectrum(kept[row], noise_power[row], bias[row], own, usable[row], gate.duration)
        yield spectrum.with_complex_error("gate", gate_error[row])
