"""``kind: antenna``: one antenna's impulse response, gain and pattern from a two-antenna measurement."""

from typing import TYPE_CHECKING

from chirpproc.kinds.common.kind import Analysis, Kind, Plots, Tables, always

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


KIND = Kind(
    "antenna",
    _manifest,
    _analysis,
    _tables,
    _plots,
    VARIABLES,
    headline,
    exported=("realized_gain", "realized_gain_uncertainty", "antenna_factor", "valid", "margin"),
    curves=gain_curves,
    site_keys={
        # A VNA (no `source`) is calibrated at the ends of its cables, so their loss would be taken out twice.
        "cables": lambda document: bool(document.get("source")),
        "model.tolerance": always,
        "model.band": always,
    },
)
