"""What a receiver adds to a capture: noise, clipping, other stations and a second sideband."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from chirpproc.arrays import Complex, Real

from .pulse_train import CaptureScan
from .runs import runs
from .streams import analytic

# Pieces of a capture this long are transformed, or half as long where the gaps between pulses are short. The window's
# sidelobes are 90 dB down, and its main lobe is 8 points wide.
_PIECE, _KAISER, _FEWEST_PIECES, _MOST_PIECES = 256, 12, 4, 1024
# A piece is quiet up to this many times the noise's power; noise alone stays within 1.5.
_QUIET = 3
# A median over this many points of the spectrum passes over a steady tone's main lobe.
_SMOOTHING = 21
# The median of few pieces may be this factor low, and the lowest part of one pulse's spectrum that factor.
_ESTIMATE_MARGIN, _SPECTRUM_MARGIN = 1.2, 3
# The median of the square of a standard normal variable.
_MEDIAN_SQUARE = 0.455

# A sample rests on a rail within this share of it, and a rail lies within that share of the largest of I and Q.
_RAIL_TOLERANCE, _LOWEST_RAIL = 1e-4, 0.8
# Fewer samples than this, or than that share, reach the highest value by chance.
_FEWEST_RESTING, _LEAST_RESTING_SHARE = 8, 0.005
# While one of I and Q rests, the other raises the envelope above the rail, and varies it, by these factors. They were
# chosen on simulated pulses, clipped by 10 % or more and unclipped.
_ABOVE_RAIL, _ENVELOPE_SPREAD = 1.01, 1.015

# A station is there in nine pieces of ten, with this many times the noise's power. With less than that share of the
# strongest piece's power it moves a pulse's envelope by under 0.3 %.
_STATION, _HARMLESS = 100, 1e-5
# The highest piece of a noise-like station has about 100 times the power of its tenth percentile; pulses add more.
_STATION_RANGE = 150
# That percentile of an exponential power, over its mean.
_TENTH_PERCENTILE = 0.105
# The quartiles of a real carrier's envelope differ by 77 % of its median, and those of a pulse's top by a few.
_BEATING = 0.5
# It is under a tenth of its envelope for 6 % of the time, and a train of pulses for more. A short code turns less
# often.
_NEAR_ZERO, _FEWEST_BEATS = 0.15, 10


def noise_density(found: CaptureScan) -> Real | None:
    """Return the noise power a sample at the frequencies of an FFT, from between the pulses and without steady tones.

    It is None if the capture has too few quiet samples.
    """
    for length in (_PIECE, _PIECE // 2):
        pieces = _pieces(found.stretches, length) - found.offset
        quiet = pieces[np.mean(np.abs(pieces) ** 2, axis=1) <= _QUIET * found.noise]
        if len(quiet) >= _FEWEST_PIECES:
            power = np.median(_power_spectra(quiet), axis=0) / np.log(2)
            around = [np.roll(power, shift - _SMOOTHING // 2) for shift in range(_SMOOTHING)]
            density: Real = _ESTIMATE_MARGIN * np.median(around, axis=0)
            return density
    return None


def least_density(found: CaptureScan, size: Real, energy: float) -> float:
    """Return the noise power a sample where there is little but a pulse, whose spectrum has that ``size``.

    A few quiet samples may hold the foot of the pulse, but white noise cannot exceed the spectrum's lowest part.
    """
    lowest = min(float(np.median(part)) for part in np.array_split(size, 16)) ** 2 / energy
    return _SPECTRUM_MARGIN * min(found.noise, lowest)


def envelope_noise(samples: Complex) -> float:
    """Return the noise power a sample on a pulse's top, from the roughness of its envelope."""
    envelope = np.abs(samples)
    bends = np.diff(envelope, 2)[envelope[1:-1] > envelope.max() / 2]
    # Half of the noise is along the envelope, and a second difference has 6 times its power.
    return float(np.median(bends**2) / (3 * _MEDIAN_SQUARE)) if bends.size else 0.0


