"""``kind: emission``: a transmitter's spectrum, from analyser traces, a capture or theory, against its masks."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from chirpproc.kinds.common.curves import Curve, curve_of
from chirpproc.kinds.common.kind import Analysis, Document, Kind, Plots, Tables, always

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


def _curves(report: xr.Dataset) -> dict[str, Curve]:
    return {"level": curve_of(report["level"], report.get("measurement_uncertainty", np.nan))}


def _is_measured(document: Document) -> bool:
    return bool(document.get("spectrum") or document.get("iq"))


def _has_cables(document: Document) -> bool:
    """With `eirp` the instrument has corrected for its whole path."""
    return _is_measured(document) and str(document.get("eirp")).lower() not in ("true", "yes", "on", "1", "y", "t")


KIND = Kind(
    "emission",
    _manifest,
    _analysis,
    _tables,
    _plots,
    VARIABLES,
    exported=("level", "bound", "limit", "margin", "doubtful"),
    curves=_curves,
    site_keys={"cables": _has_cables, "masks": always, "uncertainty": _is_measured},
)
