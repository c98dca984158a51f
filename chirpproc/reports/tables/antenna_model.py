"""The tables of an antenna model's report."""

import numpy as np
import xarray as xr

from ...units import format_quantity
from ..schema.antenna_model import BAND, DESIGN
from .table import Table, number

_SPELLED = {"1": "", "degree": " deg", "percent": " %", "V s m-1": " V s/m"}


def tables(report: xr.Dataset) -> list[Table]:
    columns = [report[name].values for name in ("plane", "angle", "peak_field", "received_voltage")]
    peaks = [
        [str(plane), f"{angle:g}", format_quantity(field, "V/m", 3), format_quantity(np.abs(received).max(), "V", 3)]
        for plane, angle, field, received in zip(*columns, strict=True)
    ]
    cuts = zip(report["cut_plane"].values, report["peak_beamwidth"].values, strict=True)
    widths = [[str(plane), number(width, ".3g")] for plane, width in cuts]
    return [
        Table(f"Design of the {report.attrs['model']}", ["Figure", "Value"], _figures(report, list(DESIGN))),
        Table("Radiated spectrum on boresight", ["Figure", "Value"], _figures(report, list(BAND))),
        Table("Peaks", ["Plane", "Angle (deg)", "Radiated field", "Received voltage"], peaks),
        Table("Half-power beamwidths", ["Plane", "By peak field (deg)"], widths),
    ]


def _figures(report: xr.Dataset, names: list[str]) -> list[list[str]]:
    rows = []
    for variable in (report[name] for name in names if name in report):
        title, unit, value = variable.attrs["long_name"], variable.attrs["units"], variable.item()
        plain = unit in _SPELLED and np.isfinite(value)
        rows.append(
            [title[0].upper() + title[1:], f"{value:.4g}{_SPELLED[unit]}" if plain else format_quantity(value, unit)]
        )
    return rows
