"""The tables of an uncertainty budget's further terms."""

from pathlib import Path

import xarray as xr

from chirpproc.errors import InputError
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.uncertainty import Term
from chirpproc.kinds.common.inputs import read_columns
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.readers import select_trace
from chirpproc.readers.common.quantities import meaning_of


def read_terms(manifest: AntennaManifest, warnings: Warnings) -> dict[str, xr.DataArray]:
    """Return the standard uncertainty in dB against frequency of each term that has a file, by the term's name."""
    terms = manifest.uncertainty.terms if manifest.uncertainty else ()
    return {
        term.name: read_columns(term.file, manifest, warnings, _select, term, **term.read_options)["standard"]
        for term in terms
        if term.file
    }


def _select(table: xr.Dataset, path: Path, term: Term) -> xr.Dataset:
    """The column may be named after its cause, and its heading may state the coverage factor."""
    column = select_trace(table, path, term.channel)
    meaning = meaning_of(path, str(column.name), column.attrs["units"])
    if meaning.unit != "dB" or (column.values < 0).any():
        cause = f"the column {meaning.heading!r} is negative or not in dB"
        raise InputError(path, cause, "Give the term's size, headed like `half-width (dB)` or `U (dB, k=2)`")
    stated = term.distribution != "normal" or term.coverage_factor
    if stated and meaning.coverage and meaning.coverage != term.divisor:
        cause = f"the heading {meaning.heading!r} contradicts the term's `distribution` or `coverage_factor`"
        raise InputError(path, cause, "Remove those keys, or correct the heading")
    standard = (column / (meaning.coverage or term.divisor)).assign_attrs(column.attrs)
    return xr.Dataset({"standard": standard}, attrs={"notes": table.attrs["notes"]})