def is_clipped(parts: Sequence[Real], envelope: Real) -> bool:
    """Say whether I, Q or a real voltage rests on a rail while the ``envelope`` rises above that rail."""
    largest = max(float(np.abs(part).max()) for part in parts)
    for part in (*parts, *(-part for part in parts)):
        rail = part.max()
        resting = envelope[part >= (1 - _RAIL_TOLERANCE) * rail]
        if resting.size >= max(_FEWEST_RESTING, _LEAST_RESTING_SHARE * part.size) and _LOWEST_RAIL * largest < rail:
            # A clean carrier at a simple fraction of the sample rate repeats its values too, but keeps one envelope.
            low, middle, high = np.percentile(resting, [10, 50, 90])
            if middle > _ABOVE_RAIL * rail and high > _ENVELOPE_SPREAD * low:
                return True
    return False


def station_bands(found: CaptureScan, carriers: Sequence[float]) -> list[tuple[float, float]]:
    """Return the bands, in cycles a sample, of steady signals that would disturb the pulses' envelope.

    None holds one of the radar's ``carriers``. If those are unknown, a station must be weaker than something else.
    """
    pieces = _pieces([*found.stretches, found.strongest], _PIECE) - found.offset
    if len(pieces) < 2 * _FEWEST_PIECES:
        return []
    power = fft.fftshift(_power_spectra(pieces), axes=1)
    steady = np.percentile(power, 10, axis=0)
    peak = fft.fftshift(_power_spectra(_pieces([found.strongest, pieces[0]], _PIECE) - found.offset), axes=1)
    highest = np.maximum(power.max(axis=0), peak.max(axis=0))
    floor = np.percentile(steady[steady.size // 2 :], 25)
    # A station is all that is heard between the pulses. A train of pulses closer than a piece is steady too, but is
    # not.
    if found.noise < 2 * floor / _TENTH_PERCENTILE:
        return []
    occupied = steady > max(_STATION * floor, _HARMLESS**2 * highest.max())
    bands = []
    for first, end in runs(occupied):
        low, high, level = (first - 1) / _PIECE - 0.5, end / _PIECE - 0.5, steady[first:end].max()
        apart = not any(low <= one <= high for one in carriers) if carriers else level < highest[~occupied].max() / 2
        apart &= steady[first:end].sum() / _PIECE < 2 * found.noise
        if apart and _HARMLESS * highest.max() < level and highest[first:end].max() < _STATION_RANGE * level:
            bands.append((low, high))
    return bands


def has_both_sidebands(samples: Complex) -> bool:
    """Say whether the samples hold a pulse and its mirror image, so that their envelope is that of the beat.

    Such samples are real but for one turning phase, which their square shows as a line. So are a plain pulse and a
    binary code, but their own envelope is smoother than that of one sideband.
    """
    squares = fft.fft(samples.astype(complex) ** 2, 8 * fft.next_fast_len(samples.size))
    line = int(np.abs(squares).argmax())
    if not abs(squares[line]) > 0.9 * np.vdot(samples, samples).real:
        return False
    turn = np.angle(squares[line]) + 2 * np.pi * line / squares.size * np.arange(samples.size)
    real = (samples * np.exp(-0.5j * turn)).real
    # Half of the line's frequency is known only to half of the band, and one of the two choices is the middle.
    return any(_beats(real * sign ** np.arange(real.size)) for sign in (1, -1))


def _beats(real: Real) -> bool:
    """Say whether the samples swing about zero, again and again, as a real carrier of smooth envelope does."""
    strong = np.flatnonzero(np.abs(real) > np.abs(real).max() / 4)
    flips = strong[1:][np.diff(real[strong] > 0)]
    if flips.size < _FEWEST_BEATS:
        return False
    steps = np.diff(flips)
    within = flips[0] + np.flatnonzero(np.repeat(steps <= 3 * np.median(steps), steps))
    envelope = np.abs(analytic(real))[within]
    low, middle, high = np.percentile([np.abs(real[within]), envelope], [25, 50, 75], axis=1)
    beat, alone = (high - low) / np.maximum(middle, 1e-30)
    return bool(alone < _BEATING / 2 < beat / 2 and np.mean(np.abs(real[within]) < envelope / 10) < _NEAR_ZERO)


def _pieces(stretches: Sequence[Complex], length: int) -> Complex:
    return np.concatenate([one[: one.size - one.size % length].reshape(-1, length) for one in stretches])


def _power_spectra(pieces: Complex) -> Real:
    """Return the power a sample against frequency, for some pieces from all along."""
    window = np.kaiser(pieces.shape[1], _KAISER)
    power: Real = np.abs(fft.fft(pieces[:: 1 + len(pieces) // _MOST_PIECES] * window)) ** 2 / (window @ window)
    return power
