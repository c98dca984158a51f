"""The spectra of gated records, each with its noise and the error that gate and sampling may have left."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Complex, Real
from ...signal.faults import alias_error, nyquist_level
from ...signal.fourier import Grid, delay_factor
from ...signal.gating import gated_noise, gated_slope_spectrum, gated_spectrum
from ..cautions import Cautions
from .gates import Gated, Gating

_PADDING = 4  # keeps the phase step between bins under a quarter turn for anything inside the gate
_UNDERSAMPLED = 10 ** (-26 / 20)


@dataclass(frozen=True, eq=False)
class Measured:
    """A spectrum, the expected |noise|^2 in each bin, and the size of its systematic error."""

    values: Complex
    noise_power: Real
    bias: Real

    @property
    def relative_noise(self) -> Real:
        return self._relative(np.sqrt(self.noise_power))

    @property
    def relative_bias(self) -> Real:
        return self._relative(self.bias)

    def _relative(self, error: Real) -> Real:
        size = np.abs(self.values)
        relative: Real = np.divide(error, size, out=np.full(size.shape, 1e6), where=1e6 * size > error)
        return relative


def common_grid(gating: Gating) -> Grid:
    """Return the grid that reaches as high as the source and some capture both do."""
    interval = max(gating.source.waveform.interval, min(gated.waveform.interval for gated in gating.received))
    longest = max(gated.gate.duration for gated in (gating.source, *gating.received))
    return Grid.covering(max(_PADDING * longest, 1024 * interval), interval)


def measure_received(gated: Gated, delay: float, grid: Grid, cautions: Cautions) -> Measured:
    """Return V_rec(f) in V/Hz, advanced by the ``delay`` from the source."""
    values, trial = (gated_spectrum(gated.waveform, gate, grid) for gate in (gated.gate, gated.trial))
    noise_power = gated_noise(gated.waveform, gated.record.noise, gated.gate, grid)
    bias = np.hypot(np.abs(values - trial), _aliasing(gated, grid, cautions, slope=False))
    return Measured(values * delay_factor(grid.frequency, -delay - gated.shift), noise_power, bias)


def measure_source(gated: Gated, grid: Grid, cautions: Cautions) -> Measured:
    """Return j w V_src(f) in V."""
    values, trial = (gated_slope_spectrum(gated.waveform, gate, grid) for gate in (gated.gate, gated.trial))
    noise_power = gated_noise(gated.waveform, gated.record.noise, gated.gate, grid, slope=True)
    step = gated.waveform.is_step()
    aliasing = _aliasing(gated, grid, cautions, slope=step) * (1 if step else 2 * np.pi * grid.frequency)
    return Measured(values, noise_power, np.hypot(np.abs(values - trial), aliasing))


def _aliasing(gated: Gated, grid: Grid, cautions: Cautions, *, slope: bool) -> Real:
    """Return the aliased amplitude on the grid, judged at the record's own Nyquist frequency."""
    own = Grid.covering(2 * gated.gate.duration, gated.waveform.interval)
    transform = gated_slope_spectrum if slope else gated_spectrum
    power = np.abs(transform(gated.waveform, gated.gate, own)) ** 2
    level = nyquist_level(power, gated_noise(gated.waveform, gated.record.noise, gated.gate, own, slope=slope))
    if level > _UNDERSAMPLED:
        message = (
            "the waveform is undersampled: its spectrum is under 26 dB down at half the sample rate; sample faster"
        )
        cautions.add(message, gated.record.name)
    return np.interp(grid.frequency, own.frequency, alias_error(power, level))
