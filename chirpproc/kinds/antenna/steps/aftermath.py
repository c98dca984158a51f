"""What follows a record's gate, over what the gate holds, for either instrument."""

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.kinds.antenna.inputs.vna import VnaSweep
from chirpproc.signal.deconvolution import divide
from chirpproc.signal.echoes import Aftermath
from chirpproc.signal.fourier import Grid, delay_factor
from chirpproc.signal.gating import Gate, gated_noise, gated_slope_spectrum, gated_spectrum
from chirpproc.signal.noise import MINIMUM_SAMPLES, Noise, estimate_noise
from chirpproc.signal.runs import moving_mean, without_short_runs
from chirpproc.signal.vna import frequency_step, gate_sweep, is_even

from .gates import Gated

_ROOM = 60e-9  # s: 18 m of extra path, within which a laboratory's strong echoes arrive
_MOST_SAMPLES = 2**13
_SHORT_BASELINE = 1.5  # by which noise may be underestimated from the few samples before a pulse
CLEAR_OF_NOISE = 0.15  # the relative noise up to which a spectrum's ripple can be read


def shows_delay(gated: Gated) -> bool:
    """Say whether echoes can be told by their delay: not in a sweep that is uneven, too coarse or without phase."""
    record = gated.record
    return not isinstance(record, VnaSweep) or (not record.obstacle and is_even(record.frequency))


def noise_share(gated: Gated, frequency: Real) -> Real:
    """Return the part of a record's estimated noise that is there before the pulse, and so is no room's tail."""
    record, waveform, gate = gated.record, gated.waveform, gated.gate
    if isinstance(record, VnaSweep):
        period = 1 / frequency_step(frequency)
        length = min(period / 8, period - gate.duration)
        if length < period / 8:
            return np.ones(frequency.size)
        before, passed = _windowed(
            frequency, record.transmission, Gate(gate.start - length, gate.start, length / 2, length / 2)
        )
        share = moving_mean(np.abs(before) ** 2, 12 * period / length) / (passed * record.noise_power + 1e-300)
    else:
        count = int((gate.start - waveform.start) / waveform.interval)
        if count < 8 * MINIMUM_SAMPLES:
            return np.ones(frequency.size)
        before_pulse = estimate_noise(waveform.with_values(waveform.values[:count][-_MOST_SAMPLES:]))
        share = before_pulse.at(frequency) / record.noise.at(frequency)
    return np.minimum(_SHORT_BASELINE * share, 1)


def aftermath(gated: Gated, source: Gated | None, kept: Complex | None = None) -> Aftermath | None:
    """Return what follows the gate, if any of that is recorded. ``kept`` is a sweep's gated S21, if at hand."""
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
    later = Gate(gate.stop - gate.fall, gate.stop + length, gate.fall, length / 10)
    if source is None:
        assert isinstance(record, VnaSweep)
        frequency, values, noise, own_noise = _after_sweep(record, gated, later, kept)
    else:
        frequency, values, noise, own_noise = _after_record(gated, source, later)
    cell = 1 / (gate.duration * (frequency[1] - frequency[0]))
    known = without_short_runs((own_noise < CLEAR_OF_NOISE**2) & (frequency * gate.duration > 1), 2 * cell)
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
    quiet = Noise(grid.frequency, gated.record.noise.at(grid.frequency) * noise_share(gated, grid.frequency))
    quiet = quiet.plus(gated.record.interference) if gated.record.interference else quiet
    own, noise = (_over(gated_noise(gated.waveform, quiet, gate, grid), kept) for gate in (gated.gate, later))
    sent = gated_slope_spectrum(source.waveform, source.gate, grid)
    own += _over(gated_noise(source.waveform, source.noise, source.gate, grid, slope=True), sent)
    later = later.shifted(source.gate.stop - gated.gate.stop)
    if later.start + later.rise < source.waveform.stop - source.waveform.interval:
        values -= divide(gated_slope_spectrum(source.waveform, later, grid), sent)
        noise += _over(gated_noise(source.waveform, source.noise, later, grid, slope=True), sent)
    return grid.frequency, values, noise, own


def _after_sweep(sweep: VnaSweep, gated: Gated, later: Gate, kept: Complex | None) -> tuple[Real, Complex, Real, Real]:
    frequency, step = sweep.frequency, frequency_step(sweep.frequency)
    advance = delay_factor(frequency, -gated.arrival)
    gate, later = gated.gate.shifted(-gated.arrival), later.shifted(-gated.arrival)
    kept = gate_sweep(frequency, sweep.transmission * advance, gate) if kept is None else kept * advance
    after, passed = _windowed(frequency, sweep.transmission * advance - kept, later)
    noise = _over(sweep.noise_power * noise_share(gated, frequency), kept)
    return frequency, divide(after, kept), noise * passed, noise * gate.duration * step


def _windowed(frequency: Real, values: Complex, gate: Gate) -> tuple[Complex, float]:
    """Return what a gate keeps of a sweep, with no care for the band's edges, and its share of the noise."""
    count, period = Grid.covering(2 * frequency.size, 1.0).count, 1 / frequency_step(frequency)
    weights = gate.weights(gate.start + (np.arange(count) * period / count - gate.start) % period)
    return np.fft.fft(np.fft.ifft(values, count) * weights)[: frequency.size], float(np.mean(weights**2))


def _over(power: Real, spectrum: Complex) -> Real:
    relative: Real = power / np.maximum(np.abs(spectrum) ** 2, 1e-12 * power + 1e-300)
    return relative
