"""One analysis for each kind of manifest: manifest in, report Dataset out."""

from pathlib import Path

import xarray as xr

from chirpproc.kinds import KINDS
from chirpproc.manifests import Manifest, load_manifest
from chirpproc.reports.headline import with_headline
from chirpproc.reports.provenance import provenance

__all__ = ["analyse"]


def analyse(manifest: Manifest | Path | str) -> xr.Dataset:
    """Return the report of one manifest, with its provenance, and write nothing.

    Parameters
    ----------
    manifest
        A checked manifest, or the path of one.

    Returns
    -------
    xarray.Dataset
        The report. Each variable has its unit as the attribute ``units``.

    Raises
    ------
    InputError
        If the manifest or one of its files cannot be used.
    """
    if not isinstance(manifest, Manifest):
        manifest = load_manifest(manifest)
    # Hashed before they are read: a file that changes meanwhile then makes the report out of date, not falsely current.
    attributes = provenance(manifest)
    report = KINDS[manifest.kind].analysis().analyse(manifest)
    report.attrs = attributes | report.attrs
    return with_headline(report)
