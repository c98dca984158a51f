"""The plots of an aperture report."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, FuncNorm, ListedColormap

from chirpproc.arrays import Real
from chirpproc.kinds.common.page.drawing import BLUE, GREY, ORANGE, Scale, canvas, finish, label, style, trace
from chirpproc.kinds.common.page.maps import heat_map
from chirpproc.kinds.common.page.plot import Plot
from chirpproc.signal.runs import runs

_REGIONS = {
    "before": "#f4f4f4",
    "build-up": "#f2b880",
    "steady": "#7fb7e6",
    "decay": "#d98c5f",
    "after": "#d8d8d8",
    "passing": "#b39ddb",
}
_MOST_CELLS = 700
_DEPTH = 50


def draw(report: xr.Dataset) -> list[Plot]:
    report = report.rename(retarded_time="time")
    with style():
        return [_field(report), _regions(report), _waveforms(report)]


def _field(report: xr.Dataset) -> Plot:
    figure, all_axes = canvas(1 + ("envelope" in report))
    figure.subplots_adjust(right=0.95, wspace=0.28)
    start, where = _stretches(report)[0]
    root = FuncNorm((lambda x: np.sign(x) * np.sqrt(np.abs(x)), lambda x: x * np.abs(x)), -1, 1)
    _map(all_axes[0], start, start["field"].values, "Field", where, cmap="RdBu_r", norm=root)
    caption = "The field is relative to its peak at broadside, on a square-root scale. Dashed lines part the regions."
    if "envelope" in report:
        level = 20 * np.log10(np.maximum(report["envelope"].values, 1e-9))
        scale = _map(all_axes[1], report, level, "Envelope (dB)", "Time", vmin=-_DEPTH, vmax=0)
        if "steered_angle" in report:
            all_axes[1].plot(report["time"] / scale.size, report["steered_angle"], color=ORANGE, linewidth=0.8)
            caption += " The orange line is where the scan steers."
    return finish(figure, "Field against angle and time", caption)


def _stretches(report: xr.Dataset) -> list[tuple[xr.Dataset, str]]:
    """Return the parts whose cycles are resolved, each with the name of its time, which a long pulse's ends restart."""
    if report["resolved"].all():
        return [(report, "Time")]
    found = []
    for (first, end), name in zip(runs(report["resolved"].values), ("start", "end"), strict=False):
        part = report.isel(time=slice(first, end))
        origin = float(part["time"][[0, -1]].mean())
        moved = part.assign(time=part["time"] - origin, region_boundary=part["region_boundary"] - origin)
        found.append((moved, f"Time from the {name}"))
    return found


def _map(
    axes: Axes, report: xr.Dataset, values: Real, title: str, where: str, *, bar: bool = True, **look: object
) -> Scale:
    time, angle = report["time"].values, report["angle"].values
    scale = Scale.fitting(float(np.abs(time).max()), "s")
    # Evenly in time, as the samples may not be.
    across = np.unique(np.searchsorted(time, np.linspace(time[0], time[-1], _MOST_CELLS)).clip(0, time.size - 1))
    up = slice(None, None, -(-angle.size // _MOST_CELLS))
    heat_map(axes, time[across] / scale.size, angle[up], values[up][:, across], bar=bar, **look)
    for boundary in report["region_boundary"].values:
        if np.isfinite(boundary).all():
            axes.plot(boundary / scale.size, angle, "--", color=GREY, linewidth=0.7)
    axes.set(xlim=time[[0, -1]] / scale.size, ylim=angle[[0, -1]])
    label(axes, title, f"{where} ({scale.unit})", "Angle (deg)")
    return scale


def _regions(report: xr.Dataset) -> Plot:
    figure, (regions, patterns) = canvas(2)
    colours = ListedColormap(list(_REGIONS.values()))
    norm = BoundaryNorm(np.arange(len(_REGIONS) + 1) - 0.5, len(_REGIONS))
    start, where = _stretches(report)[0]
    _map(regions, start, start["region"].values, "Regions", where, bar=False, cmap=colours, norm=norm)
    present = np.unique(start["region"].values)
    for code, (name, colour) in enumerate(_REGIONS.items()):
        if code in present:
            regions.fill([], [], color=colour, label=name)
    regions.legend(loc="center right")

    angle = report["angle"].values
    for name, colour in (("steady", GREY), ("peak", ORANGE), ("energy", BLUE)):
        if f"{name}_pattern" in report:
            trace(patterns, angle, report[f"{name}_pattern"].values, color=colour, label=name)
    if "steered_angle" in report:
        steered = report["steered_angle"].values
        for index in sorted({int(np.argmax(steered)), int(np.argmin(steered)), steered.size // 2}):
            level = 20 * np.log10(np.maximum(report["envelope"].values[:, index], 1e-9))
            trace(patterns, angle, level, label=f"steered to {steered[index]:.1f} deg")
    lowest = min(np.min(line.get_ydata()) for line in patterns.lines)
    patterns.set_ylim(max(lowest, -_DEPTH) - 1, max(np.max(line.get_ydata()) for line in patterns.lines) + 1)
    patterns.legend(loc="lower center")
    label(patterns, "Patterns", "Angle (deg)", "Level (dB)")
    caption = "A pulse that is shorter than the settling time passes along the aperture, and is never steady."
    return finish(figure, "Regions and patterns", caption)


def _waveforms(report: xr.Dataset) -> Plot:
    stretches = _stretches(report)
    figure, all_axes = canvas(len(stretches))
    for axes, (part, where) in zip(all_axes, stretches, strict=True):
        time = part["time"].values
        scale = Scale.fitting(float(np.abs(time).max()), "s")
        for angle in report["cut_angle"].values:
            trace(axes, time / scale.size, part["field"].sel(angle=angle).values, label=f"{angle:.3g} deg")
        label(axes, "", f"{where} ({scale.unit})", "Relative field")
    all_axes[0].legend(loc="upper left")
    return finish(figure, "Waveforms", "A null of the steady pattern forms only once the whole aperture is heard.")
