"""The plots of an antenna report."""

from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ...arrays import Real
from ...signal.runs import extremes
from ..drawing import BLUE, GREEN, GREY, ORANGE, Plot, Scale, canvas, finish, fit_height, label, style, trace

_MOST_IN_LEGEND = 8
_MOST_DRAWN = 24


def draw(report: xr.Dataset) -> list[Plot]:
    view = _View(report)
    with style():
        plots = [_gain(view), _impulse_response(view)]
        plots += [_pattern(view, index, str(plane)) for index, plane in enumerate(view.get("cut_plane"))]
        return [*plots, _receiving(view), _waveforms(view), _spectra(view)]


class _View:
    """A report's arrays over the frequencies worth showing."""

    def __init__(self, report: xr.Dataset) -> None:
        self.main = int(report.attrs["main_capture"])
        frequency, valid = report["frequency"].values, report["valid"].values
        shown = valid.any(axis=0) if valid.any() else report["filter_gain"].values > -6
        top = 1.25 * frequency[shown][-1] if shown.any() else frequency[-1]
        self.whole = report
        self.report = report.sel(frequency=slice(None, max(top, frequency[3])))
        self.scale = Scale.fitting(top, "Hz")
        self.frequency = self.get("frequency") / self.scale.size
        self.frequency_label = f"Frequency ({self.scale.unit})"
        self.valid = self.get("valid")

    def get(self, name: str) -> Any:
        return self.report[name].values if name in self.report.variables else np.array([])

    def name(self, index: int) -> str:
        cross = ", cross-polar" if self.get("polarization")[index] == "cross" else ""
        return f"{self.get('plane')[index]} {self.get('angle')[index]:g}°{cross}"

    def each_capture(self, figure: Figure, axes: Axes, x: Real, y: Real, *, valid_only: bool) -> None:
        """Draw one line a capture, keyed by a legend or, for a long scan, by a colour bar of angle."""
        angle = self.get("angle")
        many = angle.size > _MOST_IN_LEGEND
        colours = ScalarMappable(Normalize(angle.min(), angle.max()), mpl.colormaps["turbo"])
        for index in sorted({self.main, *range(0, angle.size, -(-angle.size // _MOST_DRAWN))}):
            dashed = self.get("polarization")[index] == "cross" or (many and self.get("plane")[index] == "H")
            look: dict[str, Any] = {"linestyle": "--" if dashed else "-", "linewidth": 0.8, "label": self.name(index)}
            look |= {"color": colours.to_rgba(angle[index])} if many else {}
            look |= {"color": "black", "linewidth": 1.3, "zorder": 3} if index == self.main else {}
            trace(axes, x, y[index], self.valid[index] if valid_only else None, **look)
        if many:
            dashes = "; dashed: H or cross-polar" if any(line.get_linestyle() == "--" for line in axes.lines) else ""
            figure.colorbar(colours, ax=axes, label=f"Angle (degrees){dashes}", fraction=0.14, pad=0.02)
        else:
            axes.legend(loc="lower right" if valid_only else "upper right", ncols=2)

    def main_trace(self, axes: Axes, values: Real, least: float) -> None:
        """Draw the main capture's values solid where valid and dotted elsewhere."""
        valid = self.valid[self.main]
        trace(axes, self.frequency, values, color=GREY, linestyle=":", label="not valid")
        trace(axes, self.frequency, values, valid, color=BLUE, label="valid")
        fit_height(axes, values[valid], least)
        axes.set_xlim(0, self.frequency[-1])


def _gain(view: _View) -> Plot:
    gain = view.get("realized_gain")
    figure, panels = canvas(1 if len(gain) == 1 else 2)
    main, spread = gain[view.main], 2 * view.get("realized_gain_uncertainty")[view.main]
    view.main_trace(panels[0], main, 6)
    kept = extremes(np.nan_to_num(main), 1500)
    band = view.frequency[kept], (main - spread)[kept], (main + spread)[kept], view.valid[view.main][kept]
    panels[0].fill_between(*band, color=BLUE, alpha=0.25, linewidth=0, label="two standard uncertainties")
    panels[0].legend(loc="lower center", ncols=3)
    label(panels[0], view.name(view.main), view.frequency_label, "Realized gain (dBi)")
    for axes in panels[1:]:
        view.each_capture(figure, axes, view.frequency, gain, valid_only=True)
        fit_height(axes, gain[view.valid], 6, 45)
        axes.set_xlim(0, view.frequency[-1])
        label(axes, "Every capture, where valid", view.frequency_label, "Realized gain (dBi)")
    caption = "The uncertainty is from noise alone: not from distance, pads, cables or a reference antenna."
    return finish(figure, "Gain", caption)


def _impulse_response(view: _View) -> Plot:
    response, time = view.get("impulse_response") / 1e9, view.get("time")
    size = np.abs(response[view.main])
    first, last = time[size >= 0.03 * size.max()][[0, -1]]
    margin = max(0.3 * (last - first), 8 * (time[1] - time[0]))
    shown = (time >= first - margin) & (time <= last + margin)
    scale = Scale.fitting(np.abs(time[shown]).max() * 3, "s")
    figure, panels = canvas(1 if len(response) == 1 else 2)
    trace(panels[0], time[shown] / scale.size, response[view.main][shown], color=BLUE)
    for axes in panels[1:]:
        view.each_capture(figure, axes, time[shown] / scale.size, response[:, shown], valid_only=False)
    for axes, title in zip(panels, (view.name(view.main), "Every capture"), strict=False):
        label(axes, title, f"Time from the main impulse ({scale.unit})", "h_N (m/ns)")
    caption = (
        "Seen through the noise filter, which limits how narrow an impulse looks and puts ripples on both sides of it."
    )
    if view.whole.attrs["phase"] == "pair":
        caption += " The reference antenna's phase is unknown, so this shape includes it."
    return finish(figure, "Impulse response", caption)


def _pattern(view: _View, cut: int, plane: str) -> Plot:
    angle, co_polar = view.get("angle"), view.get("polarization") == "co"
    members = co_polar & (view.get("plane") == plane)
    if not (angle[members] == 0).any() and angle[view.main] == 0:
        members[view.main] = True
    order = np.flatnonzero(members)[np.argsort(angle[members])]
    figure, (by_frequency, by_pulse, widths) = canvas(3)
    valid = np.flatnonzero(view.valid[view.main] & (view.valid[order].sum(axis=0) > 1))
    for column in np.unique(valid[(np.array([0.1, 0.3, 0.55, 0.8]) * valid.size).astype(int)] if valid.size else valid):
        level, name = view.get("pattern")[order, column], f"{view.frequency[column]:.3g} {view.scale.unit}"
        (line,) = by_frequency.plot(angle[order], level, ":", linewidth=0.8)
        trace(
            by_frequency, angle[order], level, view.valid[order, column], marker=".", color=line.get_color(), label=name
        )
    if valid.size:
        by_frequency.legend(loc="lower center", ncols=2)
        by_frequency.set_ylim(bottom=1.2 * by_frequency.get_ylim()[0] - 1)
    by_pulse.plot(angle[order], view.get("peak_pattern")[order], ".-", color=BLUE, label="peak")
    by_pulse.plot(angle[order], view.get("energy_pattern")[order], ".-", color=ORANGE, label="energy")
    by_pulse.legend(loc="upper right")
    trace(widths, view.frequency, view.get("beamwidth")[cut], color=BLUE)
    widths.set_xlim(0, view.frequency[-1])
    widths.set_ylim(bottom=0)
    label(by_frequency, "By frequency", "Angle (degrees)", "Relative gain (dB)")
    label(by_pulse, "By peak and energy of h_N", "Angle (degrees)", "Relative level (dB)")
    label(widths, "Half-power beamwidth", view.frequency_label, "Beamwidth (degrees)")
    caption = "Points are valid results. No beamwidth is given where the valid points do not fall by 3 dB."
    if view.get("beamwidth_mirrored")[cut]:
        caption += " One side was measured, so the beamwidths take the pattern to be symmetric."
    return finish(figure, f"Pattern in the {plane} plane", caption)


def _receiving(view: _View) -> Plot:
    cross = view.get("cross_polar_level")
    figure, panels = canvas(3 if cross.size else 2)
    view.main_trace(panels[0], view.get("antenna_factor")[view.main], 6)
    label(panels[0], "Antenna factor", view.frequency_label, "Antenna factor (dB/m)")
    view.main_trace(panels[1], view.get("group_delay")[view.main] * 1e9, 1e9 / (view.frequency[-1] * view.scale.size))
    label(panels[1], "Group delay", view.frequency_label, "Delay from the main impulse (ns)")
    for axes in panels[2:]:
        for index in np.flatnonzero(view.get("polarization") == "cross")[:_MOST_IN_LEGEND]:
            trace(axes, view.frequency, cross[index], color=GREY, linestyle=":", linewidth=0.8)
            trace(axes, view.frequency, cross[index], view.valid[index], label=view.name(index))
        fit_height(axes, cross[:, view.valid[view.main]], 6, 50)
        axes.set_xlim(0, view.frequency[-1])
        axes.legend(loc="upper right")
        label(axes, "Cross-polar level", view.frequency_label, "Relative to co-polar (dB)")
    title = "Antenna factor, group delay and cross-polar level" if cross.size else "Antenna factor and group delay"
    return finish(figure, title, f"For {view.name(view.main)}. Dotted parts are not valid.")


def _waveforms(view: _View) -> Plot:
    figure, panels = canvas(2)
    source = [view.get(f"source_{name}") for name in ("time", "voltage", "gate_start", "gate_stop")]
    received = [view.get(name)[view.main] for name in ("received_time", "received_voltage", "gate_start", "gate_stop")]
    for axes, title, (time, voltage, start, stop) in zip(
        panels, ("Source", f"Received, {view.name(view.main)}"), (source, received), strict=True
    ):
        seconds, volts = Scale.fitting(np.nanmax(np.abs(time)), "s"), Scale.fitting(np.nanmax(np.abs(voltage)), "V")
        axes.axvspan(start / seconds.size, stop / seconds.size, color=GREEN, alpha=0.12, label="gate")
        trace(axes, time / seconds.size, voltage / volts.size, color=BLUE, linewidth=0.9)
        axes.legend(loc="center right" if title == "Source" else "upper right")
        label(axes, title, f"Time ({seconds.unit})", f"Voltage ({volts.unit})")
    caption = (
        "Offsets and pads are removed. The gate should hold the whole direct pulse, prepulse included, and no echo."
    )
    return finish(figure, "Waveforms and gate", caption)


def _spectra(view: _View) -> Plot:
    figure, (spectra, passband, choice) = canvas(3)
    wide = view.whole.sel(frequency=slice(None, 2 * view.frequency[-1] * view.scale.size)).isel(capture=view.main)
    frequency = wide["frequency"].values / view.scale.size
    for name, colour in (("source", ORANGE), ("received", BLUE)):
        trace(spectra, frequency, wide[f"{name}_spectrum"].values, color=colour, linewidth=0.9, label=name)
        trace(spectra, frequency, wide[f"{name}_noise"].values, color=colour, linestyle=":", label="its noise")
    levels = [wide[name].values for name in ("source_spectrum", "received_spectrum", "received_noise")]
    fit_height(spectra, np.concatenate(levels), 20, float(levels[0].max() - levels[2].min()) + 10)
    spectra.legend(loc="upper right", ncols=2)
    label(spectra, "Gated spectra", view.frequency_label, "Level (dB re 1 V/Hz)")

    trace(passband, frequency, wide["filter_gain"].values, color=BLUE, label="filter")
    trace(passband, frequency, -wide["cable_loss"].values, color=ORANGE, label="cables")
    passband.fill_between(frequency, -40, 3, wide["valid"].values, color=GREEN, alpha=0.12, linewidth=0, label="valid")
    passband.set_ylim(-40, 3)
    passband.legend(loc="lower left")
    label(passband, f"Filter: {view.whole.attrs['filter']}", view.frequency_label, "Gain (dB)")

    choice.plot(np.log10(view.get("strength")), 20 * np.log10(view.get("strength_error")), color=BLUE)
    strength = float(view.get("filter_strength"))
    automatic = view.whole.attrs["strength_choice"] == "automatic"
    if strength > 0:
        choice.axvline(
            np.log10(strength), color=ORANGE, label="chosen from this curve" if automatic else "set in the manifest"
        )
        choice.legend(loc="upper center")
    label(choice, "Choice of strength", "log10 of the strength", "Estimated error (dB re the result)")
    caption = "The filter shapes h_N in time. It is left out of every valid gain, so it cannot lower one."
    return finish(figure, "Spectra and filter", caption)
