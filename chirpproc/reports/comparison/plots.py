"""The overlay and the differences of one curve."""

from collections.abc import Mapping, Sequence

import numpy as np

from chirpproc.kinds.common.curves import Curve, Difference
from chirpproc.kinds.common.page.drawing import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    Scale,
    canvas,
    finish,
    fit_height,
    label,
    style,
    trace,
)
from chirpproc.kinds.common.page.plot import Plot

_COLOURS = (BLUE, ORANGE, GREEN, RED, "#7b3fa0", "#8c564b", "#17a2b8", "#c2479b", GREY)
_DECIBEL_SPAN = 120


def draw(name: str, curves: Mapping[str, Curve], differences: Sequence[Difference], labels: Sequence[str]) -> Plot:
    """Draw the ``curves`` of each report by its label, of which ``labels`` has the order."""
    first = curves[labels[0]]
    colours = {one: _COLOURS[(index - 1) % len(_COLOURS)] if index else "black" for index, one in enumerate(labels)}
    shown = np.concatenate([curve.x[np.isfinite(curve.values)] for curve in curves.values()])
    shown = shown if np.unique(shown).size > 1 else first.x
    prefixed = first.axis_units in ("Hz", "s", "m")
    scale = Scale.fitting(np.abs(shown).max(), first.axis_units) if prefixed else Scale(first.axis_units, 1)
    with style():
        figure, (left, right) = canvas(2)
        for one, curve in curves.items():
            trace(left, curve.x / scale.size, curve.values, color=colours[one], label=one)
        for difference in differences:
            curve, colour = difference.curve, colours[difference.label]
            trace(right, curve.x / scale.size, curve.values, color=colour, label=difference.label)
            for side in (curve.uncertainty, -curve.uncertainty):
                valid = np.isfinite(curve.values)
                trace(right, curve.x / scale.size, side, valid, color=colour, linestyle="--", linewidth=0.7)
        right.axhline(0, color="black", linewidth=0.6)
        if first.units.startswith("dB"):
            fit_height(left, np.concatenate([curve.values for curve in curves.values()]), 1, _DECIBEL_SPAN)
        along = _titled(first.axis, scale.unit)
        label(left, "Overlay", along, _titled(first.quantity, first.units))
        label(right, f"Minus {labels[0]}", along, _titled("Difference", differences[0].curve.units))
        for axes in (left, right):
            if np.ptp(shown):
                axes.set_xlim(shown.min() / scale.size, shown.max() / scale.size)
        left.legend(loc="best", ncols=1 + len(curves) // 9)
        dashed = any(difference.ratios.size for difference in differences)
        caption = "Dashed lines are the combined expanded uncertainty of each difference." if dashed else ""
        return finish(figure, name[0].upper() + name[1:], f"Only valid values are drawn. {caption}")


def _titled(quantity: str, units: str) -> str:
    return quantity if units == "1" else f"{quantity} ({units})"
