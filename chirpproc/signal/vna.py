"""A network analyser's sweep: complex values over a band that has two edges and no DC.

The values may be one sweep, or several as rows.
"""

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
    step = (frequency[-1] - frequency[0]) / (frequency.size - 1)
    even = frequency[0] + step * np.arange(frequency.size)
    return bool(np.abs(frequency - even).max() < _UNEVEN * step)


def bulk_delay(frequency: Real, values: Complex, expected: float) -> Real:
    """Return each sweep's delay in s of the strongest path.

    An even sweep shows it only modulo one over its step, and the one taken is at most a quarter of that before
    the ``expected`` delay. An uneven sweep is followed from its finest steps to its coarsest.
    """
    if is_even(frequency):
        advanced = values * (delay_factor(frequency, -expected) * np.kaiser(frequency.size, 3))
        count = Grid.covering(8 * frequency.size, 1.0).count
        place = np.argmax(np.abs(np.fft.ifft(advanced, count)), axis=-1) / count
        return np.asarray(expected + ((place + _EARLY) % 1 - _EARLY) / frequency_step(frequency))
    steps, delay = np.diff(frequency), np.full(values.shape[:-1], expected)
    for widest in np.quantile(steps, [0.25, 0.5, 0.75, 1, 1]):
        advanced = values * delay_factor(frequency, -delay[..., None])
        turns = (advanced[..., 1:] * advanced[..., :-1].conj())[..., steps <= widest]
        used = steps[steps <= widest]
        weights = np.abs(turns) * used
        delay -= np.vecdot(weights, np.angle(turns)) / (2 * np.pi * weights @ used + 1e-300)
    return delay


def sweep_noise(values: Complex) -> Real:
    """Return the expected |noise|^2 at each point of a sweep whose bulk delay is removed.

    Stretches of it are transformed to delay, and noise is what lies at the delays that are quiet in all of them.
    So it may vary with frequency, and echoes count as noise only where they fill three quarters of the delays.
    """
    points = values.shape[-1]
    length = min(points, _SEGMENT)
    count = 1 + 4 * (points - length) // length + (points > length)
    starts = np.linspace(0, points - length, count).round().astype(int)
    window = np.kaiser(length + 2, min(length / 2.5, 12))[1:-1]
    stretches = sliding_window_view(values, length, axis=-1)[..., starts, :]
    power = np.abs(np.fft.fft(stretches * window)) ** 2 / (window @ window)
    power = np.maximum(power, 1e-20 * np.abs(values).max(axis=-1)[..., None, None] ** 2)
    typical = np.mean(power / np.median(power, axis=-1, keepdims=True), axis=-2, keepdims=True)
    # The fewer the stretches, the more noise alone scatters.
    quiet = typical <= (_QUIET + _QUIET_SCATTER / np.sqrt(count)) * np.quantile(typical, 0.25, axis=-1, keepdims=True)
    levels = moving_mean(power.mean(axis=-1, where=quiet), 5)
    return lagrange.linear(np.arange(points, dtype=float), starts + length / 2, levels)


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

    return np.nan_to_num(CubicSpline(frequency, values, axis=-1, extrapolate=False)(wanted)).astype(complex)


