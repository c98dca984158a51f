"""A measured pulse after the filter that is matched to it."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from chirpproc.arrays import Complex, Real

# Points a sample, so that the top of a sidelobe is missed by under 0.05 dB even where the chirp fills the band. A long
# pulse gets fewer, for the sake of memory.
_OVERSAMPLING, _MOST_POINTS = 16, 2**22
# The main lobe has ended where the output has risen again by this factor, 1 dB, which noise on its flank does not do.
_RISEN = 1.12
# A plain pulse's output is a triangle with no sidelobes. Its -3 dB width is 0.59 of the pulse's.
_LEAST_COMPRESSION = 2.5


@dataclass(frozen=True)
class MatchedOutput:
    """The output of a pulse's matched filter, which is symmetric about its peak.

    Parameters
    ----------
    time, level : ndarray
        Delay in s from the peak onwards, and the output there in dB from the peak.
    width : float
        Between the -3 dB points, in s.
    peak_sidelobe_level : float
        The highest sidelobe over the peak, in dB; NaN for a pulse that is not compressed.
    integrated_sidelobe_level : float
        The energy outside the main lobe's first minima over that between them, in dB; NaN likewise.
    """

    time: Real
    level: Real
    width: float
    peak_sidelobe_level: float
    integrated_sidelobe_level: float


def compress_pulse(samples: Complex, sample_rate: float, width: float) -> MatchedOutput:
    """Return |integral of x(t + delay) x*(t) dt|, the output of the pulse's own unweighted matched filter.

    Parameters
    ----------
    samples : ndarray
        One pulse, complex, with its carrier near zero frequency.
    sample_rate : float
        In Hz.
    width : float
        The pulse's width in s.

    Returns
    -------
    MatchedOutput
    """
    count = fft.next_fast_len(2 * samples.size)
    times = int(np.clip(_MOST_POINTS // count, 1, _OVERSAMPLING))
    power = np.abs(fft.fft(samples / np.abs(samples).max(), count)) ** 2
    padded = np.insert(power, (count + 1) // 2, np.zeros((times - 1) * count))
    output = np.abs(fft.rfft(padded)[: samples.size * times]).astype(float)
    output /= output[0]
    time = np.arange(output.size) / (times * sample_rate)
    under = int(np.argmax(output < np.sqrt(0.5)))
    compressed = 2 * float(np.interp(np.sqrt(0.5), output[[under, under - 1]], time[[under, under - 1]]))
    risen = output[under:] > _RISEN * np.minimum.accumulate(output[under:])
    peak = integrated = np.nan
    if risen.any() and width > _LEAST_COMPRESSION * compressed:
        end = under + int(np.argmin(output[under : under + np.argmax(risen)]))
        peak = float(20 * np.log10(output[end:].max()))
        integrated = float(10 * np.log10(np.sum(output[end:] ** 2) / (np.sum(output[:end] ** 2) - 0.5)))
    return MatchedOutput(time, 20 * np.log10(np.maximum(output, 1e-15)), compressed, peak, integrated)
