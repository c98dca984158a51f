"""Radio signals in a pulse's record: found where the pulse is not, and taken out over the whole record.

A radio signal is narrow, so a few slowly changing amplitudes describe it. They are fitted where the pulse is weak, and
what is subtracted holds nothing but the signal's own frequencies. The pulse cannot be trusted at those.
"""

from dataclasses import dataclass, replace

import numpy as np

from chirpproc.arrays import Mask, Real

from .noise import Noise
from .runs import moving_mean, runs
from .waveform import Waveform

_FEWEST_SAMPLES = 256  # in a part that is searched
_MOST_SAMPLES = 2**16  # which bounds the memory of the fit
_PROMINENT = 30  # times the power around it, which noise passes once in 1e9 bins
_AROUND = 16  # bins on each side, over which that power is a median
_WIDEST = 14  # bins of the window in which it was found; anything broader is left to the noise estimate
_LEAST_CYCLES = 2  # in that window, below which a line cannot be told from drift or from a slow tail
_FAINT = 0.002  # rms over the pulse's peak
_MOST_LINES = 6
_FEWEST_KNOTS, _MOST_KNOTS = 20, 80  # over the record; the first lets a burst start within a twentieth of it


@dataclass(frozen=True)
class Line:
    """A radio signal's ``frequency``, the ``width`` of the band that was taken out with it (Hz), and its ``rms``."""

    frequency: float
    width: float
    rms: float


