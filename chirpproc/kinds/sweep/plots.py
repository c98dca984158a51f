"""The plots of a sweep report."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from chirpproc.arrays import Real
from chirpproc.kinds.common.page.drawing import RED, canvas, finish, fit_height, label, style, trace
from chirpproc.kinds.common.page.maps import heat_map, scaled
from chirpproc.kinds.common.page.plot import Plot
from chirpproc.kinds.common.page.quantities import shown

from .tables import best_point, grid_keys, metric_names

_MOST_LINES = 6
_MOST_CELLS = 250
_MOST_MARKERS = 30
_MOST_OTHERS = 6
_STAR: Any = {"marker": "*", "markersize": 12, "color": RED, "markeredgecolor": "white", "zorder": 5, "clip_on": False}


def draw(report: xr.Dataset) -> list[Plot]:
    best = best_point(report)
    place = best or dict.fromkeys(grid_keys(report), 0)
    # The longest numeric keys make the axes.
    keys = [key for key in grid_keys(report) if report.sizes[key] > 1]
    keys.sort(key=lambda key: (_is_text(report[key]), -report.sizes[key]))
    names = [name for name in metric_names(report) if np.isfinite(report[name].values).any()]
    if not keys or not names:
        return []
    held = {key: index for key, index in place.items() if key not in keys[:2]}
    plane = report.isel(held)
    caption = "A star marks the best point. " * bool(best) + "Points without a finite result are left blank."
    if len(keys) > 2:
        words = (f"{key} {shown(plane[key].item(), plane[key].attrs['units'])}" for key in keys[2:])
        caption += f" Held at {', '.join(words)}."

    with style():
        figure, (axes,) = canvas(1)
        figure.subplots_adjust(right=0.96)
        _panel(axes, plane[names[0]], keys[:2], best)
        plots = [finish(figure, _sentence(report[names[0]].attrs["long_name"]), caption)]
        if len(keys) > 2 or (len(keys) == 2 and report.sizes[keys[1]] > _MOST_LINES):
            cuts = [(report[names[0]].isel({k: i for k, i in place.items() if k != key}), [key]) for key in keys]
            plots += _rows(cuts, best, "Through the best point", "One key varies, and the others are held.")
        others = [(plane[name], keys[:2]) for name in names[1:] if _varies(plane[name].values)]
        caption = f"As in the first plot, for up to {_MOST_OTHERS} of the figures that vary."
        return plots + _rows(others[:_MOST_OTHERS], best, "Other figures", caption)


def _rows(panels: list[tuple[xr.DataArray, list[str]]], best: dict[str, int], title: str, caption: str) -> list[Plot]:
    plots = []
    # Colour bars need the room.
    width = 2 if any(_is_map(*panel) for panel in panels) else 3
    for first in range(0, len(panels), width):
        row = panels[first : first + width]
        figure, all_axes = canvas(len(row))
        figure.subplots_adjust(left=0.06, right=0.93, wspace=0.35)
        for axes, (values, keys) in zip(all_axes, row, strict=True):
            _panel(axes, values, keys, best, legend=axes is all_axes[0])
        plots.append(finish(figure, title + ", continued" * bool(first), caption))
    return plots


def _panel(axes: Axes, figure: xr.DataArray, keys: list[str], best: dict[str, int], *, legend: bool = True) -> None:
    values, title = scaled(figure.transpose(*keys[::-1]))
    x, x_label = _axis(axes.xaxis, figure[keys[0]])
    if _is_map(figure, keys):
        y, y_label = _axis(axes.yaxis, figure[keys[1]])
        across, up = (slice(None, None, -(-axis.size // _MOST_CELLS)) for axis in (x, y))
        heat_map(axes, x[across], y[up], values[up, across])
        if best:
            axes.plot(x[best[keys[0]]], y[best[keys[1]]], **_STAR)
        label(axes, title, x_label, y_label)
        return
    look: dict[str, Any] = {"marker": "o" if x.size <= _MOST_MARKERS else "", "markersize": 3.5}
    look |= {"linestyle": "", "markersize": 6} if _is_text(figure[keys[0]]) else {}
    names = [shown(value, figure[key].attrs["units"]) for key in keys[1:] for value in figure[key].values] or [""]
    for line, name in zip(np.atleast_2d(values), names, strict=True):
        trace(axes, x, line, label=name, **look)
    if best:
        axes.plot(x[best[keys[0]]], values[tuple(best[key] for key in keys[::-1])], **_STAR)
    if len(keys) == 2 and legend:
        axes.legend(title=keys[1], title_fontsize=8, loc="best")
    fit_height(axes, values, 1e-6 * np.nanmax(np.abs(values), initial=1e-6))
    label(axes, title, x_label, "")


def _is_map(figure: xr.DataArray, keys: list[str]) -> bool:
    return len(keys) == 2 and figure.sizes[keys[1]] > _MOST_LINES


def _axis(axis: Any, key: xr.DataArray) -> tuple[Real, str]:
    if _is_text(key):
        axis.set_ticks(np.arange(key.size), key.values.tolist())
        return np.arange(key.size, dtype=float), str(key.name)
    if key.attrs.get("scale") == "log":
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})
        # Matplotlib's own labels need the mathematical text that pages have turned off.
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("{x:g}" if key.max() < 10 * key.min() else "")
    elif key.dtype.kind == "i":
        axis.set_major_locator(MaxNLocator("auto", integer=True))
    return scaled(key)


def _is_text(key: xr.DataArray) -> bool:
    return key.dtype.kind not in "if"


def _varies(values: Real) -> bool:
    return bool(np.unique(values[np.isfinite(values)]).size > 1)


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
