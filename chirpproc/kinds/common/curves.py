"""The curves of a report that can be compared with another's, and the difference of two."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from chirpproc.arrays import Real

from .page.quantities import shown

_MOST_CUTS = 50
# By chance 5 % of the points lie beyond the expanded uncertainty, and more or fewer since neighbours are correlated.
_LARGEST_SHARE = 0.2
# Five standard deviations, which one narrow spur can show and chance cannot.
_LARGEST_RATIO = 2.5


@dataclass(frozen=True)
class Curve:
    """``values`` in ``units`` against ``x``, with NaN where they are not valid, and their expanded ``uncertainty``."""

    quantity: str
    units: str
    axis: str
    axis_units: str
    x: Real
    values: Real
    uncertainty: Real

    def at(self, x: Real) -> tuple[Real, Real]:
        """Return values and uncertainty by linear interpolation, which gives NaN outside the valid stretches."""
        values, spread = (np.interp(x, self.x, y, np.nan, np.nan) for y in (self.values, self.uncertainty))
        return values, spread


@dataclass(frozen=True)
class Difference:
    """One report's ``curve`` minus the first's, where both are valid, with ``U = sqrt(U_1^2 + U_2^2)``."""

    label: str
    name: str
    curve: Curve

    @property
    def shared(self) -> Real:
        return self.curve.values[np.isfinite(self.curve.values)]

    @property
    def ratios(self) -> Real:
        """The size of the difference over its uncertainty, at the points that have one."""
        known = np.isfinite(self.curve.values) & (self.curve.uncertainty > 0)
        return np.abs(self.curve.values[known]) / self.curve.uncertainty[known]

    @property
    def finding(self) -> str:
        if not self.shared.size:
            return "no common range"
        if not self.shared.any():
            return "identical"
        if not self.ratios.size:
            return "no uncertainty"
        return (
            "differs" if np.mean(self.ratios > 1) > _LARGEST_SHARE or self.ratios.max() > _LARGEST_RATIO else "agrees"
        )


def subtract(curve: Curve, first: Curve) -> Curve:
    """Return the difference on the points of both, so that a narrow feature of either is kept."""
    # Grids that differ by rounding alone are one grid.
    same = curve.x.shape == first.x.shape and np.allclose(curve.x, first.x, rtol=0, atol=1e-9 * np.ptp(first.x))
    if same:
        x, one, other = first.x, (curve.values, curve.uncertainty), (first.values, first.uncertainty)
    else:
        x = np.union1d(curve.x, first.x)
        one, other = curve.at(x), first.at(x)
    units = "dB" if curve.units.startswith("dB") else curve.units
    return Curve(curve.quantity, units, curve.axis, curve.axis_units, x, one[0] - other[0], np.hypot(one[1], other[1]))


def curves_of_variables(report: xr.Dataset) -> dict[str, Curve]:
    """Return every variable that has a numeric axis as curves by name, with no uncertainty."""
    return {name: curve_of(line, np.nan) for variable in report.data_vars.values() for name, line in _lines(variable)}


def _lines(variable: xr.DataArray) -> Iterator[tuple[str, xr.DataArray]]:
    """Cut a variable along its longest numeric axis, unless that gives too many lines."""
    axes = [name for name in variable.dims if name in variable.coords and variable[name].dtype.kind in "fi"]
    if not axes or variable.dtype.kind != "f":
        return
    along = max(axes, key=variable.sizes.__getitem__)
    others = {name: size for name, size in variable.sizes.items() if name != along}
    for place in np.ndindex(*others.values()) if variable.size <= _MOST_CUTS * variable.sizes[along] else ():
        line = variable.isel(dict(zip(others, place, strict=True)))
        at = [
            f"{name} {shown(variable[name].values[index], variable[name].attrs.get('units', '1'))}"
            for name, index in zip(others, place, strict=True)
        ]
        yield ", ".join([str(variable.name), *at]).replace("_", " "), line


def curve_of(line: xr.DataArray, uncertainty: Any) -> Curve:
    axis = line[line.dims[0]]
    order = np.argsort(axis.values)
    values = np.where(np.isfinite(line.values), line.values, np.nan).astype(float)[order]
    spread = np.broadcast_to(np.asarray(uncertainty, dtype=float), line.shape)[order]
    quantity, along = (str(one.name).replace("_", " ").capitalize() for one in (line, axis))
    return Curve(quantity, line.attrs["units"], along, axis.attrs["units"], axis.values[order] * 1.0, values, spread)
