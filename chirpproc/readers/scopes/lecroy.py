"""Teledyne LeCroy oscilloscopes: text and .trc."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from chirpproc.readers.common.binary import parser, parsing, scaled_trace, text_of
from chirpproc.readers.common.columns import Column
from chirpproc.readers.common.files import read_bytes
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.traces import Axis, Trace, check_count, cut_off
from chirpproc.readers.text.delimited import Dialect

from .channels import SECONDS_AND_VOLTS

_SAMPLES = (0, 1, 7, 8, 9)  # record types that are one array of samples
_LONGEST_INTERVAL = 100  # s


def read_trc(path: Path) -> list[Trace]:
    """Return each segment on its own time axis. The gain in the file includes the probe's factor."""
    content = read_bytes(path)
    content = content[max(content.find(b"WAVEDESC"), 0) :]
    version = "1_0" if content[16:26] == b"LECROY_1_0" else "2_3"
    order, ending = ("<", "le") if content[34:35] == b"\x01" else (">", "be")
    module = parser(f"lecroy_{version}_{ending}_trc")
    with parsing(path, "LeCroy .trc"):
        file = getattr(module, f"Lecroy{version.replace('_', '')}{ending.title()}Trc").from_bytes(content)
        header = file.wavedesc
        if int(header.record_type) not in _SAMPLES:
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
        traces = [
            scaled_trace(name, text_of(header.vert_unit), segment, header.vertical_gain, -offset, axis)
            for name, segment, axis in zip(names, segments, axes, strict=True)
        ]
        if codes.size > header.wave_array_count:
            note = (
                f"its header states {header.wave_array_count} samples and it holds {codes.size}; the rest are left out"
            )
            traces[0] = replace(traces[0], note=note)
        return traces


def _check_columns(section: ColumnSet) -> ColumnSet:
    # A sequence that ends with its first segment would pass for a single record.
    promised = (section.settings.number("points") or 0) * (section.settings.number("segments") or 1)
    if section.size < promised:
        raise cut_off(section.path, promised, section.size)
    # A spectrum is headed `Time,Ampl` too.
    axis = section.values[0]
    if len(section.columns) == 2 and section.size > 1 and axis[0] >= 0 and axis[1] - axis[0] > _LONGEST_INTERVAL:
        return replace(section, columns=[Column("frequency", "Hz"), section.columns[1]])
    return section


TEXT = Dialect("lecroy-text", (r"^Segments\W+\d+\W+SegmentSize",), SECONDS_AND_VOLTS, interpret=_check_columns)
