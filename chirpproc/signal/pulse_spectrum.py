"""The spectra of a capture, and how much of them may be noise. Frequencies are in cycles a sample, from -1/2."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from chirpproc.arrays import Complex, Real

from .streams import Indices, blanked, faded_window, frames, open_samples

# The highest of n exponential powers is near ln(n) + 0.6 times their mean. It passes ln(n) + 2 in one capture of eight,
# and ln(n) + 8 in one of 3000.
_USUAL_HIGHEST, _NOTICED, _CEILING = 0.6, 2.0, 8.0
# A record is padded to this many times its length, so that a lobe's top is missed by under 0.25 dB; a long one, for the
# sake of memory, by under 1 dB.
_PADDING, _LONG_PADDING, _LONG, _FEWEST_POINTS = 4, 2, 2**18, 4096
# A frame's unpadded transform can show a tone with this share of its power.
_SCALLOP = 0.55
# What is steady is sought in this many parts of the band, each taken with two neighbours on either side, so that a
# station may wander by 1 % of the band. A frame with less than that share of its weight left says nothing of it.
_PARTS, _NEIGHBOURS, _LEAST_OPEN = 512, 2, 0.3
_MOST_SPANS = 1024
# A noise-like station's highest frame is within this factor of its lowest. Both were chosen on simulated stations.
_STEADY_RANGE, _STEADY_MARGIN = 10.0, 2.0
# A Gaussian window is cut at 5.5 sigma, which leaves sidelobes under -130 dB. Steps of half a sigma in time and a
# sixth of the bandwidth in frequency miss a peak by no more than this many dB.
_GAUSSIAN_REACH, GAUSSIAN_ERROR = 5.5, 0.35


@dataclass(frozen=True)
class HeldSpectrum:
    """The highest |sum w[n] x[n] exp(-j 2 pi f n)| under any of ``looks`` windows, against ``frequency``.

    A maximum, like an analyser's peak detector, keeps what only one pulse or one hop emits. ``energy`` is the largest
    sum of w^2, and ``cut`` the largest step that the ends of a window make.
    """

    frequency: Real
    size: Real
    looks: int
    energy: float
    cut: float = 0.0

    def noise(self, density: Real) -> tuple[Real, Real]:
        """Return what noise of that ``density``, a power a sample, usually reads, and what it stays under."""
        usual = np.log(self.looks) + _USUAL_HIGHEST
        highest = np.log(self.looks * max(self.energy, self.size.size / _PADDING)) + _CEILING
        return np.sqrt(self.energy * density * usual), np.sqrt(self.energy * density * highest)

    def in_parts(self, count: int, reach: float) -> Real:
        """Return the highest size within ``reach`` parts of the middle of each of ``count`` equal parts of the band."""
        return highest_near(self.frequency, self.size, (np.arange(count) + 0.5) / count - 0.5, reach / count)


def pulse_spectrum(records: Iterable[Complex], fades: Indices, longest: int) -> HeldSpectrum:
    """Hold the maximum over ``records`` of at most ``longest`` samples, faded over their row of ``fades``."""
    count = _padded(longest)
    size, cut = np.zeros(count, np.float32), 0.0
    for record, (before, after) in zip(records, map(np.ndarray.tolist, fades), strict=True):
        faded = record * faded_window(record.size, before, after)
        np.maximum(size, np.abs(fft.fft(faded, count)), out=size)
        cut = max(cut, float(abs(faded[0]) + abs(faded[-1])))
    return HeldSpectrum(_axis(count), fft.fftshift(size), len(fades), longest, cut)


def remainder_spectrum(
    blocks: Iterable[Complex], count: int, blanks: Indices, length: int, span: float, density: Real
) -> tuple[HeldSpectrum, Real]:
    """Return the spectrum of what ``count`` samples hold outside the ``blanks``, and what in it is steady.

    Frames of about ``length`` samples are flat over their middle half, and every sample lies in one such half. The
    spectrum is 0 where noise of the ``density`` explains it. What lasts all through ``span`` samples is steady: the
    second result is the most that it can read, in equal parts of the band.
    """
    parts = min(_PARTS, 2 ** int(np.log2(length / 4)))
    length = parts * fft.next_fast_len(-(-length // parts))
    window, hop = faded_window(length, length // 4, length // 4), length // 2
    looks, energy = (count + length) // hop, float(window @ window)
    noticed = energy * (np.log(looks * length) + _NOTICED)
    screen = np.sqrt(_SCALLOP * noticed * density_at(density, fft.fftfreq(length))).astype(np.float32)
    steady = _Steady(looks, max(span / hop, 4), parts)
    size = np.zeros(_padded(length, 0), np.float32)
    opened = open_samples(blanks, count)
    for batch in frames(blanked(blocks, blanks), length, hop, length - 1):
        faded = batch * window
        coarse = np.abs(fft.fft(faded))
        middles = hop * (steady.seen + np.arange(len(batch)) - 1.0)
        steady.add(coarse, (opened(middles + 0.75 * hop) - opened(middles - 0.75 * hop)) / (1.5 * hop))
        if (heard := (coarse > screen).any(axis=1)).any():
            np.maximum(size, np.abs(fft.fft(faded[heard], size.size)).max(axis=0), out=size)
    frequency, size = _axis(size.size), fft.fftshift(size)
    size[size**2 <= noticed * density_at(density, frequency)] = 0
    usual = np.log((2 * _NEIGHBOURS + 1) * length / parts) + _USUAL_HIGHEST
    noise = energy * usual * _widened(density_at(density, fft.fftfreq(parts) + 0.5 / parts))
    return HeldSpectrum(frequency, size, looks, energy), fft.fftshift(steady.level(noise))


class _Steady:
    """The lowest and highest that frames read in each part of the band, over each span of ``each`` frames."""

    def __init__(self, looks: int, each: float, parts: int) -> None:
        self.spans = int(np.clip(looks // each, 1, _MOST_SPANS))
        self.looks, self.seen = looks + 2, 0
        self.lowest = np.full((self.spans, parts), np.inf, np.float32)
        self.highest, self.counted = np.zeros_like(self.lowest), np.zeros(self.spans)

    def add(self, sizes: Real, share: Real) -> None:
        """Take the next frames' ``sizes``, and the ``share`` of each one's weight that blanking left."""
        used = np.flatnonzero(share >= _LEAST_OPEN)
        span = np.minimum((self.seen + used) * self.spans // self.looks, self.spans - 1)
        self.seen += len(sizes)
        if used.size:
            parts = np.arange(0, sizes.shape[1], sizes.shape[1] // self.lowest.shape[1])
            tops = _widened(np.maximum.reduceat(sizes, parts, axis=1)[used])
            spans, first, counts = np.unique(span, return_index=True, return_counts=True)
            self.lowest[spans] = np.minimum(self.lowest[spans], np.minimum.reduceat(tops, first))
            self.highest[spans] = np.maximum(self.highest[spans], np.maximum.reduceat(tops / share[used, None], first))
            self.counted[spans] += counts

    def level(self, noise: Real) -> Real:
        """Return the most that a steady signal can read, given the power that ``noise`` usually does."""
        known = self.counted >= 2
        lowest = np.sqrt(np.maximum(self.lowest[known] ** 2 - _STEADY_MARGIN * noise, 0))
        level: Real = np.minimum(_STEADY_RANGE * lowest, _STEADY_MARGIN * self.highest[known]).max(axis=0, initial=0)
        return level


def _widened(parts: Real) -> Real:
    widened = parts.copy()
    for shift in range(1, _NEIGHBOURS + 1):
        np.maximum(widened, np.maximum(np.roll(parts, shift, -1), np.roll(parts, -shift, -1)), out=widened)
    return widened


def gaussian_window(bandwidth: float) -> Real:
    """Return the weights, summing to 1, of an analyser's filter with that -3 dB ``bandwidth``."""
    sigma = _sigma(bandwidth)
    half = int(np.ceil(_GAUSSIAN_REACH * sigma))
    window = np.exp(-0.5 * (np.arange(-half, half + 1) / sigma) ** 2)
    weights: Real = (window / window.sum()).astype(np.float32)
    return weights


