"""The plots of an antenna's gain, impulse response, antenna factor and group delay."""

import numpy as np

from chirpproc.kinds.common.page.drawing import BLUE, GREEN, GREY, canvas, finish, fit_height, label, trace
from chirpproc.kinds.common.page.plot import Plot
from chirpproc.signal.beam import wrapped

from .view import MOST_IN_LEGEND, View, shade

_HIGHEST_VSWR = 10


def gain_plot(view: View) -> Plot:
    gain = view.get("realized_gain")
    figure, panels = canvas(1 + view.is_overlaid)
    view.main_trace(panels[0], gain[view.main], 6)
    valid = view.valid[view.main]
    shade(panels[0], view.frequency, gain[view.main], view.get("realized_gain_uncertainty")[view.main], valid)
    if (matched := view.get("gain")).size:
        trace(panels[0], view.frequency, matched[view.main], valid, color=GREEN, label="without mismatch", **view.marks)
        fit_height(panels[0], np.concatenate([gain[view.main][valid], matched[view.main][valid]]), 6)
    panels[0].legend(loc="lower center", ncols=2 if matched.size else 3)
    label(panels[0], view.name(view.main), view.frequency_label, "Realized gain (dBi)")
    for axes in panels[1:]:
        view.each_capture(figure, axes, view.frequency, gain, valid_only=True)
        fit_height(axes, gain[view.valid], 6, 45)
        axes.set_xlim(*view.limits)
        label(axes, "Every capture, where valid", view.frequency_label, "Realized gain (dBi)")
    causes = [str(cause) for cause in view.get("cause_name")] or ["noise"]
    caption = f"The uncertainty is from: {', '.join(causes)}."
    if "budget_excludes" not in view.whole.attrs and not {"distance", "attenuation", "cable", "reference gain"} & set(
        causes
    ):
        caption += " The manifest states none for distance, pads, cables or a reference antenna."
    return finish(figure, "Gain", caption)


def impulse_response_plot(view: View) -> Plot:
    shown, time, time_label = view.around_pulse(view.get("impulse_response")[view.main], 0.03)
    response = view.get("impulse_response")[:, shown] / 1e9
    figure, panels = canvas(1 + view.is_overlaid)
    trace(panels[0], time, response[view.main], color=BLUE, linewidth=0.9)
    if (uncertainty := view.get("impulse_response_uncertainty")).size:
        shade(panels[0], time, response[view.main], uncertainty[view.main][shown] / 1e9)
    for axes in panels[1:]:
        view.each_capture(figure, axes, time, response, valid_only=False)
    for axes, title in zip(panels, (view.name(view.main), "Every capture"), strict=False):
        label(axes, title, time_label, "h_N (m/ns)")
    caption = (
        "Seen through the noise filter, which limits how narrow an impulse looks and puts ripples on both sides of it."
    )
    if uncertainty.size:
        caption += " The shading is two standard uncertainties."
    if view.from_analyser:
        caption += " It holds the swept band alone, tapered at both edges."
    if view.whole.attrs["phase"] == "pair":
        caption += " The phase of the known antenna or of the through is unknown, and alters this shape."
    return finish(figure, "Impulse response", caption)


def receiving_plot(view: View) -> Plot:
    cross = view.get("cross_polar_level")
    titles = ["Antenna factor", *["group delay"] * view.has_pulse, *["cross-polar level"] * bool(cross.size)]
    figure, panels = canvas(len(titles))
    view.main_trace(panels[0], view.get("antenna_factor")[view.main], 6)
    label(panels[0], "Antenna factor", view.frequency_label, "Antenna factor (dB/m)")
    if view.has_pulse:
        least = 1e9 / (view.frequency[-1] * view.scale.size)
        view.main_trace(panels[1], view.get("group_delay")[view.main] * 1e9, least)
        label(panels[1], "Group delay", view.frequency_label, "Delay from the main impulse (ns)")
    if cross.size:
        axes, crossed = panels[-1], np.flatnonzero(view.get("polarization") == "cross").tolist()
        for index in sorted(crossed, key=lambda one: abs(wrapped(view.get("angle")[one])))[:MOST_IN_LEGEND]:
            trace(axes, view.frequency, cross[index], color=GREY, linestyle=":", linewidth=0.8)
            trace(axes, view.frequency, cross[index], view.valid[index], label=view.name(index), **view.marks)
        fit_height(axes, cross[:, view.valid[view.main]], 6, 50)
        axes.set_xlim(*view.limits)
        axes.legend(loc="upper right")
        label(axes, "Cross-polar level", view.frequency_label, "Relative to co-polar (dB)")
    title = " and ".join(filter(None, [", ".join(titles[:-1]), titles[-1]]))
    return finish(figure, title, f"For {view.name(view.main)}. Grey parts are not valid.")


def reflection_plot(view: View) -> Plot:
    figure, (ratio, loss) = canvas(2)
    shown = range(len(view.valid)) if "antenna" in view.whole.coords else [view.main]
    for axes, name, title, quantity in (
        (ratio, "vswr", "VSWR", "VSWR"),
        (loss, "return_loss", "Return loss", "Return loss (dB)"),
    ):
        for index in shown:
            trace(axes, view.frequency, view.get(name)[index], label=view.name(index), **view.marks)
        axes.set_xlim(*view.limits)
        label(axes, title, view.frequency_label, quantity)
    ratio.set_ylim(1, float(np.clip(1.1 * np.fmax.reduce(view.get("vswr"), axis=None, initial=1), 2, _HIGHEST_VSWR)))
    loss.set_ylim(float(np.clip(1.1 * np.fmax.reduce(view.get("return_loss"), axis=None, initial=0), 20, 50)), 0)
    if len(shown) > 1:
        ratio.legend(loc="upper right")
    pair = " Of two like antennas, the one that reflects more is shown." * (view.whole.attrs["method"] == "identical")
    return finish(figure, "VSWR and return loss", f"At the antenna's port, from S11 as it was measured.{pair}")
