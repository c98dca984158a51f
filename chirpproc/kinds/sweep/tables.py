"""The tables of a sweep report."""

import json

import numpy as np
import xarray as xr

from chirpproc.kinds.common.page.quantities import scalar_table, shown
from chirpproc.kinds.common.page.table import Table

_MOST_POINTS = 50
_MOST_METRICS = 6
_MOST_REASONS = 20


def tables(report: xr.Dataset) -> list[Table]:
    best = best_point(report)
    names = [*grid_keys(report), *metric_names(report)]
    found = [scalar_table("Best point", report.isel(best), names)] if best else []
    return [*found, _ranges(report), _points(report), _failures(report)]


def grid_keys(report: xr.Dataset) -> list[str]:
    return [str(key) for key in report["failure"].dims]


def metric_names(report: xr.Dataset) -> list[str]:
    """Return the figures that any point has, with the one that picks the best point first."""
    names = [str(name) for name, values in report.data_vars.items() if name != "failure" and values.notnull().any()]
    return sorted(names, key=lambda name: name != report.attrs["best_figure"])


def best_point(report: xr.Dataset) -> dict[str, int]:
    """Return the best point's index along each key, for ``isel``; empty if no point has the figure."""
    return dict(zip(grid_keys(report), np.atleast_1d(report.attrs.get("best_index", [])).tolist(), strict=False))


def point_in_words(report: xr.Dataset, number: int) -> str:
    return ", ".join(f"{key} {value}" for key, value in zip(grid_keys(report), _place(report, number), strict=True))


def _place(report: xr.Dataset, number: int) -> list[str]:
    place = np.unravel_index(number, report["failure"].shape)
    return [
        shown(report[key].values[index], report[key].attrs["units"], 6)
        for key, index in zip(grid_keys(report), place, strict=True)
    ]


def _ranges(report: xr.Dataset) -> Table:
    rows = [
        [name, *(shown(end(report[name].values), report[name].attrs["units"]) for end in (np.nanmin, np.nanmax))]
        for name in metric_names(report)
    ]
    return Table("Over the grid", ["Figure", "Least", "Greatest"], rows)


def _points(report: xr.Dataset) -> Table:
    names, failed = metric_names(report)[:_MOST_METRICS], report["failure"].values.ravel()
    rows = [
        _place(report, number)
        + [
            "failed" if failed[number] else shown(report[name].values.flat[number], report[name].attrs["units"])
            for name in names
        ]
        for number in range(failed.size if failed.size <= _MOST_POINTS else 0)
    ]
    return Table("Points", [*grid_keys(report), *names], rows)


def _failures(report: xr.Dataset) -> Table:
    failure = report["failure"].values.ravel()
    rows = [
        [reason, f"{np.count_nonzero(failure == code):,}", point_in_words(report, int(np.argmax(failure == code)))]
        for code, reason in enumerate(json.loads(report.attrs["failure_reasons"])[:_MOST_REASONS], 1)
    ]
    return Table("Failed points", ["Reason", "Points", "First at"], rows)
