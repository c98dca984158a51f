"""The way in for every file that a manifest names, so that what a reader assumed always reaches the report."""

from collections.abc import Callable
from typing import Any

import xarray as xr

from chirpproc.readers import read
from chirpproc.readers.tables import read_table

from .manifest.base import Manifest
from .warnings import Warnings


def read_file(name: str, manifest: Manifest, warnings: Warnings, **options: Any) -> xr.Dataset:
    """Return a file's traces. ``options`` are those of ``chirpproc.readers.read``."""
    return noted(read(manifest.locate(name), **options), name, warnings)


def read_columns(
    name: str, manifest: Manifest, warnings: Warnings, select: Callable[..., xr.Dataset], *choices: Any, **options: Any
) -> xr.Dataset:
    """Return what ``select(table, path, *choices)`` picks out of a table, of which no row is left out.

    ``select`` is one of ``chirpproc.readers.table_columns``.
    """
    path = manifest.locate(name)
    return noted(select(read_table(path, **options), path, *choices), name, warnings)


def noted(dataset: xr.Dataset, name: str, warnings: Warnings) -> xr.Dataset:
    """Return a reader's Dataset, once its notes are among the warnings."""
    for note in dataset.attrs["notes"]:
        warnings.add(note, name)
    return dataset