def narrowest_bandwidth(count: int) -> float:
    """Return the bandwidth of the Gaussian filter whose window just fits in ``count`` samples."""
    return 2 * _GAUSSIAN_REACH * _sigma(1.0) / max(count - 3, 1)


def _sigma(bandwidth: float) -> float:
    return float(np.sqrt(np.log(2)) / (np.pi * bandwidth))


def analyser_spectrum(
    records: Iterable[Iterable[Complex]], bandwidth: float, pulsed: bool
) -> tuple[HeldSpectrum, Real]:
    """Return the peak and the mean power that a Gaussian filter of that ``bandwidth`` reads in unbroken ``records``.

    A tone reads its amplitude. A ``pulsed`` record is silent beyond its ends; in any other the window stays inside.
    """
    window, hop = gaussian_window(bandwidth), max(int(_sigma(bandwidth) / 2), 1)
    count = fft.next_fast_len(2 * window.size)
    peak, total, looks, beyond = np.zeros(count, np.float32), np.zeros(count), 0, 0.0
    for blocks in records:
        beyond += pulsed * (window.size - 1) / hop
        for batch in frames(blocks, window.size, hop, pulsed * (window.size - 1)):
            power = np.abs(fft.fft(batch * window, count)) ** 2
            np.maximum(peak, power.max(axis=0), out=peak)
            total += power.sum(axis=0)
            looks += len(batch)
    held = HeldSpectrum(_axis(count), fft.fftshift(np.sqrt(peak)), max(looks, 1), float(window @ window))
    return held, fft.fftshift(total) / max(looks - beyond, 1)


