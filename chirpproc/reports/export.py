"""A report's results as one long table for a spreadsheet."""

from collections.abc import Sequence

import xarray as xr

from chirpproc.errors import InputError
from chirpproc.kinds import KINDS

from .spreadsheet import as_csv


def export_csv(report: xr.Dataset, variables: Sequence[str] = ()) -> bytes:
    """Return these variables, or the kind's main results, with a row for each point and a column for each coordinate.

    A heading ends in its unit. What a report of an earlier release lacks is left out.
    """
    names = list(variables) or _main_results(report)
    for name in names:
        if name not in report.variables:
            known = ", ".join(map(str, report.data_vars))
            raise InputError(report.attrs["title"], f"the report has no variable {name!r}", f"Choose among {known}")
    dimensions = max((report[name].dims for name in names), key=len)
    if apart := [name for name in names if not set(report[name].dims) <= set(dimensions)]:
        cause = f"`{apart[0]}` does not lie on the dimensions of the others ({', '.join(map(str, dimensions))})"
        raise InputError(report.attrs["title"], cause, "Export it by itself")
    labels = [str(name) for name, label in report.coords.items() if label.dims and set(label.dims) <= set(dimensions)]
    labels.sort(key=lambda name: dimensions.index(report[name].dims[-1]))
    columns = xr.broadcast(*(report[name] for name in dict.fromkeys([*labels, *names])))
    cells = [column.transpose(*dimensions).values.ravel().tolist() for column in columns]
    return as_csv([_heading(column) for column in columns], zip(*cells, strict=True))


def _main_results(report: xr.Dataset) -> list[str]:
    if listed := [name for name in KINDS[report.attrs["kind"]].exported if name in report]:
        return listed
    largest = max(report.data_vars.values(), key=lambda variable: variable.size)
    return [str(name) for name, variable in report.data_vars.items() if set(variable.dims) == set(largest.dims)]


def _heading(variable: xr.DataArray) -> str:
    units = "dB/m" if variable.name == "antenna_factor" else variable.attrs.get("units", "1")
    return str(variable.name) if units == "1" else f"{variable.name} ({units})"
