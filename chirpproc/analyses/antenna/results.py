"""The report's variables: gain, pulse figures and patterns, and the records that they came from."""

from typing import Any

import numpy as np

from ...arrays import Mask, Real
from ...signal.antenna import antenna_factor, decibels, group_delay, realized_gain
from ...signal.fourier import inverse
from ...signal.pattern import beamwidth, is_one_sided
from ...signal.pulse import pulse_figures
from ...signal.runs import extremes, runs
from ...units import format_quantity
from .captures import Capture
from .gates import Gated, Gating
from .response import Response

Variables = dict[str, Any]
_MOST_SAMPLES = 4096  # of each record that a report keeps for its plots


def frequency_results(response: Response) -> Variables:
    """Return what is on (capture, frequency), from the first frequency above zero."""
    frequency, valid = response.grid.frequency[1:], response.valid[:, 1:]
    # The filter is left out wherever the result is valid, so it cannot lower a gain there.
    transfer = np.where(response.valid, response.plain, response.filtered)[:, 1:]
    results = {
        "transfer_function_real": transfer.real,
        "transfer_function_imaginary": transfer.imag,
        "realized_gain": realized_gain(frequency, transfer),
        "realized_gain_uncertainty": response.uncertainty[:, 1:],
        "antenna_factor": antenna_factor(transfer),
        "group_delay": group_delay(frequency, transfer),
    }
    known = {name: np.where(response.covered[1:], values, np.nan) for name, values in results.items()}
    return known | {
        "frequency": frequency,
        "valid": valid,
        "source_spectrum": decibels(np.abs(response.source.values[1:]) / (2 * np.pi * frequency)),
        "source_noise": decibels(np.sqrt(response.source.noise_power[1:]) / (2 * np.pi * frequency)),
        "received_spectrum": decibels(np.abs([spectrum.values[1:] for spectrum in response.received])),
        "received_noise": decibels(np.sqrt([spectrum.noise_power[1:] for spectrum in response.received])),
        "filter_gain": decibels(response.filter.gain[1:]),
        "filter_strength": response.filter.strength,
        "strength": response.filter.curve.strengths,
        "strength_error": response.filter.curve.error,
    }


def time_results(response: Response, gating: Gating, main: int) -> Variables:
    """Return h_N against time over the span of the gate, and its figures."""
    grid, gated = response.grid, gating.received[main]
    passed = np.abs(response.filtered[main])
    top = grid.frequency[np.flatnonzero(passed >= 0.1 * passed.max())[-1]]
    oversampling = int(np.clip(np.ceil(16 * top * grid.interval), 1, 8))
    interval = grid.interval / oversampling
    margin = 0.1 * gated.gate.duration
    before = int((gated.arrival - gated.gate.start + margin) / interval)
    count = before + int((gated.gate.stop - gated.arrival + margin) / interval) + 2
    pulses = [inverse(values, grid, -before * interval, oversampling) for values in response.filtered]
    pulses = [pulse.with_values(pulse.values[:count].copy()) for pulse in pulses]
    figures = [pulse_figures(pulse) for pulse in pulses]
    return {
        "time": interval * (np.arange(count) - before),
        "impulse_response": np.array([pulse.values for pulse in pulses]),
        "peak": np.array([figure.peak for figure in figures]),
        "width": np.array([figure.width for figure in figures]),
        "ringing": np.array([figure.ringing for figure in figures]),
    }


