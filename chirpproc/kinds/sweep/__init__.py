"""``kind: sweep``: a model's metrics at every point of a parameter grid."""

from typing import TYPE_CHECKING

from chirpproc.kinds.common.kind import Analysis, Kind, Plots, Tables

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


KIND = Kind(
    "sweep",
    _manifest,
    _analysis,
    _tables,
    _plots,
    VARIABLES,
    spreads_itself=True,
    names_manifests=True,
)
