"""The grid and the labels of plain axes, written straight as SVG.

matplotlib builds five artists for each tick and measures every label, which takes as long as all else in a plot.
A browser aligns text by itself, so nothing need be measured. Other axes, such as polar ones, are left to matplotlib.
"""

from html import escape

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.ticker import AutoLocator, ScalarFormatter

# All in points, for a font of 9: the room for one tick, and how far text lies from its axes.
_ROOM = (50, 28)
_UNDER_TICKS, _UNDER_LABEL, _BESIDE = 11, 25, 3.5
_DIGIT_WIDTH, _HALF_HEIGHT = 5.8, 3.3
_FEWEST, _MOST = 4, 9
_GRID_ORDER = 1.5  # matplotlib's own: over patches and under lines


def take_over(axes: Axes) -> str:
    """Thin the ticks of ``axes``, hide each plain axis, and return the SVG of its labels. Its grid joins the axes."""
    figure_size = 72 * axes.figure.get_size_inches()  # type: ignore[union-attr]
    left, bottom, width, height = np.tile(figure_size, 2) * axes.get_position().bounds
    bottom = figure_size[1] - bottom
    for axis, count in ((axes.xaxis, width / _ROOM[0]), (axes.yaxis, height / _ROOM[1])):
        if type(locator := axis.get_major_locator()) is AutoLocator:
            locator.set_params(nbins=int(np.clip(count, _FEWEST, _MOST)))
    # A colour bar, or any axes that a locator places, moves when it is drawn.
    placer: object = axes.get_axes_locator()
    if axes.name != "rectilinear" or not axes.axison or placer is not None or axes.get_aspect() != "auto":
        return ""
    texts, grid = [], []
    if (ticks := _plain_ticks(axes.xaxis, "bottom")) is not None:
        texts += [_text(label, left + width * at, bottom + _UNDER_TICKS, "middle") for at, label in ticks]
        texts.append(_text(axes.get_xlabel(), left + width / 2, bottom + _UNDER_LABEL, "middle"))
        grid += [[(at, 0.0), (at, 1.0)] for at, _ in ticks if axes.xaxis.get_tick_params()["gridOn"]]
        axes.xaxis.set_visible(False)
    if (ticks := _plain_ticks(axes.yaxis, "left")) is not None:
        texts += [_text(label, left - _BESIDE, bottom - height * at + _HALF_HEIGHT, "end") for at, label in ticks]
        aside = 2.5 * _BESIDE + _DIGIT_WIDTH * max((len(label) for _, label in ticks), default=0)
        texts.append(_text(axes.get_ylabel(), left - aside, bottom - height / 2, "middle", -90))
        grid += [[(0.0, at), (1.0, at)] for at, _ in ticks if axes.yaxis.get_tick_params()["gridOn"]]
        axes.yaxis.set_visible(False)
    look = {"colors": rcParams["grid.color"], "linewidths": rcParams["grid.linewidth"], "zorder": _GRID_ORDER}
    axes.add_collection(LineCollection(grid, transform=axes.transAxes, **look), autolim=False)
    font = f"font: {rcParams['font.size']:g}px {', '.join(map(repr, rcParams['font.sans-serif']))}, sans-serif"
    return f'<g style="{font}">{"".join(texts)}</g>'


def _plain_ticks(axis: Axis, side: str) -> list[tuple[float, str]] | None:
    """Return each tick's place along the axis, from 0 to 1, and its label; or None if the axis is not plain."""
    formatter, settings = axis.get_major_formatter(), axis.get_tick_params()
    shown = settings.get(f"label{side}")
    is_plain = (
        axis.get_visible()
        and axis.get_scale() == "linear"
        and type(formatter) is ScalarFormatter
        and axis.get_label_position() == side
        and "\n" not in axis.get_label_text()
        and not any(value for key, value in settings.items() if key not in ("gridOn", f"label{side}"))
        and shown is not None
    )
    if not is_plain:
        return None
    first, last = axis.get_view_interval()
    values = axis.get_majorticklocs()
    labels = formatter.format_ticks(list(values))
    if formatter.get_offset():
        return None
    places = (values - first) / (last - first)
    return [
        (at, label if shown else "") for at, label in zip(places, labels, strict=True) if abs(at - 0.5) < 0.5 + 1e-9
    ]


def _text(text: str, x: float, y: float, anchor: str, angle: float = 0) -> str:
    place = f"translate({x:.1f} {y:.1f}) rotate({angle})"
    return f'<text transform="{place}" text-anchor="{anchor}">{escape(text)}</text>' if text else ""
