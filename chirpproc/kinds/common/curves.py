"""The curves of a report that can be compared with another's, and the difference of two."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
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
class Reference:
    """What a curve rests on, such as a gain standard, by ``name`` and by an ``identity`` that equal ones share.

    ``error`` is its part of the expanded uncertainty, with the sign that an error in it has in the curve.
    """

    name: str
    identity: str
    error: Real


@dataclass(frozen=True)
class Curve:
    """``values`` in ``units`` against ``x``, with NaN where they are not valid, and their expanded ``uncertainty``.

    A curve that ``is_relative`` to its own peak says nothing of the absolute level.
    """

    quantity: str
    units: str
    axis: str
    axis_units: str
    x: Real
    values: Real
    uncertainty: Real
    reference: Reference | None = None
    is_relative: bool = False

    def at(self, x: Real | None) -> list[Real]:
        """Return the values, the uncertainty and the reference's part of it at ``x``, or else at the curve's own.

        Linear interpolation gives NaN outside the valid stretches.
        """
        columns = [self.values, self.uncertainty, self.reference.error if self.reference else np.zeros(self.x.size)]
        return columns if x is None else [np.interp(x, self.x, column, np.nan, np.nan) for column in columns]

    def shares_reference(self, other: "Curve") -> bool:
        return bool(self.reference and other.reference and self.reference.identity == other.reference.identity)


@dataclass(frozen=True)
class Difference:
    """One report's ``curve`` minus the first's, where both are valid."""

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
    """Return the difference on the points of both, so that a narrow feature of either is kept.

    U^2 = U_1^2 + U_2^2 - 2 c_1 c_2, where c is the part of each from a reference that they share (GUM 5.2.2).
    """
    # Grids that differ by rounding alone are one grid.
    same = curve.x.shape == first.x.shape and np.allclose(curve.x, first.x, rtol=0, atol=1e-9 * np.ptp(first.x))
    x = first.x if same else np.union1d(curve.x, first.x)
    (values, spread, part), (first_values, first_spread, first_part) = (
        one.at(None if same else x) for one in (curve, first)
    )
    variance = spread**2 + first_spread**2
    if curve.shares_reference(first):
        variance = np.maximum(variance - 2 * part * first_part, 0)
    units = "dB" if curve.units.startswith("dB") else curve.units
    return Curve(curve.quantity, units, curve.axis, curve.axis_units, x, values - first_values, np.sqrt(variance))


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


def curve_of(line: xr.DataArray, uncertainty: Any, reference: Reference | None = None) -> Curve:
    """Return a variable of one dimension as a curve along its rising axis."""
    axis = line[line.dims[0]]
    order = np.argsort(axis.values)
    values = np.where(np.isfinite(line.values), line.values, np.nan).astype(float)[order]
    spread = np.broadcast_to(np.asarray(uncertainty, dtype=float), line.shape)[order]
    quantity, along = (str(one.name).replace("_", " ").capitalize() for one in (line, axis))
    reference = reference and replace(reference, error=np.asarray(reference.error, dtype=float)[order])
    return Curve(
        quantity, line.attrs["units"], along, axis.attrs["units"], axis.values[order] * 1.0, values, spread, reference
    )
