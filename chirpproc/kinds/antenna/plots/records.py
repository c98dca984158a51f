"""The plots of what an antenna's results came from: records, gates, spectra and the filter."""

import numpy as np

from chirpproc.kinds.common.page.drawing import BLUE, GREEN, ORANGE, Scale, canvas, finish, fit_height, label, trace
from chirpproc.kinds.common.page.plot import Plot
from chirpproc.signal.runs import extremes

from .view import View


def waveforms_plot(view: View) -> Plot:
    figure, panels = canvas(2)
    source = [view.get(f"source_{name}") for name in ("time", "voltage", "gate_start", "gate_stop")]
    received = [view.get(name)[view.main] for name in ("received_time", "received_voltage", "gate_start", "gate_stop")]
    for axes, title, (time, voltage, start, stop) in zip(
        panels, ("Source", f"Received, {view.record_name}"), (source, received), strict=True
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


def delay_plot(view: View) -> Plot:
    figure, (axes,) = canvas(1)
    time, level, start, stop = (
        view.get(name)[view.main] for name in ("received_time", "received_envelope", "gate_start", "gate_stop")
    )
    seconds = Scale.fitting(np.nanmax(np.abs(time)), "s")
    axes.axvspan(start / seconds.size, stop / seconds.size, color=GREEN, alpha=0.12, label="gate")
    trace(axes, time / seconds.size, level, color=BLUE, linewidth=0.9)
    fit_height(axes, level, 20, 90)
    axes.legend(loc="upper right")
    label(axes, view.record_name, f"Delay ({seconds.unit})", "Envelope of S21 (dB)")
    caption = "The sweep against delay, through a smooth window. The gate should hold the direct pulse and no echo."
    return finish(figure, "Delay profile and gate", caption)


def spectra_plot(view: View) -> Plot:
    figure, (spectra, passband, choice) = canvas(3)
    wide = view.whole.sel(frequency=slice(None, 2 * view.frequency[-1] * view.scale.size)).isel(capture=view.main)
    frequency = wide["frequency"].values / view.scale.size
    shown = [
        ("source", "source_spectrum", "source_noise", ORANGE),
        ("received", "received_spectrum", "received_noise", BLUE),
    ]
    shown = [("S21", "transmission", "transmission_noise", BLUE)] if view.from_analyser else shown
    for title, signal, noise, colour in shown:
        trace(spectra, frequency, wide[signal].values, color=colour, linewidth=0.9, label=title)
        trace(spectra, frequency, wide[noise].values, color=colour, linestyle=":", label="its noise")
    levels = [wide[name].values for name in (shown[0][1], *shown[-1][1:3])]
    fit_height(spectra, np.concatenate(levels), 20, float(levels[0].max() - levels[2].min()) + 10)
    spectra.legend(loc="center right" if view.from_analyser else "upper right", ncols=2)
    label(
        spectra, "Gated spectra", view.frequency_label, "Level (dB)" if view.from_analyser else "Level (dB re 1 V/Hz)"
    )

    trace(passband, frequency, wide["filter_gain"].values, color=BLUE, label="filter")
    trace(passband, frequency, -wide["cable_loss"].values, color=ORANGE, label="cables")
    kept = extremes(wide["valid"].values * 1.0, 1500)
    valid = wide["valid"].values[kept]
    passband.fill_between(frequency[kept], -40, 3, valid, color=GREEN, alpha=0.12, linewidth=0, label="valid")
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
