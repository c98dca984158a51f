"""The plots of a cut: its patterns, over its model's if it has one, and its maps. And the metrics of every cut."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from chirpproc.arrays import Real
from chirpproc.kinds.common.page.drawing import BLUE, ORANGE, canvas, finish, fit_height, label, trace
from chirpproc.kinds.common.page.maps import heat_map, polar_grid, polar_points
from chirpproc.kinds.common.page.plot import Plot

from .view import Cut, View

_DEPTH = 40.0  # dB that a pattern shows under its peak
# A narrower cut is a sliver in a polar plot (degrees).
_NARROWEST_POLAR = 90
# Of a map, so that its picture stays small.
_MOST_COLUMNS = 400
_MOST_MARKED = 40
_METRICS = {
    "beamwidth": ("Half-power beamwidth", "Beamwidth (degrees)", 10),
    "beam_direction": ("Beam direction", "Angle of the peak (degrees)", 10),
    "sidelobe_level": ("Sidelobe level", "Relative to the peak (dB)", 6),
    "front_to_back": ("Front-to-back ratio", "Peak over its opposite (dB)", 6),
}


def pattern_plot(view: View, cut: Cut) -> Plot:
    modelled = "model_pattern" in view.whole and np.isfinite(view.get("model_pattern")[cut.number]).any()
    polar = np.ptp(cut.angle) >= _NARROWEST_POLAR
    figure, panels = canvas(1 + polar + view.has_pulse)
    columns = _columns(view, cut)
    levels, valid = view.get("pattern")[cut.captures][:, columns].T, view.valid[cut.captures][:, columns].T
    look: dict[str, Any] = {"marker": "." if cut.angle.size <= _MOST_MARKED else ""}
    look = {"marker": "o", "markersize": 4 if look["marker"] else 1.5, "linestyle": ""} if modelled else look
    if polar:
        _polar(panels.pop(0), cut, levels, valid)
    _by_frequency(panels[0], view, cut, columns, look, modelled=modelled)
    for axes in panels[1:]:
        if modelled:
            _model_line(axes, view, cut, view.get("model_peak_pattern")[cut.number], BLUE)
        for name, colour in (("peak", BLUE), ("energy", ORANGE)):
            trace(axes, cut.angle, view.get(f"{name}_pattern")[cut.captures], None, color=colour, label=name, **look)
        axes.legend(loc="upper right")
        label(axes, "By peak and energy of h_N", "Angle (degrees)", "Relative level (dB)")
    caption = "Dotted parts are not valid."
    caption = "Points are valid results, and the lines against angle are the model." if modelled else caption
    caption += f" The polar plot shows each frequency down to {_DEPTH:g} dB under its own peak." * bool(polar)
    return finish(figure, f"Pattern in the {cut.plane} plane" + " beside the model" * bool(modelled), caption)


def _by_frequency(
    axes: Axes, view: View, cut: Cut, columns: list[int], look: dict[str, Any], *, modelled: bool
) -> None:
    for number, column in enumerate(columns):
        level, name = view.get("pattern")[cut.captures, column], f"{view.frequency[column]:.3g} {view.scale.unit}"
        if modelled:
            _model_line(axes, view, cut, view.get("model_pattern")[cut.number, :, number], f"C{number}")
        else:
            axes.plot(cut.angle, level, ":", color=f"C{number}", linewidth=0.8)
        trace(axes, cut.angle, level, view.valid[cut.captures, column], color=f"C{number}", label=name, **look)
    if columns:
        axes.legend(loc="lower center", ncols=2)
        axes.set_ylim(bottom=1.2 * max(axes.get_ylim()[0], -_DEPTH if modelled else -1.5 * _DEPTH) - 1)
    label(axes, "By frequency", "Angle (degrees)", "Relative gain (dB)")


def _model_line(axes: Axes, view: View, cut: Cut, levels: Real, colour: str) -> None:
    fine = view.get("model_angle")
    near = np.abs(fine - np.clip(fine, cut.angle.min(), cut.angle.max())) <= fine[1] - fine[0]
    axes.plot(fine[near], levels[near], color=colour, linewidth=0.9)


def _polar(axes: Axes, cut: Cut, levels: Real, valid: Any) -> None:
    polar_grid(axes, _DEPTH)
    order = np.append(np.arange(cut.angle.size), [0] * cut.closed).astype(int)
    for number, (level, trusted) in enumerate(zip(levels, valid, strict=True)):
        if trusted.any():
            x, y = polar_points(cut.angle[order], level[order] - level[trusted].max(), _DEPTH)
            axes.plot(x, y, ":", color=f"C{number}", linewidth=0.8)
            axes.plot(x, np.where(trusted[order], y, np.nan), color=f"C{number}")


def _columns(view: View, cut: Cut) -> list[int]:
    """Return the frequencies to show, as indices: those of the model's patterns, or four across the valid band."""
    if "model_pattern" in view.whole:
        return [int(np.argmin(np.abs(view.get("frequency") - one))) for one in view.get("pattern_frequency")]
    valid = np.flatnonzero(view.valid[view.main] & (view.valid[cut.captures].sum(axis=0) > 1))
    return sorted({int(valid[int(part * valid.size)]) for part in (0.1, 0.3, 0.55, 0.8) if valid.size})


