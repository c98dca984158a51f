"""Keysight and Agilent InfiniiVision and Infiniium oscilloscopes: CSV, .bin, HDF5 and MATLAB."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from chirpproc.readers.common.arrays import Array
from chirpproc.readers.common.binary import parser, parsing, scaled_trace
from chirpproc.readers.common.columns import Column, spelling
from chirpproc.readers.common.files import read_bytes
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.traces import Axis, Trace, check_count, cut_off, surplus
from chirpproc.readers.text.delimited import Dialect

from .channels import SECONDS_AND_VOLTS, with_own_times

_UNITS = {1: "V", 2: "s", 4: "A", 5: "dB", 6: "Hz"}
_BUFFERS = {1: "", 2: "maximum", 3: "minimum"}


def read_bin(path: Path) -> list[Trace]:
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
                part = _BUFFERS.get(buffer.data_header.buffer_type)
                if part is None or buffer.data_header.bytes_per_point != 4:
                    continue
                values = np.frombuffer(buffer.data_raw, "<f4").astype(float)
                if values.size < header.n_pts:
                    raise cut_off(path, header.n_pts, values.size)
                name = " ".join(filter(None, [f"CH{label}" if label.isdecimal() else label, segment, part]))
                axis_unit = _UNITS.get(header.x_units, "s")
                axis = Axis.even(header.x_origin, header.x_increment, values.size, axis_unit)
                column = Column(name, _UNITS.get(header.y_units, ""))
                traces.append(Trace(column, values, axis, note=surplus(header.n_pts, values.size)))
    return traces


def from_arrays(path: Path, arrays: Sequence[Array]) -> list[Trace]:
    """Return the traces of an HDF5 or MATLAB file with a group for each channel; none if it is another maker's."""
    timed = [one for one in arrays if {"xinc", "yinc"} <= one.facts.keys() and not one.name.endswith("XData")]
    return [trace for array in sorted(timed, key=_natural_order) for trace in _array_traces(path, array)]


def _natural_order(array: Array) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(9), array.name)


def _array_traces(path: Path, array: Array) -> Iterator[Trace]:
    """Integers are codes, and other numbers volts."""
    facts = array.facts
    *_, group, own = ("", *array.name.split("/"))
    rows = np.atleast_2d(array.values.T if array.values.shape[0] > array.values.shape[-1] else array.values)
    check_count(path, len(rows))
    if rows.shape[1] < (promised := facts.get("numpoints", 0)) and rows.size < promised:
        raise cut_off(path, promised, rows.size)
    segment = re.search(r"Seg(\d+)Data", own)
    start = facts["segmentedxorg"] if segment and "segmentedxorg" in facts else facts.get("xorg", 0.0)
    axis = Axis.even(start, facts["xinc"], rows.shape[1], spelling(facts.get("xunits", "s")))
    gain, offset = (facts["yinc"], facts.get("yorg", 0.0)) if rows.dtype.kind in "iu" else (1.0, 0.0)
    for number, row in enumerate(rows, 1):
        suffix = f" segment {segment[1] if segment else number}" if segment or len(rows) > 1 else ""
        trace = scaled_trace(
            (group or own).replace("_", " ") + suffix, facts.get("yunits", ""), row, gain, offset, axis
        )
        yield replace(trace, note=surplus(promised, row.size))


def _infiniium_columns(section: ColumnSet) -> ColumnSet:
    """Each setting has a value for every channel or segment, and each of these has its own times or none."""
    count = len(section.settings.cells.get("points", [""]))
    names = next((row.cells[1:] for row in section.header if not row.cells[0] and len(row.cells) == count + 1), None)
    names = names or [""] * count
    if len(set(names)) < count:
        names = [f"{name} segment {names[:place].count(name) + 1}".strip() for place, name in enumerate(names)]
    return with_own_times(section, [Column(name) for name in names])


INFINIIUM = Dialect("keysight-infiniium-csv", (r"^XInc\b", r"^XOrg\b"), SECONDS_AND_VOLTS, interpret=_infiniium_columns)
INFINIIVISION = Dialect("keysight-csv", (r"^x-axis\W+(\d|.*\n(second|hertz)\W)",), SECONDS_AND_VOLTS)
