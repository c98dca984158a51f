"""The plots of a report on what an antenna radiates when a pulser drives it."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from chirpproc.arrays import Real
from chirpproc.kinds.common.page.drawing import BLUE, GREY, Scale, canvas, finish, fit_height, label, style, trace
from chirpproc.kinds.common.page.mask_plots import draw_limits
from chirpproc.kinds.common.page.plot import Plot

_PANELS = 2


def draw(report: xr.Dataset) -> list[Plot]:
    valid = report["frequency"].values[report["valid"].values]
    scale = Scale.fitting(valid[-1], "Hz")
    report = report.sel(frequency=slice(0, 1.15 * valid[-1]))
    count = report.sizes.get("mask", 0)
    with style():
        plots = [_limits(report, scale, range(count)[first:][:_PANELS]) for first in range(0, count, _PANELS)]
        return [*plots, _eirp(report, scale), _field(report, scale)]


def _level(axes: Axes, report: xr.Dataset, scale: Scale, level: Real, title: str, y: str) -> None:
    x = report["frequency"].values / scale.size
    trace(axes, x, level, color=BLUE, linewidth=0.9)
    axes.set_xlim(0, x[-1])
    fit_height(axes, level, 20, 70)
    label(axes, title, f"Frequency ({scale.unit})", y)


def _limits(report: xr.Dataset, scale: Scale, masks: range) -> Plot:
    figure, panels = canvas(len(masks))
    for axes, index in zip(panels, masks, strict=True):
        mask = report.isel(mask=index)
        level, limit = mask["level"].values, mask["limit"].values
        title = f"{mask['mask_name'].item()}: {mask['mask_verdict'].item()}"
        _level(axes, report, scale, level, title, f"Level ({mask['mask_unit'].item()})")
        draw_limits(axes, report, report["frequency"].values / scale.size, level, [index])
        fit_height(axes, np.concatenate([limit, np.maximum(level, np.nanmax(level) - 60)]), 20)
    caption = "The emission (blue) as each limit's own bandwidth and detector read it. Rings mark violations."
    return finish(figure, "Against the limits" if masks[0] == 0 else "Further limits", caption)


def _eirp(report: xr.Dataset, scale: Scale) -> Plot:
    figure, (average, peak) = canvas(2)
    _level(average, report, scale, report["average_eirp"].values, "Mean, in 1 MHz", "EIRP (dBm)")
    _level(peak, report, scale, report["peak_eirp"].values, "Peak, in 50 MHz", "EIRP (dBm)")
    caption = "Shown only where valid. A repetition rate above the bandwidth gives spectral lines."
    return finish(figure, "Radiated power", caption)


def _field(report: xr.Dataset, scale: Scale) -> Plot:
    figure, (waveform, spectrum) = canvas(2)
    time, field = report["field_time"].values, report["field"].values
    seconds, volts = Scale.fitting(np.abs(time).max(), "s"), Scale.fitting(np.abs(field).max(), "V/m")
    trace(waveform, time / seconds.size, field / volts.size, color=BLUE)
    label(waveform, "One pulse", f"Time ({seconds.unit})", f"Field ({volts.unit})")
    level = report["field_spectrum"].values
    trace(spectrum, report["frequency"].values / scale.size, level, color=GREY, linewidth=0.7)
    _level(spectrum, report, scale, np.where(report["valid"], level, np.nan), "Its spectrum", "Field (dB re 1 V s/m)")
    caption = "On boresight, in the far field. The spectrum is grey where it is not valid."
    return finish(figure, f"Field at {report['distance'].item():g} m", caption)
