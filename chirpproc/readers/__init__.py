"""Instrument files as xarray Datasets. ``traces`` describes the Dataset."""

from pathlib import Path

import numpy as np
import xarray as xr

from chirpproc.errors import InputError

from .common.files import require_file
from .common.packing import unpacked
from .common.traces import Units
from .formats import FORMATS, read_format
from .iq.captures import capture_dataset, find_capture
from .iq.stream import SAMPLE_FORMAT
from .selection import select_trace, select_waveform
from .table_columns import select_gain

__all__ = ["FORMATS", "checked_format", "read", "select_gain", "select_trace", "select_waveform"]


def read(
    path: Path | str,
    *,
    format: str | None = None,
    sheet: str | None = None,
    time_unit: str | None = None,
    frequency_unit: str | None = None,
    voltage_unit: str | None = None,
    sample_interval: float | None = None,
) -> xr.Dataset:
    """Read every trace of a file; bad input raises ``InputError``.

    ``format`` overrides recognition, and ``sheet`` picks one of a workbook. The units and the interval (s) apply where
    the file states none.
    """
    path = Path(path)
    require_file(path)
    try:
        format = format and checked_format(format)
    except ValueError as error:
        raise InputError(path, str(error), "Correct `format`, or leave it out") from error
    units = Units(time_unit, frequency_unit, voltage_unit, sample_interval)
    # A damaged file may overflow on its way to being refused.
    with np.errstate(all="ignore"):
        if capture := find_capture(path, format, units):
            return capture_dataset(capture)
        with unpacked(path) as plain:
            return read_format(plain, format, units, sheet)


def checked_format(name: str) -> str:
    """Return one of ``FORMATS``, or a type of raw samples such as ``ci16_le``, in lower case."""
    if name.lower() not in FORMATS and not SAMPLE_FORMAT.fullmatch(name.lower()):
        raise ValueError(f"{name[:40]!r} is not a known format; use one of {', '.join(FORMATS)}")
    return name.lower()
