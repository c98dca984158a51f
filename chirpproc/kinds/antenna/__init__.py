"""``kind: antenna``: one antenna's impulse response, gain and pattern from a two-antenna measurement."""

from typing import TYPE_CHECKING

import xarray as xr

from chirpproc.kinds.common.exporting import Exports
from chirpproc.kinds.common.kind import Analysis, Document, Drafting, Kind, Plots, Tables, always
from chirpproc.kinds.common.page.exploration import Exploration
from chirpproc.kinds.common.page.statement import Statement

from .curves import gain_curves
from .headline import headline
from .variables import VARIABLES

if TYPE_CHECKING:
    from .manifest import AntennaManifest


def _manifest() -> "type[AntennaManifest]":
    from .manifest import AntennaManifest

    return AntennaManifest


def _analysis() -> "Analysis[AntennaManifest]":
    from . import analysis

    return analysis


def _tables() -> Tables:
    from . import tables

    return tables


def _plots() -> Plots:
    from . import plots

    return plots


def _exports() -> Exports:
    from . import exports

    return exports


def _drafting() -> Drafting:
    from . import draft

    return draft


def _statement(report: xr.Dataset) -> Statement:
    from .statement import statement

    return statement(report)


def _has_cables(document: Document) -> bool:
    """A VNA (no `source`) is calibrated at their ends, and a `through` or a standard's record holds their loss."""
    return bool(document.get("source")) and not document.get("through") and document.get("method") != "substitution"


KIND = Kind(
    "antenna",
    _manifest,
    _analysis,
    _tables,
    _plots,
    VARIABLES,
    headline,
    _statement,
    Exploration(
        leading=("realized_gain", "antenna_factor", "pattern", "impulse_response"),
        overlays={
            "realized_gain": ("model_gain",),
            "impulse_response": ("model_impulse_response",),
            "received_spectrum": ("received_noise",),
            "source_spectrum": ("source_noise",),
            "transmission": ("transmission_noise",),
        },
        uncertainties=dict.fromkeys(
            ("realized_gain", "antenna_factor"), ("realized_gain_expanded_uncertainty", "realized_gain_uncertainty")
        ),
        chosen={"capture": "main_capture"},
    ),
    exported=(
        *("realized_gain", "realized_gain_uncertainty", "antenna_factor", "valid", "margin"),
        *("realized_gain_expanded_uncertainty", "coverage_factor"),
    ),
    exports=_exports,
    curves=gain_curves,
    drafting=_drafting,
    site_keys={
        "cables": _has_cables,
        "model.tolerance": always,
        "model.band": always,
        "result_frequencies": always,
    },
)
