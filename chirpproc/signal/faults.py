"""Faults of a recording: clipping, a pulse cut off by the record, and undersampling."""

import numpy as np

from ..arrays import Real
from .gating import Gate
from .noise import Noise, resolution
from .runs import moving_mean, runs
from .waveform import Waveform


def clipped_samples(record: Waveform, noise: Noise) -> int:
    """Return the number of samples stuck at the digitiser's limit, or zero.

    A rounded peak also repeats its highest value, but leaves it by about one step of the digitiser.
    A clipped one runs into the limit at full slope.
    """
    values = record.values
    step = resolution(values)
    baseline = np.median(values[: max(values.size // 50, 1)])
    # Two equal samples happen by chance unless the steps are far finer than the noise.
    shortest = 2 if 100 * step < noise.deviation and noise.deviation > 1e-6 * np.ptp(values) else 3
    count = 0
    for limit in (values.min(), values.max()):
        if abs(limit - baseline) < max(0.2 * np.ptp(values), 6 * noise.deviation):
            continue
        stuck = values == limit
        for first, end in runs(stuck):
            beside = values[[index for index in (first - 2, end + 1) if 0 <= index < values.size]]
            drop = np.abs(beside - limit).min(initial=np.inf)
            # A parabola flat to one step over n samples falls ((n + 5) / (n - 1))^2 steps in the next two.
            rounded = step * ((end - first + 5) / max(end - first - 1, 1)) ** 2
            if end - first >= shortest and drop > max(rounded + 2 * step, 1e-3 * np.ptp(values)):
                count += int(stuck.sum())
                break
    return count


def cut_ends(record: Waveform, deviation: float, gate: Gate) -> list[str]:
    """Return which of "start" and "end" of a record without offset lie in the gate and are still in the pulse.

    ``deviation`` is the standard deviation of its noise.
    """
    count = max(record.values.size // 200, 3)
    limit = max(0.02 * np.abs(record.values).max(), 3 * deviation)
    ends = {
        "start": (gate.start <= record.start, record.values[:count]),
        "end": (gate.stop >= record.stop, record.values[-count:]),
    }
    return [name for name, (reached, values) in ends.items() if reached and np.sqrt(np.mean(values**2)) > limit]


def nyquist_level(power: Real, noise_power: Real) -> float:
    """Return the signal's amplitude in the top twentieth of a spectrum, relative to its largest; zero if hidden."""
    top = slice(-max(power.size // 20, 1), None)
    if power[top].mean() < 6 * noise_power[top].mean():
        return 0.0
    return float(np.sqrt((power[top].mean() - noise_power[top].mean()) / moving_mean(power, power.size / 100).max()))


def alias_error(power: Real, level: float) -> Real:
    """Return the amplitude that folds onto each bin from above the Nyquist frequency, given its ``nyquist_level``.

    The spectrum is taken to go on falling, in dB, as it fell up to there: A(f) = S(nyquist)^2 / S(f).
    """
    outline = np.maximum.accumulate(moving_mean(power, power.size / 100)[::-1])[::-1]
    at_nyquist = level**2 * outline[0]
    error: Real = at_nyquist / np.sqrt(np.maximum(outline, max(at_nyquist, 1e-300)))
    return error