def map_plot(view: View, cut: Cut) -> Plot:
    figure, panels = canvas(1 + view.has_pulse)
    every = slice(None, None, -(-view.frequency.size // _MOST_COLUMNS))
    gain = np.where(view.valid, view.get("realized_gain"), np.nan)[cut.captures]
    top = float(np.fmax.reduce(gain, axis=None, initial=-200))
    lowest = max(top - _DEPTH, float(np.fmin.reduce(gain, axis=None, initial=top - 1)))
    heat_map(panels[0], cut.angle, view.frequency[every], gain[:, every].T, vmin=lowest, vmax=top, cmap="viridis")
    label(panels[0], "Realized gain (dBi)", "Angle (degrees)", view.frequency_label)
    for axes in panels[1:]:
        pulses = view.get("impulse_response")[cut.captures] / 1e9
        shown, time, time_label = view.around_pulse(np.abs(pulses).max(axis=0), 0.03)
        largest = float(np.abs(pulses).max())
        heat_map(axes, cut.angle, time, pulses[:, shown].T, vmin=-largest, vmax=largest, cmap="RdBu_r")
        label(axes, "h_N (m/ns)", "Angle (degrees)", time_label)
    caption = "Grey parts are not valid." + " h_N is seen through the noise filter." * view.has_pulse
    return finish(figure, f"Maps of the {cut.plane} plane", caption)


def beam_plots(view: View) -> list[Plot]:
    """Return the metrics that any cut has, against frequency."""
    names = [name for name in _METRICS if np.isfinite(view.get(name)).any()]
    if not names:
        return []
    figure, panels = canvas(len(names))
    for axes, name in zip(panels, names, strict=True):
        for cut in view.cuts:
            trace(axes, view.frequency, view.get(name)[cut.number], label=cut.plane, **view.marks)
        title, quantity, least = _METRICS[name]
        fit_height(axes, view.get(name)[[cut.number for cut in view.cuts]], least)
        axes.set_xlim(*view.limits)
        label(axes, title, view.frequency_label, quantity)
    if len(view.cuts) > 1:
        panels[0].legend(loc="upper right")
    caption = "A metric is given where the levels that it rests on are valid, and the cut reaches far enough."
    if len(view.cuts) < (count := view.whole.sizes["cut"]):
        caption += f" {len(view.cuts)} of {count} cuts are drawn; the netCDF file has all."
    if view.get("beamwidth_mirrored").any():
        caption += " Where one side was measured, the beamwidth takes the pattern to be symmetric."
    return [finish(figure, "Beam against frequency", caption)]
