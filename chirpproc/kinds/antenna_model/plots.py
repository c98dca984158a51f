"""The plots of an antenna model's report."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from chirpproc.arrays import Real
from chirpproc.kinds.common.page.drawing import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    Scale,
    canvas,
    finish,
    fit_height,
    label,
    style,
    trace,
)
from chirpproc.kinds.common.page.plot import Plot
from chirpproc.signal.antenna import decibels
from chirpproc.units import format_quantity

_MOST_DRAWN = 8


def draw(report: xr.Dataset) -> list[Plot]:
    resolution, distance = format_quantity(report["resolution"].item(), "s", 3), f"{report['distance'].item():g} m"
    smoothed = f"An ideal impulse is shown as a Gaussian {resolution} wide."
    edge = f" {smoothed}" if report.attrs["drive"] == "step" else ""
    with style():
        return [
            _waveforms(report, "radiated_field", "Radiated field", "V/m", f"At {distance}.{edge}"),
            _spectrum(report),
            _waveforms(
                report, "received_voltage", "Received voltage", "V", f"From a like antenna {distance} away.{edge}"
            ),
            _waveforms(report, "impulse_response", "Impulse response", "m/s", smoothed),
            _gain(report),
            _aperture(report),
        ]


def _each_angle(axes: Axes, report: xr.Dataset, plane: str, x: Real, y: Real) -> None:
    """Draw boresight, and at most a legend's worth of a plane's angles."""
    angle = report["angle"].values
    members = np.flatnonzero((report["plane"].values == plane) & (angle != 0))
    trace(axes, x, y[0], color="black", label="0°")
    for index in members[:: -(-members.size // _MOST_DRAWN) or 1]:
        trace(axes, x, y[index], linewidth=0.9, label=f"{angle[index]:g}°")


def _waveforms(report: xr.Dataset, name: str, title: str, unit: str, caption: str) -> Plot:
    values, time, planes = report[name].values, report["retarded_time"].values, report["cut_plane"].values
    first, last = time[np.abs(values).max(axis=0) >= 0.01 * np.abs(values).max()][[0, -1]]
    shown = np.abs(time - (first + last) / 2) <= 0.6 * (last - first) + 3 * (time[1] - time[0])
    seconds = Scale.fitting(3 * np.abs(time[shown]).max(), "s")
    size = Scale("m/ns", 1e9) if unit == "m/s" else Scale.fitting(np.abs(values).max(), unit)
    figure, panels = canvas(planes.size)
    for axes, plane in zip(panels, planes, strict=True):
        _each_angle(axes, report, plane, time[shown] / seconds.size, values[:, shown] / size.size)
        axes.legend(loc="upper left" if report.attrs["model"] == "reflector" else "upper right")
        label(axes, f"{plane} plane", f"Retarded time ({seconds.unit})", f"{title} ({size.unit})")
    return finish(figure, title, caption)


def _spectrum(report: xr.Dataset) -> Plot:
    frequency, valid = report["frequency"].values, report["valid"].values
    level, flat = decibels(report["radiated_spectrum"].values[0]), decibels(report["flat_level"].values)
    figure, (drive, magnitude, phase) = canvas(3)
    time, voltage = report["retarded_time"].values, report["drive_voltage"].values
    seconds, volts = Scale.fitting(3 * np.abs(time).max(), "s"), Scale.fitting(np.abs(voltage).max(), "V")
    trace(drive, time / seconds.size, voltage / volts.size, color=BLUE)
    label(drive, f"Drive: {report.attrs['drive']}", f"Time ({seconds.unit})", f"Voltage ({volts.unit})")

    trace(magnitude, frequency, level, color=GREY, linestyle=":")
    trace(magnitude, frequency, level, valid, color=BLUE)
    ends = np.nan_to_num([report[f"{end}_frequency"].item() for end in ("lower", "upper")], nan=frequency[-1])
    magnitude.plot(frequency[[0, -1]], [flat, flat], color=ORANGE, linewidth=0.8, label="flat level")
    magnitude.plot(ends, [flat - 3.01] * 2, "|-", color=GREEN, label="3 dB band")
    fit_height(magnitude, np.append(level[valid], flat), 10, 35)
    magnitude.legend(loc="lower center")
    label(magnitude, "Magnitude on boresight", "Frequency (Hz)", "Level (dB re 1 V s/m)")

    delay = report["round_trip"].item() if report.attrs["model"] == "reflector" else 0
    turned = (report["radiated_phase"].values[0] + 360 * frequency * delay + 180) % 360 - 180
    trace(phase, frequency, turned, valid, color=BLUE)
    label(phase, "Phase from the impulse", "Frequency (Hz)", "Phase (degrees)")
    for axes in (magnitude, phase):
        _logarithmic(axes, frequency)
    caption = "The phase is shown without the delay of the impulse."
    if not valid.all():
        caption += " The dotted part is lost in the noise of the drive's record."
    return finish(figure, "Drive and radiated spectrum", caption)


def _gain(report: xr.Dataset) -> Plot:
    frequency, gain, planes = report["frequency"].values, report["realized_gain"].values, report["cut_plane"].values
    figure, panels = canvas(planes.size)
    for axes, plane in zip(panels, planes, strict=True):
        _each_angle(axes, report, plane, frequency, gain)
        fit_height(axes, gain[0], 20, 50)
        axes.legend(loc="upper left")
        _logarithmic(axes, frequency)
        label(axes, f"{plane} plane", "Frequency (Hz)", "Realized gain (dBi)")
    return finish(figure, "Gain", "The theory is of the aperture and its feed, and leaves out diffraction at the rim.")


def _aperture(report: xr.Dataset) -> Plot:
    figure, (potentials, patterns) = canvas(2)
    looks = {"E": {"color": BLUE, "linestyle": "-"}, "H": {"color": ORANGE, "linestyle": "--"}}
    for plane, look in looks.items():
        potential = report[f"{plane.lower()}_plane_potential"].values
        trace(potentials, report["position"].values, potential, None, label=f"{plane} plane", **look)
    for plane, level in zip(report["cut_plane"].values, report["peak_pattern"].values, strict=True):
        trace(patterns, report["pattern_angle"].values, level, None, label=f"{plane} plane", **looks[plane])
    patterns.set_ylim(-40, 2)
    potentials.legend(loc="lower center")
    patterns.legend(loc="upper right")
    label(potentials, "Aperture potentials", "Position over the radius", "Normalised potential")
    label(patterns, "Pattern of the peak field", "Angle (degrees)", "Relative level (dB)")
    return finish(figure, "Aperture and pattern", "Off boresight the impulse takes the shape of the potential.")


def _logarithmic(axes: Axes, frequency: Real) -> None:
    axes.set_xscale("log")
    axes.set_xlim(frequency[0], frequency[-1])
    # The default labels are mathematical text, which these plots do not parse.
    axes.xaxis.set_major_formatter(lambda value, _: format_quantity(value, "").replace(" ", ""))
    few_decades = frequency[-1] < 10 * frequency[0]
    axes.xaxis.set_minor_formatter(lambda value, _: format_quantity(value, "").replace(" ", "") * bool(few_decades))
