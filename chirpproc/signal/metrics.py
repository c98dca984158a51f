"""The metrics of a pulse (peak, width, ringing, fidelity) and of a spectrum (its band, after Giri 1995)."""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.constants import HALF_POWER_DROP

from .fourier import Grid, inverse, peak_time
from .waveform import Waveform


@dataclass(frozen=True)
class PulseFigures:
    """The metrics of a pulse. A time is NaN if the record ends first.

    Parameters
    ----------
    peak
        The largest magnitude, in the pulse's unit.
    width
        The main lobe's FWHM, in s.
    ringing
        From the peak until the magnitude stays under a tenth of it, in s.
    """

    peak: float
    width: float
    ringing: float


def pulse_figures(pulse: Waveform) -> PulseFigures:
    """Measure a finely sampled pulse; crossings are interpolated linearly.

    Parameters
    ----------
    pulse
        The record.

    Returns
    -------
    PulseFigures
        Its peak, FWHM and ringing time.
    """
    top = int(np.argmax(np.abs(pulse.values)))
    if pulse.values[top] == 0:
        return PulseFigures(0.0, np.nan, np.nan)
    shape = pulse.values / pulse.values[top]

    def crossing(inside: int, outside: int, level: float) -> float:
        if not 0 <= outside < shape.size:
            return np.nan
        signed = shape[[inside, outside]] * np.sign(shape[inside])
        return float(inside + (outside - inside) * (signed[0] - level) / (signed[0] - signed[1])) * pulse.interval

    low = np.flatnonzero(shape < 0.5)
    before, after = int(low[low < top].max(initial=-1)), int(low[low > top].min(initial=shape.size))
    last = int(np.flatnonzero(np.abs(shape) >= 0.1)[-1])
    return PulseFigures(
        peak=float(abs(pulse.values[top])),
        width=crossing(after - 1, after, 0.5) - crossing(before + 1, before, 0.5),
        ringing=crossing(last, last + 1, 0.1) - top * pulse.interval,
    )


def fidelity(first: Complex, second: Complex) -> float:
    """Return the peak magnitude of two pulses' normalised cross-correlation.

    Parameters
    ----------
    first
        One pulse's spectrum, from zero to the Nyquist frequency.
    second
        The other's, on the same grid.

    Returns
    -------
    float
        One if they differ only in size, sign and delay, and NaN if either is zero.
    """
    grid, product = Grid(2 * (first.size - 1), 1.0), first * second.conj()
    energies = [inverse(np.abs(values) ** 2 + 0j, grid, 0.0).values[0] for values in (first, second)]
    if not min(energies) > 0:
        return np.nan
    peak = inverse(product, grid, peak_time(product, grid, 0.0)).values[0]
    return float(abs(peak) / np.sqrt(energies[0] * energies[1]))


@dataclass(frozen=True)
class BandFigures:
    """Where a spectrum crosses a threshold. An edge that it does not show is NaN, as is every metric that needs it.

    Parameters
    ----------
    low
        The lowest crossing, in Hz.
    high
        The highest, in Hz.
    unbroken_low
        The nearest crossing below the peak, in Hz.
    unbroken_high
        The nearest above it, in Hz.

    References
    ----------
    Giri (1995), equations 23.
    """

    low: float
    high: float
    unbroken_low: float
    unbroken_high: float

    @property
    def band_ratio(self) -> float:
        return self.high / self.low

    @property
    def relative_bandwidth(self) -> float:
        """(high - low) / (high + low), at most 1."""
        return (self.high - self.low) / (self.high + self.low)

    @property
    def percent_bandwidth(self) -> float:
        """The width over the centre frequency in percent, at most 200."""
        return 200 * self.relative_bandwidth


def band_figures(
    frequency: Real, magnitude: Real, level: float | None = None, drop: float = HALF_POWER_DROP
) -> BandFigures:
    """Return the band in which a spectrum is within some dB of a level. Crossings are interpolated linearly.

    Parameters
    ----------
    frequency
        Rising, in Hz.
    magnitude
        An amplitude, not dB. NaN marks one that is not known.
    level
        In the same unit, by default the peak.
    drop
        In dB.

    Returns
    -------
    BandFigures
        The band's edges.

    Raises
    ------
    ValueError
        If the frequencies do not rise, or the two differ in shape.

    References
    ----------
    Giri (1995), equations 23.
    """
    frequency, magnitude = np.asarray(frequency, dtype=float), np.abs(magnitude)
    if frequency.ndim != 1 or magnitude.shape != frequency.shape or not (np.diff(frequency) > 0).all():
        raise ValueError("a band needs one magnitude at each of a row of rising frequencies")
    known = np.nan_to_num(magnitude)
    threshold = (known.max() if level is None else level) * 10 ** (-drop / 20)
    inside = np.flatnonzero(known > threshold)
    if not inside.size:
        return BandFigures(np.nan, np.nan, np.nan, np.nan)

    def crossing(inner: int, outer: int) -> float:
        if not 0 <= outer < frequency.size:
            return np.nan
        part = (magnitude[inner] - threshold) / (magnitude[inner] - magnitude[outer])
        return float(frequency[inner] + part * (frequency[outer] - frequency[inner]))

    peak, outside = int(np.argmax(known)), np.flatnonzero(known <= threshold)
    before, after = outside[outside < peak].max(initial=-1), outside[outside > peak].min(initial=frequency.size)
    return BandFigures(
        crossing(inside[0], inside[0] - 1),
        crossing(inside[-1], inside[-1] + 1),
        crossing(before + 1, before),
        crossing(after - 1, after),
    )
