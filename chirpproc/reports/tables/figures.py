"""A table of a report's single figures."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from .quantities import shown
from .table import Table


def figures_table(title: str, report: xr.Dataset, names: Iterable[str]) -> Table:
    """Return a row for each of the variables that the report has. A pair is below and above the carrier."""
    rows = []
    for variable in (report[name] for name in names if name in report):
        meaning, unit = variable.attrs["long_name"], variable.attrs["units"]
        digits = 7 if "frequency" in meaning.split()[:2] or variable.name == "carrier" else 4
        texts = [_text(value, unit, digits) for value in np.atleast_1d(variable.values)]
        rows.append(
            [meaning[0].upper() + meaning[1:], texts[0] if len(texts) == 1 else "{} below, {} above".format(*texts)]
        )
    return Table(title, ["Figure", "Value"], rows)


def _text(value: float, unit: str, digits: int) -> str:
    if unit == "Hz s-1":
        return shown(value / 1e12, "MHz/us", 5)
    return f"{value:.1f} {unit}" if unit.startswith("dB") and np.isfinite(value) else shown(value, unit, digits)
