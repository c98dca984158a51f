"""Binary files of Keysight, LeCroy, Rigol, Siglent and Rohde & Schwarz oscilloscopes, parsed by RigolWFM."""

import gc
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from chirpproc.errors import InputError
from chirpproc.readers.common.binary import parser, parsing, scaled_trace, text_of
from chirpproc.readers.common.columns import Column
from chirpproc.readers.common.files import read_bytes, read_start, require_size
from chirpproc.readers.common.packing import companion
from chirpproc.readers.common.traces import Axis, Trace, check_count, cut_off

_KEYSIGHT_UNITS = {1: "V", 2: "s", 4: "A", 5: "dB", 6: "Hz"}
_KEYSIGHT_BUFFERS = {1: "", 2: "maximum", 3: "minimum"}
_LECROY_SAMPLES = (0, 1, 7, 8, 9)  # record types that are one array of samples
_LIBRARY_UNITS = {"v": "V", "a": "A", "w": "W"}


def read_keysight(path: Path) -> list[Trace]:
    """Return each analog buffer. The library's own reader refuses segments, and writes 0 for NaN."""
    traces = []
    with parsing(path, "Keysight .bin"):
        records = parser("agilent_agxx_bin").AgilentAgxxBin.from_bytes(read_bytes(path)).waveforms
        check_count(path, len(records))
        labels = Counter(record.wfm_header.waveform_label for record in records)
        for record in records:
            header = record.wfm_header
            label = header.waveform_label.strip()
            segment = f"segment {header.segment_index}" if labels[header.waveform_label] > 1 else ""
            for buffer in record.buffers:
                part = _KEYSIGHT_BUFFERS.get(buffer.data_header.buffer_type)
                if part is None or buffer.data_header.bytes_per_point != 4:
                    continue
                values = np.frombuffer(buffer.data_raw, "<f4").astype(float)
                if values.size < header.n_pts:
                    raise cut_off(path, header.n_pts, values.size)
                name = " ".join(filter(None, [f"CH{label}" if label.isdecimal() else label, segment, part]))
                axis_unit = _KEYSIGHT_UNITS.get(header.x_units, "s")
                axis = Axis.even(header.x_origin, header.x_increment, values.size, axis_unit)
                traces.append(Trace(Column(name, _KEYSIGHT_UNITS.get(header.y_units, "")), values, axis))
    return traces


def read_lecroy(path: Path) -> list[Trace]:
    """Return each segment on its own time axis. The gain in the file includes the probe's factor."""
    content = read_bytes(path)
    content = content[max(content.find(b"WAVEDESC"), 0) :]
    version = "1_0" if content[16:26] == b"LECROY_1_0" else "2_3"
    order, ending = ("<", "le") if content[34:35] == b"\x01" else (">", "be")
    module = parser(f"lecroy_{version}_{ending}_trc")
    with parsing(path, "LeCroy .trc"):
        file = getattr(module, f"Lecroy{version.replace('_', '')}{ending.title()}Trc").from_bytes(content)
        header = file.wavedesc
        if int(header.record_type) not in _LECROY_SAMPLES:
            raise ValueError("it holds a histogram, an envelope or a complex spectrum, not samples")
        codes = np.frombuffer(file.wave_array_1, order + ("i2" if header.is_16bit else "i1"))
        if not 0 < header.wave_array_count <= codes.size:
            raise cut_off(path, header.wave_array_count, codes.size)
        count = max(header.subarray_count, 1)
        check_count(path, count)
        segments = codes[: header.wave_array_count].reshape(count, -1)
        starts = [one.trigger_offset for one in file.trigtime_array or ()] if count > 1 else []
        starts = starts if len(starts) == count else [header.horiz_offset] * count
        source = int(header.wave_source) + (version == "2_3")
        names = [f"segment {number + 1}" for number in range(count)] if count > 1 else [f"C{source}" * (source < 9)]
        offset = header.vertical_offset if version == "2_3" else header.acq_vert_offset
        # Single precision would make 1 ns into 0.99999997 ns.
        interval = float(str(np.float32(header.horiz_interval)))
        axes = [Axis.even(start, interval, segments.shape[1], text_of(header.hor_unit) or "s") for start in starts]
        return [
            scaled_trace(name, text_of(header.vert_unit), segment, header.vertical_gain, -offset, axis)
            for name, segment, axis in zip(names, segments, axes, strict=True)
        ]


def read_rohde_schwarz(path: Path) -> list[Trace]:
    """The settings are XML in ``name.bin`` and the samples in ``name.Wfm.bin``; either may be named."""
    other = companion(path)
    if other is None:
        raise InputError(path, "the scope saves name.bin and name.Wfm.bin, and one is missing", "Keep them together")
    settings, samples = (path, other) if b"<?xml" in read_start(path, 16) else (other, path)
    require_size(samples)
    if b"<!ENTITY" in read_bytes(settings, 2**24):
        raise InputError(settings, "its XML defines entities, which no scope writes", "Save it again from the scope")
    return read_by_library(settings, "RohdeSchwarz")


def is_siglent(path: Path, start: bytes) -> bool:
    """These files have no signature, so the library judges whether a header is plausible."""
    from RigolWFM.siglent import detect_revision_from_bytes

    try:
        return bool(detect_revision_from_bytes(start, path.stat().st_size))
    except Exception:  # it reads past the end of a short file
        return False


def read_siglent(path: Path) -> list[Trace]:
    """The scale in these files leaves out the probe, and the library applies its factor only in version 4."""
    from RigolWFM.siglent import detect_revision

    traces = []
    with parsing(path, "Siglent .bin"):
        revision = detect_revision(str(path))
        for trace, probe in _channels(path, "Siglent"):
            if revision in ("v2", "v3") and probe != 1:
                note = (
                    f"{trace.column.name} is multiplied by its probe's factor of {probe:g}; check it against the screen"
                )
                trace = replace(trace, values=probe * trace.values, note=note)
            elif revision not in ("v2", "v3", "v4"):
                trace = replace(trace, note="no probe factor is read from this version of Siglent's format")
            traces.append(trace)
    return traces


def read_by_library(path: Path, model: str = "auto") -> list[Trace]:
    """Return the analog channels, with the probe factors that the library applies."""
    with parsing(path, "oscilloscope"):
        return [trace for trace, _ in _channels(path, model)]


def _channels(path: Path, model: str) -> list[tuple[Trace, float]]:
    """Return each channel with its probe's factor."""
    from RigolWFM.wfm import Wfm

    require_size(path)
    try:
        return [
            (_channel_trace(channel), channel.probe_value)
            for channel in Wfm.from_file(str(path), model).channels
            if channel.volts is not None and channel.volts.size > 1
        ]
    except Exception as error:
        cause = str(error) or type(error).__name__
    finally:
        # The library leaves the file open in objects that refer to each other, and an error's frames would keep them.
        gc.collect()
    raise ValueError(cause)


def _channel_trace(channel: Any) -> Trace:
    times, size = channel.times, channel.volts.size
    interval = (times[-1] - times[0]) / (size - 1)
    # For the older Rigol models the library spreads n samples over n intervals.
    if abs(interval * (size - 1) / size - channel.seconds_per_point) < 1e-9 * interval:
        interval = channel.seconds_per_point
    unit = _LIBRARY_UNITS.get(getattr(channel.unit, "name", "").lower(), "")
    return Trace(Column(channel.name.replace("CH ", "CH"), unit), channel.volts, Axis.even(times[0], interval, size))
