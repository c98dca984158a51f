"""Instrument files as xarray Datasets. ``traces`` describes the Dataset."""

from pathlib import Path

import xarray as xr

from . import delimited, tektronix, touchstone
from .selection import select_gain, select_waveform
from .table import Table
from .traces import Units

__all__ = ["read", "select_gain", "select_waveform"]

# Text formats that are recognised by their content; anything else is read as a plain table.
_TEXT_FORMATS = [tektronix]


def read(
    path: Path | str,
    *,
    time_unit: str | None = None,
    frequency_unit: str | None = None,
    voltage_unit: str | None = None,
) -> xr.Dataset:
    """Read every trace of a file. The units apply where the file states none; bad input raises ``InputError``."""
    path = Path(path)
    if touchstone.recognises(path):
        return touchstone.read(path)
    table = Table.read(path)
    reader = next((format.read for format in _TEXT_FORMATS if format.recognises(table)), delimited.read)
    dataset: xr.Dataset = reader(table, Units(time_unit, frequency_unit, voltage_unit))
    return dataset
