"""The plots of a phased-array report, after figures 2 to 5 of Galushko and Vavriv (2021)."""

import numpy as np
import xarray as xr

from chirpproc.kinds.common.page.drawing import BLUE, GREEN, ORANGE, canvas, finish, label, style, trace
from chirpproc.kinds.common.page.maps import heat_map, scaled
from chirpproc.kinds.common.page.plot import Plot

_DEPTH = 50.0


def draw(report: xr.Dataset) -> list[Plot]:
    steering = str(report.attrs["steering"])
    names = {"time-delay": "time_delay_pattern"} | {steering: "pattern"}
    # Deep enough for the sidelobes of a taper or window.
    sidelobes = np.append(report["time_sidelobe_level"], report["angle_sidelobe_level"])
    depth = float(np.clip(10 - sidelobes[np.isfinite(sidelobes)].min(initial=0), _DEPTH, 110))
    cases = [report.isel(scan_angle=index) for index in range(report.sizes["scan_angle"])]
    with style():
        plots = [_maps(case, names, depth) for case in cases] + [_cuts(case, names, depth) for case in cases]
        return plots + ([_study(report, steering)] if "study_bandwidth" in report.variables else [])


def _maps(case: xr.Dataset, names: dict[str, str], depth: float) -> Plot:
    figure, all_axes = canvas(len(names))
    figure.subplots_adjust(right=0.95, wspace=0.28)
    time, time_label = scaled(case["delay"], "Time")
    for axes, (steering, name) in zip(all_axes, names.items(), strict=True):
        heat_map(axes, time, case["angle"].values, case[name].values, vmin=-depth, vmax=0)
        label(axes, f"{steering.capitalize()} steering (dB)", time_label, "Target angle (deg)")
    caption = "The compressed echo of a point target, relative to its peak under time-delay steering."
    return finish(figure, f"Space-time pattern at {case['scan_angle'].item():g} deg", caption)


def _cuts(case: xr.Dataset, names: dict[str, str], depth: float) -> Plot:
    figure, (in_time, in_angle, wide) = canvas(3)
    time, time_label = scaled(case["delay"], "Time")
    angle = case["angle"].values
    for steering, name in names.items():
        colour, line = (BLUE, "-") if steering == "time-delay" else (ORANGE, "--")
        trace(in_time, time, case[name].values[angle.size // 2], color=colour, linestyle=line, label=steering)
        trace(in_angle, angle, case[name].values[:, time.size // 2], color=colour, linestyle=line)
    trace(wide, case["wide_angle"].values, case["wide_cut"].values, color=colour, linewidth=0.7)
    label(in_time, "On the scan angle", time_label, "Level (dB)")
    label(in_angle, "At t = 0", "Target angle (deg)", "")
    label(wide, "At t = 0, all angles", "Target angle (deg)", "")
    in_time.legend(loc="upper right")
    for axes in (in_time, in_angle):
        axes.set_ylim(-depth, 3)
    wide.set_ylim(-depth - 30, max(case["wide_cut"].values.max(), 0) + 5)
    caption = "Cuts through the pattern. A grating lobe would show in the last one."
    return finish(figure, f"Cuts at {case['scan_angle'].item():g} deg", caption)


def _study(report: xr.Dataset, steering: str) -> Plot:
    figure, (ratios, sidelobes) = canvas(2)
    bandwidth, bandwidth_label = scaled(report["study_bandwidth"], "Chirp bandwidth")
    ratios.plot(bandwidth, 10 ** (report["study_peak_loss"] / 10), ".-", color=GREEN, label="loss of peak power")
    for part, width, colour in (("angle", "beam", ORANGE), ("time", "time", BLUE)):
        ratios.plot(
            bandwidth, report[f"study_{width}_broadening"], ".--", color=colour, label=f"-20 dB width in {part}"
        )
        own, delayed = (report[f"study_{kind}{part}_sidelobe_level"] for kind in ("", "time_delay_"))
        sidelobes.plot(bandwidth, own, ".-", color=colour, label=f"in {part}, {steering}")
        sidelobes.plot(bandwidth, delayed, "--", color=colour, label=f"in {part}, time-delay")
    merged = report["study_lobes_merged"].values > 0
    level = report["study_angle_sidelobe_level"].values
    sidelobes.plot(bandwidth[merged], level[merged], "o", color=ORANGE, fillstyle="none", markersize=8)
    label(ratios, "Against time-delay steering", bandwidth_label, "Ratio")
    label(sidelobes, "Sidelobe levels", bandwidth_label, "Level (dB)")
    ratios.legend(loc="upper left")
    sidelobes.legend(loc="center left")
    caption = "A ring marks a first sidelobe that has merged with the main lobe: the level is that at its usual angle."
    return finish(figure, f"Against bandwidth at {report['study_scan_angle'].item():g} deg", caption)
