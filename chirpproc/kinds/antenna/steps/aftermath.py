"""What follows a record's gate, over what the gate holds, for either instrument."""

from collections.abc import Sequence

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.kinds.antenna.inputs.vna import VnaSweep
from chirpproc.signal.deconvolution import divide
from chirpproc.signal.echoes import Aftermath
from chirpproc.signal.fourier import Grid, delay_factor
from chirpproc.signal.gating import Gate, gated_noise, gated_slope_spectrum, gated_spectrum
from chirpproc.signal.noise import MINIMUM_SAMPLES, Noise, estimate_noise
from chirpproc.signal.rows import in_blocks
from chirpproc.signal.runs import moving_mean, without_short_runs
from chirpproc.signal.vna import folded_weights, frequency_step, gate_sweep, is_even

from .gates import Gated

_ROOM = 60e-9  # s: 18 m of extra path, within which a laboratory's strong echoes arrive
_MOST_SAMPLES = 2**13
_SHORT_BASELINE = 1.5  # by which noise may be underestimated from the few samples before a pulse
CLEAR_OF_NOISE = 0.15  # the relative noise up to which a spectrum's ripple can be read


def shows_delay(gated: Gated) -> bool:
    """Say whether echoes can be told by their delay: not in a sweep that is uneven, too coarse or without phase."""
    record = gated.record
    return not isinstance(record, VnaSweep) or (not record.obstacle and is_even(record.frequency))


def noise_shares(captures: Sequence[Gated], frequency: Real) -> Real:
    """Return the part of each record's estimated noise that is there before the pulse, and so is no room's tail."""
    if isinstance(captures[0].record, VnaSweep):
        shares = in_blocks(_before_sweeps, captures, 4 * frequency.size, alike=lambda gated: gated.gate)
    else:
        shares = [_before_record(gated, frequency) for gated in captures]
    return np.asarray(np.minimum(_SHORT_BASELINE * np.array(shares), 1))


def _before_record(gated: Gated, frequency: Real) -> Real:
    waveform = gated.waveform
    count = int((gated.gate.start - waveform.start) / waveform.interval)
    if count < 8 * MINIMUM_SAMPLES:
        return np.ones(frequency.size)
    before_pulse = estimate_noise(waveform.with_values(waveform.values[:count][-_MOST_SAMPLES:]))
    return before_pulse.at(frequency) / gated.record.noise.at(frequency)


def _before_sweeps(alike: list[Gated]) -> Real:
    gate, (frequency, values, noise_power) = alike[0].gate, _as_rows(alike)
    period = 1 / frequency_step(frequency)
    length = period / 8
    if period - gate.duration < length:
        return np.ones(values.shape)
    before, passed = _windowed(frequency, values, Gate(gate.start - length, gate.start, length / 2, length / 2))
    return moving_mean(np.abs(before) ** 2, 12 * period / length) / (passed * noise_power + 1e-300)


def _as_rows(captures: list[Gated]) -> tuple[Real, Complex, Real]:
    """Return the frequencies of sweeps, their S21 and its noise."""
    sweeps = [gated.record for gated in captures if isinstance(gated.record, VnaSweep)]
    values, noise_power = [one.transmission for one in sweeps], [one.noise_power for one in sweeps]
    return sweeps[0].frequency, np.array(values), np.array(noise_power)


def aftermath(gated: Gated, source: Gated | None) -> Aftermath | None:
    """Return what follows the gate, if any of that is recorded."""
    if (later := _later(gated)) is None:
        return None
    if source:
        return _within_band(gated, later, *_after_record(gated, source, later))
    frequency, values, _ = _as_rows([gated])
    advance = delay_factor(frequency, -gated.arrival)
    kept = gate_sweep(frequency, values[0] * advance, gated.gate.shifted(-gated.arrival))
    return after_sweeps([(gated, kept / advance)])[0]


def after_sweeps(sweeps: Sequence[tuple[Gated, Complex]]) -> list[Aftermath | None]:
    """Return what follows the gate of each sweep, given the S21 that it has kept."""
    return in_blocks(_after_alike, sweeps, 4 * sweeps[0][1].size, alike=lambda one: (one[0].gate, one[0].arrival))


