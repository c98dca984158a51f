"""Describing an instrument file or a report."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .readers import read
from .readers.text import require_file
from .reports import open_report, warnings_of
from .reports.netcdf import is_netcdf
from .reports.tables import tables_of
from .signal.antenna import decibels

__all__ = ["describe"]


def describe(path: Path | str, **units: str | None) -> dict[str, Any]:
    """Return what a file holds, ready for JSON. ``units`` are those of ``chirpproc.readers.read``."""
    path = Path(path)
    require_file(path)
    if is_netcdf(path):
        return _describe_report(open_report(path))
    dataset = read(path, **units)
    return {**dataset.attrs, "traces": [_describe_trace(trace) for trace in dataset.values()]}


def _describe_trace(trace: xr.DataArray) -> dict[str, Any]:
    axis, values, unit = trace[trace.dims[0]].values, trace.values, trace.attrs["units"]
    if np.iscomplexobj(values):
        values, unit = decibels(np.abs(values)), "dB"
    figures = {"x_first": axis[0], "x_last": axis[-1], "y_min": values.min(), "y_max": values.max()}
    # Twelve digits hide the last bits of the fitted time axis, and keep more than any instrument gives.
    rounded = {name: float(f"{value:.12g}") for name, value in figures.items()}
    return {"name": trace.name, "unit": unit, "points": values.size} | rounded


def _describe_report(report: xr.Dataset) -> dict[str, Any]:
    attributes = report.attrs
    return {
        "format": "chirpproc-report",
        "format_version": int(attributes["format_version"]),
        "name": attributes["title"],
        **{key: attributes[key] for key in ("kind", "verdict", "summary", "date_created", "chirpproc_version")},
        "warnings": warnings_of(attributes),
        "input_sha256": json.loads(attributes["input_sha256"]),
        "tables": [vars(table) for table in tables_of(report)],
    }
