"""Which of a report's variables can be drawn, against what, and with which others."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from chirpproc.kinds.common.page.exploration import Exploration
from chirpproc.reports.labels import coordinates_on, is_numeric, labels_of

# Samples have no coordinate, and lie along the first variable on their dimension whose name ends so.
_AXIS_NAMES = ("_time", "_frequency")
# Shares of a page's room: of the first leading variable, of the other leading ones, and of the rest.
_WEIGHTS = (30, 8, 1)


@dataclass(frozen=True)
class Dimension:
    """Curves can be drawn along a dimension that has an ``axis``. Its places have ``labels`` if any coordinate is text.

    Places with one name in ``groups`` form one curve, as the captures of one cut do. ``chosen`` is shown first.
    """

    name: str
    size: int
    axis: xr.DataArray | None
    labels: list[str] | None
    groups: list[str] | None
    chosen: int | None


@dataclass(frozen=True)
class View:
    """A variable and then its overlays, on ``dimensions`` of which the first is the usual axis."""

    variables: list[xr.DataArray]
    uncertainty: xr.DataArray | None
    valid: xr.DataArray | None
    dimensions: list[Dimension]
    weight: int


def views_of(report: xr.Dataset, exploration: Exploration) -> list[View]:
    """Return a view of every real variable that has a value and an axis, the leading ones first."""
    dimensions = {str(name): _dimension(report, str(name), exploration) for name in report.dims}
    axes = {one.axis.name for one in dimensions.values() if one.axis is not None}
    drawn = {
        str(name): variable
        for name, variable in report.data_vars.items()
        if variable.ndim and variable.dtype.kind == "f" and name not in axes and np.isfinite(variable.values).any()
    }
    views: list[View] = []
    overlaid = {one for name, overlays in exploration.overlays.items() if name in drawn for one in overlays}
    for name in dict.fromkeys(name for name in (*exploration.leading, *drawn) if name in drawn.keys() - overlaid):
        variables = [drawn[one] for one in (name, *exploration.overlays.get(name, ())) if one in drawn]
        own = [dimensions[str(one)] for one in dict.fromkeys(one for each in variables for one in each.dims)]
        along = [one for one in own if one.axis is not None and one.name in variables[0].dims]
        if not along:
            continue
        first = max(along, key=lambda one: (one.labels is None, one.size))
        uncertainty = next((drawn[one] for one in exploration.uncertainties.get(name, ()) if one in drawn), None)
        valid = report.get("valid")
        views.append(
            View(
                [variable for variable in variables if first.name in variable.dims],
                uncertainty,
                valid if valid is not None and set(valid.dims) <= set(variables[0].dims) else None,
                [first, *(one for one in own if one is not first)],
                _WEIGHTS[2 if name not in exploration.leading else bool(views)],
            )
        )
    return views


def _dimension(report: xr.Dataset, name: str, exploration: Exploration) -> Dimension:
    size, has_text = report.sizes[name], not all(map(is_numeric, coordinates_on(report, name)))
    along = [str(key) for key, one in report.variables.items() if one.dims[-1:] == (name,)]
    keys = [key for key in along if key in report.coords] or [key for key in along if key.endswith(_AXIS_NAMES)]
    axis = next((one for one in map(report.__getitem__, keys) if is_numeric(one) and _varies(one)), None)
    chosen = report.attrs.get(exploration.chosen.get(name))
    labels = labels_of(report, name) if has_text else None
    groups = labels_of(report, name, numbers=False) if has_text and axis is not None else None
    return Dimension(name, size, axis, labels, groups, None if chosen is None else int(chosen))


def _varies(variable: xr.DataArray) -> bool:
    return bool(variable.size and np.fmax.reduce(variable.values, None) > np.fmin.reduce(variable.values, None))
