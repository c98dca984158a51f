"""The Dataset that every reader returns.

It has one variable for each trace, in the file's order, on the coordinate ``time`` (s) or ``frequency`` (Hz). Traces
with other axes than the first, such as a scope's segments, lie on ``time_2``, ``time_3`` and so on. Voltages against
time are in V. The attributes are ``format``, ``kind`` and ``notes``, a list of what was assumed or left out.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.units import format_quantity

from .axes import Axis, Units, axis_unit, check_agreement, check_rising, even_time, given_factor
from .columns import Column

__all__ = [
    "Axis",
    "Trace",
    "Units",
    "as_iq",
    "assemble",
    "check_count",
    "check_rising",
    "cut_off",
    "first_gap",
    "surplus",
]

MAXIMUM_TRACES = 10_000
READ_AS_VOLTS = "the samples have no unit and are read as volts; set voltage_unit to confirm"
MAY_BE_CODES = "the samples are all whole numbers, and may be the converter's codes instead of volts"
# Instruments write about 9.9e37, or infinity, for a sample that is out of range.
_OVER_RANGE = 1e37
_QUADRATURES = (
    ("i", "q"),
    ("re", "im"),
    ("real", "imag"),
    ("real", "imaginary"),
    ("inphase", "quadrature"),
    ("iq1", "iq2"),
)


@dataclass(frozen=True, eq=False)
class Trace:
    """Samples as the file has them. NaN marks a missing one, and infinity one that is out of range."""

    column: Column
    values: NDArray[Any]
    axis: Axis
    attributes: Mapping[str, Any] = field(default_factory=dict)
    note: str = ""

    def named(self, name: str) -> "Trace":
        return replace(self, column=Column(name, self.column.unit))

    def having(self, **attributes: Any) -> "Trace":
        """Return a copy with those further attributes that have a value."""
        return replace(self, attributes={**self.attributes, **{key: one for key, one in attributes.items() if one}})


def assemble(path: Path, format: str, traces: Sequence[Trace], units: Units, notes: Iterable[str] = ()) -> xr.Dataset:
    """Check the traces and return their Dataset in SI units."""
    check_count(path, len(traces))
    notes = [*notes, *(trace.note for trace in traces if trace.note)]
    variables: dict[str, xr.Variable] = {}
    axes = _Axes(path, units, notes)
    for number, trace in enumerate(traces, 1):
        name = trace.column.name or f"trace {number}"
        while name in variables or re.fullmatch(r"(time|frequency)(_\d+)?", name):
            name = f"{name} {number}"
        span = _recorded_span(path, trace, name, notes)
        if span is None or (place := axes.place(trace.axis, span, name)) is None:
            continue
        dimension, order = place
        values, marked = _within_range(path, trace.values[span][::order], name)
        attributes = dict(trace.having(over_range=marked).attributes)
        if "over_range" in attributes and "auxiliary" not in attributes:
            held = "; they are held at its highest or lowest value" if marked else ""
            notes.append(f"{name} is over range (clipped) in {attributes['over_range']} of its samples{held}")
        timed = dimension.startswith("time")
        scale, unit = _trace_unit(path, trace.column, units, notes) if timed else (1.0, trace.column.unit)
        variables[name] = xr.Variable(dimension, values if scale == 1 else values * scale, {"units": unit} | attributes)
    if not variables:
        raise InputError(path, "the file holds no trace of two or more rows of numbers", "Save or copy it again")
    first = next(iter(variables.values()))
    kind = "spectrum" if "frequency" in first.dims else "iq" if first.dtype.kind == "c" else "waveform"
    return xr.Dataset(variables, axes.coordinates, {"format": format, "kind": kind, "notes": [*dict.fromkeys(notes)]})


def quadrature_places(columns: Sequence[Column]) -> list[int]:
    """Return the places of I and Q, if there are two columns and they are named as these are."""
    names = [re.sub(r"data|samples?|part|[\W_]", "", column.name.lower()) for column in columns[:3]]
    return next(([names.index(name) for name in pair] for pair in _QUADRATURES if sorted(pair) == sorted(names)), [])


def as_iq(traces: list[Trace]) -> list[Trace]:
    """Join the columns I and Q of a table against time."""
    places = quadrature_places([trace.column for trace in traces])
    if not places or traces[0].axis.column.dimension != "time":
        return traces
    real, imaginary = (traces[place] for place in places)
    if real.axis is not imaginary.axis or real.column.unit != imaginary.column.unit:
        return traces
    return [
        replace(real, column=Column("samples", real.column.unit or "1"), values=real.values + 1j * imaginary.values)
    ]


def check_count(path: Path, count: int) -> None:
    if count > MAXIMUM_TRACES:
        cause = f"the file holds {count} traces, and the limit is {MAXIMUM_TRACES}"
        raise InputError(path, cause, "Save fewer segments, with one row for each sample")


def cut_off(path: Path, promised: float, held: int) -> InputError:
    cause = f"the file is cut off: its header promises {promised:.0f} samples and it holds {held}"
    return InputError(path, cause, "Save the whole record, or copy the file again")


def surplus(promised: float, held: int) -> str:
    """Return the note for a file that holds more samples than its header states; nothing for another."""
    return f"its header states {promised:.0f} samples and it holds {held}, all of which are read" * (
        0 < promised < held
    )


def first_gap(values: Real) -> int | None:
    """Return the index of the first NaN that has numbers on both sides."""
    if not np.isnan(values.sum()) or (missing := np.isnan(values)).all() or not missing.any():
        return None
    start, stop = int(missing.argmin()), missing.size - int(missing[::-1].argmin())
    return start + int(missing[start:stop].argmax()) if missing[start:stop].any() else None


class _Axes:
    """The coordinates so far. Traces on equal axes share one."""

    def __init__(self, path: Path, units: Units, notes: list[str]) -> None:
        self._path, self._units, self._notes = path, units, notes
        self.coordinates: dict[str, xr.Variable] = {}
        self._places: dict[tuple[Axis, int, int], tuple[str, int]] = {}
        self._by_ends: dict[tuple[int, float, float], str] = {}

    def place(self, axis: Axis, span: slice, name: str) -> tuple[str, int] | None:
        """Return the dimension of a part of an axis, and -1 if it falls, else 1."""
        key = axis, span.start, span.stop
        if key not in self._places:
            part = axis.values[span]
            whole = part.size == axis.values.size
            dimension, values, order = self._checked(replace(axis, values=part, disposable=axis.disposable and whole))
            if self.coordinates and dimension not in self.coordinates:
                self._notes.append(f"{name} is against {dimension}, unlike the first trace, and is left out")
                return None
            self._places[key] = self._coordinate(dimension, values), order
        return self._places[key]

    def _checked(self, axis: Axis) -> tuple[str, Real, int]:
        path, values = self._path, axis.values
        if not (values.min() > -_OVER_RANGE and values.max() < _OVER_RANGE):
            row = int(np.argmin(np.abs(values) < _OVER_RANGE)) + 1
            raise InputError(path, f"the time or frequency of data row {row} is {values[row - 1]}", "Export it again")
        dimension, factor = axis_unit(path, axis, self._units, self._notes)
        order = -1 if values[0] > values[-1] and not axis.exact else 1
        values = values[::order]
        if dimension == "frequency":
            check_rising(path, values)
            return dimension, values * factor, order
        if not axis.exact:
            values = even_time(path, values, axis.interval, axis.disposable, self._notes)
        if not (values[1] > values[0] and values[-1] > values[-2]):
            raise InputError(path, "the header gives no usable time between samples", "Save or copy the file again")
        interval = float(values[-1] - values[0]) / (values.size - 1) * factor
        if (given := self._units.sample_interval) and abs(given / interval - 1) > 1e-3:
            cause = f"its samples are {format_quantity(interval, 's')} apart, and sample_interval says otherwise"
            raise InputError(path, cause, "Remove sample_interval")
        return dimension, values if factor == 1 else values * factor, order

    def _coordinate(self, dimension: str, values: Real) -> str:
        ends = values.size, float(values[0]), float(values[-1])
        name = self._by_ends.get(ends)
        if name is None or not np.array_equal(self.coordinates[name].values, values):
            name = f"{dimension}_{len(self.coordinates) + 1}" if self.coordinates else dimension
            self.coordinates[name] = xr.Variable(
                name, pd.Index(values, copy=False), {"units": "s" if dimension == "time" else "Hz"}
            )
            self._by_ends[ends] = name
        return name


def _recorded_span(path: Path, trace: Trace, name: str, notes: list[str]) -> slice | None:
    """Return the rows in which a trace has values. Scopes leave a few at either end of the screen empty."""
    if trace.values.size > 1 and not np.isnan(trace.values.sum()):
        return slice(0, trace.values.size)
    if (gap := first_gap(trace.values)) is not None:
        cause = f"{name} is NaN at sample {gap + 1}, which marks a missing one"
        raise InputError(path, cause, "Record or export it again")
    present = ~np.isnan(trace.values)
    count = int(np.count_nonzero(present))
    start = int(present.argmax()) if count else 0
    if 0 < count < present.size and (rows := np.count_nonzero(~present & ~np.isnan(trace.axis.values))):
        notes.append(f"{name} has no value in {rows} of the rows at its ends; they are left out")
    return slice(start, start + count) if count > 1 else None


def _within_range(path: Path, values: NDArray[Any], name: str) -> tuple[NDArray[Any], int]:
    """Hold samples that are marked as out of range at the trace's highest or lowest value, and count them."""
    if values.dtype.kind == "f" and values.min() > -_OVER_RANGE and values.max() < _OVER_RANGE:
        return values, 0
    inside = np.abs(values) < _OVER_RANGE
    if inside.all():
        return values, 0
    if values.dtype.kind == "c" or not inside.any():
        raise InputError(path, f"{name} is out of range", "Record it again with the whole signal on the screen")
    return np.clip(values, values[inside].min(), values[inside].max()), int(np.count_nonzero(~inside))


def _trace_unit(path: Path, column: Column, units: Units, notes: list[str]) -> tuple[float, str]:
    if stated := column.factor("voltage"):
        check_agreement(path, column, units.voltage_unit, "voltage")
        return stated, "V"
    if column.unit:
        return 1.0, column.unit
    if units.voltage_unit:
        return given_factor(units.voltage_unit, "voltage"), "V"
    notes.append(READ_AS_VOLTS)
    return 1.0, "V"
