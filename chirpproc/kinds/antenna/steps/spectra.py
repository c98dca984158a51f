"""The spectra of gated records, each with its noise and the error that gate and sampling may have left."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from chirpproc.arrays import Complex, Mask, Real
from chirpproc.kinds.antenna.inputs.captures import Position
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.faults import alias_error, nyquist_level
from chirpproc.signal.fourier import Grid, delay_factor
from chirpproc.signal.gating import gated_noise, gated_slope_spectrum, gated_spectrum
from chirpproc.signal.positions import PositionFit
from chirpproc.signal.runs import moving_mean, moving_rms
from chirpproc.signal.uncertainty import NoiseTerm, noise_terms
from chirpproc.signal.vna import interpolate

from .gates import Gated, Gating

_PADDING = 4  # keeps the phase step between bins under a quarter turn for anything inside the gate
_MOST_INTERFERENCE = 0.2  # of a valid spectrum, before it was taken out
_UNDERSAMPLED = 10 ** (-26 / 20)


@dataclass(frozen=True, eq=False)
class FrequencyAxis:
    """The ``frequency`` of the results, with one over its step as ``period`` (s), and the ``grid`` that leads to time.

    Records have the grid's frequencies. A network analyser has its own, and a ``window`` for the edges of its band.
    """

    grid: Grid
    frequency: Real
    period: float
    window: Real | None = None

    @property
    def interval(self) -> float:
        return self.grid.interval

    @property
    def reported(self) -> slice:
        """The frequencies above zero."""
        return slice(int(self.frequency[0] == 0), None)

    def on_grid(self, values: Complex | Real) -> Complex:
        """Return values, or rows of them, on the grid. They must have no bulk delay."""
        spectrum = np.asarray(values, dtype=complex)
        if self.window is None:
            return spectrum
        points = self.period / self.grid.period
        smooth = (
            moving_mean(spectrum.real, points) + 1j * moving_mean(spectrum.imag, points) if points > 2 else spectrum
        )
        return interpolate(self.frequency, smooth, self.grid.frequency)


@dataclass(frozen=True, eq=False)
class MeasuredSpectrum:
    """A spectrum, the expected |noise|^2 in each bin, and the size of its systematic error.

    The noise's ``terms`` also say where in time it lies. Nothing is valid but where the spectrum is ``usable``,
    and it resolves no more than a gate of ``duration`` seconds does. ``errors`` holds every other cause of
    uncertainty by its name in the budget, as a relative standard uncertainty of the magnitude. A dropped tail of the
    relative size ``hidden`` is taken for the room's, but no model is passed on the strength of that.
    """

    values: Complex
    noise_power: Real
    bias: Real
    terms: Sequence[NoiseTerm] = ()
    usable: Mask | bool = True
    duration: float = np.inf
    errors: Mapping[str, Real] = field(default_factory=dict)
    hidden: Real | float = 0.0

    def with_error(self, cause: str, relative: Real | float) -> "MeasuredSpectrum":
        """Return the spectrum with one more ``relative`` standard uncertainty, which the budget lists as ``cause``."""
        total = np.hypot(self.errors.get(cause, np.zeros(self.values.size)), relative)
        return replace(self, errors={**self.errors, cause: total}) if total.any() else self

    def with_complex_error(self, cause: str, size: Real) -> "MeasuredSpectrum":
        """Return the spectrum with an error of this rms ``size`` and any phase, so half its power is in magnitude."""
        return self.with_error(cause, self.relative(size) / np.sqrt(2))

    def scaled(self, factor: Complex | Real | float) -> "MeasuredSpectrum":
        """Return the spectrum times an exact factor, with its errors."""
        terms, size = [replace(term, shape=term.shape * factor) for term in self.terms], np.abs(factor)
        return replace(
            self,
            values=self.values * factor,
            noise_power=self.noise_power * size**2,
            bias=self.bias * size,
            terms=terms,
        )

    @cached_property
    def relative_noise(self) -> Real:
        return self.relative(np.sqrt(self.noise_power))

    @cached_property
    def relative_bias(self) -> Real:
        return self.relative(self.bias)

    def relative(self, error: Real) -> Real:
        size = np.abs(self.values)
        relative: Real = np.divide(error, size, out=np.full(size.shape, 1e6), where=1e6 * size > error)
        return relative


@dataclass(frozen=True, eq=False)
class Combination:
    """The ``fit`` to a capture's ``positions``, and each one's size over their mean, ``before`` and ``after`` it."""

    positions: list[Position]
    fit: PositionFit
    before: Real
    after: Real

    @property
    def has_distances(self) -> bool:
        return len({one.distance for one in self.positions}) > 1


@dataclass(frozen=True, eq=False)
class Spectra:
    """j w V_src and each V_rec on one ``axis``, and by its index each capture that is made of several positions.

    The antennas' ``own_reflection`` (s) and the range's stated ``reflectivity`` say which echoes cannot be the range's.
    """

    axis: FrequencyAxis
    source: MeasuredSpectrum
    received: list[MeasuredSpectrum]
    combinations: Mapping[int, Combination] = field(default_factory=dict)
    own_reflection: float = 0.0
    reflectivity: float | None = None


def record_spectra(gating: Gating, source: Gated, warnings: Warnings) -> Spectra:
    grid = common_grid(gating)
    slope = measure_source(source, grid, warnings)
    received = [measure_received(gated, gating.delay, grid, warnings) for gated in gating.received]
    return Spectra(FrequencyAxis(grid, grid.frequency, grid.period), slope, received)


def common_grid(gating: Gating) -> Grid:
    """Return the grid that reaches as high as the source and some capture both do."""
    finest = min(gated.waveform.interval for gated in gating.received)
    interval = max(gating.source.waveform.interval if gating.source else 0, finest)
    longest = max(gated.gate.duration for gated in (gating.source, *gating.received) if gated)
    return Grid.covering(max(_PADDING * longest, 1024 * interval), interval)


def measure_received(gated: Gated, delay: float, grid: Grid, warnings: Warnings) -> MeasuredSpectrum:
    """Return V_rec(f) in V/Hz, advanced by the ``delay`` from the source."""
    values, trial = (gated_spectrum(gated.waveform, gate, grid) for gate in (gated.gate, gated.trial))
    noise_power = gated_noise(gated.waveform, gated.record.noise, gated.gate, grid)
    bias = np.hypot(np.abs(values - trial), _aliasing(gated, grid, warnings, slope=False))
    terms = noise_terms(gated.waveform, gated.noise, gated.gate, grid.frequency, advance=delay + gated.shift)
    advanced = values * delay_factor(grid.frequency, -delay - gated.shift)
    steeper = gated_spectrum(gated.waveform, gated.gate.steeper(), grid)
    gate_error = edge_and_cut(values, steeper, trial, noise_power, grid.period / gated.gate.duration)
    measured = MeasuredSpectrum(advanced, noise_power, bias, terms, gated.whole, gated.gate.duration)
    if gated.record.interference:
        # It is kept apart from the noise, or the filter would close above the first radio signal.
        radio = np.sqrt(gated_noise(gated.waveform, gated.record.interference, gated.gate, grid))
        measured = replace(measured, usable=gated.whole & (measured.relative(radio) < _MOST_INTERFERENCE))
        measured = measured.with_complex_error("interference", radio)
    return measured.with_complex_error("gate", gate_error)


def edge_and_cut(values: Complex, steeper: Complex, trial: Complex, noise_power: Real, cell: float) -> Real:
    """Return what a gate may have taken: the change with ``steeper`` edges, and under the shorter ``trial`` gate.

    What the last quarter of a gate holds beyond its share of the noise is taken to go on after it. ``cell`` is the
    number of frequencies in the gate's resolution.
    """
    cut = moving_mean(np.abs(values - trial) ** 2 - noise_power / 4, 4 * cell)
    return np.hypot(moving_rms(np.abs(steeper - values), 2 * cell), np.sqrt(np.maximum(cut, 0)))


def measure_source(gated: Gated, grid: Grid, warnings: Warnings) -> MeasuredSpectrum:
    """Return j w V_src(f) in V."""
    values, trial = (gated_slope_spectrum(gated.waveform, gate, grid) for gate in (gated.gate, gated.trial))
    noise_power = gated_noise(gated.waveform, gated.noise, gated.gate, grid, slope=True)
    step = gated.waveform.is_step()
    aliasing = _aliasing(gated, grid, warnings, slope=step) * (1 if step else 2 * np.pi * grid.frequency)
    terms = noise_terms(gated.waveform, gated.noise, gated.gate, grid.frequency, slope=True)
    return MeasuredSpectrum(values, noise_power, np.hypot(np.abs(values - trial), aliasing), terms, gated.whole)


def _aliasing(gated: Gated, grid: Grid, warnings: Warnings, *, slope: bool) -> Real:
    """Return the aliased amplitude on the grid, judged at the record's own Nyquist frequency."""
    own = Grid.covering(2 * gated.gate.duration, gated.waveform.interval)
    transform = gated_slope_spectrum if slope else gated_spectrum
    power = np.abs(transform(gated.waveform, gated.gate, own)) ** 2
    level = nyquist_level(power, gated_noise(gated.waveform, gated.noise, gated.gate, own, slope=slope))
    if level > _UNDERSAMPLED:
        message = (
            "the waveform is undersampled: its spectrum is under 26 dB down at half the sample rate; sample faster"
        )
        warnings.add(message, gated.record.name)
    return np.interp(grid.frequency, own.frequency, alias_error(power, level))
