"""Instrument files as xarray Datasets. ``traces`` describes the Dataset."""

from pathlib import Path

import xarray as xr

from ..errors import InputError
from . import delimited, fieldfox, tektronix, touchstone
from .selection import select_gain, select_trace, select_waveform
from .table import Table
from .traces import Units

__all__ = ["read", "select_gain", "select_trace", "select_waveform"]

# Text formats that are recognised by their content; anything else is read as a plain table.
_TEXT_FORMATS = {"tektronix-csv": tektronix, "fieldfox-csv": fieldfox}
FORMATS = (*_TEXT_FORMATS, "delimited-text", "touchstone")


def read(
    path: Path | str,
    *,
    format: str | None = None,
    time_unit: str | None = None,
    frequency_unit: str | None = None,
    voltage_unit: str | None = None,
) -> xr.Dataset:
    """Read every trace of a file. The units apply where the file states none; bad input raises ``InputError``."""
    path = Path(path)
    if format not in (None, *FORMATS):
        raise InputError(path, f"the format {format!r} is not known", f"Use one of {', '.join(FORMATS)}")
    if format == "touchstone" or (format is None and touchstone.recognises(path)):
        return touchstone.read(path)
    table = Table.read(path)
    format = format or next((name for name, module in _TEXT_FORMATS.items() if module.recognises(table)), "")
    reader = _TEXT_FORMATS.get(format, delimited).read
    dataset: xr.Dataset = reader(table, Units(time_unit, frequency_unit, voltage_unit))
    return dataset
