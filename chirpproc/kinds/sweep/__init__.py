"""``kind: sweep``: a model's metrics at every point of a parameter grid."""

from typing import TYPE_CHECKING

import xarray as xr

from chirpproc.kinds.common.kind import Analysis, Kind, Plots, Tables
from chirpproc.kinds.common.page.headline import Headline, scalars
from chirpproc.kinds.common.page.statement import Statement

from .variables import VARIABLES

if TYPE_CHECKING:
    from .manifest import SweepManifest


def _manifest() -> "type[SweepManifest]":
    from .manifest import SweepManifest

    return SweepManifest


def _analysis() -> "Analysis[SweepManifest]":
    from . import analysis

    return analysis


def _tables() -> Tables:
    from . import tables

    return tables


def _plots() -> Plots:
    from . import plots

    return plots


def _headline(report: xr.Dataset) -> Headline:
    """Return the deciding metric at the best point, and where that is."""
    from .tables import best_point

    name, best = report.attrs["best_figure"], best_point(report)
    goal = "Least" if report.attrs["best_goal"] == "least" else "Greatest"
    labels = {name: f"{goal} {name}"} | {key: f"At {key}" for key in best}
    numeric = {key: label.replace("_", " ") for key, label in labels.items() if report[key].dtype.kind in "fi"}
    return (scalars(report.isel(best), numeric, 4) if best else {}) | {"Points": f"{report['failure'].size:,}"}


def _statement(report: xr.Dataset) -> Statement:
    method = f"The {report.attrs['model']} model is evaluated at every point of a grid of its settings."
    return Statement(method, uncertainty="None is stated: the spread over the grid shows what each setting changes.")


KIND = Kind(
    "sweep",
    _manifest,
    _analysis,
    _tables,
    _plots,
    VARIABLES,
    _headline,
    _statement,
    spreads_itself=True,
    names_manifests=True,
)
