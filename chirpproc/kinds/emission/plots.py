"""The plots of an emission report."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chirpproc.arrays import Mask, Real
from chirpproc.kinds.common.page.drawing import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    Scale,
    canvas,
    finish,
    label,
    stacked,
    style,
    trace,
)
from chirpproc.kinds.common.page.mask_plots import draw_limits, draw_margins
from chirpproc.kinds.common.page.plot import Plot
from chirpproc.signal.runs import extremes
from chirpproc.units import format_quantity

from .train_page import columns

_LEVEL = "Level relative to the peak (dB)"
_ORIGINS = {"trace": "analyser trace", "iq": "spectrum of the capture", "theory": "exact spectrum"}
_LOOKS: dict[str, dict[str, Any]] = {
    "exact_spectrum": {"color": "#b9b9b9", "linewidth": 0.6, "label": "exact spectrum", "zorder": 1},
    "bound": {"color": GREEN, "label": "theoretical bound"},
    "newhouse_lines": {"color": ORANGE, "linestyle": "--", "linewidth": 1.0, "label": "Newhouse's lines"},
    "noise_floor": {"color": "black", "linestyle": ":", "linewidth": 1.0, "label": "noise floor"},
}
_TYPE_LOOKS = ((BLUE, "o"), (ORANGE, "s"), (GREEN, "^"), (RED, "v"), (GREY, "D"))
_MOST_MARKERS = 200


def draw(report: xr.Dataset) -> list[Plot]:
    with style():
        plots = [_spectrum(report)]
        plots += [_skirts(report)] if "exact_spectrum" in report else []
        plots += [_pulse(report)] if "sample" in report.dims else []
        plots += [_compressed(report)] if np.isfinite(report.get("peak_sidelobe_level", np.nan)) else []
        return plots + ([_trends(report)] if report.sizes.get("pulse", 0) > 1 else [])


def _curves(axes: Axes, report: xr.Dataset, x: Real, shown: Mask) -> None:
    part, origin = report.isel(frequency=np.flatnonzero(shown)), report.attrs["origin"]
    level = part["level"].values
    trace(axes, x[shown], level, color=BLUE, linewidth=0.7, label=_ORIGINS[origin])
    for name, look in _LOOKS.items():
        if name in part and np.isfinite(part[name].values).any() and (name, origin) != ("exact_spectrum", "theory"):
            trace(axes, x[shown], part[name].values, **look)
    draw_limits(
        axes,
        part.drop_dims("violation", errors="ignore") if not shown.all() else part,
        x[shown],
        level,
        range(report.sizes.get("mask", 0)),
    )


def _bottom(report: xr.Dataset) -> float:
    """Return a level under the masks and the lobe tops at the ends, and above the nulls."""
    level = report["level"].values
    tops = [part.max() for part in np.array_split(level, min(40, level.size))]
    limits = report["limit"].values if "limit" in report else np.zeros(1)
    return float(max(min(*tops, limits[np.isfinite(limits)].min(initial=0)), -140)) - 15


def _spectrum(report: xr.Dataset) -> Plot:
    frequency = report["frequency"].values
    scale = Scale.fitting(3 * np.ptp(frequency), "Hz")
    scale = Scale("MHz", 1e6) if scale.size < 1e6 <= frequency[-1] else scale
    figure, panels = stacked(2 if "mask" in report.dims else 1)
    _curves(panels[0], report, frequency / scale.size, np.ones(frequency.size, bool))
    limits = report["limit"].values if "limit" in report else np.zeros(1)
    panels[0].set_ylim(_bottom(report), min(limits[np.isfinite(limits)].max(initial=0), 60) + 6)
    panels[0].set_xlim(frequency[0] / scale.size, frequency[-1] / scale.size)
    panels[0].set_ylabel(_LEVEL)
    panels[0].legend(loc="upper left", bbox_to_anchor=(1.005, 1))
    for axes in panels[1:]:
        draw_margins(axes, report, frequency / scale.size)
    panels[-1].set_xlabel(f"Frequency ({scale.unit})")
    caption = "The margin is positive under the limit, and rings mark violations. " if len(panels) > 1 else ""
    caption += "The verdict comes from the masks alone; the bound is what an ideal trapezoidal pulse cannot exceed."
    return finish(figure, "Spectrum and margin" if len(panels) > 1 else "Spectrum", caption)


def _skirts(report: xr.Dataset) -> Plot:
    offset = report["frequency"].values - float(report["skirt_center"])
    figure, (below, middle, above) = canvas(3)
    strong = np.abs(offset[report["bound"].values > -25])
    core = max(float(strong.max(initial=0)), float(np.sort(np.abs(offset))[:8][-1]))
    scale = Scale.fitting(core * 10, "Hz")
    for axes, sign, title in ((below, -1, "Lower skirt"), (above, 1, "Upper skirt")):
        if (shown := sign * offset > core / 5).sum() > 1:
            distance = np.log10(np.maximum(sign * offset, 1e-9) / scale.size)
            _curves(axes, report, distance, shown)
            ends = distance[shown].min(), distance[shown].max()
            ticks = np.outer(
                10.0 ** np.arange(np.floor(ends[0]), ends[1]), [1, 3] if np.ptp(ends) < 3.2 else [1]
            ).ravel()
            axes.set_xticks(np.log10(ticks), [f"{tick:g}" for tick in ticks])
            axes.set_xlim(ends[::sign])
        axes.set_ylim(_bottom(report), 6)
        label(axes, title, f"Distance from f_0 ({scale.unit})", _LEVEL if sign < 0 else "")
    _curves(middle, report, offset / scale.size, np.abs(offset) <= 1.3 * core)
    middle.set_ylim(-45, 5)
    label(middle, "Main band", f"Offset from f_0 ({scale.unit})", "")
    caption = (
        f"The same curves about f_0 = {format_quantity(float(report['skirt_center']), 'Hz', 7)}, the skirts on a "
        "logarithmic axis. Newhouse's lines are an approximation, and a clean pulse exceeds them beside its sweep."
    )
    return finish(figure, "Against theory", caption)


def _pulse(report: xr.Dataset) -> Plot:
    figure, (envelope, sweep) = canvas(2)
    time, frequency = report["pulse_time"].values, report["pulse_frequency"].values
    width, rate = float(report["pulse_width"]), float(report["chirp_rate"])
    seconds, hertz = Scale.fitting(3 * width, "s"), Scale.fitting(3 * max(abs(rate) * width, 1 / width), "Hz")
    trace(envelope, time / seconds.size, report["pulse_envelope"].values, color=BLUE, linewidth=0.9)
    label(envelope, "Envelope", f"Time ({seconds.unit})", "Voltage over that of the top")
    trace(sweep, time / seconds.size, frequency / hertz.size, color=BLUE, linewidth=0.9, label="measured")
    ends = np.array([0, width])
    sweep.plot(ends / seconds.size, rate * (ends - width / 2) / hertz.size, "--", color=GREY, label="fitted sweep")
    half = 0.65 * max(abs(rate) * width, abs(float(report.get("pulse_chirp_bandwidth", 0))), 2 / width) / hertz.size
    sweep.set_ylim(-half, half)
    sweep.legend(loc="upper left" if rate > 0 else "upper right")
    label(sweep, "Frequency", f"Time ({seconds.unit})", f"From the carrier ({hertz.unit})")
    return finish(figure, "One pulse", "The table's figures are medians over the measured pulses.")


def _compressed(report: xr.Dataset) -> Plot:
    figure, panels = canvas(2)
    delay, level = report["compressed_time"].values, report["compressed_level"].values
    delay, level = np.append(-delay[:0:-1], delay), np.append(level[:0:-1], level)
    sidelobe = float(report["peak_sidelobe_level"])
    reaches = {"Near the peak": min(10 * float(report["compressed_width"]), delay[-1]), "All delays": delay[-1]}
    for axes, (title, reach) in zip(panels, reaches.items(), strict=True):
        scale, shown = Scale.fitting(3 * reach, "s"), np.abs(delay) <= reach
        trace(axes, delay[shown] / scale.size, level[shown], color=BLUE, linewidth=0.9)
        axes.axhline(sidelobe, color=GREY, linestyle="--", linewidth=0.9, label=f"peak sidelobe, {sidelobe:.2f} dB")
        axes.set_ylim(min(sidelobe - 30, -60), 3)
        label(axes, title, f"Delay ({scale.unit})", _LEVEL)
    panels[1].legend(loc="upper right")
    return finish(figure, "Compressed pulse", "One measured pulse after its own matched filter, with no weighting.")


def _trends(report: xr.Dataset) -> Plot:
    time, *drawn = columns(report)
    figure = Figure(figsize=(11.0, 7.5))
    margins = {"left": 0.08, "right": 0.98, "bottom": 0.07, "top": 0.96, "wspace": 0.3, "hspace": 0.3}
    panels = figure.subplots(3, 3, sharex=True, gridspec_kw=margins).ravel()
    kinds = report["train_type"].values
    for place, (axes, column) in enumerate(zip(panels, drawn, strict=True)):
        for kind in np.unique(kinds).tolist():
            rows = np.flatnonzero((kinds == kind) & np.isfinite(column.values))
            rows = rows[extremes(column.values[rows], _MOST_MARKERS)]
            color, marker = _TYPE_LOOKS[kind % len(_TYPE_LOOKS)]
            look = {"color": color, "marker": marker, "markersize": 3, "linewidth": 0.5, "label": f"type {kind + 1}"}
            axes.plot(time.values[rows], column.values[rows], **look)
        # Without a least span, the last digits of a steady metric would fill the panel.
        low, high = axes.get_ylim()
        spare = max(100 * column.step - (high - low), 0) / 2
        axes.set_ylim(low - spare, high + spare)
        axes.ticklabel_format(axis="y", useOffset=False)
        label(axes, column.heading, time.heading if place >= 6 else "", "")
    if kinds.any():
        panels[0].legend(loc="best")
    caption = f"A point for each pulse; of more than {_MOST_MARKERS}, the highest and lowest of each stretch."
    return finish(figure, "From pulse to pulse", caption)
