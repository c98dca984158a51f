"""``kind: antenna-model``: what the theory of a reflector or a lens predicts."""

from typing import TYPE_CHECKING

import xarray as xr

from chirpproc.kinds.common.kind import Analysis, Kind, Plots, Tables
from chirpproc.kinds.common.page.exploration import Exploration
from chirpproc.kinds.common.page.headline import Headline, scalars
from chirpproc.kinds.common.page.statement import Statement

from .variables import VARIABLES

if TYPE_CHECKING:
    from .manifest import AntennaModelManifest


def _manifest() -> "type[AntennaModelManifest]":
    from .manifest import AntennaModelManifest

    return AntennaModelManifest


def _analysis() -> "Analysis[AntennaModelManifest]":
    from . import analysis

    return analysis


def _tables() -> Tables:
    from . import tables

    return tables


def _plots() -> Plots:
    from . import plots

    return plots


def _headline(report: xr.Dataset) -> Headline:
    band = {"lower_frequency": "Lower 3 dB point", "upper_frequency": "Upper 3 dB point"}
    field = scalars(report.isel(capture=report["peak_field"].argmax("capture")), {"peak_field": "Peak field"})
    return field | scalars(report, band | {"effective_height": "Effective height"})


def _statement(report: xr.Dataset) -> Statement:
    return Statement(
        "The antenna's response is computed from the theory of its aperture and feed. Nothing is measured."
    )


KIND = Kind(
    "antenna-model",
    _manifest,
    _analysis,
    _tables,
    _plots,
    VARIABLES,
    _headline,
    _statement,
    Exploration(leading=("realized_gain", "radiated_field", "impulse_response")),
)
