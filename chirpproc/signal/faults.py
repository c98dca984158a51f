"""Faults of a recording: clipping, a pulse cut off by the record, and undersampling."""

import numpy as np

from chirpproc.arrays import Real

from .gating import Gate
from .noise import Noise, resolution
from .runs import moving_mean, runs
from .waveform import Waveform


def clipped_samples(record: Waveform, noise: Noise) -> int:
    """Return the number of samples stuck at the digitiser's limit, or zero.

    A rounded peak or the top of a step also repeats its highest value. It is clipped if the signal runs into
    that value without slowing down, or if its noise stops there.
    """
    values = record.values
    span = float(np.ptp(values))
    # Anything finer is the rounding of a simulation or of its export.
    step = max(resolution(values), 1e-6 * span)
    baseline = np.median(values[: max(values.size // 50, 1)])
    count = 0
    for limit in (values.min(), values.max()):
        if abs(limit - baseline) < max(0.2 * span, 6 * noise.deviation):
            continue
        depth = np.abs(values - limit)
        # Two equal samples happen by chance unless the steps are far finer than the noise.
        shortest = 2 if noise.deviation > 100 * step else 3
        stuck = [(first, end) for first, end in runs(depth == 0) if end - first >= shortest]
        if not stuck:
            continue
        longest = max(end - first for first, end in stuck)
        elsewhere = max((end - first + 1 for first, end in runs((np.diff(values) == 0) & (depth[1:] > 0))), default=1)
        silenced = noise.deviation > 0.7 * step and longest >= max(3 * elsewhere, 8)
        if silenced or _arrives_steadily(depth, step) or any(_arrives_steeply(depth, *run, step) for run in stuck):
            count += int(np.count_nonzero(depth == 0))
    return count


def _arrives_steeply(depth: Real, first: int, end: int, step: float) -> bool:
    """Say whether the signal is further down, two samples from a flat top, than a rounded peak could be."""
    beside = depth[[index for index in (first - 2, end + 1) if 0 <= index < depth.size]]
    # A parabola flat to one step over n samples falls ((n + 5) / (n - 1))^2 steps in the next two.
    rounded = step * ((end - first + 5) / (end - first - 1)) ** 2
    return bool(beside.min(initial=np.inf) > max(rounded + 2 * step, 1e-3 * depth.max()))


def _arrives_steadily(depth: Real, step: float) -> bool:
    """Say whether a slow signal crosses the four steps under its top as fast as the four below those.

    A parabola takes at least 1.6 times as long, and then does not stay at the top.
    """
    top, near, far = np.histogram(depth, step * np.array([-0.5, 0.5, 4.5, 8.5]))[0]
    return bool(far >= 8 and near < 1.3 * far and top > 3 * near)


def cut_ends(record: Waveform, deviation: float, gate: Gate) -> list[str]:
    """Return which of "start" and "end" of a record without offset lie in the gate and are still in the pulse.

    ``deviation`` is the standard deviation of its noise.
    """
    size = np.abs(record.values)
    count = max(min(size.size // 200, int(np.count_nonzero(size > size.max() / 2)) // 2), 3)
    limit = max(0.02 * size.max(), 4 * deviation)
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
