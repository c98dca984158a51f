"""``kind: antenna-model``: what the theory of a reflector or a lens predicts."""

from typing import TYPE_CHECKING

from chirpproc.kinds.common.kind import Analysis, Kind, Plots, Tables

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


KIND = Kind("antenna-model", _manifest, _analysis, _tables, _plots, VARIABLES)
