"""A table of a report's single figures."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from ...units import format_quantity
from .table import Table

_PREFIXED = {"Hz": "Hz", "s": "s", "m": "m", "V m-1": "V/m", "J Hz-1": "J/Hz"}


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
    if unit in _PREFIXED or not np.isfinite(value):
        return format_quantity(value, _PREFIXED.get(unit, unit), digits)
    if unit == "Hz s-1":
        return f"{value / 1e12:.5g} MHz/us"
    if unit.startswith("dB"):
        return f"{value:.1f} {unit}"
    return (
        str(value)
        if isinstance(value, np.integer)
        else f"{value:.3g} {unit.replace('1', '').replace('percent', '%')}".strip()
    )
