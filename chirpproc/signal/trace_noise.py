"""The analyser's own noise in a trace. Levels are in dB, frequencies in Hz."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chirpproc.arrays import Real

from .runs import runs
from .traces import running_median

_CHUNK_POINTS, _MOST_CHUNKS = 25, 40
# How far the two ends of a floor can differ, and how far its middle can lie above them.
_TILT, _BOW = 8.0, 2.0
# So large a share of a stretch is taken to be noise, however dense the lines in it.
_SURELY_NOISE = 0.2
# Rayleigh noise, the roughest that an analyser shows, passes its median by 13 dB once in a million points.
_ROUGHEST = 18.0
# Attenuators step by 5 dB or more, and are switched in only for a signal well above the noise that they raise.
_LEAST_STEP, _ATTENUATED_SIGNAL = 3.5, 15.0
# A comb's lines stand this many dB over its valleys, or correlate that well with the next. A chunk of Rayleigh noise
# does either about once in six, so that share of all chunks must.
_COMB_DEPTH, _RECURRING, _COMBED = 10.0, 0.75, 0.7


@dataclass(frozen=True)
class TraceNoise:
    """The usual level of the noise at each point, and one that it stays under all along the trace."""

    floor: Real
    ceiling: Real


def trace_noise(frequency: Real, level: Real) -> TraceNoise:
    """Take the lowest broad stretches of a trace for noise. A trace of under 16 points is taken to have none.

    Nothing in a trace tells noise from a broad flat emission, so this errs towards noise. Lines that stand clear of
    the noise are none of it, however many they are.
    """
    if level.size < 16:
        return TraceNoise(np.full(level.size, -np.inf), np.full(level.size, -np.inf))
    count = int(np.clip(level.size // _CHUNK_POINTS, min(8, level.size // 4), _MOST_CHUNKS))
    chunks = np.array_split(level, count)
    sizes, bases = [chunk.size for chunk in chunks], np.array([np.quantile(one, _SURELY_NOISE) for one in chunks])
    headroom = _clear_of_noise(_quiet_scatter(chunks, bases, _broad(bases)[0]))
    chunks = [chunk[chunk <= base + headroom] for chunk, base in zip(chunks, bases, strict=True)]
    medians = np.array([np.median(chunk) for chunk in chunks])
    broad, ends = _broad(medians)
    floor = np.repeat(broad, sizes)
    # A step in the floor lies anywhere inside a chunk, so each takes the highest of its neighbours.
    ceiling = np.repeat(_windows(broad, 3).max(axis=1), sizes) + _ceiling(_quiet_scatter(chunks, medians, broad))

    # A skirt that is still falling at the end of the trace scatters by its lobes, and the noise lies under it.
    peak = frequency[np.argmax(level)]
    for side, end in ((frequency < peak, ends[0]), (frequency > peak, ends[1])):
        distance = np.abs(frequency[side] - peak)
        parts = [level[side][distance > share * distance.max(initial=0)] for share in (0.4, 0.6, 0.8)]
        if parts[2].size >= _CHUNK_POINTS and np.diff([np.percentile(part, 97) for part in parts]).max() < -1.5:
            ceiling = np.minimum(ceiling, np.percentile(parts[2], 97) + 4 + np.where(side, 0, max(ends) - end))
    return _under_a_comb(np.array_split(level, count), TraceNoise(floor, ceiling))


def _under_a_comb(chunks: list[Real], noise: TraceNoise) -> TraceNoise:
    """Lower the noise to the valleys of lines so dense that they pass for it, if they fill most of the trace."""
    valleys = np.array([_valley(chunk) for chunk in chunks])
    combed = np.isfinite(valleys)
    if combed.mean() < _COMBED or min(chunk.size for chunk in chunks) < _CHUNK_POINTS:
        return noise
    # One chunk's valley may be a fade of the noise.
    valleys[combed] = _windows(valleys[combed], 5).max(axis=1)
    floor = np.repeat(valleys, [chunk.size for chunk in chunks])
    raised = noise.floor > floor + _COMB_DEPTH / 2
    ceiling = np.where(raised, np.minimum(noise.ceiling, floor + _COMB_DEPTH), noise.ceiling)
    return TraceNoise(np.where(raised, floor, noise.floor), ceiling)


def _valley(level: Real) -> float:
    """Return the level between lines that stand clear of it or recur evenly, as noise does not; else infinity."""
    ordered = np.sort(level)
    low = ordered[: level.size // 2 + 1]
    if (gaps := np.flatnonzero(np.diff(low) >= _COMB_DEPTH)).size:
        return float(low[gaps[-1]])
    if level.size < _CHUNK_POINTS or ordered[-1] - ordered[0] < _COMB_DEPTH:
        return np.inf
    ripple = level - np.polynomial.Polynomial.fit(np.arange(level.size), level, 1)(np.arange(level.size))
    sums = np.fft.irfft(np.abs(np.fft.rfft(ripple, 2 * level.size)) ** 2)[: level.size // 2 + 1]
    likeness = sums / (level.size - np.arange(sums.size))
    recurs = likeness[np.logical_or.accumulate(likeness < 0)].max(initial=0) > _RECURRING * likeness[0]
    return float(ordered[0]) if recurs else np.inf


def _broad(values: Real) -> tuple[Real, tuple[float, float]]:
    """Return the outline under the chunks' values, and its two ends."""
    # An opening keeps tilts and steps, and removes humps narrower than a quarter of the trace.
    width, outer = values.size // 4, max(values.size // 8, 1)
    broad = _windows(_windows(np.median(_windows(values, 3), axis=1), width).min(axis=1), width).max(axis=1)
    ends = float(np.median(values[:outer])), float(np.median(values[-outer:]))
    return np.minimum(broad, min(max(ends), min(ends) + _TILT) + _BOW), ends


