"""A report's numbers in words, by the units that they carry, and tables of them."""

import math
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr

from chirpproc.units import format_quantity

from .table import Table

PREFIXED = ("m", "s", "Hz", "V", "V m-1", "m s-1", "J Hz-1")
_SPELLED = {"1": "", "degree": "deg", "degree s-1": "deg/s", "V m-1": "V/m", "m s-1": "m/s"}
_SPELLED |= {"J Hz-1": "J/Hz", "percent": "%", "V s m-1": "V s/m"}


def spelled(units: str) -> str:
    return _SPELLED.get(units, units)


def shown(value: Any, units: str, digits: int = 4) -> str:
    """Return a value with its unit. Minus infinity in dB is the level of something that is not there."""
    if isinstance(value, str):
        return value
    if not math.isfinite(value):
        return "not found" if math.isnan(value) else "unlimited" if value > 0 else "none"
    if isinstance(value, Integral) and units == "1":
        return str(int(value))
    if units in PREFIXED:
        return format_quantity(value, spelled(units), digits)
    return f"{float(f'{value:.{digits}g}') + 0:g} {spelled(units)}".strip()


def scalar_table(title: str, report: xr.Dataset, names: Iterable[str]) -> Table:
    """Return the named scalars that the report has, each with its meaning."""
    rows = [
        [name, shown(report[name].item(), report[name].attrs["units"]), report[name].attrs["long_name"]]
        for name in names
        if name in report.variables
    ]
    return Table(title, ["Name", "Value", "Meaning"], rows)


def metrics_table(title: str, report: xr.Dataset, names: Iterable[str]) -> Table:
    """Return a row for each of the variables that the report has. A pair is below and above the carrier."""
    rows = []
    for variable in (report[name] for name in names if name in report):
        meaning, unit = variable.attrs["long_name"], variable.attrs["units"]
        digits = 7 if "frequency" in meaning.split()[:2] or variable.name == "carrier" else 4
        texts = [_text(value, unit, digits) for value in np.atleast_1d(variable.values)]
        rows.append(
            [meaning[0].upper() + meaning[1:], texts[0] if len(texts) == 1 else "{} below, {} above".format(*texts)]
        )
    return Table(title, ["Metric", "Value"], rows)


def _text(value: float, unit: str, digits: int) -> str:
    if unit == "Hz s-1":
        return shown(value / 1e12, "MHz/us", 5)
    return f"{value:.1f} {unit}" if unit.startswith("dB") and np.isfinite(value) else shown(value, unit, digits)
