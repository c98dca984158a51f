"""Time gates, the baseline outside them, and the spectra of gated records with their errors."""

from dataclasses import dataclass, replace

import numpy as np

from chirpproc.arrays import Complex, Real

from .fourier import Grid, slope_spectrum, spectrum
from .noise import Noise
from .waveform import Waveform


@dataclass(frozen=True)
class Gate:
    """A Tukey window in time: w = sin^2(pi x / 2), where x goes from 0 to 1 over an edge.

    Parameters
    ----------
    start, stop
        The times in s outside which it is zero.
    rise, fall
        The lengths in s of its edges, which lie inside those times.

    Raises
    ------
    ValueError
        If it does not stop after it starts.
    """

    start: float
    stop: float
    rise: float = 0.0
    fall: float = 0.0

    def __post_init__(self) -> None:
        if not self.stop > self.start:
            raise ValueError("a gate must stop after it starts")

    @classmethod
    def around(cls, arrival: float, start: float, stop: float) -> "Gate":
        """Return the gate whose edges take a tenth of the way from each end to the pulse at ``arrival``."""
        arrival = min(max(arrival, start), stop)
        return cls(start, stop, 0.1 * (arrival - start), 0.1 * (stop - arrival))

    @classmethod
    def whole(cls, record: Waveform) -> "Gate":
        """Return a gate that passes all of the record."""
        return cls(record.start - record.interval, record.stop + record.interval)

    @property
    def duration(self) -> float:
        return self.stop - self.start

    def shifted(self, delay: float) -> "Gate":
        return replace(self, start=self.start + delay, stop=self.stop + delay)

    def steeper(self) -> "Gate":
        """Return the gate with edges half as long. What that changes shows what the edges take from a pulse."""
        return replace(self, rise=self.rise / 2, fall=self.fall / 2)

    def within(self, record: Waveform) -> "Gate":
        """Return the gate cut to the record; an end that is cut has no edge."""
        start, stop = record.start - record.interval / 2, record.stop + record.interval / 2
        if self.start >= record.stop or self.stop <= record.start:
            raise ValueError("the gate lies outside the record")
        rise, fall = self.rise * (self.start >= start), self.fall * (self.stop <= stop)
        return Gate(max(self.start, start), min(self.stop, stop), rise, fall)

    def weights(self, time: Real) -> Real:
        opening = np.clip((time - self.start) / max(self.rise, 1e-30), 0, 1)
        closing = np.clip((self.stop - time) / max(self.fall, 1e-30), 0, 1)
        weights: Real = (np.sin(np.pi / 2 * opening) * np.sin(np.pi / 2 * closing)) ** 2
        return weights

    def apply(self, record: Waveform) -> Waveform:
        """Return the weighted samples that lie in the gate."""
        size = record.values.size
        first = int(np.clip(np.floor((self.start - record.start) / record.interval), 0, size - 2))
        end = int(np.clip(np.ceil((self.stop - record.start) / record.interval) + 1, first + 2, size))
        part = Waveform(record.values[first:end], record.interval, record.start + first * record.interval)
        return part.with_values(part.values * self.weights(part.time))


def gated_spectrum(record: Waveform, gate: Gate, grid: Grid) -> Complex:
    """Return the spectrum of the gated record, which must have no offset."""
    return spectrum(gate.apply(record), grid)


def gated_slope_spectrum(record: Waveform, gate: Gate, grid: Grid) -> Complex:
    """Return the spectrum of the record's gated slope. Steps and impulses are treated alike, and offsets vanish."""
    return slope_spectrum(gate.apply(record.differences()), grid)


def gated_noise(record: Waveform, noise: Noise, gate: Gate, grid: Grid, *, slope: bool = False) -> Real:
    """Return the expected |noise|^2 of ``gated_spectrum``: N(f) dt^2 sum w^2, for gate weights w.

    For ``gated_slope_spectrum`` it is N(f) ((2 pi f dt)^2 sum w^2 + sum (w[k+1] - w[k])^2).
    """
    weights = gate.weights(record.time)
    spread = record.interval**2 * float(weights @ weights)
    if slope:
        edges = np.diff(weights, prepend=0, append=0)
        return noise.at(grid.frequency) * (spread * (2 * np.pi * grid.frequency) ** 2 + float(edges @ edges))
    return noise.at(grid.frequency) * spread


def remove_offset(record: Waveform, pulse: Gate | None = None) -> Waveform:
    """Subtract the baseline: the mean just before the ``pulse``, if it is given and has enough samples before it.

    That mean spans two gate lengths at most, so that slow drift does not enter. Otherwise the baseline is the
    record's start for a step, or where a low tail outlasts the record, and the record's median for the rest.

    Parameters
    ----------
    record
        The waveform, in any unit.
    pulse
        The gate that holds its pulse, in s on the record's time axis.

    Returns
    -------
    Waveform
        The record less its baseline.
    """
    values = record.values
    if pulse is not None:
        before = values[(record.time < pulse.start + pulse.rise) & (record.time >= pulse.start - 2 * pulse.duration)]
        if before.size >= max(16, 0.1 * pulse.duration / record.interval):
            return record.with_values(values - before.mean())
    first = values[: max(values.size // 20, 1)]
    start, middle = np.median(first), np.median(values)
    low_tail = 4 * first.std() / np.sqrt(first.size) < abs(start - middle) < 0.02 * np.ptp(values)
    return record.with_values(values - (start if low_tail or record.is_step() else middle))