def pulse_records(frequency: Real, values: Complex, noise_power: Real, delay: float) -> list[tuple[Waveform, Noise]]:
    """Return for each row what an oscilloscope would show of a smooth pulse that fills the band, and its noise.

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
    summed, power = np.zeros((len(values), count // 2 + 1), complex), np.zeros((len(values), count // 2 + 1))
    summed[:, first : first + size] = window * interpolate(frequency, values * delay_factor(frequency, -delay), even)
    power[:, first : first + size] = window**2 * lagrange.linear(even, frequency, noise_power) / count
    records, power = np.roll(np.fft.irfft(summed), count // 3, axis=1), np.maximum(power, 1e-6 * power.max(1)[:, None])
    start, bins = delay - count // 3 * grid.interval, grid.frequency
    return [(Waveform(row, grid.interval, start), Noise(bins, own)) for row, own in zip(records, power, strict=True)]


def gate_sweep(frequency: Real, values: Complex, gate: Gate) -> Complex:
    """Return even sweeps gated in delay. Without bulk delay, the ``gate`` lies around zero."""
    return ContinuedSweep(frequency, values, gate.duration).gated(gate)


class ContinuedSweep:
    """Even sweeps, made ready for gates of one ``duration`` (s).

    A gate smooths across frequency, so at a band edge it would average with nothing and lose 6 dB. The sweep is
    therefore first continued past both edges by linear prediction. With points ``withheld`` at each end and
    predicted instead, the change in the result shows how far that can be trusted.
    """

    def __init__(self, frequency: Real, values: Complex, duration: float, withheld: int = 0) -> None:
        step, points = frequency_step(frequency), frequency.size
        cell = 1 / (step * duration)
        known = values.reshape(-1, points)[:, withheld : points - withheld]
        count = int(_EXTENDED_CELLS * min(cell, points)) + 8
        fading = np.sin(np.pi / 2 * np.minimum(np.linspace(1.5, 0, count), 1)) ** 2
        taper = np.concatenate([np.ones(withheld), fading])
        below, above = np.split(_continued(np.concatenate([known[:, ::-1], known]), taper.size, cell) * taper, 2)
        extended = np.concatenate([below[:, ::-1], known, above], axis=1)
        self._profile = np.fft.ifft(extended, Grid.covering(2 * extended.shape[1], 1.0).count)
        self._period, self._band, self._shape = 1 / step, slice(count, count + points), values.shape

    def gated(self, gate: Gate) -> Complex:
        values = np.fft.fft(self._profile * folded_weights(gate, self._profile.shape[1], self._period))
        return np.ascontiguousarray(values[:, self._band]).reshape(self._shape)


def folded_weights(gate: Gate, count: int, period: float) -> Real:
    """Return a gate's weights at ``count`` delays from zero, which a sweep shows only modulo its ``period`` (s)."""
    return gate.weights(gate.start + (np.arange(count) * period / count - gate.start) % period)


def _continued(values: Complex, count: int, cell: float) -> Complex:
    """Return the next ``count`` values of each row. A sweep far finer than the gate needs is averaged in blocks."""
    rows, points = values.shape
    block = int(np.clip(cell / _POINTS_PER_CELL, 1, max(points // 64, 1)))
    used = min(points // block, max(int(_EXTENDED_CELLS * cell / block), _LEAST_HISTORY))
    means = values[:, -used * block :].reshape(rows, used, block).mean(axis=2)
    # vecdot conjugates its first factor.
    weights = _predictor(means, min(used // 4, _HIGHEST_ORDER))[:, ::-1].conj()
    series = np.concatenate([means, np.zeros((rows, count // block + 4))], axis=1, dtype=complex)
    for index in range(used, series.shape[1]):
        series[:, index] = np.vecdot(weights, series[:, index - weights.shape[1] : index])
    if block == 1:
        return series[:, used : used + count]
    place = block * (np.arange(series.shape[1]) - used) + (block - 1) / 2
    return interpolate(place.astype(float), series, np.arange(count, dtype=float))


def _predictor(values: Complex, order: int) -> Complex:
    """Return each row's weights of the last ``order`` values in the next, by Burg's method, which cannot diverge."""
    forward, backward = values[:, 1:], values[:, :-1]
    errors = np.zeros((len(values), order + 1), complex)
    errors[:, 0] = 1
    least = 1e-16 * np.vecdot(values, values).real + 1e-300
    for stage in range(1, order + 1):
        power = np.vecdot(forward, forward).real + np.vecdot(backward, backward).real
        reflection = (-2 * np.vecdot(backward, forward) / (power + least))[:, None]
        errors[:, : stage + 1] += reflection * errors[:, stage::-1].conj()
        forward, backward = (forward + reflection * backward)[:, 1:], (backward + reflection.conj() * forward)[:, :-1]
    return -errors[:, 1:]