def _later(gated: Gated) -> Gate | None:
    """Return the gate for what follows a record's own."""
    gate, record = gated.gate, gated.record
    if gated.trial == gate:
        return None
    if isinstance(record, VnaSweep):
        end = gate.start + 1 / frequency_step(record.frequency)
    else:
        end = min(gated.waveform.stop, gate.stop + max(_MOST_SAMPLES * gated.waveform.interval, 3 * gate.duration))
    length = min(end - gate.stop, max(_ROOM, 3 * gate.duration))
    if length < 0.2 * (gate.stop - gated.arrival):
        return None
    return Gate(gate.stop - gate.fall, gate.stop + length, gate.fall, length / 10)


def _within_band(
    gated: Gated, later: Gate, frequency: Real, values: Complex, noise: Real, own_noise: Real
) -> Aftermath | None:
    """Keep the band in which what the gate holds is clear of its ``own_noise``."""
    duration = gated.gate.duration
    cell = 1 / (duration * (frequency[1] - frequency[0]))
    known = without_short_runs((own_noise < CLEAR_OF_NOISE**2) & (frequency * duration > 1), 2 * cell)
    if not known.any():
        return None
    band = slice(int(np.argmax(known)), known.size - int(np.argmax(known[::-1])))
    first, last = later.start - gated.arrival, later.stop - gated.arrival
    return Aftermath(frequency[band], np.where(known, values, 0)[band], noise[band], known[band], first, last)


def _after_record(gated: Gated, source: Gated, later: Gate) -> tuple[Real, Complex, Real, Real]:
    """What the pulser itself sends after its gate is no echo, and is taken out."""
    grid = Grid.covering(1.5 * (later.stop - gated.gate.start), max(gated.waveform.interval, source.waveform.interval))
    kept, after = (gated_spectrum(gated.waveform, gate, grid) for gate in (gated.gate, later))
    values = divide(after, kept)
    quiet = Noise(grid.frequency, gated.record.noise.at(grid.frequency) * noise_shares([gated], grid.frequency)[0])
    quiet = quiet.plus(gated.record.interference) if gated.record.interference else quiet
    own, noise = (_over(gated_noise(gated.waveform, quiet, gate, grid), kept) for gate in (gated.gate, later))
    sent = gated_slope_spectrum(source.waveform, source.gate, grid)
    own += _over(gated_noise(source.waveform, source.noise, source.gate, grid, slope=True), sent)
    later = later.shifted(source.gate.stop - gated.gate.stop)
    if later.start + later.rise < source.waveform.stop - source.waveform.interval:
        values -= divide(gated_slope_spectrum(source.waveform, later, grid), sent)
        noise += _over(gated_noise(source.waveform, source.noise, later, grid, slope=True), sent)
    return grid.frequency, values, noise, own


def _after_alike(sweeps: list[tuple[Gated, Complex]]) -> list[Aftermath | None]:
    captures, kept = [gated for gated, _ in sweeps], np.array([own for _, own in sweeps])
    if (later := _later(captures[0])) is None:
        return [None] * len(sweeps)
    frequency, values, noise_power = _as_rows(captures)
    arrival = captures[0].arrival
    advance = delay_factor(frequency, -arrival)
    after, passed = _windowed(frequency, (values - kept) * advance, later.shifted(-arrival))
    noise = _over(noise_power * noise_shares(captures, frequency), kept)
    own_noise = noise * captures[0].gate.duration * frequency_step(frequency)
    rows = zip(captures, divide(after, kept * advance), noise * passed, own_noise, strict=True)
    return [_within_band(gated, later, frequency, *own) for gated, *own in rows]


def _windowed(frequency: Real, values: Complex, gate: Gate) -> tuple[Complex, float]:
    """Return what a gate keeps of each sweep, with no care for the band's edges, and its share of the noise."""
    count = Grid.covering(2 * frequency.size, 1.0).count
    weights = folded_weights(gate, count, 1 / frequency_step(frequency))
    return np.fft.fft(np.fft.ifft(values, count) * weights)[:, : frequency.size], float(np.mean(weights**2))


def _over(power: Real, spectrum: Complex) -> Real:
    relative: Real = power / np.maximum(np.abs(spectrum) ** 2, 1e-12 * power + 1e-300)
    return relative