def remove_interference(record: Waveform) -> tuple[Waveform, list[Line]]:
    """Return the record without steady radio signals and bursts, and the lines that were taken out."""
    size = record.values.size
    if not 4 * _FEWEST_SAMPLES <= size <= _MOST_SAMPLES:
        return record, []
    values = record.values - np.median(record.values)
    strong = np.flatnonzero(np.abs(values) > np.abs(values).max() / 2)
    before, after = int(0.8 * strong[0]), strong[-1] + (size - strong[-1]) // 3
    pulse = values[before:after]
    found = _lines(values[max(before - size // 2, 0) : before], None, record.interval)
    late = [*_lines(values[after:][-size // 2 :], pulse, record.interval)]
    late += _lines(values[(strong[-1] + after) // 2 : (after + size) // 2], pulse, record.interval)
    found += [line for line in late if not _rings(values[strong[0] :], line, record.interval)]
    lines: list[Line] = []
    narrowest = _FEWEST_KNOTS / (size * record.interval)
    for line in sorted((replace(one, width=max(one.width, narrowest)) for one in found), key=lambda one: -one.rms):
        apart = all(abs(line.frequency - other.frequency) > other.width / 2 for other in lines)
        if apart and line.rms > _FAINT * np.abs(values).max() and len(lines) < _MOST_LINES:
            lines.append(line)
    if not lines:
        return record, []
    waveforms = _fitted(values, lines, record.interval)
    # A signal fades and swells, and may have been weak where it was found.
    sizes = np.sqrt(2) * waveforms.std(axis=1)
    lines = [replace(line, rms=max(line.rms, float(size))) for line, size in zip(lines, sizes, strict=True)]
    return record.with_values(record.values - waveforms.sum(axis=0)), lines


def interference_noise(lines: list[Line], interval: float) -> Noise:
    """Return the doubt that the lines leave, as noise: all of each one's power, over the band that was taken out."""
    frequency = np.unique(np.abs([line.frequency + line.width * np.linspace(-1, 1, 41) for line in lines]))
    power = np.zeros(frequency.size)
    for line in lines:
        spread = line.width / 4
        shape = np.exp(-(((frequency - line.frequency) / spread) ** 2) / 2) - np.exp(-8)
        power += np.maximum(shape, 0) * line.rms**2 / (2 * interval * np.sqrt(2 * np.pi) * spread)
    return Noise(frequency, power)


def _lines(part: Real, pulse: Real | None, interval: float) -> list[Line]:
    """Return the narrow peaks of a part's spectrum. After a ``pulse``, those of its own shape are a room's."""
    if part.size < _FEWEST_SAMPLES:
        return []
    steps, window = np.linspace(-1, 1, part.size), np.hanning(part.size)
    level = part - np.polynomial.polynomial.polyval(steps, np.polynomial.polynomial.polyfit(steps, part, 1))
    power = np.abs(np.fft.rfft(level * window)) ** 2 * 2 / (part.size * window @ window) + 1e-20 * np.var(part) + 1e-300
    prominent = _prominent(power)
    if pulse is not None and prominent.any():
        own = np.abs(np.fft.rfft(pulse, 4 * max(pulse.size, part.size))) ** 2
        own = moving_mean(own, 3 * own.size / power.size)
        prominent &= _prominent(
            power / np.interp(np.linspace(0, own.size - 1, power.size), np.arange(own.size), own + 1e-300)
        )
    lines, resolution = [], 1 / (part.size * interval)
    for first, end in runs(moving_mean(prominent * 1.0, 3) > 0):
        bins, share = np.arange(first, end), power[first:end] / power[first:end].sum()
        centre = float(bins @ share)
        if end - first <= _WIDEST and centre >= _LEAST_CYCLES:
            # The window itself spreads a steady tone over a third of a bin squared.
            width = 8 * np.sqrt(max((bins - centre) ** 2 @ share - 1 / 3, 0)) * resolution
            lines.append(Line(centre * resolution, float(width), float(np.sqrt(power[first:end].sum()))))
    return lines


def _prominent(power: Real) -> Mask:
    """Only the few bins that stand over the whole spectrum's lower quartile need a median of their own."""
    prominent: Mask = power > _PROMINENT * np.quantile(power, 0.25)
    padded = np.pad(power, _AROUND, mode="reflect")
    around = np.lib.stride_tricks.sliding_window_view(padded, 2 * _AROUND + 1)[prominent]
    prominent[prominent] = power[prominent] > _PROMINENT * np.median(around, axis=1)
    return prominent


def _rings(values: Real, line: Line, interval: float) -> bool:
    """Say whether a line falls steadily from the pulse at the start of ``values`` on, as a resonance does."""
    blocks = np.array_split(values * np.exp(-2j * np.pi * line.frequency * interval * np.arange(values.size)), 8)
    sizes = np.array([abs(block @ np.hanning(block.size)) for block in blocks])
    heard = sizes[1:][: np.argmax(np.append(sizes[2:], 0) < sizes[1] / 30) + 1]
    return bool(np.all(np.diff(heard) < 0) and sizes[1:].max() == sizes[1] and sizes[-1] < sizes[1] / 3)


def _fitted(values: Real, lines: list[Line], interval: float) -> Real:
    """Return each line's waveform, by least squares in which a sample counts less the more of the pulse it holds."""
    time = interval * np.arange(values.size)
    columns, sizes, counts = [], [], []
    for line in lines:
        count = min(int(time[-1] * line.width) + 2, _MOST_KNOTS)
        knots, step = np.linspace(0, time[-1], count, retstep=True)
        bumps = np.exp(-(((time - np.r_[-step, knots, time[-1] + step][:, None]) / step) ** 2))
        turn = 2 * np.pi * line.frequency * time
        columns += [bumps * np.cos(turn), bumps * np.sin(turn)]
        sizes += [line.rms] * 2
        counts += [count + 2] * 2
    basis = np.concatenate([*columns, np.ones((1, time.size))])
    # An amplitude is expected to change little from one knot to the next, which carries it across the pulse.
    prior, first = np.zeros((basis.shape[0],) * 2), 0
    for size, count in zip(sizes, counts, strict=True):
        change = np.diff(np.eye(count), axis=0)
        prior[first : first + count, first : first + count] = (np.eye(count) + 10 * change.T @ change) / size**2
        first += count
    rest, span = values, 0.25 / (interval * max(line.width for line in lines))
    # At first whatever is as small as the lines is taken for them, and then ever less.
    for allowed in 4 * sum(line.rms**2 for line in lines) * 0.1 ** np.arange(5):
        local = moving_mean(rest**2, span)
        floor = np.quantile(local, 0.25) + 1e-12 * local.max()
        # Noise averages down over a knot's samples. The pulse does not, so what is over the noise counts in full.
        weights = 1 / (floor + 4 * span * np.maximum(local - 2 * floor - allowed, 0))
        amplitudes = np.linalg.solve((basis * weights) @ basis.T + prior, basis @ (weights * values))
        rest = values - amplitudes @ basis
    return np.add.reduceat(amplitudes[:-1, None] * basis[:-1], np.cumsum([0, *counts])[:-1:2])
