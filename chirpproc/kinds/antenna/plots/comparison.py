"""The plots that lay the model over a measured antenna."""

import numpy as np

from chirpproc.kinds.common.page.drawing import BLUE, GREEN, GREY, ORANGE, RED, canvas, finish, fit_height, label, trace
from chirpproc.kinds.common.page.plot import Plot

from .view import View, shade


def gain_overlay(view: View) -> Plot:
    index = int(view.whole.attrs["model_capture"])
    valid, frequency = view.valid[index], view.frequency
    gain, model, deviation, uncertainty = (
        view.get(name)[index] for name in ("realized_gain", "model_gain", "gain_deviation", "realized_gain_uncertainty")
    )
    figure, (gains, deviations) = canvas(2)
    trace(gains, frequency, gain, valid, color=BLUE, label="measured")
    trace(gains, frequency, model, color=ORANGE, linestyle="--", label="model")
    if (fitted := view.get("fitted_gain")).size:
        trace(gains, frequency, fitted, valid, color=GREEN, linestyle=":", label="fitted model")
    if (limit := view.get("aperture_limit")).size:
        trace(gains, frequency, limit, color=GREY, label="limit of the aperture")
    fit_height(gains, np.concatenate([one[valid] for one in (gain, model, limit) if one.size]), 6, 45)
    gains.legend(loc="lower right")
    label(gains, view.name(index), view.frequency_label, "Realized gain (dBi)")

    trace(deviations, frequency, deviation, valid, color=BLUE)
    shade(deviations, frequency, deviation, uncertainty, valid)
    limits = np.outer([-1, 1], view.get("tolerance")).ravel()
    if limits.size:
        band = [view.get(name) / view.scale.size for name in ("band_start", "band_stop")]
        deviations.hlines(limits, *band, color=RED, label="tolerance")
    ends = [(deviation + sign * 2 * uncertainty)[valid] for sign in (1, -1)]
    fit_height(deviations, np.concatenate([*ends, 1.4 * limits, [0]]), 1)
    deviations.legend(loc="lower center", ncols=2)
    label(deviations, "Measured less model", view.frequency_label, "Deviation (dB)")
    for axes in (gains, deviations):
        axes.set_xlim(*view.limits)
    caption = "The measurement is shown where it is valid. A verdict is on this capture and any other on boresight."
    return finish(figure, f"Gain beside the {view.whole.attrs['model']} model", caption)


def pulse_overlay(view: View) -> Plot:
    index = int(view.whole.attrs["model_capture"])
    shown, time, time_label = view.around_pulse(np.nan_to_num(view.get("model_impulse_response")[index]), 0.007)
    measured, model = (view.get(name)[:, shown] / 1e9 for name in ("impulse_response", "model_impulse_response"))
    usable = np.isfinite(model[:, 0]) & view.valid.any(axis=1) & (view.get("angle") != view.get("angle")[index])
    drawn = [index]
    for plane in "EH":
        # Half the peak shows how the impulse spreads, before it sinks into the noise.
        others = np.flatnonzero(usable & (view.get("plane") == plane)).tolist()
        drawn += sorted(others, key=lambda other: abs(view.get("peak_pattern")[other] + 6))[:1]
    figure, panels = canvas(len(drawn))
    for axes, capture in zip(panels, drawn, strict=True):
        trace(axes, time, measured[capture], color=BLUE, label="measured")
        trace(axes, time, model[capture], color=ORANGE, linestyle="--", label="model")
        fidelity = view.get("fidelity")[capture]
        title = view.name(capture) + (f", fidelity {fidelity:.3f}" if np.isfinite(fidelity) else "")
        label(axes, title, time_label, "h_N (m/ns)")
    panels[0].legend(loc="upper left" if view.whole.attrs["model"] == "reflector" else "upper right")
    caption = "The model is seen through the measurement's own filter."
    if view.whole.attrs["phase"] == "pair":
        caption += " The measured shape includes the reference antenna's unknown phase, so it has no fidelity."
    return finish(figure, "Impulse response beside the model", caption)
