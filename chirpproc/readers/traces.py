"""The Dataset that every reader returns, and the checks on its axis.

It has one coordinate, ``time`` (s) or ``frequency`` (Hz), and one variable for each trace, in the file's order.
Voltages are in V. The attributes are ``format``, ``kind`` and ``notes``, a list of what had to be assumed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from ..arrays import Real
from ..errors import InputError
from ..units import UNITS
from .columns import Column

# An axis without a unit and with steps under this can only be in seconds.
_LONGEST_UNSTATED_STEP = 1e-7


@dataclass(frozen=True)
class Units:
    """The units to use where a file states none."""

    time_unit: str | None = None
    frequency_unit: str | None = None
    voltage_unit: str | None = None


def build_dataset(
    path: Path, format: str, columns: Sequence[Column], values: Real, units: Units, interval: float | None = None
) -> xr.Dataset:
    """Return the Dataset whose axis is the first of ``columns``. ``interval`` is the header's, in the axis's unit."""
    if values.shape[1] < 2:
        raise InputError(path, "the file holds fewer than two rows of numbers", "Save or copy it again")
    notes: list[str] = []
    dimension, factor = _axis_unit(path, columns[0], values[0], units, notes)
    if dimension == "time":
        axis = _even_time(path, values[0], interval) * factor
    else:
        values = values[:, ::-1] if values[0, 0] > values[0, -1] else values
        axis = values[0] * factor
        check_rising(path, axis)

    traces: dict[str, xr.Variable] = {}
    for number, (column, trace) in enumerate(zip(columns[1:], values[1:], strict=True), 1):
        name = column.name or f"trace {number}"
        name = f"{name} {number}" if name in (*traces, dimension) else name
        scale, unit = _trace_unit(path, column, units, notes) if dimension == "time" else (1.0, column.unit)
        traces[name] = xr.Variable(dimension, trace * scale, {"units": unit})
    coordinate = xr.Variable(dimension, axis, {"units": "s" if dimension == "time" else "Hz"})
    kind = "waveform" if dimension == "time" else "spectrum"
    return xr.Dataset(traces, {dimension: coordinate}, {"format": format, "kind": kind, "notes": notes})


def check_rising(path: Path, frequency: Real) -> None:
    """Refuse frequencies that are negative, repeat or turn back."""
    if frequency[0] < 0:
        raise InputError(path, "a frequency is negative", "Check that the first column is the frequency")
    if (np.diff(frequency) <= 0).any():
        row = int(np.argmax(np.diff(frequency) <= 0)) + 2
        raise InputError(path, f"the frequency repeats or turns back at data row {row}", "Keep one sorted sweep in it")


def _axis_unit(path: Path, column: Column, axis: Real, units: Units, notes: list[str]) -> tuple[str, float]:
    given = {"time": units.time_unit, "frequency": units.frequency_unit}
    for dimension, unit in given.items():
        if stated := column.factor(dimension):
            _check_agreement(path, column, unit, dimension)
            return dimension, stated
    if column.unit:
        cause = f"the first column is in {column.unit!r}, which is neither a time nor a frequency"
        raise InputError(path, cause, "Put the time or frequency in the first column")
    named_frequency = "freq" in column.name.lower()
    for dimension, unit in given.items():
        if unit and not (named_frequency and dimension == "time"):
            return dimension, _given_factor(unit, dimension)
    if not named_frequency and np.ptp(axis) / (axis.size - 1) < _LONGEST_UNSTATED_STEP:
        notes.append("the time column has no unit and is read as seconds; set time_unit to confirm")
        return "time", 1.0
    mend = (
        "Set frequency_unit for it" if named_frequency else "Set time_unit for a waveform, frequency_unit for a table"
    )
    raise InputError(path, "the first column has no unit", mend)


def _trace_unit(path: Path, column: Column, units: Units, notes: list[str]) -> tuple[float, str]:
    if stated := column.factor("voltage"):
        _check_agreement(path, column, units.voltage_unit, "voltage")
        return stated, "V"
    if column.unit:
        return 1.0, column.unit
    if units.voltage_unit:
        return _given_factor(units.voltage_unit, "voltage"), "V"
    note = "the samples have no unit and are read as volts; set voltage_unit to confirm"
    notes += [] if note in notes else [note]
    return 1.0, "V"


def _given_factor(unit: str, dimension: str) -> float:
    factor = Column(unit=unit).factor(dimension)
    if factor is None:
        raise InputError(
            f"{dimension}_unit", f"{unit!r} is not a unit of {dimension}", f"Use one of {', '.join(UNITS[dimension])}"
        )
    return factor


def _check_agreement(path: Path, column: Column, given: str | None, dimension: str) -> None:
    if given and _given_factor(given, dimension) != column.factor(dimension):
        cause = f"the file gives its {dimension} in {column.unit}, but {dimension}_unit is {given}"
        raise InputError(path, cause, f"Remove {dimension}_unit, or correct the file's heading")


def _even_time(path: Path, stamps: Real, stated: float | None) -> Real:
    """Return the even axis of which the time stamps are roundings."""
    index = np.arange(stamps.size)
    centred = index - index.mean()
    interval = float(centred @ (stamps - stamps[0]) / (centred @ centred))
    rounding = _rounding(stamps)
    # The header's interval is rounded too, so it is used only where the stamps bear it out.
    confirmed = bool(stated and abs(stated - interval) * stamps.size <= max(rounding, 1e-3 * interval))
    if stated and confirmed:
        interval = stated
    even: Real = stamps.mean() + interval * centred
    # A missing row moves its neighbours half a step from the line, and must not pass for rounding.
    tolerance = max(0.02 * interval, 0.6 * rounding if confirmed else min(0.6 * rounding, 0.35 * interval))
    if interval <= 0 or np.abs(stamps - even).max() > tolerance:
        steps = np.diff(stamps)
        worst = int(np.argmax(np.abs(steps - np.median(steps))))
        cause = (
            f"the time axis is uneven or does not rise: the step before data row {worst + 2} is {steps[worst]:.4g}, "
            f"and the usual one is {np.median(steps):.4g}"
        )
        raise InputError(path, cause, "Export one whole record, with enough digits in its time stamps")
    return even


def _rounding(stamps: Real) -> float:
    """Return the last decimal place to which the largest time stamps are written."""
    largest = np.abs(stamps).max()
    if largest == 0:
        return 0.0
    top = int(np.floor(np.log10(largest)))
    sample = stamps[np.abs(stamps) >= 10.0**top * (1 - 1e-12)][-2000:]
    for place in 10.0 ** np.arange(top, top - 11, -1):
        if np.allclose(sample / place, np.round(sample / place), rtol=0, atol=1e-3):
            return float(place)
    return 0.0
