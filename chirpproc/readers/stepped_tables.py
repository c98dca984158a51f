"""Tables of limits against frequency, in which two rows at one frequency make a step."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from chirpproc.errors import InputError
from chirpproc.units import unit_factor

from .common.files import require_file
from .common.packing import unpacked
from .formats import typed_table
from .tables import read_table
from .text.delimited import split_table
from .text.strict_table import strict_table

# The two sides of a step lie this part of its frequency to either side, so that both limits hold at it.
_HALF_STEP = 1e-8


def read_stepped_table(path: Path, **options: Any) -> xr.Dataset:
    """Return what ``read_table`` does with those ``options``, but of a table that may have steps."""
    require_file(path)
    with unpacked(path) as plain:
        table = typed_table(plain, options.get("format"), options.get("sheet"))
        _, columns, values = split_table(strict_table(table).table) if table else ([], [], np.zeros((1, 1)))
    axis = next((place for place, column in enumerate(columns) if column.dimension == "frequency"), 0)
    steps = np.diff(values[axis]) == 0
    if not steps.any():
        return read_table(path, **options)
    factor = columns[axis].factor("frequency") or unit_factor(options.get("frequency_unit") or "", "frequency")
    if factor is None:
        raise InputError(path, "the frequencies have no unit", "Set `frequency_unit`")
    frequency = factor * values[axis] * (1 + _HALF_STEP * (np.append(0, steps) - np.append(steps, 0)))
    if not ((np.diff(frequency) > 0).all() and np.isfinite(values).all()):
        raise InputError(path, "its rows are not in rising frequency, or not finite", "Give each step as two rows")
    limits = {
        column.name or f"column {place + 1}": ("frequency", values[place], {"units": column.unit})
        for place, column in enumerate(columns)
        if place != axis
    }
    return xr.Dataset(limits, {"frequency": frequency}, {"notes": []})
