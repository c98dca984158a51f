"""``kind: radiated-emission``: what a measured antenna radiates when a pulser drives it, against masks."""

import json
from dataclasses import replace
from typing import TYPE_CHECKING

import xarray as xr

from chirpproc.constants import COVERAGE_FACTOR
from chirpproc.kinds.common.curves import Curve, Reference, curve_of
from chirpproc.kinds.common.kind import Analysis, Kind, Plots, Tables, always
from chirpproc.kinds.common.page.exploration import Exploration
from chirpproc.kinds.common.page.headline import Headline, scalars
from chirpproc.kinds.common.page.statement import Statement, mask_statement, named
from chirpproc.kinds.common.variables import manifest_of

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
    """Two pulsers on one antenna share the error of its gain. The antenna is its file and all that this names."""
    gain, hashes = COVERAGE_FACTOR * report["eirp_uncertainty"], json.loads(report.attrs["input_sha256"])
    own = str(manifest_of(report.attrs) | {"antenna": None})
    antenna = " ".join(digest for name, digest in hashes.items() if repr(name) not in own)
    spread, common = gain + report["measurement_uncertainty"], Reference("antenna", antenna, gain.values)
    return {f"{name} EIRP": curve_of(report[f"{name}_eirp"], spread, common) for name in ("average", "peak")}


def _headline(report: xr.Dataset) -> Headline:
    levels = {"highest_average_eirp": "Average EIRP in 1 MHz", "highest_peak_eirp": "Peak EIRP in 50 MHz"}
    return scalars(report, levels | {"peak_frequency": "Peak frequency", "peak_field": "Peak field"})


def _statement(report: xr.Dataset) -> Statement:
    method = "The field is computed from the antenna's measured response and the pulser's waveform. It is not measured."
    further = "two standard uncertainties of the antenna's gain, the pulser's noise, and what the detector leaves open"
    stated = mask_statement(report, method, further)
    gain = "The antenna's gain has its own uncertainty at each frequency, which the guard band includes."
    manifest = manifest_of(report.attrs)
    settings = {"Antenna": named(manifest["antenna"]), "Pulser": named(manifest["pulser"])}
    settings |= scalars(report, {"repetition_rate": "PRF", "distance": "Distance"}, 6)
    return replace(stated, settings=settings, uncertainty=f"{stated.uncertainty} {gain}")


KIND = Kind(
    "radiated-emission",
    _manifest,
    _analysis,
    _tables,
    _plots,
    VARIABLES,
    _headline,
    _statement,
    Exploration(
        leading=("average_eirp", "level", "peak_eirp", "margin", "field"),
        overlays={"level": ("limit",)},
        uncertainties=dict.fromkeys(("average_eirp", "peak_eirp"), ("eirp_uncertainty",)),
    ),
    exported=("average_eirp", "peak_eirp", "valid", "mask_unit", "level", "limit", "margin", "doubtful"),
    curves=_curves,
    site_keys={"masks": always, "uncertainty": always},
    names_manifests=True,
)
