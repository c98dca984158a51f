"""``kind: emission``: a transmitter's spectrum, from analyser traces, a capture or theory, against its masks."""

from typing import TYPE_CHECKING

import xarray as xr

from chirpproc.kinds.common.kind import Analysis, Document, Drafting, Kind, Plots, Tables, always
from chirpproc.kinds.common.page.exploration import Exploration
from chirpproc.kinds.common.page.headline import Headline, scalars
from chirpproc.kinds.common.page.statement import Statement

from .curves import level_curves
from .variables import VARIABLES

if TYPE_CHECKING:
    from .manifest import EmissionManifest


def _manifest() -> "type[EmissionManifest]":
    from .manifest import EmissionManifest

    return EmissionManifest


def _analysis() -> "Analysis[EmissionManifest]":
    from . import analysis

    return analysis


def _tables() -> Tables:
    from . import tables

    return tables


def _plots() -> Plots:
    from . import plots

    return plots


def _is_measured(document: Document) -> bool:
    return bool(document.get("spectrum") or document.get("iq"))


def _has_cables(document: Document) -> bool:
    """With `eirp` the instrument has corrected for its whole path."""
    return _is_measured(document) and str(document.get("eirp")).lower() not in ("true", "yes", "on", "1", "y", "t")


def _headline(report: xr.Dataset) -> Headline:
    """Return the peak, the widest bandwidth that the data reach, and the pulse."""
    widths = scalars(report, {"bandwidth_20db": "-20 dB bandwidth", "bandwidth_40db": "-40 dB bandwidth"}, 4)
    level = scalars(report, {"peak_eirp": "Peak EIRP"}) or scalars(report, {"peak_level": "Peak level"})
    peak = scalars(report, {"peak_frequency": "Peak frequency"}, 6)
    return peak | level | dict(list(widths.items())[-1:]) | scalars(report, {"pulse_width": "Pulse width"})


def _drafting() -> Drafting:
    from . import draft

    return draft


def _statement(report: xr.Dataset) -> Statement:
    from .statement import statement

    return statement(report)


KIND = Kind(
    "emission",
    _manifest,
    _analysis,
    _tables,
    _plots,
    VARIABLES,
    _headline,
    _statement,
    Exploration(leading=("level", "margin"), overlays={"level": ("limit", "bound", "noise_floor")}),
    exported=("level", "bound", "limit", "margin", "doubtful"),
    curves=level_curves,
    drafting=_drafting,
    site_keys={"cables": _has_cables, "masks": always, "uncertainty": _is_measured},
)
