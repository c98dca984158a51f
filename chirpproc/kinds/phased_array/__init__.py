"""``kind: phased-array``: the two-way space-time pattern of an array with pulse compression."""

from typing import TYPE_CHECKING

import xarray as xr

from chirpproc.kinds.common.kind import Analysis, Kind, Plots, Tables
from chirpproc.kinds.common.page.exploration import Exploration
from chirpproc.kinds.common.page.headline import Headline, scalars
from chirpproc.kinds.common.page.statement import Statement

from .variables import VARIABLES

if TYPE_CHECKING:
    from .manifest import PhasedArrayManifest


def _manifest() -> "type[PhasedArrayManifest]":
    from .manifest import PhasedArrayManifest

    return PhasedArrayManifest


def _analysis() -> "Analysis[PhasedArrayManifest]":
    from . import analysis

    return analysis


def _tables() -> Tables:
    from . import tables

    return tables


def _plots() -> Plots:
    from . import plots

    return plots


def _headline(report: xr.Dataset) -> Headline:
    """Return the metrics at the widest scan."""
    widest = report.isel(scan_angle=int(abs(report["scan_angle"].values).argmax()))
    labels = {"scan_angle": "Scan angle", "peak_loss": "Loss", "beamwidth": "Beamwidth", "time_width": "Pulse width"}
    return scalars(widest, labels)


def _statement(report: xr.Dataset) -> Statement:
    return Statement("The array's two-way echo is computed against angle and delay, through the pulse's compression.")


KIND = Kind(
    "phased-array",
    _manifest,
    _analysis,
    _tables,
    _plots,
    VARIABLES,
    _headline,
    _statement,
    Exploration(leading=("pattern",), overlays={"pattern": ("time_delay_pattern",)}),
)