def _quiet_scatter(chunks: list[Real], values: Real, broad: Real) -> Real:
    return np.concatenate([chunks[index] - values[index] for index in np.flatnonzero(values <= broad + 3)])


def _ceiling(scatter: Real) -> float:
    # In voltage, five such gaps beyond the 95th percentile hold Rayleigh noise and its averages to 1 in 10^6.
    upper, top = 10 ** (np.percentile(scatter, [75, 95]) / 20)
    return float(min(20 * np.log10(top + 5 * (top - upper)) + 1, np.median(scatter) + _ROUGHEST))


def _clear_of_noise(scatter: Real) -> float:
    """Return the level that parts lines from noise, which is grown from its lowest points until a gap stops it."""
    ordered = np.sort(scatter)
    count = int(np.searchsorted(ordered, 0, "right"))
    while True:
        noise = ordered[:count]
        # Noise reaches hardly further above its median than six of its lower deviations, which lines do not change.
        low, middle = np.percentile(noise, [16, 50])
        top = min(_ceiling(noise), middle + 6 * (middle - low) + 1)
        if (grown := int(np.searchsorted(ordered, top, "right"))) <= count:
            return float(max(top, noise[-1]))
        count = grown


def with_attenuator_steps(level: Real, noise: TraceNoise) -> TraceNoise:
    """Raise the noise over the terraces that a stepped attenuator leaves in a corrected trace.

    A terrace starts with a sudden step, is flat and as rough as the noise, and lies around a much stronger signal.
    """
    quiet = (level <= noise.ceiling)[1:] & (level <= noise.ceiling)[:-1]
    if quiet.sum() < 16:
        return noise
    # The standard deviation of Gaussian noise with such steps between neighbours.
    roughness = float(np.percentile(np.abs(np.diff(level))[quiet], 68) / np.sqrt(2))
    # Rough noise needs more points to show a step of a few dB.
    width = int(np.clip(1.5 * roughness**2, 8, 40)) // 2 * 2 + 1
    if level.size < 6 * width:
        return noise
    smooth = running_median(level, width)
    rising = _terraces(level, smooth, noise.floor, roughness, width)
    falling = _terraces(level[::-1], smooth[::-1], noise.floor[::-1], roughness, width)[::-1]
    floor = np.maximum(rising, falling)
    scatter = min(max(float(np.median(noise.ceiling - noise.floor)), 4 * roughness + 1), _ROUGHEST)
    return TraceNoise(floor, np.where(floor > noise.floor, np.maximum(noise.ceiling, floor + scatter), noise.ceiling))


def _terraces(level: Real, smooth: Real, floor: Real, roughness: float, width: int) -> Real:
    """Return the floor with each terrace that is entered by a step up."""
    error = 1.25 * roughness / np.sqrt(width)  # of a running median
    least, half, raised = max(_LEAST_STEP, 4 * error), width // 2, floor.copy()
    edges = np.arange(width, level.size - width + 1)
    total = np.concatenate([[0], np.cumsum(level)])
    sharpness = total[edges + width] - 2 * total[edges] + total[edges - width]
    for first, end in runs(smooth[edges + half] - smooth[edges - half - 1] >= least):
        edge = int(edges[first + np.argmax(sharpness[first:end])])
        # A point or two may be caught while the attenuator switches.
        before, after = level[max(edge - 2 * width, 0) : edge - 1], level[edge + 1 : edge + 2 * width]
        base, height = float(np.median(before)), float(np.median(after))
        on_noise = base <= raised[edge - half - 1] + _LEAST_STEP and height - base >= least
        if not (on_noise and _is_noise(before, roughness) and _is_noise(after, roughness)):
            continue
        fallen = np.flatnonzero(smooth[edge + half :] < height - max(_LEAST_STEP / 2, 5 * error))
        stop = edge + half + int(fallen[0]) if fallen.size else level.size
        strong = edge + np.flatnonzero(smooth[edge:stop] >= height + _ATTENUATED_SIGNAL)
        # Nothing reads under the noise, whereas a spectrum's lobes have nulls between them.
        nulls = level[edge + 1 : strong[0] if strong.size else stop] < height - 3 * roughness - 1
        if level[edge:stop].max() >= height + _ATTENUATED_SIGNAL and nulls.mean() <= 0.01 * roughness:
            span = slice(edge - half, stop + half)
            raised[span] = np.maximum(raised[span], height)
    return raised


def _is_noise(level: Real, roughness: float) -> bool:
    """Say whether a stretch is flat, scatters as the noise does, and is not smooth as a slope or a lobe is."""
    # The highest and lowest may be a spur and a fade.
    trimmed = np.clip(level, *np.percentile(level, [10, 90]))
    spread, own = float(trimmed.std()), float(np.diff(trimmed).std() / np.sqrt(2))
    return spread <= min(1.6 * roughness, 1.7 * own) + 0.1 and own >= roughness / 6 - 0.01


def _windows(values: Real, width: int) -> Real:
    return sliding_window_view(np.pad(values, width // 2, mode="edge"), width // 2 * 2 + 1)
