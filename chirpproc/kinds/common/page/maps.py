"""Heat maps, polar grids, and axes in the units that a variable carries."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from chirpproc.arrays import Real

from .drawing import GREY, Scale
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


def polar_points(angle: Real, level: Real, depth: float) -> tuple[Real, Real]:
    """Return x and y on a ``polar_grid``, for angles in degrees clockwise from the top and levels in dB."""
    radius = np.maximum(1 + level / depth, 0)
    return radius * np.sin(np.radians(angle)), radius * np.cos(np.radians(angle))


def polar_grid(axes: Axes, depth: float) -> None:
    """Turn plain axes into rings 10 dB apart, down to ``depth`` dB, which is far quicker than polar axes are."""
    axes.set(xlim=(-1.25, 1.25), ylim=(-1.15, 1.15), xticks=[], yticks=[], aspect="equal", frame_on=False)
    rings, spokes = np.arange(0, -depth, -10), np.arange(-150, 181, 30)
    lines = [polar_points(np.append(np.linspace(0, 360, 121), np.nan), np.array(ring), depth) for ring in rings]
    lines += [polar_points(np.array([spoke, spoke, np.nan]), np.array([-depth, 0, 0]), depth) for spoke in spokes]
    axes.plot(*np.concatenate(lines, axis=1), color="#d0d0d0", linewidth=0.7)
    for x, y, spoke in zip(*polar_points(spokes * 1.0, np.array(0.12 * depth), depth), spokes, strict=True):
        axes.text(x, y, f"{spoke}°", ha="center", va="center", fontsize=8)
    for x, y, ring in zip(*polar_points(np.array(105.0), rings[1:] * 1.0, depth), rings[1:], strict=True):
        axes.text(x, y, f"{ring:g}", ha="center", va="center", fontsize=7, color=GREY)


def _edges(centres: Real, logarithmic: bool) -> Real:
    if logarithmic:
        return np.exp(_edges(np.log(centres), False))
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    edges: Real = (padded[1:] + padded[:-1]) / 2
    return edges
