"""The tables of a comparison."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from chirpproc.kinds.common.curves import Difference
from chirpproc.kinds.common.page.table import Table, number
from chirpproc.kinds.common.variables import manifest_of
from chirpproc.units import format_quantity

_MOST_CHANGES = 40


def differences_table(differences: Sequence[Difference]) -> Table:
    """Return a row for each curve that was compared."""
    headings = ["Report", "Curve", "Finding", "Mean", "Rms", "Largest", "At", "Beyond the uncertainty"]
    rows = [[one.label, one.name, one.finding, *_metrics(one)] for one in differences]
    return Table("Differences from A", headings, rows)


def _metrics(difference: Difference) -> list[str]:
    curve, shared = difference.curve, difference.shared
    if not shared.size:
        return [""] * 5
    largest = int(np.nanargmax(np.abs(curve.values)))
    sizes = shared.mean(), np.sqrt(np.mean(shared**2)), curve.values[largest]
    beyond = f"{np.mean(difference.ratios > 1):.0%} of the points" if difference.ratios.size else ""
    return [*(_quantity(size, curve.units) for size in sizes), _quantity(curve.x[largest], curve.axis_units, 6), beyond]


def _quantity(value: float, units: str, digits: int = 3) -> str:
    if units in ("Hz", "s", "m"):
        return format_quantity(value, units, digits)
    text = number(round(value, 3) + 0.0, ".3f") if units.startswith("dB") else number(value, f".{digits}g")
    return text if units == "1" or not np.isfinite(value) else f"{text} {units}"


def metrics_table(reports: Mapping[str, xr.Dataset]) -> Table:
    """Return the worst margins and the single metrics of each report, side by side."""
    columns = []
    for report in reports.values():
        cells = {"Verdict": str(report.attrs["verdict"])}
        if "least_margin" in report.attrs:
            cells["Worst margin"] = _quantity(report.attrs["least_margin"], "dB")
        if "worst_margin" in report and "mask_name" in report.variables:
            for mask, margin in zip(report["mask_name"].values, report["worst_margin"].values, strict=True):
                cells[f"Worst margin to {mask}"] = _quantity(margin, "dB")
        for variable in report.data_vars.values():
            if variable.ndim == 0 and variable.dtype.kind in "fi":
                name = variable.attrs["long_name"]
                cells[name[0].upper() + name[1:]] = _quantity(variable.item(), variable.attrs["units"], 5)
        columns.append(cells)
    return _side_by_side("Metrics", list(reports), columns, list(dict.fromkeys(key for one in columns for key in one)))


def changes_table(reports: Mapping[str, xr.Dataset]) -> Table:
    """Return the settings, inputs and versions that are not the same in all."""
    columns = [
        {"chirpproc version": report.attrs["chirpproc_version"]}
        | dict(_flattened(manifest_of(report.attrs), ""))
        | {f"SHA-256 of {name}": digest[:12] for name, digest in json.loads(report.attrs["input_sha256"]).items()}
        for report in reports.values()
    ]
    keys = dict.fromkeys(key for column in columns for key in column if key not in ("name", "description"))
    changed = [key for key in keys if len({column.get(key) for column in columns}) > 1]
    more = f" (the first {_MOST_CHANGES} of {len(changed)})" if len(changed) > _MOST_CHANGES else ""
    return _side_by_side(f"Settings and inputs that differ{more}", list(reports), columns, changed[:_MOST_CHANGES])


def _side_by_side(title: str, labels: list[str], columns: list[dict[str, str]], keys: list[str]) -> Table:
    return Table(title, ["", *labels], [[key, *(column.get(key, "") for column in columns)] for key in keys])


def _flattened(value: Any, place: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened(item, f"{place}.{key}" if place else str(key))
    elif isinstance(value, list):
        for index, item in enumerate(value, 1):
            yield from _flattened(item, f"{place}[{index}]")
    else:
        yield place, str(value)
