"""Each result of a specification beside its limits."""

import numpy as np
from matplotlib.axes import Axes

from chirpproc.kinds.antenna.specification import RESULTS
from chirpproc.kinds.common.page.drawing import BLUE, RED, canvas, finish, fit_height, label, trace
from chirpproc.kinds.common.page.plot import Plot

from .view import View, shade

_MOST_PANELS = 3
_SCALES = {"s": ("ns", 1e9), "m": ("cm", 100.0)}


def specification_plots(view: View) -> list[Plot]:
    drawn = [at for at, values in enumerate(view.get("requirement_value")) if np.isfinite(values).any()]
    plots = []
    for number, part in enumerate(np.array_split(drawn, -(-len(drawn) // _MOST_PANELS)) if drawn else []):
        figure, panels = canvas(len(part))
        for axes, index in zip(panels, part, strict=True):
            _panel(axes, view, int(index))
        caption = (
            "Each result is shown where it is valid, with two standard uncertainties. The red lines are its limits."
        )
        plots.append(finish(figure, "Results and their limits" + ", continued" * (number > 0), caption))
    return plots


def _panel(axes: Axes, view: View, index: int) -> None:
    name = str(view.get("requirement_result")[index])
    words = RESULTS[name].words
    unit, factor = _SCALES.get(RESULTS[name].unit, (RESULTS[name].unit, 1.0))
    value, uncertainty, *limits = (
        factor * view.get(f"requirement_{part}")[index] for part in ("value", "uncertainty", "min", "max")
    )
    trace(axes, view.frequency, value, color=BLUE, **view.marks)
    shade(axes, view.frequency, value, uncertainty, np.isfinite(value))
    for limit in limits:
        axes.plot(view.frequency, limit, color=RED, marker="_" if view.marks else "")
    judged = value[np.isfinite(np.fmin(*limits))]
    fit_height(axes, np.concatenate([judged if np.isfinite(judged).any() else value, *limits]), 1 if unit else 0.5)
    axes.set_xlim(*view.limits)
    label(
        axes,
        f"{words[0].upper()}{words[1:]}: {view.get('requirement_verdict')[index]}",
        view.frequency_label,
        unit or "Ratio",
    )
