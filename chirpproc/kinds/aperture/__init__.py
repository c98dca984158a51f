"""``kind: aperture``: the field of an aperture against angle and time."""

from typing import TYPE_CHECKING

import xarray as xr

from chirpproc.kinds.common.kind import Analysis, Kind, Plots, Tables
from chirpproc.kinds.common.page.exploration import Exploration
from chirpproc.kinds.common.page.headline import Headline, scalars
from chirpproc.kinds.common.page.statement import Statement

from .variables import VARIABLES

if TYPE_CHECKING:
    from .manifest import ApertureManifest


def _manifest() -> "type[ApertureManifest]":
    from .manifest import ApertureManifest

    return ApertureManifest


def _analysis() -> "Analysis[ApertureManifest]":
    from . import analysis

    return analysis


def _tables() -> Tables:
    from . import tables

    return tables


def _plots() -> Plots:
    from . import plots

    return plots


def _headline(report: xr.Dataset) -> Headline:
    angles = {"steady_angle": "Steady out to", "peak_beamwidth": "Beamwidth by peak"}
    return scalars(report, angles | {"shortest_pulse": "Shortest pulse", "fill_time": "Fill time"})


def _statement(report: xr.Dataset) -> Statement:
    return Statement("The far field is computed as the delayed sum over the aperture. Nothing is measured.")


KIND = Kind(
    "aperture",
    _manifest,
    _analysis,
    _tables,
    _plots,
    VARIABLES,
    _headline,
    _statement,
    Exploration(leading=("envelope", "field"), overlays={"peak_pattern": ("steady_pattern", "energy_pattern")}),
)
