"""Deconvolution of many records by one excitation, at about the cost of their transforms."""

from dataclasses import dataclass

import numpy as np
from scipy import fft  # transforms several rows in one pass, which numpy's does not

from ..arrays import Complex, Real
from .deconvolution import Strength, divide
from .deconvolution_noise import SpectrumNoise, excitation_noise, output_noise, without_padding
from .filters import FilterName, filter_gain, integrated, penalty
from .fourier import Grid
from .strength import StrengthSearch, warn_if_poor
from .waveform import Waveform

_BLOCK = 2**17  # samples transformed at once, which stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Deconvolutions:
    """Impulse responses (1/s) as the rows of ``values``, against ``time`` (s), and each one's filter strength."""

    time: Real
    values: Real
    strengths: Real


def deconvolve_many(
    outputs: Real,
    excitation: Waveform,
    *,
    filter: FilterName = "nahman",
    strength: Strength = "auto",
    order: int = 4,
    noise: float | None = None,
) -> Deconvolutions:
    """Deconvolve each row of ``outputs``, which is sampled at the times of the ``excitation``, as ``deconvolve`` does.

    The records are not padded, so what comes before t = 0 shows at the end of a row. The automatic strength is
    chosen for each record.
    """
    outputs, count, interval = np.asarray(outputs, dtype=float), excitation.values.size, excitation.interval
    if outputs.ndim != 2 or outputs.shape[1] != count:
        raise ValueError(f"the outputs must be rows of {count} samples, like the excitation, not {outputs.shape}")
    if not excitation.values.any():
        raise ValueError("the excitation is zero everywhere")
    grid, step = Grid(count, interval), excitation.is_step()
    # These turn plain sums into the spectra of ``deconvolve``, a step's slope or a pulse's own.
    scale = 1 / np.sinc(grid.frequency * interval) if step else np.full(grid.frequency.size, interval)

    def transform(values: Real) -> Complex:
        return np.asarray(fft.rfft(np.diff(values) if step else values, count), dtype=complex)

    below = transform(excitation.values)
    penalties = penalty(filter, integrated(below * scale, grid) if step else below, grid, order)
    reciprocal = divide(np.full(below.size, 1 / interval + 0j), below)
    if strength == "auto":
        sent, errors, to_sums = without_padding(excitation), SpectrumNoise(grid, interval, step), scale**-2
        search = StrengthSearch(below, penalties, errors.of(sent, excitation_noise(sent)) * to_sums)
    else:
        reciprocal *= filter_gain(penalties, strength)

    values, strengths = np.empty(outputs.shape), np.full(len(outputs), np.nan if strength == "auto" else strength)
    rows, worst = max(_BLOCK // count, 1), 0.0
    for first in range(0, len(outputs), rows):
        spectra = transform(outputs[first : first + rows])
        if not np.isfinite(spectra[:, 0]).all():
            raise ValueError("an output holds NaN or infinite samples")
        for index, above in enumerate(spectra if strength == "auto" else (), first):
            record = without_padding(excitation.with_values(outputs[index]))
            noise_power = errors.of(record, output_noise(record, noise)) * to_sums
            curve = search.choose(above, noise_power, count / record.values.size)
            strengths[index], worst = curve.chosen, max(worst, curve.error.min())
            above *= filter_gain(penalties, curve.chosen)
        spectra *= reciprocal
        values[first : first + rows] = fft.irfft(spectra, count, overwrite_x=True)
    warn_if_poor(worst)
    return Deconvolutions(interval * np.arange(count), values, strengths)
