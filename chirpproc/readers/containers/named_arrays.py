"""Making traces of named arrays, with the scalars and attributes beside them as settings."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from chirpproc.errors import InputError
from chirpproc.readers.common.agreement import check_header
from chirpproc.readers.common.analyser_traces import detector_name
from chirpproc.readers.common.arrays import Array, Facts
from chirpproc.readers.common.binary import parsing
from chirpproc.readers.common.columns import Column, parse_heading, spelling
from chirpproc.readers.common.datasets import table_dataset
from chirpproc.readers.common.layout import ColumnSet, arrange
from chirpproc.readers.common.settings import Settings, key_of
from chirpproc.readers.common.traces import MAXIMUM_TRACES, Trace, Units, check_count
from chirpproc.readers.scopes import keysight, tektronix

_NETCDF_FILL = 9.969209968386869e36
# Shorter arrays beside a record are its settings.
_SHORTEST_RECORD = 16


@dataclass(frozen=True, eq=False)
class NamedArray:
    """An array, or a group with None, under its path in the file."""

    name: str
    values: NDArray[Any] | None
    attributes: Facts


def from_entries(
    path: Path, format: str, entries: Sequence[NamedArray], units: Units, notes: Iterable[str] = ()
) -> xr.Dataset:
    notes = list(notes)
    with parsing(path, format):
        arrays = list(_arrays(entries))
        if not arrays:
            raise InputError(path, "the file holds no array of numbers", "Save the samples as plain arrays")
        if traces := keysight.from_arrays(path, arrays):
            format = "keysight-hdf5" if format == "hdf5" else format
        else:
            traces = tektronix.from_arrays(path, arrays) or _table(path, arrays, _labels(entries), units, notes)
    return table_dataset(path, format, traces, units, notes)


def _arrays(entries: Sequence[NamedArray]) -> Iterator[Array]:
    facts: dict[str, Facts] = defaultdict(dict)
    for entry in entries:
        facts[entry.name] |= {key.lower(): value for key, value in entry.attributes.items() if value is not None}
        if entry.values is not None and entry.values.size == 1 and entry.values.dtype.kind in "fiuSU":
            group, _, name = entry.name.rpartition("/")
            value = entry.values.item()
            facts[group][name.lower()] = value.decode(errors="replace") if isinstance(value, bytes) else value
    for entry in entries:
        if entry.values is None or entry.values.size < 2:
            continue
        parts = entry.name.split("/")
        around = [facts["/".join(parts[:depth])] for depth in range(len(parts) + 1)]
        known = {key: value for one in around for key, value in one.items()}
        values, fields = entry.values, entry.values.dtype.names or ()
        if fields == ("real", "imag"):
            values, fields = values["real"] + 1j * values["imag"], ()
        for name, array in [(field, values[field]) for field in fields] or [(entry.name, values)]:
            if array.dtype.kind in "fiuc":
                yield Array(name, array.squeeze(), known)


def _labels(entries: Sequence[NamedArray]) -> dict[int, list[str]]:
    """Return the names that a coordinate such as ``channel`` gives its places, by its length if no other has that."""
    scales = [
        (entry.name.rpartition("/")[2], entry.values.tolist())
        for entry in entries
        if entry.attributes.get("CLASS") == "DIMENSION_SCALE" and entry.values is not None and entry.values.ndim == 1
        if entry.values.size <= MAXIMUM_TRACES and entry.values.dtype.kind in "fiuU"
    ]
    lengths = Counter(len(values) for _, values in scales)
    return {
        len(values): [one if isinstance(one, str) else f"{name} {one:g}" for one in values]
        for name, values in scales
        if lengths[len(values)] == 1
    }


def _table(
    path: Path, arrays: list[Array], labels: dict[int, list[str]], units: Units, notes: list[str]
) -> list[Trace]:
    """Take the arrays that are as long as the axis, or else as the longest, for the columns of a table."""
    axes = [array for array in arrays if array.values.ndim == 1 and _column(array).dimension]
    size = max(max(array.values.shape) for array in axes or arrays)
    columns: list[Column] = []
    values: list[NDArray[Any]] = []
    facts: list[Facts] = []
    # A coordinate, or an array called x, stands first.
    for array in sorted(
        arrays, key=lambda one: one.name.lower() != "x" and one.facts.get("class") != "DIMENSION_SCALE"
    ):
        shape = array.values.shape
        if size not in shape or len(shape) > 2:
            if array.values.size >= min(size, _SHORTEST_RECORD):
                notes.append(f"the array {array.name!r} has the shape {shape}, not {size} rows, and is left out")
            continue
        rows = np.atleast_2d(_decoded(array).T if shape[0] == size else _decoded(array))
        check_count(path, len(rows) + len(values))
        column = _column(array)
        names = [f"{column.name} {number}" if len(arrays) > 1 else "" for number in range(1, len(rows) + 1)]
        if len(rows) == 2 and re.search(r"(?i)(?<![a-z])iq", column.name) and array.values.dtype.kind != "c":
            names = ["I", "Q"]
        if len(rows) in labels:
            several = sum(one.values.ndim == 2 for one in arrays) > 1
            names = [f"{column.name} {label}" if several else label for label in labels[len(rows)]]
        columns += [replace(column, name=name) for name in names] if len(rows) > 1 else [column]
        values += list(rows)
        facts += [array.facts] * len(rows)
    if not values:
        raise InputError(path, "its arrays have more than two dimensions", "Save one row or column for each trace")
    # PicoScope, Tektronix SignalVu and Keysight 89600 files are known by these words, and hold volts.
    if "tinterval" in facts[0] or {"xdelta", "inputcenter"} <= facts[0].keys():
        columns = [replace(column, unit=column.unit or "V") for column in columns]
    reals = [one.real if one.dtype.kind == "c" else one for one in values]
    section = ColumnSet(path, columns, reals, _settings(facts[0]))
    whole = {id(real): (one, own) for real, one, own in zip(reals, values, facts, strict=True)}
    traces = arrange(section, units, notes)
    check_header(section, traces, units, notes)
    return [_described(trace, *whole[id(trace.values)]) for trace in traces]


def _described(trace: Trace, values: NDArray[Any], facts: Facts) -> Trace:
    settings = _settings(facts)
    if not trace.column.unit:
        trace = replace(trace, column=replace(trace.column, unit=spelling(settings.text("trace unit"))))
    if values.dtype.kind == "c" and (trace.axis.column.dimension == "frequency" or not trace.column.unit):
        trace = replace(trace, column=replace(trace.column, unit="1"))
    return replace(trace, values=values).having(
        resolution_bandwidth=settings.number("bandwidth", "frequency"),
        detector=detector_name(settings.text("detector")),
        center_frequency=settings.number("center", "frequency") if values.dtype.kind == "c" else None,
    )


def _column(array: Array) -> Column:
    name = array.name.rpartition("/")[2]
    # An array called `v` or `s` is a name, and says nothing of its unit.
    column = parse_heading(name) if len(name) > 2 else Column(name)
    stated = (array.facts.get(key) for key in (f"{name.lower()}_unit", f"{name.lower()}_units", "units", "unit"))
    unit = next((one for one in stated if isinstance(one, str) and one), "").partition(" since ")[0]
    return Column(name if name.startswith("S") or not column.name else column.name, spelling(unit) or column.unit)


def _decoded(array: Array) -> NDArray[Any]:
    """Apply netCDF's fill value, scale and offset."""
    stored, facts = array.values, array.facts
    values = stored.astype(complex if stored.dtype.kind == "c" else float)
    for fill in (facts.get("_fillvalue", _NETCDF_FILL), facts.get("missing_value")):
        if isinstance(fill, float):
            values[values == fill] = np.nan
    decoded: NDArray[Any] = values * facts.get("scale_factor", 1.0) + facts.get("add_offset", 0.0)
    return decoded


def _settings(facts: Facts) -> Settings:
    return Settings({key: [str(value)] for name, value in facts.items() if (key := key_of(name))})
