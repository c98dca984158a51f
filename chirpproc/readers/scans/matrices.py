"""Scans among the named arrays of a MATLAB, HDF5, netCDF or NumPy file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from chirpproc.errors import InputError
from chirpproc.readers.common.columns import Column, parse_heading, spelling
from chirpproc.readers.containers.named_arrays import NamedArray

from .long_form import axes_among, long_scans
from .scan import Scan, ScanKeys, Values, assemble_scan, names_frequency

# netCDF marks what was never written with 9.97e36.
_NEVER_WRITTEN = 9e36
# A matrix of fewer sweeps may be the S-parameters of two ports.
_FEWEST_UNNAMED_ANGLES = 5


def array_scans(path: Path, entries: Sequence[NamedArray], keys: ScanKeys) -> list[Scan]:
    """Return the scan that a matrix makes with its two vectors, or with the two matrices of a mesh; else none."""
    arrays: dict[Column, Values] = {}
    sources: dict[Column, NamedArray] = {}
    for entry in entries:
        for column, values in _decoded(entry):
            # Groups may hold arrays of one name.
            column = Column(entry.name, column.unit) if column in arrays else column
            arrays[column], sources[column] = values, entry
    vectors = [column for column, values in arrays.items() if values.ndim == 1 and values.dtype.kind != "c"]
    angles, frequencies = axes_among(vectors, keys)
    for column, values in arrays.items():
        if values.ndim > 2 and angles and frequencies and arrays[angles[0]].size in values.shape:
            cause = f"the array {column.name!r} has the shape {values.shape}, and a cut has two dimensions"
            raise InputError(
                path, cause, "Save one matrix of angle by frequency for each cut, and name it as `channel`"
            )
    shapes = {values.shape for values in arrays.values() if values.ndim == 2}

    def fitting(firsts: list[Column], seconds: list[Column]) -> list[tuple[Column, Column]]:
        return [
            (one, other)
            for one in firsts
            for other in seconds
            if one != other and {(size := (arrays[one].size, arrays[other].size)), size[::-1]} & shapes
        ]

    pairs = fitting(angles, frequencies) or ([] if keys.frequencies else fitting(angles, vectors))
    if not pairs:
        if scans := _flattened(path, arrays, keys):
            return scans
        unnamed = [one for one, _ in fitting(vectors, frequencies) if arrays[one].size >= _FEWEST_UNNAMED_ANGLES]
        if keys.angles or keys.frequencies or (unnamed and not keys.channel):
            held = ", ".join(f"{column.name!r} {values.shape}" for column, values in list(arrays.items())[:12])
            cause = f"it holds {held}, and no matrix fits a vector that is named as angle and one named as frequency"
            raise InputError(path, cause, "Name the two vectors as `angles` and `frequencies`")
        return []
    for key, side in (("angles", 0), ("frequencies", 1)):
        if len(names := list(dict.fromkeys(pair[side].name for pair in pairs))) > 1:
            raise InputError(path, f"{' and '.join(map(repr, names))} could each be the {key}", f"Set `{key}` to one")
    angle, frequency = pairs[0]
    shape = arrays[angle].size, arrays[frequency].size
    matrices = {
        column: values if _rows(path, values, sources[column], sources[angle], shape, keys) == "angle" else values.T
        for column, values in arrays.items()
        if values.shape in (shape, shape[::-1])
    }
    return [assemble_scan(path, (angle, arrays[angle]), (frequency, arrays[frequency]), matrices, keys)]


def _rows(
    path: Path, values: Values, matrix: NamedArray, angle: NamedArray, shape: tuple[int, int], keys: ScanKeys
) -> str:
    """Return what changes from row to row of a matrix, for a scan of ``shape``, which is angles by frequencies."""
    dimensions, own = (str(one.attributes.get("dimensions", "")).split("\n") for one in (matrix, angle))
    along = own[0] or angle.name.rpartition("/")[2]
    if shape[0] != shape[1]:
        found = "angle" if values.shape == shape else "frequency"
    elif len(dimensions) == 2 and along in dimensions:
        found = "angle" if dimensions[0] == along else "frequency"
    elif keys.rows is None:
        cause = f"there are {shape[0]} angles and as many frequencies, so the matrix could lie either way"
        raise InputError(path, cause, "Set `rows` to `angle` or `frequency`")
    else:
        return keys.rows
    if keys.rows and keys.rows != found:
        raise InputError(path, f"each row of the matrix is one {found}, and `rows` says {keys.rows}", "Remove `rows`")
    return found


def _flattened(path: Path, arrays: dict[Column, Values], keys: ScanKeys) -> list[Scan]:
    """Read arrays of one shape as the columns of a long table. At one frequency, that may be a single number."""
    angles, frequencies = axes_among(list(arrays), keys)
    if not (angles and frequencies):
        return []
    shape = max((arrays[one].shape for one in angles), key=np.prod)
    columns = {
        column: np.broadcast_to(values, shape).ravel()
        for column, values in arrays.items()
        if values.shape == shape or (column == frequencies[0] and values.ndim == 0 and names_frequency(column))
    }
    return long_scans(path, columns, keys)


def _decoded(entry: NamedArray) -> list[tuple[Column, Values]]:
    """Return an array of numbers, or each field of one, with netCDF's fill value, scale and offset applied."""
    stored, facts = entry.values, {key.lower(): value for key, value in entry.attributes.items()}
    if stored is None:
        return []
    fields = stored.dtype.names or ()
    if fields in (("real", "imag"), ("r", "i"), ("re", "im")):
        stored, fields = stored[fields[0]] + 1j * stored[fields[1]], ()
    # MATLAB stores its matrices in HDF5 column by column.
    stored = stored.T if "matlab_class" in facts else stored
    found = []
    for name, array in [(field, stored[field]) for field in fields] or [(entry.name.rpartition("/")[2], stored)]:
        if array.dtype.kind in "fiuc":
            values = array.squeeze().astype(complex if array.dtype.kind == "c" else float)
            missing = np.isin(values, [facts[key] for key in ("_fillvalue", "missing_value") if facts.get(key)])
            values = np.where(missing | (np.abs(values) > _NEVER_WRITTEN), np.nan, values)
            column, unit = parse_heading(name) if len(name) > 2 else Column(name), facts.get("units", facts.get("unit"))
            column = Column(column.name or name, spelling(unit) if isinstance(unit, str) and unit else column.unit)
            found.append((column, values * (facts.get("scale_factor") or 1.0) + (facts.get("add_offset") or 0.0)))
    return found
