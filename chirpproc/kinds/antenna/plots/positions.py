"""The plots of a capture's positions, before and after the range is taken out, and of the phase centre."""

import numpy as np

from chirpproc.kinds.common.page.drawing import BLUE, canvas, finish, fit_height, label, trace
from chirpproc.kinds.common.page.plot import Plot

from .view import MOST_IN_LEGEND, View, shade


def range_plots(view: View) -> list[Plot]:
    plots = [_positions_plot(view)] if view.get("position_capture").size else []
    return [*plots, _phase_center_plot(view)] if np.isfinite(view.get("phase_center")).any() else plots


def _positions_plot(view: View) -> Plot:
    owners = view.get("position_capture")
    capture = view.main if view.main in owners else int(owners[0])
    members, valid = np.flatnonzero(owners == capture), view.valid[capture]
    distances, heights = view.get("position_distance"), view.get("position_height")
    figure, panels = canvas(2)
    shown = {"As measured": "position_gain", "Without ground echo and phase centre": "position_corrected_gain"}
    for axes, (title, name) in zip(panels, shown.items(), strict=True):
        for index in members:
            parts = ((distances[index], "apart"), (heights[index], "high"))
            place = ", ".join(f"{length:.3g} m {word}" for length, word in parts if np.isfinite(length))
            trace(axes, view.frequency, view.get(name)[index], valid, linewidth=0.8, label=place)
        gain = view.get("realized_gain")[capture]
        trace(axes, view.frequency, gain, valid, color="black", linewidth=1, linestyle="--", label="result")
        fit_height(axes, view.get("position_gain")[members][:, valid].ravel(), 3, 40)
        axes.set_xlim(*view.limits)
        label(axes, title, view.frequency_label, "Realized gain (dBi)")
    if members.size <= MOST_IN_LEGEND:
        panels[1].legend(loc="lower center", ncols=2)
    caption = f"The gain that each position of {view.name(capture)} gives. What still parts them is in the uncertainty."
    return finish(figure, "Positions", caption)


def _phase_center_plot(view: View) -> Plot:
    figure, (axes,) = canvas(1)
    offset, uncertainty = view.get("phase_center"), view.get("phase_center_uncertainty")
    known = np.isfinite(offset)
    trace(axes, view.frequency, offset, known, color=BLUE)
    shade(axes, view.frequency, offset, uncertainty, known)
    fit_height(axes, np.concatenate([(offset + sign * 2 * uncertainty)[known] for sign in (1, -1)]), 0.05)
    axes.set_xlim(*view.limits)
    axes.legend(loc="upper right")
    label(axes, view.name(view.main), view.frequency_label, "Phase centre (m)")
    caption = "How far it lies behind the point that the distance is measured from. The gain refers to it."
    return finish(figure, "Phase centre", caption)
