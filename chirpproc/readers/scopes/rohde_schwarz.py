"""Rohde & Schwarz and Hameg oscilloscopes: CSV, and pairs of files with settings and samples."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from chirpproc.errors import InputError
from chirpproc.readers.common.axes import agree, rounding
from chirpproc.readers.common.cells import Row, is_number, to_number
from chirpproc.readers.common.files import read_bytes, read_start, read_text, require_size
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.packing import companion
from chirpproc.readers.common.traces import Trace, cut_off
from chirpproc.readers.text.delimited import Dialect
from chirpproc.readers.text.table import Table
from chirpproc.units import format_quantity

from .channels import SECONDS_AND_VOLTS, envelope
from .library import read_by_library


def read_bin(path: Path) -> list[Trace]:
    """The settings are XML in ``name.bin`` and the samples in ``name.Wfm.bin``; either may be named."""
    other = companion(path)
    if other is None:
        raise InputError(path, "the scope saves name.bin and name.Wfm.bin, and one is missing", "Keep them together")
    settings, samples = (path, other) if b"<?xml" in read_start(path, 16) else (other, path)
    require_size(samples)
    if b"<!ENTITY" in (xml := read_bytes(settings, 2**24)):
        raise InputError(settings, "its XML defines entities, which no scope writes", "Save it again from the scope")
    traces = read_by_library(settings, "RohdeSchwarz")
    # The library divides the span by the count, and the header states that step as well.
    cells = re.findall(r'Name="(?:Signal)?Resolution" Value="([^"]*)"', xml.decode("latin-1"))
    stated = [to_number(cell) for cell in cells if is_number(cell)]
    step = traces[0].axis.interval if traces else None
    if step and stated and not any(agree(step, one) for one in stated):
        texts = format_quantity(stated[0], "s"), format_quantity(step, "s")
        cause = "its Resolution is {}, and its span over its RecordLength is {}".format(*texts)
        raise InputError(settings, cause, "Save it again from the scope")
    return traces


def _join_pair(table: Table) -> Table:
    """The RTO, RTE and RTP save ``name.csv`` with the settings and ``name.Wfm.csv`` with the samples."""
    other = companion(table.path)
    is_settings = "recordlength:" in table.head.lower()
    if other is None:
        if is_settings:
            raise InputError(table.path, "the file holds only settings", "Keep the .Wfm.csv file beside it")
        return table
    text = table.lines.content[:].decode() if is_settings else read_text(other)
    stated = dict(re.findall(r"^(\w+):([^:\n]*)", text, re.MULTILINE))
    if "INT" in stated.get("SignalFormat", "").upper():
        raise InputError(table.path, "the samples are raw converter codes", "Export them in volts, or as .bin")
    keys = {
        "Points": ("SignalHardwareRecordLength", "RecordLength"),
        "Segments": ("NumberOfAcquisitions",),
        "XInc": ("SignalResolution", "Resolution"),
        "XOrg": ("HardwareXStart", "XStart"),
    }
    rows = [Row(0, [key, stated[name]]) for key, names in keys.items() for name in names[::-1] if name in stated]
    return replace(Table.read(other) if is_settings else table, beside=rows)


def _part_envelope(section: ColumnSet) -> ColumnSet:
    """With peak detection each time has two rows: the lowest value and the highest."""
    times, *channels = section.values
    whole = section.size // 2 * 2
    if section.size < 4 or not channels or not np.array_equal(times[0:whole:2], times[1:whole:2]):
        return section
    # Samples whose times are only rounded alike do not keep to one order, and their times step by the last digit.
    rises = [one[1:whole:2] - one[0:whole:2] for one in channels]
    mixed = any((one < 0).any() and (one > 0).any() for one in rises)
    if mixed and np.diff(times[0:whole:2]).min() < 1.5 * rounding(times):
        return section
    if whole < section.size:
        raise cut_off(section.path, whole + 2, section.size)
    parts = [
        (replace(column, name=f"{column.name} {part}".strip()), values)
        for column, channel in zip(section.columns[1:], channels, strict=True)
        for part, values in envelope(channel).items()
    ]
    columns, values = zip(*parts, strict=True)
    return replace(section, columns=[section.columns[0], *columns], values=[times[::2].copy(), *values])


PAIR = Dialect("rohde-schwarz-wfm-csv", (r"^Signal\w*RecordLength:",), SECONDS_AND_VOLTS, prepare=_join_pair)
CSV = Dialect("rohde-schwarz-csv", (r"^(in \w+|\[\w{1,3}\])[^\w\n]+(CH?|MA?|RE?)\d",), interpret=_part_envelope)
