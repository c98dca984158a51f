"""Reading tables against frequency, such as corrections, antenna tables and masks, without leaving a row out."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from chirpproc.errors import InputError

from .common.files import require_file
from .common.packing import unpacked
from .common.quantities import meaning_of, named_quantity
from .common.traces import Units
from .formats import read_format, typed_table
from .text.delimited import PLAIN
from .text.mask_table import MaskTable, read_mask_table
from .text.strict_table import StrictTable, strict_table
from .text.table import Table

_MOST_UNNAMED_CORNERS = 40


def read_table(path: Path, *, format: str | None = None, sheet: str | None = None, **units: Any) -> xr.Dataset:
    """Return what ``read`` does for a table against frequency, but with every row of the file.

    Sub-headings are passed over, and a receiver's table of corrections (Keysight, R&S) is understood. The attribute
    ``interpolation`` of each column is ``log`` if the file says so.

    Raises
    ------
    InputError
        With the line, for a row that is not all numbers; or if the file is no table against frequency.
    """
    require_file(path)
    with np.errstate(all="ignore"), unpacked(path) as plain:
        if table := typed_table(plain, format, sheet):
            dataset = _read_strictly(strict_table(table, several=True), Units(**units))
        else:
            dataset = read_format(plain, format, Units(**units), sheet)
    if "frequency" not in dataset.dims:
        raise InputError(path, "the file holds a waveform, not a table against frequency", "Name the table")
    if lost := [note for note in dataset.attrs["notes"] if re.search(r"\b(lines? \d|of the rows).*left out", note)]:
        raise InputError(path, f"{lost[0]}, but no row of this table may be", "Mend or remove those lines")
    if any("over_range" in column.attrs for column in dataset.data_vars.values()):
        raise InputError(path, "the table holds an infinite or out-of-range value", "Correct or remove that row")
    return dataset


def read_mask(path: Path, frequency_unit: str | None = None, unit: str | None = None) -> MaskTable:
    """Return the corner points of a mask in a text file or a workbook. The units apply where it states none."""
    require_file(path)
    with np.errstate(all="ignore"), unpacked(path) as plain:
        table = typed_table(plain, PLAIN.name, None) or Table.read(plain)
        return read_mask_table(table, frequency_unit, unit)


def describe_mask(path: Path, frequency_unit: str | None = None) -> dict[str, Any] | None:
    """Describe a file as ``inspect`` does, if it is a mask: its heading says so, or it has offsets or a step."""
    for assumed in (None, "dB"):
        with suppress(InputError):
            mask = read_mask(path, frequency_unit, assumed)
            break
    else:
        return None
    finite = mask.frequency[np.isfinite(mask.frequency)]
    # A long table whose frequencies repeat or are negative is a trace, saved with too few digits or at baseband.
    shaped = (mask.offsets or (np.diff(finite) == 0).any()) and finite.size <= _MOST_UNNAMED_CORNERS
    if not (finite.size and (shaped or named_quantity(mask.heading) == "limit")):
        return None
    unit = "" if assumed else {"relative": "dB", "field": "dBuV/m"}.get(mask.unit.quantity, "dBm")
    trace = {"name": "limit", "unit": unit, "points": int(finite.size)}
    trace |= {"x_first": float(finite[0]), "x_last": float(finite[-1])}
    trace |= {"y_min": float(mask.level.min()), "y_max": float(mask.level.max())}
    trace |= {"resolution_bandwidth": mask.unit.bandwidth} if mask.unit.bandwidth else {}
    return {"format": PLAIN.name, "kind": "mask", "notes": [], "traces": [trace]}


def _read_strictly(strict: StrictTable, units: Units) -> xr.Dataset:
    path = strict.table.path
    if strict.open_ends:
        cause = f"line {min(strict.open_ends)} has an open end, which only a mask may have"
        raise InputError(path, cause, "Give the value at the first and the last frequency at which it holds")
    dataset = PLAIN.read(strict.table, units)
    if sum(column.size for column in dataset.data_vars.values()) < len(strict.rows):
        raise InputError(path, "the rows of numbers are not one table", "Keep one row of headings, and the table")
    for column in dataset.data_vars.values():
        column.attrs |= {"interpolation": "log"} if strict.logarithmic else {}
    # A certificate may say only in its title what its one column holds.
    name, *others = map(str, dataset.data_vars)
    titled = re.search(r"(?i)antenna ?factor", strict.title) and not re.search(r"(?i)gain", strict.title)
    if titled and not others and meaning_of(path, name, dataset[name].attrs["units"]).quantity is None:
        return dataset.rename({name: "antenna factor"})
    return dataset
