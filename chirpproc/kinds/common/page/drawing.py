"""What all plots share: the canvas, axes in readable units, and export for a page."""

import base64
import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chirpproc.arrays import Mask, Real
from chirpproc.signal.runs import extremes

from .plot import Plot
from .text import visible
from .ticks import take_over

BLUE, ORANGE, GREEN, GREY, RED = "#0b5cad", "#d1600a", "#1a7f4b", "#8a8a8a", "#b3261e"

_STYLE: Any = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 9,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "xtick.bottom": False,
    "ytick.left": False,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "grid.color": "#e4e4e4",
    "legend.fontsize": 8,
    "lines.linewidth": 1.2,
    "svg.fonttype": "none",
    "svg.hashsalt": "chirpproc",
    "text.parse_math": False,
}
_LOCK = threading.Lock()
_MOST_POINTS = 1500
_WIDTH, _HEIGHT = 11.0, 3.7


@dataclass(frozen=True)
class Scale:
    """A unit with an SI prefix, and its size in the plain unit."""

    unit: str
    size: float

    @classmethod
    def fitting(cls, largest: float, unit: str) -> "Scale":
        power = int(np.clip(np.floor(np.log10(largest) / 3), -4, 3)) if largest > 0 else 0
        return cls(("p", "n", "µ", "m", "", "k", "M", "G")[power + 4] + unit, 1000.0**power)


@contextmanager
def style() -> Iterator[None]:
    """Draw with our settings and leave a notebook's alone. They are global, so threads take turns."""
    with _LOCK, mpl.rc_context(_STYLE):
        yield


def canvas(panels: int) -> tuple[Figure, list[Axes]]:
    """Return a figure with panels side by side. Margins are fixed, as automatic layout takes longer than drawing."""
    figure = Figure(figsize=(_WIDTH, _HEIGHT))
    margins = {"left": 0.07, "right": 0.98, "bottom": 0.14, "top": 0.92, "wspace": 0.1 + 0.06 * panels}
    return figure, list(figure.subplots(1, panels, squeeze=False, gridspec_kw=margins)[0])


def stacked(panels: int) -> tuple[Figure, list[Axes]]:
    """Return a tall panel above smaller ones on the same x axis, with room for legends on the right."""
    heights = [2.4, *[1.0] * (panels - 1)]
    figure = Figure(figsize=(_WIDTH, 0.6 + 1.5 * sum(heights)))
    margins = {"left": 0.07, "right": 0.79, "bottom": 0.32 / sum(heights), "top": 0.98, "hspace": 0.07}
    grid = figure.subplots(panels, sharex=True, squeeze=False, height_ratios=heights, gridspec_kw=margins)
    return figure, list(grid[:, 0])


def label(axes: Axes, title: str, x: str, y: str) -> None:
    axes.set_title(title, y=1.0)  # a fixed height spares a search for room
    axes.set_xlabel(x)
    axes.set_ylabel(y)


def trace(axes: Axes, x: Real, y: Real, valid: Mask | None = None, **look: Any) -> None:
    """Draw the outline of a trace, and leave out what is not ``valid``."""
    kept = extremes(np.nan_to_num(y), _MOST_POINTS)
    axes.plot(x[kept], (y if valid is None else np.where(valid, y, np.nan))[kept], **look)


def fit_height(axes: Axes, values: Real, least: float, most: float = np.inf) -> None:
    """Set the vertical range to hold the finite ``values``, with a span from ``least`` to ``most``."""
    values = values[np.isfinite(values)]
    if values.size:
        top, bottom = float(values.max()), float(max(values.min(), values.max() - most))
        margin = max(0.08 * (top - bottom), (least - top + bottom) / 2)
        axes.set_ylim(bottom - margin, top + margin)


def finish(figure: Figure, title: str, caption: str) -> Plot:
    """Return the figure as a picture for a page. Users' text in it may hold any character."""
    labels = "".join(map(take_over, figure.axes))
    drawing = io.StringIO()
    with warnings.catch_warnings():
        # The browser draws the text, from its own fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support", UserWarning)
        figure.savefig(drawing, format="svg", metadata={"Date": None, "Creator": None, "Format": None, "Type": None})
    start, end, _ = drawing.getvalue().rpartition("</svg>")
    picture = visible(start + labels + end).encode()
    return Plot(title, caption, "data:image/svg+xml;base64," + base64.b64encode(picture).decode())
