"""The energy spectrum of captured pulses, and how much of it may not be theirs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from chirpproc.arrays import Complex, Real

from .pulse_train import CaptureScan, Indices
from .traces import running_median


@dataclass(frozen=True)
class PulseSpectrum:
    """The highest |sum x[n] exp(-j 2 pi f n)| of any pulse, against ``frequency`` in cycles a sample from -1/2.

    ``floor`` is what noise alone would usually give, and ``ceiling`` what it stays under. ``cut`` is the largest
    step that the ends of the windows make.
    """

    frequency: Real
    size: Real
    floor: Real
    ceiling: Real
    cut: float


def pulse_spectrum(
    records: Iterable[Complex], fades: Indices, longest: int, found: CaptureScan, least_noise: float = 0.0
) -> PulseSpectrum:
    """Hold the maximum over ``records`` of at most ``longest`` samples, faded in and out over their row of ``fades``.

    A maximum, like an analyser's peak detector, keeps what only one pulse or one hop emits.
    """
    count = fft.next_fast_len(max(4096, longest * (4 if longest < 2**18 else 2)))
    size, cut = np.zeros(count), 0.0
    for record, (before, after) in zip(records, fades.tolist(), strict=True):
        faded = (record - found.offset) * _window(record.size, before, after)
        np.maximum(size, np.abs(fft.fft(faded, count)), out=size)
        cut = max(cut, float(abs(faded[0]) + abs(faded[-1])))
    frequency = fft.fftshift(fft.fftfreq(count))
    density = _noise_density(found, frequency)
    if density is None:
        # A few quiet samples may hold the foot of the pulse, but white noise cannot exceed the spectrum's lowest part.
        lowest = min(np.median(part) for part in np.array_split(size, 16)) ** 2 / longest
        density = np.full(count, 3 * min(found.noise, lowest))
    noise = longest * np.maximum(density, least_noise)
    # The highest of n exponential powers is near ln(n) + 0.6 times their mean, and is seldom 7 more.
    floor, ceiling = (np.sqrt(noise * times) for times in (np.log(len(fades)) + 0.6, np.log(len(fades) * longest) + 8))
    return PulseSpectrum(frequency, fft.fftshift(size), floor, ceiling, cut)


def envelope_noise(samples: Complex) -> float:
    """Return the noise power a sample on a pulse's top, from the roughness of its envelope."""
    envelope = np.abs(samples)
    bends = np.diff(envelope, 2)[envelope[1:-1] > envelope.max() / 2]
    # Half of the noise is along the envelope, a second difference has 6 times its power, and 0.455 is the median.
    return float(np.median(bends**2) / (3 * 0.455)) if bends.size else 0.0


def is_clipped(parts: Sequence[Real], envelope: Real) -> bool:
    """Say whether I, Q or a real voltage rests on a rail while the ``envelope`` rises above that rail."""
    for part in (*parts, *(-part for part in parts)):
        resting = envelope[part >= (1 - 1e-4) * part.max()]
        if resting.size >= max(8, 0.005 * part.size) and 0.8 * np.abs(parts).max() < part.max():
            # A clean carrier at a simple fraction of the sample rate repeats its values too, but keeps one envelope.
            low, middle, high = np.percentile(resting, [10, 50, 90])
            if middle > 1.01 * part.max() and high > 1.015 * low:
                return True
    return False


@lru_cache(maxsize=8)
def _window(length: int, before: int, after: int) -> Real:
    rising, falling = (np.sin(np.pi / 2 * (np.arange(size) + 0.5) / max(size, 1)) ** 2 for size in (before, after))
    return np.concatenate([rising, np.ones(length - before - after), falling[::-1]]).astype(np.float32)


def _noise_density(found: CaptureScan, frequency: Real) -> Real | None:
    """Return the noise power a sample at each frequency, from between the pulses and without any steady tone."""
    for length in (256, 128):
        pieces = np.concatenate([one[: one.size - one.size % length].reshape(-1, length) for one in found.stretches])
        pieces = pieces - found.offset
        quiet = pieces[np.mean(np.abs(pieces) ** 2, axis=1) <= 3 * found.noise]
        if len(quiet) >= 4:
            quiet = quiet[:: 1 + len(quiet) // 1024]
            window = np.kaiser(length, 12)
            power = np.median(np.abs(fft.fft(quiet * window)) ** 2, axis=0) / (np.log(2) * window @ window)
            smooth = running_median(np.pad(power, 10, mode="wrap"), 21)[10:-10]
            density: Real = np.interp(frequency, fft.fftfreq(length), 1.2 * smooth, period=1)
            return density
    return None
