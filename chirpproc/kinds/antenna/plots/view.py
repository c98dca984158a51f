"""A report's arrays as the plots need them."""

from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from chirpproc.arrays import Mask, Real
from chirpproc.kinds.antenna.tables import shown_cuts
from chirpproc.kinds.common.page.drawing import BLUE, GREY, Scale, fit_height, trace
from chirpproc.signal.beam import Circle, wrapped
from chirpproc.signal.runs import extremes

MOST_IN_LEGEND = 8
_MOST_DRAWN = 24
# So few frequencies are drawn as points.
_MOST_SPOTS = 15


@dataclass(frozen=True, eq=False)
class Cut:
    """The report's cut ``number``: its ``captures`` by rising ``angle`` (degrees), which is ``closed`` to a circle."""

    number: int
    plane: str
    captures: Any
    angle: Real
    closed: bool


class View:
    """A report's arrays over the frequencies worth showing."""

    def __init__(self, report: xr.Dataset) -> None:
        self.main = int(report.attrs["main_capture"])
        frequency, valid = report["frequency"].values, report["valid"].values
        shown = valid.any(axis=0) if valid.any() else report["filter_gain"].values > -6
        top = 1.25 * frequency[shown][-1] if shown.any() else frequency[-1]
        self.whole = report
        self.report = report.sel(frequency=slice(None, max(top, frequency[:4][-1])))
        self.scale = Scale.fitting(top, "Hz")
        self.frequency = self.get("frequency") / self.scale.size
        self.frequency_label = f"Frequency ({self.scale.unit})"
        self.valid = self.get("valid")
        self.from_analyser = "transmission" in report
        self.record_name = str(self.get("pairing")[self.main]) if "pairing" in report else self.name(self.main)
        self.limits = self.frequency[0] if self.frequency[0] > 0.1 * self.frequency[-1] else 0, self.frequency[-1]
        self.marks: dict[str, Any] = {}
        if self.frequency.size <= _MOST_SPOTS:
            self.marks = {"marker": "o", "markersize": 4, "linestyle": ""}
            self.limits = 0.95 * self.frequency[0], 1.05 * self.frequency[-1]
        self.has_pulse = report.attrs["phase"] != "none"
        self.cuts = [self._cut(number, str(plane)) for number, plane in enumerate(self.get("cut_plane"))]
        self.cuts = [self.cuts[number] for number in shown_cuts(report)]
        # A long scan has maps in place of a curve for each capture.
        self.is_overlaid = report.sizes["capture"] > 1 and all(cut.angle.size <= MOST_IN_LEGEND for cut in self.cuts)

    def get(self, name: str) -> Any:
        return self.report[name].values if name in self.report.variables else np.array([])

    def name(self, index: int) -> str:
        if "antenna" in self.report.coords:
            return f"Antenna {self.get('antenna')[index]}"
        cross = ", cross-polar" if self.get("polarization")[index] == "cross" else ""
        return f"{self.get('plane')[index]} {self.get('angle')[index]:g}°{cross}"

    def _cut(self, number: int, plane: str) -> Cut:
        """Gather the co-polar captures of a plane, with boresight if only another plane has it."""
        angle = wrapped(self.get("angle"))
        members = (self.get("polarization") == "co") & (self.get("plane") == plane)
        if not (angle[members] == 0).any() and angle[self.main] == 0:
            members[self.main] = True
        circle = Circle.of(angle[members], mirror=False)
        return Cut(number, plane, np.flatnonzero(members)[circle.index], circle.angle, circle.closed)

    def is_mapped(self, cut: Cut) -> bool:
        return cut.angle.size > MOST_IN_LEGEND and not self.marks

    def around_pulse(self, pulse: Real, least: float) -> tuple[Mask, Real, str]:
        """Return which times hold a ``pulse`` down to the ``least`` part of its peak, those times, and their label."""
        size, time = np.abs(pulse), self.get("time")
        first, last = time[size >= least * size.max()][[0, -1]]
        margin = max(0.2 * (last - first), 8 * (time[1] - time[0]))
        shown = (time >= first - margin) & (time <= last + margin)
        scale = Scale.fitting(np.abs(time[shown]).max() * 3, "s")
        return shown, time[shown] / scale.size, f"Time from the main impulse ({scale.unit})"

    def each_capture(self, figure: Figure, axes: Axes, x: Real, y: Real, *, valid_only: bool) -> None:
        """Draw one line a capture, keyed by a legend or, for a long scan, by a colour bar of angle."""
        angle = self.get("angle")
        many = angle.size > MOST_IN_LEGEND
        colours = ScalarMappable(Normalize(angle.min(), angle.max()), mpl.colormaps["turbo"])
        for index in sorted({self.main, *range(0, angle.size, -(-angle.size // _MOST_DRAWN))}):
            dashed = self.get("polarization")[index] == "cross" or (
                many and self.get("plane")[index] != self.get("plane")[self.main]
            )
            look: dict[str, Any] = {"linestyle": "--" if dashed else "-", "linewidth": 0.8, "label": self.name(index)}
            look |= {"color": colours.to_rgba(angle[index])} if many else {}
            look |= {"color": "black", "linewidth": 1.3, "zorder": 3} if index == self.main else {}
            look |= self.marks if valid_only else {}
            trace(axes, x, y[index], self.valid[index] if valid_only else None, **look)
        if many:
            dashes = (
                "; dashed: other plane or cross-polar"
                if any(line.get_linestyle() == "--" for line in axes.lines)
                else ""
            )
            figure.colorbar(colours, ax=axes, label=f"Angle (degrees){dashes}", fraction=0.14, pad=0.02)
        else:
            axes.legend(loc="lower right" if valid_only else "upper right", ncols=2)

    def main_trace(self, axes: Axes, values: Real, least: float) -> None:
        """Draw the main capture's values solid where valid and dotted elsewhere."""
        valid = self.valid[self.main]
        trace(axes, self.frequency, values, color=GREY, label="not valid", **{"linestyle": ":", **self.marks})
        trace(axes, self.frequency, values, valid, color=BLUE, label="valid", **self.marks)
        fit_height(axes, values[valid], least)
        axes.set_xlim(*self.limits)


def shade(axes: Axes, x: Real, y: Real, uncertainty: Real, valid: Mask | None = None) -> None:
    """Shade two standard uncertainties on each side of a trace."""
    kept = extremes(np.nan_to_num(y), 1500)
    band = x[kept], (y - 2 * uncertainty)[kept], (y + 2 * uncertainty)[kept]
    where: Any = None if valid is None else valid[kept]
    axes.fill_between(*band, where, color=BLUE, alpha=0.25, linewidth=0, label="two standard uncertainties")
