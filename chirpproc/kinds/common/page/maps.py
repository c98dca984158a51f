"""Heat maps, and axes in the units that a variable carries."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from chirpproc.arrays import Real

from .drawing import Scale
from .quantities import PREFIXED, spelled


def scaled(variable: xr.DataArray, name: str = "") -> tuple[Real, str]:
    """Return the values with a fitting SI prefix, NaN where they are not finite, and ``name (unit)`` as their label."""
    values = np.where(np.isfinite(variable.values), variable.values, np.nan)
    scale = Scale(spelled(variable.attrs["units"]), 1.0)
    if variable.attrs["units"] in PREFIXED:
        scale = Scale.fitting(float(np.nanmax(np.abs(values), initial=0)), scale.unit)
    name = name or str(variable.name)
    return values / scale.size, f"{name} ({scale.unit})" if scale.unit else name


def heat_map(axes: Axes, x: Real, y: Real, values: Real, *, bar: bool = True, **look: Any) -> None:
    """Draw ``values`` on (y, x) as one small picture, with a colour ``bar``. Set any logarithmic scale beforehand."""
    edges = _edges(x, axes.get_xscale() == "log"), _edges(y, axes.get_yscale() == "log")
    axes.grid(visible=False)
    axes.set_facecolor("#dddddd")
    mesh = axes.pcolormesh(*edges, values, rasterized=True, **look)
    if bar:
        axes.figure.colorbar(mesh, ax=axes, pad=0.02, fraction=0.06)


def _edges(centres: Real, logarithmic: bool) -> Real:
    if logarithmic:
        return np.exp(_edges(np.log(centres), False))
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    edges: Real = (padded[1:] + padded[:-1]) / 2
    return edges
