"""The plot of an antenna's patterns in one plane, over its model's if it has one."""

import numpy as np
from matplotlib.axes import Axes

from chirpproc.arrays import Real
from chirpproc.kinds.common.page.drawing import BLUE, ORANGE, canvas, finish, label, trace
from chirpproc.kinds.common.page.plot import Plot

from .view import View


def pattern_plot(view: View, cut: int, plane: str) -> Plot:
    order, modelled = view.cut(plane), "model_pattern" in view.whole
    angle = view.get("angle")[order]
    angle = (angle + 180) % 360 - 180 if modelled else angle
    figure, (by_frequency, by_pulse, widths) = canvas(3)

    def model_line(axes: Axes, levels: Real, colour: str) -> None:
        fine = view.get("model_angle")
        near = np.abs(fine - np.clip(fine, angle.min(), angle.max())) <= fine[1] - fine[0]
        axes.plot(fine[near], levels[near], color=colour, linewidth=0.9)

    look = {"marker": "o", "markersize": 4, "linestyle": ""} if modelled else {"marker": "."}
    columns = _columns(view, plane)
    for number, column in enumerate(columns):
        level, name = view.get("pattern")[order, column], f"{view.frequency[column]:.3g} {view.scale.unit}"
        if modelled:
            model_line(by_frequency, view.get("model_pattern")[cut, :, number], f"C{number}")
        else:
            by_frequency.plot(angle, level, ":", color=f"C{number}", linewidth=0.8)
        trace(by_frequency, angle, level, view.valid[order, column], color=f"C{number}", label=name, **look)
    if columns:
        by_frequency.legend(loc="lower center", ncols=2)
        by_frequency.set_ylim(bottom=1.2 * max(by_frequency.get_ylim()[0], -40 if modelled else -np.inf) - 1)
    if modelled:
        model_line(by_pulse, view.get("model_peak_pattern")[cut], BLUE)
    trace(by_pulse, angle, view.get("peak_pattern")[order], None, color=BLUE, label="peak", **look)
    trace(by_pulse, angle, view.get("energy_pattern")[order], None, color=ORANGE, label="energy", **look)
    by_pulse.legend(loc="upper right")
    trace(widths, view.frequency, view.get("beamwidth")[cut], color=BLUE)
    widths.set_xlim(*view.limits)
    widths.set_ylim(bottom=0)
    label(by_frequency, "By frequency", "Angle (degrees)", "Relative gain (dB)")
    label(by_pulse, "By peak and energy of h_N", "Angle (degrees)", "Relative level (dB)")
    label(widths, "Half-power beamwidth", view.frequency_label, "Beamwidth (degrees)")
    caption = "Points are valid results" + (", and the lines against angle are the model." if modelled else ".")
    caption += " No beamwidth is given where the valid points do not fall by 3 dB."
    if view.get("beamwidth_mirrored")[cut]:
        caption += " One side was measured, so the beamwidths take the pattern to be symmetric."
    return finish(figure, f"Pattern in the {plane} plane" + (" beside the model" if modelled else ""), caption)


def _columns(view: View, plane: str) -> list[int]:
    """Return the frequencies to show, as indices: those of the model's patterns, or four across the valid band."""
    if "model_pattern" in view.whole:
        return [int(np.argmin(np.abs(view.get("frequency") - one))) for one in view.get("pattern_frequency")]
    valid = np.flatnonzero(view.valid[view.main] & (view.valid[view.cut(plane)].sum(axis=0) > 1))
    return sorted({int(valid[int(part * valid.size)]) for part in (0.1, 0.3, 0.55, 0.8) if valid.size})
