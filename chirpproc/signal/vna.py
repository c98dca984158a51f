"""A network analyser's sweep: complex values over a band that has two edges and no DC."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpproc.arrays import Complex, Real

from . import interpolation as lagrange
from .fourier import Grid, delay_factor
from .gating import Gate
from .noise import Noise
from .runs import moving_mean
from .waveform import Waveform

# Where no reason is given, a value was chosen on simulated sweeps and on the two prototypes of the validation page.
MINIMUM_POINTS = 8  # with fewer, no delay is left over to show the noise
_UNEVEN = 0.02  # of a step: that much rounding turns the phase by under 8 degrees at any delay that the sweep shows
_EARLY = 0.25  # of the delays that a sweep shows, by which the pulse may come before it is expected
_SEGMENT = 64  # points, which part the pulse from most delays and still let the noise vary with frequency
_QUIET, _QUIET_SCATTER = 1.5, 10  # times the lower quartile, and that over the root of the number of stretches
# A cell is a gate's resolution in frequency: one over its duration.
_POINTS_PER_CELL = 16  # more would only make the prediction longer
_EXTENDED_CELLS = 12  # beyond each edge, past which a gate's smoothing has died away
_LEAST_HISTORY, _HIGHEST_ORDER = 96, 48  # points that the predictor learns from, and its most weights


def frequency_step(frequency: Real) -> float:
    """Return the step of an even sweep, and the usual step of another."""
    if frequency.size == 1:
        return float(frequency[0])
    mean = float(frequency[-1] - frequency[0]) / (frequency.size - 1)
    return mean if is_even(frequency) else float(np.median(np.diff(frequency)))


def is_even(frequency: Real) -> bool:
    """Say whether the steps are equal but for rounding."""
    if frequency.size < 3:
        return True
    even, step = np.linspace(frequency[0], frequency[-1], frequency.size, retstep=True)
    return bool(np.abs(frequency - even).max() < _UNEVEN * step)


def bulk_delay(frequency: Real, values: Complex, expected: float) -> float:
    """Return the delay in s of the strongest path.

    An even sweep shows it only modulo one over its step, and the one taken is at most a quarter of that before
    the ``expected`` delay. An uneven sweep is followed from its finest steps to its coarsest.
    """
    if is_even(frequency):
        advanced = values * delay_factor(frequency, -expected) * np.kaiser(values.size, 3)
        profile = np.abs(np.fft.ifft(advanced, Grid.covering(8 * values.size, 1.0).count))
        return expected + float((np.argmax(profile) / profile.size + _EARLY) % 1 - _EARLY) / frequency_step(frequency)
    steps, delay = np.diff(frequency), expected
    for widest in np.quantile(steps, [0.25, 0.5, 0.75, 1, 1]):
        advanced = values * delay_factor(frequency, -delay)
        turns = (advanced[1:] * advanced[:-1].conj())[steps <= widest]
        used = steps[steps <= widest]
        weights = np.abs(turns) * used
        delay -= float(weights @ np.angle(turns) / (2 * np.pi * weights @ used + 1e-300))
    return delay


def sweep_noise(values: Complex) -> Real:
    """Return the expected |noise|^2 at each point of a sweep whose bulk delay is removed.

    Stretches of it are transformed to delay, and noise is what lies at the delays that are quiet in all of them.
    So it may vary with frequency, and echoes count as noise only where they fill three quarters of the delays.
    """
    length = min(values.size, _SEGMENT)
    count = 1 + 4 * (values.size - length) // length + (values.size > length)
    starts = np.linspace(0, values.size - length, count).round().astype(int)
    window = np.kaiser(length + 2, min(length / 2.5, 12))[1:-1]
    power = np.abs(np.fft.fft(sliding_window_view(values, length)[starts] * window)) ** 2 / (window @ window)
    power = np.maximum(power, 1e-20 * np.abs(values).max() ** 2)
    typical = np.mean(power / np.median(power, axis=1, keepdims=True), axis=0)
    # The fewer the stretches, the more noise alone scatters.
    quiet = typical <= (_QUIET + _QUIET_SCATTER / np.sqrt(starts.size)) * np.quantile(typical, 0.25)
    return np.interp(np.arange(values.size), starts + length / 2, moving_mean(power[:, quiet].mean(axis=1), 5))


def band_window(frequency: Real) -> Real:
    """Return a taper that is one but over the top fifth of the band and the half octave at its bottom."""
    if frequency.size < 2:
        return np.ones(frequency.size)
    low, high = frequency[0], frequency[-1]
    fifth = (high - low) / 5
    edge = np.clip(np.minimum((frequency - low) / min(low / 2, fifth), (high - frequency) / fifth), 0, 1)
    window: Real = np.sin(np.pi / 2 * edge) ** 2
    return window


def interpolate(frequency: Real, values: Complex, wanted: Real) -> Complex:
    """Return a smooth curve through values whose bulk delay is removed, and zero outside their band."""
    if frequency.size >= _SEGMENT and is_even(frequency):
        index = np.interp(wanted, frequency, np.arange(frequency.size))
        inside = (wanted >= frequency[0]) & (wanted <= frequency[-1])
        return np.where(inside, lagrange.interpolate(values, index, taps=6), 0j)
    from scipy.interpolate import CubicSpline  # slow to import

    return np.nan_to_num(CubicSpline(frequency, values, extrapolate=False)(wanted)).astype(complex)


def pulse_record(frequency: Real, values: Complex, noise_power: Real, delay: float) -> tuple[Waveform, Noise]:
    """Return what an oscilloscope would show of a smooth pulse that fills the band, and its noise.

    The record spans one over the frequency step, with ``delay`` a third of the way in. A narrow band is first moved
    down to an octave, which leaves its envelope as it is. The envelope of a constant S21 peaks at |S21|.
    """
    step = frequency_step(frequency)
    size = min(round((frequency[-1] - frequency[0]) / step) + 1, 16 * frequency.size)
    even, step = np.linspace(frequency[0], frequency[-1], size, retstep=True)
    first = int(np.clip(round(frequency[0] / step), 1, size))
    count = Grid.covering(max(4 * (first + size), 256), 1.0).count
    grid = Grid(count, 1 / (step * count))
    place = np.arange(size) + 1
    rising = np.minimum(place / min(max(2 * first, size / 10), size / 2), 1)
    window = (np.sin(np.pi / 2 * rising) * np.sin(np.pi / 2 * np.minimum(2 * (size + 1 - place) / size, 1))) ** 3
    window *= count / (2 * window.sum())
    summed, power = np.zeros(count // 2 + 1, complex), np.zeros(count // 2 + 1)
    summed[first : first + size] = window * interpolate(frequency, values * delay_factor(frequency, -delay), even)
    power[first : first + size] = window**2 * np.interp(even, frequency, noise_power) / count
    record = Waveform(np.roll(np.fft.irfft(summed), count // 3), grid.interval, delay - count // 3 * grid.interval)
    return record, Noise(grid.frequency, np.maximum(power, 1e-6 * power.max()))


def gate_sweep(frequency: Real, values: Complex, gate: Gate, withheld: int = 0) -> Complex:
    """Return an even sweep gated in delay. Its bulk delay is removed, so the ``gate`` lies around zero.

    A gate smooths across frequency, so at a band edge it would average with nothing and lose 6 dB. The sweep is
    therefore first continued past both edges by linear prediction. With points ``withheld`` at each end and
    predicted instead, the change in the result shows how far that can be trusted.
    """
    step = frequency_step(frequency)
    cell = 1 / (step * gate.duration)
    known = values[withheld : values.size - withheld]
    count = int(_EXTENDED_CELLS * min(cell, values.size)) + 8
    fading = np.sin(np.pi / 2 * np.minimum(np.linspace(1.5, 0, count), 1)) ** 2
    taper = np.concatenate([np.ones(withheld), fading])
    below, above = (_continued(part, taper.size, cell) * taper for part in (known[::-1], known))
    extended = np.concatenate([below[::-1], known, above])
    size = Grid.covering(2 * extended.size, 1.0).count
    delay = gate.start + (np.arange(size) / (size * step) - gate.start) % (1 / step)
    return np.fft.fft(np.fft.ifft(extended, size) * gate.weights(delay))[count : count + values.size]


def _continued(values: Complex, count: int, cell: float) -> Complex:
    """Return the next ``count`` values. A sweep far finer than the gate needs is averaged in blocks first."""
    block = int(np.clip(cell / _POINTS_PER_CELL, 1, max(values.size // 64, 1)))
    used = min(values.size // block, max(int(_EXTENDED_CELLS * cell / block), _LEAST_HISTORY))
    means = values[-used * block :].reshape(used, block).mean(axis=1)
    weights = _predictor(means, min(used // 4, _HIGHEST_ORDER))
    series = np.concatenate([means, np.zeros(count // block + 4)], dtype=complex)
    for index in range(used, series.size):
        series[index] = weights @ series[index - weights.size : index][::-1]
    place = block * (np.arange(series.size) - used) + (block - 1) / 2
    return interpolate(place.astype(float), series, np.arange(count, dtype=float))


def _predictor(values: Complex, order: int) -> Complex:
    """Return the weights of the last ``order`` values in the next one, by Burg's method, which cannot diverge."""
    forward, backward = values[1:], values[:-1]
    errors = np.ones(1, complex)
    least = 1e-16 * np.vdot(values, values).real + 1e-300
    for _ in range(order):
        power = np.vdot(forward, forward).real + np.vdot(backward, backward).real
        reflection = -2 * np.vdot(backward, forward) / (power + least)
        errors = np.append(errors, 0)
        errors = errors + reflection * errors[::-1].conj()
        forward, backward = (forward + reflection * backward)[1:], (backward + reflection.conjugate() * forward)[:-1]
    return -errors[1:]
