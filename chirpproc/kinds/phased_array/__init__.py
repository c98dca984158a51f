"""``kind: phased-array``: the two-way space-time pattern of an array with pulse compression."""

from typing import TYPE_CHECKING

from chirpproc.kinds.common.kind import Analysis, Kind, Plots, Tables

from .variables import VARIABLES

if TYPE_CHECKING:
    from .manifest import PhasedArrayManifest


def _manifest() -> "type[PhasedArrayManifest]":
    from .manifest import PhasedArrayManifest

    return PhasedArrayManifest


def _analysis() -> "Analysis[PhasedArrayManifest]":
    from . import analysis

    return analysis


def _tables() -> Tables:
    from . import tables

    return tables


def _plots() -> Plots:
    from . import plots

    return plots


KIND = Kind("phased-array", _manifest, _analysis, _tables, _plots, VARIABLES)
