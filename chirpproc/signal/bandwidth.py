"""The band of a spectrum, and its width as Giri (1995, equations 23) states it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Real

HALF_POWER_DROP = float(10 * np.log10(2))


@dataclass(frozen=True)
class BandFigures:
    """The outermost frequencies, ``low`` and ``high`` (Hz), at which a spectrum crosses a threshold.

    Between ``unbroken_low`` and ``unbroken_high``, around the peak, it never falls below it. An edge that the
    spectrum does not show is NaN, and so is every figure that needs it.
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
    """Return where ``magnitude`` (an amplitude, not dB) is ``drop`` dB under ``level``, which is its peak by default.

    ``frequency`` rises, and crossings are interpolated linearly. NaN marks a magnitude that is not known.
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
