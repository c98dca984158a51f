"""What a trace would have read with a limit's bandwidth and detector, as far as that can be known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from chirpproc.arrays import Mask, Real
from chirpproc.masks import Allowance, Radar, bandwidth_range, detector_range
from chirpproc.masks.conversions import IMPULSE_BANDWIDTH, Signal, pulse_response
from chirpproc.masks.rsec import Transmission
from chirpproc.signal.traces import running_median, summed_lines
from chirpproc.units import format_quantity

from .reading import Reading

# The FCC's rule for a peak holds from this bandwidth up to the limit's own.
_LEAST_BY_RULE = 1e6
# A filter that is not quite Gaussian, a pulse's edges, and lines at the filter's skirts move a peak by up to this.
_RESPONSE_TOLERANCE = 0.75
# A point this many dB over its surroundings is no broadband signal.
_NARROW = 3.0


@dataclass(frozen=True)
class Terms:
    """The ``bandwidth`` (Hz) and ``detector`` to convert to, the limit's ``scaling``, and what the emission is."""

    bandwidth: float | None
    detector: str
    scaling: str | None
    signal: Signal | None
    waveforms: Sequence[Transmission]


@dataclass(frozen=True)
class Rescaled:
    """The dB to add at each point, the guard band about them, and a ``note`` of any change of bandwidth."""

    shift: Real
    guard_band: Allowance
    note: str


def rescale(trace: Reading, terms: Terms) -> Rescaled:
    """Return the conversion of one trace, whose points share their bandwidth and detector."""
    used, detector, wanted = float(trace.rbw[0]), str(trace.detector[0]), terms.bandwidth
    # The least, the likeliest and the most dB to add.
    change: Real = np.zeros((3, trace.level.size))
    note = ""
    if trace.density and np.isnan(used):
        # Without the RBW, a density tells the level of noise alone.
        used, terms = trace.density, replace(terms, signal="noise" if terms.signal == "noise" else None)
    if wanted and np.isfinite(wanted * used) and not _same_bandwidth(trace.density or used, wanted):
        if not _same_bandwidth(used, wanted):
            change = _bandwidth_change(trace, terms, used, wanted)
        # A density is the level in the resolution bandwidth, spread evenly.
        change += 10 * np.log10(used / (trace.density or used))
        low, shift, high = change[:, trace.peak]
        mend = "; `signal` would settle it" if terms.signal is None else ""
        mend = "; the `pulse` would settle it" if terms.signal == "pulses" and not terms.waveforms else mend
        close = high - low <= 2 * _RESPONSE_TOLERANCE + 1e-9
        size = f"{shift:+.1f} dB" if close else f"{low:+.1f} to {high:+.1f} dB{mend}"
        ends = " to ".join(format_quantity(one, "Hz", 3) for one in (trace.density or used, wanted))
        note = f"converting the bandwidth from {ends} adds {size}"
    below, above = detector_range(detector, terms.detector) if detector and terms.detector else (0.0, 0.0)
    low, shift, high = change + np.array([[below], [0], [above]])
    reason = "the trace's detector or bandwidth is not the limit's, and the result depends on the signal"
    return Rescaled(shift, Allowance(reason, shift - low, high - shift), note)


def _same_bandwidth(one: float, other: float) -> bool:
    return bool(abs(np.log(one / other)) <= 0.01)


def _bandwidth_change(trace: Reading, terms: Terms, used: float, wanted: float) -> Real:
    detector, size = terms.detector or str(trace.detector[0]), trace.level.size
    least, most = bandwidth_range(used, wanted, detector, None)
    unknown = np.repeat([[least], [0.0], [most]], size, axis=1)
    if terms.scaling == "rule" and trace.detector[0] == "peak" and used < wanted:
        # Under the rule's least bandwidth a pass still needs its worst case.
        ruled = 20 * np.log10(wanted / max(used, _LEAST_BY_RULE))
        return np.repeat([[ruled], [most], [most]], size, axis=1)
    if terms.signal is None:
        return unknown
    stated = bandwidth_range(used, wanted, detector, terms.signal)[0]
    change, doubted = np.full((3, size), stated), unknown.copy()
    doubted[1] = stated
    if terms.signal == "lines":
        if wanted > used:
            signal, decade = trace.level > trace.ceiling, 10 if detector == "rms" else 20
            change[2] = np.minimum(summed_lines(trace.frequency, trace.level, signal, wanted, decade), most)
        return change
    if terms.waveforms:
        return _of_waveforms(trace, terms, change, doubted, (used, wanted), detector)
    # Nothing says that the pulses are short for both filters: a chirp's peak stops growing at 0.3 sqrt(k).
    if terms.signal == "pulses" and detector != "rms" and not (terms.scaling and wanted > used):
        return doubted
    return np.where(_narrow(trace, max(used, wanted)), doubted, change)


def _narrow(trace: Reading, bandwidth: float) -> Mask:
    """Mark the emissions that do not fill the wider filter, and so do not scale with it."""
    width = max(4 * bandwidth / float(np.median(trace.steps)), 5)
    around = running_median(trace.level, int(min(width, trace.level.size)))
    scatter = np.nan_to_num(trace.ceiling, neginf=0) - np.nan_to_num(trace.floor, neginf=0)
    narrow: Mask = (trace.level > trace.ceiling) & (trace.level - around > np.maximum(scatter, _NARROW))
    return narrow


def _of_waveforms(
    trace: Reading, terms: Terms, stated: Real, doubted: Real, bandwidths: tuple[float, float], detector: str
) -> Real:
    """Return the change for known waveforms: their own within their band, and up to the stated one outside it."""
    own = np.full(stated.shape, np.nan)
    outside = stated.copy()
    for one in terms.waveforms:
        if not isinstance(one, Radar) or one.chips > 1 or (detector != "peak" and not _broad(one, bandwidths)):
            return doubted
        change = _peak_change(one, *bandwidths) if detector == "peak" else stated[:, :1]
        here = np.abs(trace.frequency - one.carrier) <= (max(abs(one.sweep), 1 / one.width) + one.hop_range) / 2
        own[:, here] = _widest(own[:, here], change)
        # Skirts scale as impulses do, and a spur as the pulse itself.
        outside[[0, 2]] = _widest(outside, change)[[0, 2]]
    own = np.where(np.isnan(own), outside, own)
    own[[0, 2]] = np.clip(own[[0, 2]], np.minimum(doubted[0], own[1]), np.maximum(doubted[2], own[1]))
    return own if terms.signal == "pulses" else _widest(own, stated)


def _widest(one: Real, other: Real) -> Real:
    return np.array([np.fmin(one[0], other[0]), np.fmax(one[1], other[1]), np.fmax(one[2], other[2])])


def _broad(radar: Radar, bandwidths: tuple[float, float]) -> bool:
    """Say whether both filters pass several lines of the pulse train, and only a part of its spectrum."""
    extent = max(abs(radar.sweep), 1 / radar.width)
    return IMPULSE_BANDWIDTH * (radar.repetition_rate or 0) <= min(bandwidths) and max(bandwidths) <= extent / 2


def _peak_change(radar: Radar, used: float, wanted: float) -> Real:
    def change(rate: float) -> float:
        before, after = (pulse_response(one, radar.width, radar.sweep, rate) for one in (used, wanted))
        return after - before

    likeliest = change(radar.repetition_rate or 0)
    # A radar that hops returns to one frequency less often.
    changes = (likeliest, change(0)) if radar.hop_range else (likeliest,)
    return np.array([[min(changes) - _RESPONSE_TOLERANCE], [likeliest], [max(changes) + _RESPONSE_TOLERANCE]])
