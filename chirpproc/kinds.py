"""The kinds of manifest, and where each one's parts are."""

from importlib import import_module
from typing import Any, Literal

# A kind has a module of this name in each package of ``_PARTS``.
KINDS = {
    "antenna": "antenna",
    "emission": "emission",
    "antenna-model": "antenna_model",
    "radiated-emission": "radiated_emission",
    "aperture": "aperture",
    "phased-array": "phased_array",
    "sweep": "sweep",
}

_PARTS = {
    "MANIFEST": "manifests",
    "analyse": "analyses",
    "VARIABLES": "reports.schema",
    "tables": "reports.tables",
    "draw": "reports.plots",
}


def part(kind: str, name: Literal["MANIFEST", "analyse", "VARIABLES", "tables", "draw"]) -> Any:
    """Return one part of a kind. It is imported on first use, so that no run pays for another kind's libraries."""
    return getattr(import_module(f"{__package__}.{_PARTS[name]}.{KINDS[kind]}"), name)
