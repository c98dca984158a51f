"""A capture's pulses as a report's variables."""

from typing import Any

import numpy as np

from chirpproc.arrays import Real
from chirpproc.masks import Radar
from chirpproc.signal.pulse_compression import MatchedOutput, compress_pulse
from chirpproc.signal.runs import extremes, moving_mean

from .capture import PulseType, Train

_MOST_DRAWN = 2000
# The compressed pulse is kept in full out to this many of its widths, and as an outline beyond.
_NEAR_LOBES = 20
_MEDIANS = {
    "pulse_width": "width",
    "pulse_rise": "rise",
    "pulse_fall": "fall",
    "pulse_droop": "droop",
    "chirp_rate": "chirp_rate",
    "chirp_frequency_error": "frequency_error",
    "chirp_phase_error": "phase_error",
}


def pulse_values(train: Train, measured: list[Radar], loss: float) -> dict[str, Any]:
    """Return the main type's medians and outline, and the rows of types and pulses. ``loss`` is the path's, in dB."""
    main, recording = train.main, train.recording
    outputs = [_compressed(kind, recording.rate) for kind in train.types]
    values: dict[str, Any] = {name: main.median(field) for name, field in _MEDIANS.items()}
    values |= {
        "pulse_overshoot": 100 * main.median("overshoot"),
        "pulse_carrier": measured[0].carrier,
        "pulse_chirp_bandwidth": measured[0].sweep,
        "pulse_width_scatter": float(np.std([one.width for one in main.strong_shapes])),
        "pulse_count": np.int32(main.group.members.size),
        "repetition_rate": main.rate,
        "compressed_width": outputs[0].width,
        "peak_sidelobe_level": outputs[0].peak_sidelobe_level,
        "integrated_sidelobe_level": outputs[0].integrated_sidelobe_level,
    }
    if main.stagger.size > 1:
        values["stagger_interval"] = main.stagger
    if recording.volts:
        values["pulse_peak_power"] = float(recording.dbm(np.array(main.median("amplitude"))) + loss)
    values |= _outline(main, recording.rate) | _compressed_outline(outputs[0])
    return values | _types(train, measured, outputs) | _rows(train, loss)


def _compressed(kind: PulseType, rate: float) -> MatchedOutput:
    shape = kind.shape
    first, end = (shape.start - 2 * shape.rise) * rate - 2, (shape.start + shape.width + 2 * shape.fall) * rate + 3
    samples = kind.samples[max(int(first), 0) : int(end)]
    turn = np.exp(-2j * np.pi * shape.frequency / rate * np.arange(samples.size)).astype(samples.dtype)
    return compress_pulse(samples * turn, rate, shape.width)


def _compressed_outline(output: MatchedOutput) -> dict[str, Any]:
    near = int(np.searchsorted(output.time, _NEAR_LOBES * output.width))
    kept = np.union1d(
        np.arange(0, near, 1 + near // (_MOST_DRAWN // 4)), near + extremes(output.level[near:], _MOST_DRAWN // 2)
    )
    return {"compressed_time": output.time[kept], "compressed_level": output.level[kept]}


def _outline(kind: PulseType, rate: float) -> dict[str, Any]:
    shape, samples = kind.shape, kind.samples
    stride = -(-samples.size // _MOST_DRAWN)
    time = np.arange(samples.size) / rate - shape.start
    turns = np.append(samples[1:] * samples[:-1].conj(), 0) * np.exp(-2j * np.pi * shape.frequency / rate)
    width = max(stride, shape.width * rate / 200)
    sweep = np.arctan2(moving_mean(turns.imag, width), moving_mean(turns.real, width)) * rate / (2 * np.pi)
    return {
        "pulse_time": time[::stride],
        "pulse_envelope": np.abs(samples[::stride]) / shape.amplitude,
        "pulse_frequency": np.where((time > 0) & (time < shape.width), sweep, np.nan)[::stride],
    }


def _types(train: Train, measured: list[Radar], outputs: list[MatchedOutput]) -> dict[str, Any]:
    values: dict[str, Any] = {
        "type_count": np.array([kind.group.members.size for kind in train.types], np.int32),
        "type_carrier": [radar.carrier for radar in measured],
        "type_chirp_bandwidth": [radar.sweep for radar in measured],
        "type_hop_range": [radar.hop_range for radar in measured],
        "type_repetition_rate": [kind.rate for kind in train.types],
        "type_compressed_width": [output.width for output in outputs],
        "type_peak_sidelobe_level": [output.peak_sidelobe_level for output in outputs],
        "type_integrated_sidelobe_level": [output.integrated_sidelobe_level for output in outputs],
    }
    return values | {f"type_{name}": [kind.median(name) for kind in train.types] for name in ("width", "rise", "fall")}


def _rows(train: Train, loss: float) -> dict[str, Any]:
    recording, types = train.recording, train.types

    def column(name: str) -> Real:
        return np.array([getattr(shape, name) for kind in types for shape in kind.shapes])

    starts, amplitude = np.concatenate([kind.starts for kind in types]), column("amplitude")
    rows = {f"train_{name}": column(name) for name in ("width", "rise", "fall", "droop")} | {
        "train_type": np.repeat(np.arange(len(types), dtype=np.int32), [len(kind.shapes) for kind in types]),
        "train_time": recording.time(starts),
        "train_interval": np.concatenate([kind.intervals[kind.measured] for kind in types]),
        "train_overshoot": 100 * column("overshoot"),
        "train_level": 20 * np.log10(amplitude / amplitude.max()),
        "train_frequency": (recording.center or 0) + column("frequency"),
        "train_phase_step": np.degrees(np.concatenate([kind.phase_steps for kind in types])),
    }
    if recording.volts:
        rows["train_power"] = recording.dbm(amplitude) + loss
    order = np.argsort(starts)
    return {name: np.asarray(values)[order] for name, values in rows.items()}