def density_at(density: Real, frequency: Real) -> Real:
    """Return a ``density`` that is given at the frequencies of an FFT, in their order, at each ``frequency``."""
    return np.interp(frequency, fft.fftfreq(density.size), density, period=1)


def highest_near(frequency: Real, size: Real, points: Real, reach: Real | float = 0.0) -> Real:
    """Return the ``size`` at rising ``points``: the highest that is nearest to each, or within its ``reach``."""
    middles = (points[1:] + points[:-1]) / 2
    low = np.searchsorted(frequency, np.minimum(np.append(points[0], middles), points - reach))
    high = np.searchsorted(frequency, np.maximum(np.append(middles, points[-1]), points + reach), "right")
    highest = np.maximum.reduceat(np.append(size, 0), np.column_stack([low, high]).ravel())[::2]
    return np.maximum(np.where(high > low, highest, 0), np.interp(points, frequency, size))


def leakage(level: Real, area: float, fade: int, frequency: Real) -> Real:
    """Return the most that signals can read at each ``frequency`` under a window that cuts them with that ``fade``.

    They read ``level`` at their own frequencies, in equal parts of the band, under a window of that ``area``. A raised
    cosine of T samples has the spectrum of a step, 1 / (2 pi f), times at most 1 / (4 f^2 T^2 - 1).
    """
    spread = np.zeros(frequency.size)
    for part in np.flatnonzero(level):
        middle = (part + 0.5) / level.size - 0.5
        distance = np.maximum(np.abs((frequency - middle + 0.5) % 1 - 0.5) - 0.5 / level.size, 1e-12)
        edges = 2 / (np.pi * distance * area * np.maximum((2 * distance * fade) ** 2 - 1, 1))
        spread = np.maximum(spread, level[part] * np.minimum(edges * np.sqrt(max(area / level.size, 1)), 1))
    return spread


def _padded(length: int, fewest: int = _FEWEST_POINTS) -> int:
    return int(fft.next_fast_len(max(fewest, length * (_PADDING if length < _LONG else _LONG_PADDING))))


def _axis(count: int) -> Real:
    frequency: Real = fft.fftshift(fft.fftfreq(count))
    return frequency
