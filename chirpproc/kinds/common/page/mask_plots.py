"""Drawing limits and margins, for any report that is compared with masks."""

from collections.abc import Iterable

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from chirpproc.arrays import Real

from .drawing import GREY, RED, trace

_COLOURS = (RED, "#7b3fb0", "#00838f", "#8d5524", "#c2185b", "#556b00")
_DOUBT = "#f2c94c"


def draw_limits(axes: Axes, report: xr.Dataset, x: Real, level: Real, masks: Iterable[int]) -> None:
    """Draw those masks as they apply to ``level``, with their violations."""
    for index in masks:
        limit = level + report["margin"].values[index]
        name, colour = str(report["mask_name"].values[index]), _COLOURS[index % len(_COLOURS)]
        lone = np.count_nonzero(np.isfinite(limit)) < 0.02 * limit.size
        kept = np.isfinite(limit)
        if lone:
            axes.plot(x[kept], limit[kept], "_", color=colour, markersize=8, label=f" {name}")
        else:
            # A label that starts with an underscore would be left out of the legend.
            trace(axes, x, limit, color=colour, linewidth=1.6, label=f" {name}")
        if "violation" in report.dims:
            at = report["violation_frequency"].values[report["violation_mask"].values == index]
            points = np.searchsorted(report["frequency"].values, at[:500]).clip(max=x.size - 1)
            axes.plot(x[points], level[points], "o", color=colour, markerfacecolor="none", markersize=8)


def draw_margins(axes: Axes, report: xr.Dataset, x: Real) -> None:
    """Draw each margin outside the top of its mask, its worst point, and the frequencies in doubt."""
    frequency, worst = report["frequency"].values, report["worst_margin"].values
    for index, margin in enumerate(report["margin"].values):
        colour = _COLOURS[index % len(_COLOURS)]
        top = np.abs(report["limit"].values[index]) < 1e-9
        trace(axes, x, margin, ~top, color=colour, linewidth=0.8)
        if np.isfinite(worst[index]):
            at = np.interp(report["worst_frequency"].values[index], frequency, x)
            axes.plot(at, worst[index], "o", color=colour, label=f"worst: {worst[index]:.1f} dB")
    guard = float(report["measurement_uncertainty"])
    axes.axhline(0, color="black", linewidth=1)
    if guard:
        axes.axhspan(-guard, guard, color=GREY, alpha=0.25, linewidth=0, label="uncertainty")
    doubtful = report["doubtful"].values.any(axis=0)
    if doubtful.any():
        counts, edges = np.histogram(x[doubtful], 400, (x[0], x[-1]))
        spans = [(edge, edges[1] - edges[0]) for edge in edges[:-1][counts > 0]]
        axes.broken_barh(
            spans, (0, 1), transform=axes.get_xaxis_transform(), color=_DOUBT, alpha=0.4, linewidth=0, label="in doubt"
        )
    least = float(np.min(worst[np.isfinite(worst)], initial=0))
    axes.set_ylim(
        min(-8, 1.15 * least, -1.5 * guard), max(30, float(np.max(worst[np.isfinite(worst)], initial=0)) + 10)
    )
    axes.set_ylabel("Margin (dB)")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.005, 1))
