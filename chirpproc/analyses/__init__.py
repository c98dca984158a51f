"""One analysis for each kind of manifest: manifest in, report Dataset out."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import xarray as xr

from ..manifests import Manifest, load_manifest
from ..reports.provenance import provenance
from . import antenna

__all__ = ["analyse"]

_ANALYSES: dict[str, Callable[[Any], xr.Dataset]] = {"antenna": antenna.analyse}


def analyse(manifest: Manifest | Path | str) -> xr.Dataset:
    """Return the report of one manifest, with its provenance, and write nothing. Bad input raises ``InputError``."""
    if not isinstance(manifest, Manifest):
        manifest = load_manifest(manifest)
    # Hashed before they are read: a file that changes meanwhile then makes the report out of date, not falsely current.
    attributes = provenance(manifest)
    report = _ANALYSES[manifest.kind](manifest)
    report.attrs = attributes | report.attrs
    return report
