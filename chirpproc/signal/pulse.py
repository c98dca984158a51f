"""Peak, width and ringing of a pulse, and the likeness of two."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex
from .fourier import Grid, inverse, peak_time
from .waveform import Waveform


@dataclass(frozen=True)
class PulseFigures:
    """The ``peak`` magnitude, the main lobe's full ``width`` at half of it (s), and the ``ringing`` time (s).

    Ringing lasts from the peak until the magnitude stays under a tenth of it. A time is NaN if the record ends first.
    """

    peak: float
    width: float
    ringing: float


def pulse_figures(pulse: Waveform) -> PulseFigures:
    """Measure a finely sampled pulse; crossings are interpolated linearly."""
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
    """Return the peak magnitude of two pulses' normalised cross-correlation, from their spectra on one grid.

    It is one if they differ only in size, sign and delay, and NaN if either is zero.
    """
    grid, product = Grid(2 * (first.size - 1), 1.0), first * second.conj()
    energies = [inverse(np.abs(values) ** 2 + 0j, grid, 0.0).values[0] for values in (first, second)]
    if not min(energies) > 0:
        return np.nan
    peak = inverse(product, grid, peak_time(product, grid, 0.0)).values[0]
    return float(abs(peak) / np.sqrt(energies[0] * energies[1]))
