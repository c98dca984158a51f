"""Names for the places along a report's dimension, such as its captures or its masks."""

import numpy as np
import xarray as xr

from chirpproc.kinds.common.page.quantities import shown


def coordinates_on(report: xr.Dataset, dimension: str) -> list[xr.DataArray]:
    """Return the coordinates that lie on this dimension alone, those of text first."""
    return sorted(
        (report[name] for name in report.coords if report.variables[name].dims == (dimension,)), key=is_numeric
    )


def is_numeric(variable: xr.DataArray) -> bool:
    """Say whether a variable holds numbers, and not text or flags."""
    return variable.dtype.kind in "fiu"


def labels_of(report: xr.Dataset, dimension: str, *, numbers: bool = True) -> list[str]:
    """Return a name for each place, from the coordinates that tell places apart, or from those of text alone."""
    columns = [
        [shown(value, one.attrs.get("units", "1"), 6) for value in one.values.tolist()]
        for one in coordinates_on(report, dimension)
        if numbers or not is_numeric(one)
    ]
    telling = [column for column in columns if len(set(column)) > 1] or columns
    ordinals = [f"{dimension} {number}" for number in np.arange(report.sizes[dimension]) + 1]
    return [", ".join(parts) for parts in zip(*telling, strict=True)] if telling else ordinals
