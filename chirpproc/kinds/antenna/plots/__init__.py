"""The plots of an antenna report."""

import xarray as xr

from chirpproc.kinds.common.page.drawing import style
from chirpproc.kinds.common.page.plot import Plot

from .comparison import gain_overlay, pulse_overlay
from .patterns import beam_plots, map_plot, pattern_plot
from .positions import range_plots
from .records import delay_plot, spectra_plot, waveforms_plot
from .results import gain_plot, impulse_response_plot, receiving_plot, reflection_plot
from .specification import specification_plots
from .view import View


def draw(report: xr.Dataset) -> list[Plot]:
    view = View(report)
    with style():
        plots = specification_plots(view)
        plots += [gain_overlay(view)] if "model_gain" in report else []
        plots += [pulse_overlay(view)] if "model_impulse_response" in report and view.has_pulse else []
        plots += [gain_plot(view), *range_plots(view)]
        plots += [impulse_response_plot(view)] if view.has_pulse else []
        for cut in view.cuts:
            plots += [pattern_plot(view, cut), *([map_plot(view, cut)] if view.is_mapped(cut) else [])]
        plots += [*beam_plots(view), receiving_plot(view)]
        plots += [reflection_plot(view)] if "vswr" in report else []
        if view.has_pulse:
            plots += [delay_plot(view) if view.from_analyser else waveforms_plot(view), spectra_plot(view)]
        return plots
