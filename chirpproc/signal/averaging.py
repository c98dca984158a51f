"""Aligning and averaging repeated captures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Complex, Real

from .fourier import Grid, delay_factor, inverse, peak_time, slope_spectrum, spectrum
from .gating import Gate, gated_noise
from .noise import MINIMUM_SAMPLES, estimate_noise, signal_share
from .runs import moving_mean
from .waveform import Waveform


@dataclass(frozen=True, eq=False)
class Average:
    """The mean of repeated captures.

    Parameters
    ----------
    waveform
        The mean, on the first capture's time base.
    delay
        How much later each capture's pulse comes than the first's, in s.
    misfit
        Each capture's rms difference from the first beyond what noise explains, relative to the signal.
    aligned
        The captures on the mean's time base, if there are several.
    """

    waveform: Waveform
    delay: Real
    misfit: Real
    aligned: tuple[Waveform, ...] = ()


def average(records: Sequence[Waveform]) -> Average:
    """Align captures by cross-correlation, to a part of a sample, and average them where they all overlap.

    The mean is sum x_k(t + d_k) / n, where d_k is the peak of the cross-correlation of the slopes of x_k and x_0 over
    the frequencies that hold signal. A capture in which no signal shows is not shifted, since aligning noise would
    build a pulse out of it.

    Parameters
    ----------
    records
        The captures. They may differ in start, length and sample interval; the coarsest interval is kept.

    Returns
    -------
    Average
        The mean, with each capture's delay in s and its misfit.

    Raises
    ------
    ValueError
        If one of several captures has under 32 samples, or they overlap by fewer once aligned.
    """
    first = records[0]
    if len(records) == 1:
        return Average(first, np.zeros(1), np.zeros(1))
    interval = max(record.interval for record in records)
    grid = Grid.covering(2 * max(record.stop - record.start for record in records) + 2 * interval, interval)
    slope, noise, share = _slope(first, grid)
    delays, misfits = [0.0], [0.0]
    for record in records[1:]:
        other, other_noise, other_share = _slope(record, grid)
        product = other * slope.conj() * share * other_share
        delay = peak_time(product, grid, record.start - first.stop) if product.any() else 0.0
        # Slopes stress the noisy top of the band, so the comparison keeps to the bins that are mostly signal.
        band = np.maximum(share, other_share) > 0.9
        excess = (np.abs(other * delay_factor(grid.frequency, -delay) - slope) ** 2 - 2 * (noise + other_noise))[band]
        signal = np.maximum(np.abs(slope), np.abs(other))[band] ** 2
        delays.append(delay)
        misfits.append(float(np.sqrt(max(excess.sum(), 0) / signal.sum())) if band.any() else 0.0)

    start = max(record.start - delay for record, delay in zip(records, delays, strict=True))
    stop = min(record.stop - delay for record, delay in zip(records, delays, strict=True))
    count = int((stop - start) / interval) + 1
    if count < MINIMUM_SAMPLES:
        raise ValueError("the captures do not overlap once they are aligned")
    aligned = [_resample(record, start + delay, count, grid) for record, delay in zip(records, delays, strict=True)]
    mean = Waveform(np.mean(aligned, axis=0), interval, start)
    return Average(mean, np.array(delays), np.array(misfits), tuple(map(mean.with_values, aligned)))


def _slope(record: Waveform, grid: Grid) -> tuple[Complex, Real, Real]:
    """Return the spectrum of the record's slope, its noise power and its smoothed share of signal."""
    slope = slope_spectrum(record.differences(), grid)
    noise = gated_noise(record, estimate_noise(record), Gate(-np.inf, np.inf), grid, slope=True)
    oversampling = grid.period / (record.stop - record.start)
    return slope, noise, moving_mean(signal_share(np.abs(slope) ** 2, noise, oversampling), 4 * oversampling)


def _resample(record: Waveform, start: float, count: int, grid: Grid) -> Real:
    """Interpolate within the band. The line between the record's ends is set aside, or a step would ring."""
    ends = [record.start, record.stop], record.values[[0, -1]]
    rest = record.with_values(record.values - np.interp(record.time, *ends))
    time = start + grid.interval * np.arange(count)
    return inverse(spectrum(rest, grid), grid, start).values[:count] + np.interp(time, *ends)
