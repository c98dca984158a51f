"""Tektronix oscilloscope CSV, with its settings beside the samples (TDS, TBS, DPO) or above them (MSO, MDO)."""

from collections.abc import Sequence
from itertools import islice

import numpy as np
import xarray as xr

from ..arrays import Real
from ..errors import InputError
from .columns import Column
from .delimited import split_table
from .table import Row, Table, is_number, to_number
from .traces import Units, build_dataset

_FORMAT = "tektronix-csv"
_BLOCK = 6  # columns for each channel where the settings stand beside the samples

Settings = dict[str, list[str]]


def recognises(table: Table) -> bool:
    return {"record length", "sample interval"} <= _settings(_head(table)).keys()


def read(table: Table, units: Units) -> xr.Dataset:
    head = _head(table)
    for index, row in enumerate(head):
        if row.cells[0].lower() == "record length" and list(map(is_number, row.cells[2:5])) == [False, True, True]:
            return _read_beside(table, head[index:], units)
    return _read_above(table, units)


def _read_beside(table: Table, rows: list[Row], units: Units) -> xr.Dataset:
    offsets = range(0, len(rows[0].cells) - 4, _BLOCK)
    blocks = [_settings(rows, offset) for offset in offsets]
    pairs = table.numbers(rows[0], [offset + column for offset in offsets for column in (3, 4)])
    values = np.vstack([pairs[0], pairs[1::2]])
    _check_length(table, blocks[0], values)
    if (pairs[::2] != pairs[0]).any():
        raise InputError(table.path, "its channels have different time axes", "Save each channel to its own file")
    axis = Column(unit=_first(blocks[0], "horizontal units") or _first(blocks[0], "sample interval", 1) or "s")
    # These models save volts and do not say so; the unit of a spectrum is whatever was on the screen.
    default = "V" if axis.factor("time") else ""
    columns = [Column(_first(block, "source"), _first(block, "vertical units") or default) for block in blocks]
    return build_dataset(table.path, _FORMAT, [axis, *columns], values, units, _number(blocks[0], "sample interval"))


def _read_above(table: Table, units: Units) -> xr.Dataset:
    header, columns, values = split_table(table)
    settings = _settings(header)
    _check_length(table, settings, values)
    # With several channels a setting is repeated along its row, with or without its name.
    stated = [cell for cell in settings.get("vertical units", []) if cell and cell.lower() != "vertical units"]
    stated = stated if len(stated) == len(columns) - 1 else [""] * (len(columns) - 1)
    axis = Column(unit=_first(settings, "horizontal units") or columns[0].unit or "s")
    traces = [Column(column.name, unit or column.unit) for column, unit in zip(columns[1:], stated, strict=True)]
    return build_dataset(table.path, _FORMAT, [axis, *traces], values, units, _number(settings, "sample interval"))


def _head(table: Table) -> list[Row]:
    return list(islice(table.rows(), 40))


def _settings(rows: Sequence[Row], offset: int = 0) -> Settings:
    return {row.cells[offset].lower(): row.cells[offset + 1 :] for row in rows if len(row.cells) > offset}


def _first(settings: Settings, key: str, position: int = 0) -> str:
    return "".join(settings.get(key, [])[position : position + 1])


def _number(settings: Settings, key: str) -> float | None:
    cell = _first(settings, key)
    return to_number(cell) if is_number(cell) else None


def _check_length(table: Table, settings: Settings, values: Real) -> None:
    promised = _number(settings, "record length")
    if promised and values.shape[1] < promised:
        cause = f"the file is cut off: its header promises {promised:.0f} samples and it holds {values.shape[1]}"
        raise InputError(table.path, cause, "Save the whole record, or copy the file again")
