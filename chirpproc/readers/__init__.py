"""Instrument files as xarray Datasets. ``common.traces`` describes the Dataset."""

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
    """Read every trace of an instrument's file.

    Parameters
    ----------
    path : Path or str
        The file, which may be packed with gzip or bzip2.
    format : str, optional
        One of ``FORMATS``, or a type of raw samples such as ``ci16_le``, in place of recognition by content.
    sheet : str, optional
        The name or number of a workbook's sheet.
    time_unit, frequency_unit, voltage_unit : str, optional
        Such as ``ns``, ``MHz`` and ``mV``, for a file that states none.
    sample_interval : float, optional
        The time between samples, in s, for a file without times.

    Returns
    -------
    xarray.Dataset
        A variable for each trace, with its ``units``, against ``time`` in s or ``frequency`` in Hz. The attributes are
        ``format``; ``kind``, which is ``waveform``, ``spectrum``, ``network`` or ``iq``; ``notes``, a list of what was
        assumed or left out; and ``correction``, ``on`` or ``off``, where a VNA's file says which.

    Raises
    ------
    InputError
        If the file is damaged, cut off, ambiguous or in no known format, or contradicts an argument.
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
    """Check the name of a format.

    Parameters
    ----------
    name : str
        One of ``FORMATS``, or a type of raw samples such as ``ci16_le``, in any case.

    Returns
    -------
    str
        The name in lower case.

    Raises
    ------
    ValueError
        If it is neither.
    """
    if name.lower() not in FORMATS and not SAMPLE_FORMAT.fullmatch(name.lower()):
        raise ValueError(f"{name[:40]!r} is not a known format; use one of {', '.join(FORMATS)}")
    return name.lower()
