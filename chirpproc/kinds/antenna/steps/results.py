"""The report's variables: gain and pulse metrics, and the records that they came from."""

from typing import Any

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.kinds.antenna.inputs.captures import Capture
from chirpproc.signal.antenna import antenna_factor, decibels, group_delay, realized_gain
from chirpproc.signal.fourier import analytic_samples, inverse_samples
from chirpproc.signal.metrics import pulse_figures
from chirpproc.signal.rows import blocks, in_blocks, stacked
from chirpproc.signal.runs import extremes, runs
from chirpproc.signal.waveform import Waveform
from chirpproc.units import format_quantity

from .gates import Gated, Gating
from .response import Response
from .spectra import FrequencyAxis

Variables = dict[str, Any]
_MOST_SAMPLES = 4096  # of each record that a report keeps for its plots


def frequency_results(response: Response) -> Variables:
    """Return what is on (capture, frequency), from the first frequency above zero."""
    axis, kept = response.axis, response.axis.reported
    frequency, valid = axis.frequency[kept], response.valid[:, kept]
    # The filter is left out wherever the result is valid, so it cannot lower a gain there. An analyser needs none.
    transfer = np.where(response.valid | (axis.window is not None), response.plain, response.filtered)[:, kept]
    results = {
        "transfer_function_real": transfer.real,
        "transfer_function_imaginary": transfer.imag,
        "realized_gain": realized_gain(frequency, transfer),
        "antenna_factor": antenna_factor(transfer),
        "group_delay": group_delay(frequency, transfer) if response.has_pulse else np.full(transfer.shape, np.nan),
    }
    known = {name: np.where(response.covered[kept], values, np.nan) for name, values in results.items()}
    received = decibels(np.abs([spectrum.values[kept] for spectrum in response.received]))
    noise = decibels(np.sqrt([spectrum.noise_power[kept] for spectrum in response.received]))
    if axis.window is None:
        known |= {
            "source_spectrum": decibels(np.abs(response.source.values[kept]) / (2 * np.pi * frequency)),
            "source_noise": decibels(np.sqrt(response.source.noise_power[kept]) / (2 * np.pi * frequency)),
            "received_spectrum": received,
            "received_noise": noise,
        }
    else:
        known |= {"transmission": received, "transmission_noise": noise}
    return known | {
        "frequency": frequency,
        "valid": valid,
        "filter_gain": decibels(response.filter.gain[kept]),
        "filter_strength": response.filter.strength,
        "strength": response.filter.curve.strengths,
        "strength_error": response.filter.curve.error,
    }


def time_results(response: Response, gating: Gating, main: int) -> Variables:
    """Return h_N against time over the span of the gate, and its figures."""
    axis, gated = response.axis, gating.received[main]
    if not response.has_pulse:
        nothing = np.zeros(len(response.plain))
        figures_of_nothing = dict.fromkeys(("peak", "width", "ringing"), nothing)
        return {
            "time": axis.interval * np.arange(2),
            "impulse_response": np.outer(nothing, [0, 0]),
        } | figures_of_nothing
    passed = np.abs(response.filtered[main])
    top = axis.frequency[np.flatnonzero(passed >= 0.1 * passed.max())[-1]]
    interval = axis.interval / int(np.clip(np.ceil(16 * top * axis.interval), 1, 8))
    margin, most = 0.1 * gated.gate.duration, axis.grid.period / 2 - 2 * interval
    before = int(min(gated.arrival - gated.gate.start + margin, most) / interval)
    count = before + int(min(gated.gate.stop - gated.arrival + margin, most) / interval) + 2
    time = interval * (np.arange(count) - before)
    pulses = to_time(axis, response.filtered, time)
    figures = [pulse_figures(Waveform(pulse, interval)) for pulse in pulses]
    return {
        "time": time,
        "impulse_response": pulses,
        "peak": np.array([figure.peak for figure in figures]),
        "width": np.array([figure.width for figure in figures]),
        "ringing": np.array([figure.ringing for figure in figures]),
    }


def to_time(axis: FrequencyAxis, values: Complex, time: Real) -> Real:
    """Return the transform of each row at the report's times, whose step is a whole part of the grid's."""
    oversampling = round(axis.interval / (time[1] - time[0]))
    pulses = np.empty((len(values), time.size))
    for rows in blocks(len(values), axis.grid.count * oversampling):
        pulses[rows] = inverse_samples(axis.on_grid(values[rows]), axis.grid, time[0], oversampling)[:, : time.size]
    return pulses


def record_results(gating: Gating, captures: list[Capture]) -> Variables:
    """Return each capture's place and gate, and an outline of the records around their gates."""
    if gating.source:
        outlines = [_outline(gated, gated.waveform.values) for gated in gating.received]
    else:
        outlines = in_blocks(_envelope_outlines, gating.received, gating.received[0].waveform.values.size)
    time, values = (stacked(rows, np.nan) for rows in zip(*outlines, strict=True))
    variables = {
        "angle": [capture.angle for capture in captures],
        "plane": [capture.plane for capture in captures],
        "polarization": [capture.polarization for capture in captures],
        "file": [capture.record.name for capture in captures],
        "repeats": np.array([capture.record.repeats for capture in captures], np.int32),
        "gate_start": [gated.gate.start for gated in gating.received],
        "gate_stop": [gated.gate.stop for gated in gating.received],
        "received_time": time,
    }
    if gating.source is None:
        return variables | {"received_envelope": decibels(values)}
    source_time, source_voltage = _outline(gating.source, gating.source.waveform.values)
    return variables | {
        "received_voltage": values,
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
    reach = f"{gain.max():.1f} dBi at {best}"
    if "antenna" in results:
        tops = results["realized_gain"][:, valid].max(axis=1)
        reach = ", ".join(f"{top:.1f} dBi for {name}" for top, name in zip(tops, results["antenna"], strict=True))
    return f"{place} gain is valid from {low} to {high}{gaps}, and reaches {reach}."


def _envelope_outlines(sweeps: list[Gated]) -> list[tuple[Real, Real]]:
    records = np.array([gated.waveform.values for gated in sweeps])
    return list(map(_outline, sweeps, np.abs(analytic_samples(np.fft.rfft(records), records.shape[1]))))


def _outline(gated: Gated, values: Real) -> tuple[Real, Real]:
    gate, time = gated.gate, gated.waveform.time
    near = np.flatnonzero((time >= gate.start - gate.duration / 2) & (time <= gate.stop + 1.5 * gate.duration))
    kept = near[extremes(values[near], _MOST_SAMPLES)]
    return time[kept], values[kept]
