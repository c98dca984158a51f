"""Tektronix .wfm and .isf files."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chirpproc.readers.common.binary import parser, parsing, scaled_trace, text_of
from chirpproc.readers.common.files import read_bytes
from chirpproc.readers.common.traces import Axis, Trace, check_count, cut_off, surplus

from .channels import envelope
from .library import read_by_library
from .tektronix import interleaved_iq

_WFM_TYPES = ("i2", "i4", "u4", "u8", "f4", "f8", "u1", "i1")
_VECTOR = 2
_CURVE = re.compile(rb":CURVE? +(?:#([1-9]))?", re.IGNORECASE)
# Each keyword may be cut short, down to these letters.
_KEYWORDS = ("BYT_N", "BN_F", "BYT_O", "NR_P", "PT_F", "PT_O", "XIN", "XZE", "XUN", "YMU", "YOF", "YZE", "YUN", "WFI")
_SETTING = re.compile(rf"(?:^|[;:])\s*({'|'.join(_KEYWORDS)})\w* +(\"[^\"]*\"|[^;]*)", re.IGNORECASE)


def read_wfm(path: Path) -> list[Trace]:
    """Return a trace for each frame. RigolWFM's parsers are used directly, as its reader drops units and frames."""
    content = read_bytes(path)
    if b"LLWFM" in content[:8]:
        return read_by_library(path, "Tek")
    order = "<" if content.startswith(b"\x0f") else ">"
    version, ending = "001" if content[3:10] == b"WFM#001" else "002", "le" if order == "<" else "be"
    module = parser(f"tektronix_wfm_{version}_{ending}_wfm")
    with parsing(path, "Tektronix .wfm"):
        file = getattr(module, f"TektronixWfm{version}{ending.title()}Wfm").from_bytes(content)
        header = file.wfm_header
        level, time, curve = header.exp_dim1, header.imp_dim1, header.curve
        is_iq = b"IQ_" in content[content.rfind(b"tekmeta!") :]
        # IQ is stored as an envelope is, in pairs.
        if not (is_iq or (header.data_type == _VECTOR and level.storage_type == 0)) or level.format < 0:
            raise ValueError("it holds digital lines, an envelope or a picture, not samples")
        check_count(path, file.n_frames)
        frames = np.frombuffer(file.curve_buffer, np.uint8).reshape(file.n_frames, -1)
        if not curve.data_start_offset < curve.postcharge_start_offset <= frames.shape[1]:
            raise ValueError("its samples lie outside it")
        dtype = np.dtype(order + _WFM_TYPES[level.format])
        if dtype.itemsize != file.static_file_info.num_bytes_per_point:
            raise ValueError("its sample size is damaged")
        codes = frames[:, curve.data_start_offset : curve.postcharge_start_offset].copy().view(dtype)
        # The trigger falls between two samples, and elsewhere in each frame.
        fractions = [spec.tt_offset for spec in (header.update_spec, *file.frame_update_specs)]
        starts = [time.dim_offset + time.dim_scale * (fraction if abs(fraction) <= 1 else 0) for fraction in fractions]
        axes = {one: Axis.even(one, time.dim_scale, codes.shape[1], text_of(time.units) or "s") for one in set(starts)}
        names = [f"segment {number + 1}" for number in range(len(codes))]
        names = names if len(names) > 1 else [text_of(file.static_file_info.waveform_label)]
        traces = [
            scaled_trace(name, text_of(level.units), row, level.dim_scale, level.dim_offset, axes[start])
            for name, row, start in zip(names, codes, starts, strict=True)
        ]
        # Models differ in whether their count includes the samples that pad each frame, and I and Q apart.
        counts = codes.shape[1], frames.shape[1] // dtype.itemsize
        if time.dim_size and not {time.dim_size, time.dim_size * (1 + is_iq)} & {*counts}:
            note = f"its header states {time.dim_size} samples and it holds {counts[0]}, all of which are read"
            traces[0] = replace(traces[0], note=note)
        if is_iq:
            from RigolWFM import tek

            extras = tek.from_file(str(path)).tekmeta
            center, span, rate = (extras.get(f"IQ_{key}") for key in ("centerFrequency", "span", "sampleRate"))
            return [interleaved_iq(path, trace, center, span, rate) for trace in traces]
    return traces


def read_isf(path: Path) -> list[Trace]:
    """Return every curve of the file, which is a scope's answer to a query: settings as text, then a block of codes.

    RigolWFM would trim codes that equal a line end, and take unsigned and floating-point codes for signed ones.
    """
    content, place = read_bytes(path), 0
    traces: list[Trace] = []
    with parsing(path, "Tektronix .isf"):
        while curve := _CURVE.search(content, place):
            found = _SETTING.findall(content[place : curve.start()].decode("latin-1"))
            settings = {key.upper(): value.strip('" ') for key, value in found}
            codes, place = _isf_codes(content, curve, settings)
            if codes.size < (promised := int(settings.get("NR_P", 0))):
                raise cut_off(path, promised, codes.size)
            found = _isf_traces(codes, settings, auxiliary=bool(traces))
            traces += [replace(trace, note=surplus(promised, found[0].values.size)) for trace in found]
            check_count(path, len(traces))
        if not traces or content[place:].strip(b"\r\n\0; "):
            raise ValueError("it ends in the settings of a curve")
    return traces


def _isf_codes(content: bytes, curve: re.Match[bytes], settings: dict[str, str]) -> tuple[NDArray[Any], int]:
    """Return a curve's codes, and the place after them."""
    if not curve[1]:
        line = content[curve.end() :].partition(b"\n")[0]
        return np.array(line.split(b","), float), curve.end() + len(line)
    start = curve.end() + int(curve[1])
    length = int(content[curve.end() : start])
    kind = {"RI": "i", "RP": "u", "FP": "f"}[settings.get("BN_F", "RI").upper()]
    dtype = np.dtype(f"{'<' if settings.get('BYT_O', '').upper() == 'LSB' else '>'}{kind}{int(settings['BYT_N'])}")
    if not 0 <= length <= len(content) - start:
        raise ValueError(f"it is cut off: its header promises {length} bytes and it holds {len(content) - start}")
    return np.frombuffer(content, dtype, length // dtype.itemsize, start), start + length


def _isf_traces(codes: NDArray[Any], settings: dict[str, str], auxiliary: bool) -> list[Trace]:
    interval, gain = float(settings["XIN"]), float(settings["YMU"])
    start = float(settings.get("XZE", 0)) - float(settings.get("PT_O", 0)) * interval
    offset = float(settings.get("YZE", 0)) - gain * float(settings.get("YOF", 0))
    name, unit = settings.get("WFI", "").partition(",")[0].upper(), settings.get("YUN", "")
    if settings.get("PT_F", "").upper()[:3] != "ENV":
        return [
            scaled_trace(
                name, unit, codes, gain, offset, Axis.even(start, interval, codes.size, settings.get("XUN", "s"))
            )
        ]
    axis = Axis.even(start, 2 * interval, codes.size // 2, settings.get("XUN", "s"))
    parts = envelope(codes)
    traces = [scaled_trace(f"{name} {part}".strip(), unit, one, gain, offset, axis) for part, one in parts.items()]
    return [trace.having(auxiliary=int(auxiliary)) for trace in traces]
