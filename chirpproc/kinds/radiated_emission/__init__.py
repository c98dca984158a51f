"""``kind: radiated-emission``: what a measured antenna radiates when a pulser drives it, against masks."""

from typing import TYPE_CHECKING

import xarray as xr

from chirpproc.constants import COVERAGE_FACTOR
from chirpproc.kinds.common.curves import Curve, curve_of
from chirpproc.kinds.common.kind import Analysis, Kind, Plots, Tables, always
from chirpproc.kinds.common.page.headline import Headline, scalars

from .variables import VARIABLES

if TYPE_CHECKING:
    from .manifest import RadiatedEmissionManifest


def _manifest() -> "type[RadiatedEmissionManifest]":
    from .manifest import RadiatedEmissionManifest

    return RadiatedEmissionManifest


def _analysis() -> "Analysis[RadiatedEmissionManifest]":
    from . import analysis

    return analysis


def _tables() -> Tables:
    from . import tables

    return tables


def _plots() -> Plots:
    from . import plots

    return plots


def _curves(report: xr.Dataset) -> dict[str, Curve]:
    spread = COVERAGE_FACTOR * report["eirp_uncertainty"] + report["measurement_uncertainty"]
    return {f"{name} EIRP": curve_of(report[f"{name}_eirp"], spread) for name in ("average", "peak")}


def _headline(report: xr.Dataset) -> Headline:
    levels = {"highest_average_eirp": "Average EIRP in 1 MHz", "highest_peak_eirp": "Peak EIRP in 50 MHz"}
    return scalars(report, levels | {"peak_frequency": "Peak frequency", "peak_field": "Peak field"})


KIND = Kind(
    "radiated-emission",
    _manifest,
    _analysis,
    _tables,
    _plots,
    VARIABLES,
    _headline,
    exported=("average_eirp", "peak_eirp", "valid", "mask_unit", "level", "limit", "margin", "doubtful"),
    curves=_curves,
    site_keys={"masks": always, "uncertainty": always},
    names_manifests=True,
)
