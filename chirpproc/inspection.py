"""Describing an instrument file or a report."""

import json
import mmap
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .errors import InputError
from .kinds.common.netcdf import is_netcdf
from .readers import read
from .readers.common.files import as_utf8, is_text, read_start, require_file
from .readers.scans import describe_scan
from .readers.tables import describe_mask, read_table
from .readers.text.strict_table import is_receiver_table
from .readers.text.table import Table
from .reports import open_report, warnings_of
from .reports.pages import tables_of
from .signal.antenna import decibels

__all__ = ["describe"]

_SHOWN_ATTRIBUTES = ("resolution_bandwidth", "detector", "center_frequency", "sample_rate", "over_range")


def describe(path: Path | str, **options: Any) -> dict[str, Any]:
    """Say what was understood of an instrument's file, a scan, a mask or a report.

    Parameters
    ----------
    path : Path or str
        The file.
    **options
        Those of ``chirpproc.readers.read``.

    Returns
    -------
    dict
        Ready for JSON. For a report: its verdict, summary, warnings, inputs and tables. For any other file:
        ``format``, ``kind``, ``notes`` and ``traces``, each with its ``name``, ``unit``, ``points``, ``x_first`` and
        ``x_last`` (s or Hz), and ``y_min`` and ``y_max`` in its unit.

    Raises
    ------
    InputError
        If the file cannot be read.
    """
    path = Path(path)
    require_file(path)
    if _is_report(path):
        return _describe_report(open_report(path))
    # Unlike a trace, a mask may have steps, offsets, open ends and sub-headings.
    as_mask = partial(describe_mask, path, options.get("frequency_unit"))
    try:
        dataset = (read_table if _is_receiver_table(path) else read)(path, **options)
    except InputError as error:
        # A damaged file is no scan either, and need not be read again.
        if "cut off" not in error.cause and (other := describe_scan(path, **options) or as_mask()):
            return other
        raise
    if "frequency" in dataset.dims and (scan := describe_scan(path, **options)):
        return scan
    if any("left out" in note for note in dataset.attrs["notes"]) and (mask := as_mask()):
        return mask
    return {**dataset.attrs, "traces": [_describe_trace(dataset, str(name)) for name in dataset.data_vars]}


def _is_report(path: Path) -> bool:
    """Look for the attribute's name in the bytes, since the netCDF library can crash on a damaged file of lab data."""
    if not is_netcdf(path):
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return content.find(b"chirpproc_version") >= 0


def _is_receiver_table(path: Path) -> bool:
    start = read_start(path)
    return is_text(start) and is_receiver_table(Table.parse(path, as_utf8(start), ","))


def _describe_trace(dataset: xr.Dataset, name: str) -> dict[str, Any]:
    """Complex IQ samples are described by their magnitude, and complex network parameters by that in dB."""
    trace = dataset.variables[name]
    axis, values, unit = dataset.variables.get(trace.dims[0]), trace.data, trace.attrs["units"]
    values = abs(values) if trace.dtype.kind == "c" else values
    if trace.chunks:
        # One block at a time, and each only once.
        ranges = values.map_blocks(lambda block: np.array([block.min(), block.max()]), chunks=(2,), dtype=float)
        values = ranges.compute(scheduler="synchronous")
    if trace.dtype.kind == "c" and dataset.attrs["kind"] != "iq":
        values, unit = decibels(values), "dB"
    first, last = (None, None) if axis is None else axis[[0, -1]].values
    figures = {"x_first": first, "x_last": last, "y_min": values.min(), "y_max": values.max()}
    # Twelve digits hide the last bits of the fitted time axis, and keep more than any instrument gives.
    rounded = {key: value if value is None else float(f"{value:.12g}") for key, value in figures.items()}
    stated = {key: trace.attrs[key] for key in _SHOWN_ATTRIBUTES if key in trace.attrs}
    return {"name": name, "unit": unit, "points": trace.size} | rounded | stated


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
