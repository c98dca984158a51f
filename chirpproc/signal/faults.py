"""Faults of a recording: clipping, a pulse cut off by the record, and undersampling."""

import numpy as np

from chirpproc.arrays import Real

from .gating import Gate
from .noise import Noise, resolution
from .runs import moving_mean, runs
from .waveform import Waveform

# Where no reason is given, a value was chosen on simulated pulses and steps of 8 to 16 bits, clipped and not.
_EXPORT_ROUNDING = 1e-6  # of the span: anything finer is the rounding of a simulation or of its export
_LEAST_SWING, _LEAST_DEVIATIONS = 0.2, 6  # of the span and of the noise: a limit nearer the baseline is the baseline
_FINE_STEPS = 100  # in one standard deviation of noise, with which two equal samples are no chance
_DITHERED = 0.7  # steps of noise, with which a level top changes its value every few samples
_STUCK_TIMES, _STUCK_SAMPLES = 3, 8  # a run at the limit this much longer than any other, and this long, is no chance
_STEADY = 1.3  # halfway between a straight line's 1 and a parabola's 1.6
_CUT = 0.02  # of the peak: an end of the record that is lower costs the gain under 0.2 dB
_CUT_DEVIATIONS = 4  # of the noise, which the rms of three samples does not reach
_ALIASED = 6  # times the noise's power, which a mean over a few bins does not reach


def clipped_samples(record: Waveform, noise: Noise) -> int:
    """Return the number of samples stuck at the digitiser's limit, or zero.

    A rounded peak or the top of a step also repeats its highest value. It is clipped if the signal runs into
    that value without slowing down, or if its noise stops there.
    """
    values = record.values
    span = float(np.ptp(values))
    step = max(resolution(values), _EXPORT_ROUNDING * span)
    baseline = np.median(values[: max(values.size // 50, 1)])
    count = 0
    for limit in (values.min(), values.max()):
        if abs(limit - baseline) < max(_LEAST_SWING * span, _LEAST_DEVIATIONS * noise.deviation):
            continue
        depth = np.abs(values - limit)
        shortest = 2 if noise.deviation > _FINE_STEPS * step else 3
        stuck = [(first, end) for first, end in runs(depth == 0) if end - first >= shortest]
        if not stuck:
            continue
        longest = max(end - first for first, end in stuck)
        elsewhere = max((end - first + 1 for first, end in runs((np.diff(values) == 0) & (depth[1:] > 0))), default=1)
        silenced = noise.deviation > _DITHERED * step and longest >= max(_STUCK_TIMES * elsewhere, _STUCK_SAMPLES)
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
    return bool(far >= _STUCK_SAMPLES and near < _STEADY * far and top > _STUCK_TIMES * near)


def cut_ends(record: Waveform, deviation: float, gate: Gate) -> list[str]:
    """Return which of "start" and "end" of a record without offset lie in the gate and are still in the pulse.

    ``deviation`` is the standard deviation of its noise.
    """
    size = np.abs(record.values)
    count = max(min(size.size // 200, int(np.count_nonzero(size > size.max() / 2)) // 2), 3)
    limit = max(_CUT * size.max(), _CUT_DEVIATIONS * deviation)
    ends = {
        "start": (gate.start <= record.start, record.values[:count]),
        "end": (gate.stop >= record.stop, record.values[-count:]),
    }
    return [name for name, (reached, values) in ends.items() if reached and np.sqrt(np.mean(values**2)) > limit]


def nyquist_level(power: Real, noise_power: Real) -> float:
    """Return the signal's amplitude in the top twentieth of a spectrum, relative to its largest; zero if hidden."""
    top = slice(-max(power.size // 20, 1), None)
    if power[top].mean() < _ALIASED * noise_power[top].mean():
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
