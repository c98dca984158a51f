"""The plots of an antenna report."""

import xarray as xr

from chirpproc.kinds.common.page.drawing import style
from chirpproc.kinds.common.page.plot import Plot

from .comparison import gain_overlay, pulse_overlay
from .patterns import pattern_plot
from .positions import range_plots
from .records import delay_plot, spectra_plot, waveforms_plot
from .results import gain_plot, impulse_response_plot, receiving_plot
from .view import View


def draw(report: xr.Dataset) -> list[Plot]:
    view = View(report)
    cuts = list(enumerate(map(str, view.get("cut_plane"))))
    with style():
        plots = [gain_overlay(view), pulse_overlay(view)] if "model_gain" in report else []
        plots += [gain_plot(view), *range_plots(view), impulse_response_plot(view)]
        plots += [pattern_plot(view, *cut) for cut in cuts]
        records = delay_plot(view) if view.from_analyser else waveforms_plot(view)
        return [*plots, receiving_plot(view), records, spectra_plot(view)]
