"""One analysis for each kind of manifest: manifest in, report Dataset out."""

from pathlib import Path

import xarray as xr

from chirpproc.kinds import KINDS
from chirpproc.manifests import Manifest, load_manifest
from chirpproc.reports.provenance import provenance

__all__ = ["analyse"]


def analyse(manifest: Manifest | Path | str) -> xr.Dataset:
    """Return the report of one manifest, with its provenance, and write nothing. Bad input raises ``InputError``."""
    if not isinstance(manifest, Manifest):
        manifest = load_manifest(manifest)
    # Hashed before they are read: a file that changes meanwhile then makes the report out of date, not falsely current.
    attributes = provenance(manifest)
    report = KINDS[manifest.kind].analysis().analyse(manifest)
    report.attrs = attributes | report.attrs
    return report