def pattern_results(results: Variables, captures: list[Capture], anchors: list[int]) -> Variables:
    """Return patterns relative to each capture's anchor, beamwidths for each plane, and cross-polar levels."""
    gain, valid = results["realized_gain"], results["valid"]
    peak = decibels(results["peak"])
    energy = decibels(np.linalg.norm(results["impulse_response"], axis=1))
    variables: Variables = {
        "pattern": gain - gain[anchors],
        "peak_pattern": peak - peak[anchors],
        "energy_pattern": energy - energy[anchors],
    }
    angle = np.array([capture.angle for capture in captures])
    cuts = {plane: members for plane in "EH" if len(members := _cut(captures, anchors, plane)) > 1}
    if cuts:
        # A clipped capture has no valid frequency, and its pulse figures are as wrong as its gain.
        usable = valid.any(axis=1)
        variables |= {
            "cut_plane": list(cuts),
            "beamwidth_mirrored": np.array([is_one_sided(angle[cut]) for cut in cuts.values()]),
            "beamwidth": [_beamwidths(angle[cut], variables["pattern"][cut], valid[cut]) for cut in cuts.values()],
            "peak_beamwidth": [
                beamwidth(angle[cut], variables["peak_pattern"][cut], usable[cut]) for cut in cuts.values()
            ],
            "energy_beamwidth": [
                beamwidth(angle[cut], variables["energy_pattern"][cut], usable[cut]) for cut in cuts.values()
            ],
        }
    cross = np.array([capture.polarization == "cross" for capture in captures])
    if cross.any():
        co_polar = {(one.plane, one.angle): index for index, one in enumerate(captures) if one.polarization == "co"}
        partners = [co_polar.get((one.plane, one.angle), anchor) for one, anchor in zip(captures, anchors, strict=True)]
        paired = cross & ~cross[partners]
        variables["cross_polar_level"] = np.where(paired[:, None], gain - gain[partners], np.nan)
        variables["peak_cross_polar_level"] = np.where(paired, peak - peak[partners], np.nan)
    return variables


def record_results(gating: Gating, captures: list[Capture]) -> Variables:
    """Return each capture's place and gate, and an outline of the records around their gates."""
    outlines = [_outline(gated) for gated in gating.received]
    stacked = np.full((2, len(outlines), max(outline.shape[1] for outline in outlines)), np.nan)
    for index, outline in enumerate(outlines):
        stacked[:, index, : outline.shape[1]] = outline
    source_time, source_voltage = _outline(gating.source)
    return {
        "angle": [capture.angle for capture in captures],
        "plane": [capture.plane for capture in captures],
        "polarization": [capture.polarization for capture in captures],
        "file": [capture.record.name for capture in captures],
        "repeats": np.array([capture.record.repeats for capture in captures], np.int32),
        "gate_start": [gated.gate.start for gated in gating.received],
        "gate_stop": [gated.gate.stop for gated in gating.received],
        "received_time": stacked[0],
        "received_voltage": stacked[1],
        "source_gate_start": gating.source.gate.start,
        "source_gate_stop": gating.source.gate.stop,
        "source_time": source_time,
        "source_voltage": source_voltage,
    }


def summary(results: Variables, main: int) -> str:
    """Return the main capture's result in one sentence."""
    valid = results["valid"][main]
    place = "Boresight" if results["angle"][main] == 0 else f"At {results['angle'][main]:g} deg the"
    place += " cross-polar" if results["polarization"][main] == "cross" else ""
    if not valid.any():
        return f"{place} gain is valid at no frequency."
    frequency, gain = results["frequency"][valid], results["realized_gain"][main][valid]
    low, high, best = (format_quantity(value, "Hz") for value in (*frequency[[0, -1]], frequency[np.argmax(gain)]))
    gaps = " with gaps" if len(runs(valid)) > 1 else ""
    return f"{place} gain is valid from {low} to {high}{gaps}, and reaches {gain.max():.1f} dBi at {best}."


def _cut(captures: list[Capture], anchors: list[int], plane: str) -> list[int]:
    """Return a plane's co-polar captures. Boresight lies in both planes, so one may borrow the other's."""
    members = {index for index, one in enumerate(captures) if one.plane == plane and one.polarization == "co"}
    return sorted(members | {anchors[index] for index in members if captures[anchors[index]].is_boresight})


def _beamwidths(angle: Real, pattern: Real, valid: Mask) -> Real:
    widths = np.full(pattern.shape[1], np.nan)
    for column in np.flatnonzero(valid.sum(axis=0) > 1):
        widths[column] = beamwidth(angle, pattern[:, column], valid[:, column])
    return widths


def _outline(gated: Gated) -> Real:
    time, gate = gated.waveform.time, gated.gate
    near = np.flatnonzero((time >= gate.start - gate.duration / 2) & (time <= gate.stop + 1.5 * gate.duration))
    kept = near[extremes(gated.waveform.values[near], _MOST_SAMPLES)]
    return np.array([time[kept], gated.waveform.values[kept]])
