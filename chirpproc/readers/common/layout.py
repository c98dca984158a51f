"""Telling a table's axes from its traces, in whatever order its columns stand."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.units import UNITS

from .axes import Axis, Units, agree
from .cells import Row
from .columns import Column, spelling
from .settings import Settings
from .traces import Trace, check_count, quadrature_places

_INDEX = re.compile(r"|#|n|i|k|n[or]\W?|num(ber)?|index|idx|id|row|pnt|points?|samples?|sequence|unnamed: 0")


@dataclass(frozen=True, eq=False)
class ColumnSet:
    """Columns of numbers with what the file says of them.

    ``header`` has the rows of text since the previous section, and ``first_header`` those above the file's first.
    ``mark`` is the decimal mark of the numbers, and ``notes`` say what a dialect assumed about them. With
    ``only_traces`` no column is an axis, however steadily it rises.
    """

    path: Path
    columns: Sequence[Column]
    values: Sequence[Real]
    settings: Settings = field(default_factory=Settings)
    header: Sequence[Row] = ()
    first_header: Sequence[Row] = ()
    mark: str = "."
    notes: tuple[str, ...] = ()
    only_traces: bool = False

    @property
    def size(self) -> int:
        return self.values[0].size


def arrange(section: ColumnSet, units: Units, notes: list[str]) -> list[Trace]:
    """Return the traces, each on the axis to its left; those left of every axis are on the first."""
    check_count(section.path, len(section.columns) // 2)
    if section.only_traces or quadrature_places(section.columns):
        axis = _computed_axis(section, units, [])
        return [Trace(*one, axis) for one in zip(section.columns, section.values, strict=True)]
    places = _axis_places(section, units, notes)
    axes = {place: _axis(section, place) for place in places}
    counters = [place for place in range(min(places, default=1)) if _is_counter(section, place)]
    axis = axes[places[0]] if places else _computed_axis(section, units, counters)
    traces = []
    for place, (column, values) in enumerate(zip(section.columns, section.values, strict=True)):
        if place in axes:
            axis = axes[place]
        elif place not in counters:
            traces.append(Trace(column, values, axis))
    return traces


def _axis_places(section: ColumnSet, units: Units, notes: list[str]) -> list[int]:
    columns, values = section.columns, section.values
    headed = [place for place, column in enumerate(columns) if column.dimension]
    # A column of one value, such as a bandwidth, is no axis, and one of delays is not `time (ns)`.
    headed = [place for place in headed if is_ordered(values[place])] or headed
    headed = [place for place in headed if columns[place].named_dimension or not columns[place].name] or headed
    if headed and (headed[0] == 0 or not is_ordered(values[0]) or _may_follow(section, headed[0])):
        first = columns[headed[0]]
        return [place for place in headed if place == headed[0] or _repeats(columns[place], first, values[place])]
    if len(columns) == 1:
        return []
    spaced = units.sample_interval or section.settings.interval()
    ordered = [is_ordered(one) for one in values]
    # Rounding may leave an axis with only a few different values.
    ordered[0] = ordered[0] or np.count_nonzero(_rises_and_falls(values[0])[:2]) == 1
    if spaced and (_is_counter(section, 0) or not ordered[0]):
        return []
    # Channels side by side, without their times.
    if section.size > 15 and np.ptp(values[0]) and not (any(ordered) or units.time_unit or units.frequency_unit):
        return []
    paired = section.size > 7 and len(columns) > 3 and ordered == [True, False] * (len(columns) // 2)
    if paired and not any(column.name for column in columns):
        return list(range(0, len(columns), 2))
    if not ordered[0] and section.size > 15 and (even := [_is_even(one) for one in values]).count(True) == 1:
        if section.settings.quantity("start") is None:
            notes.append(f"column {even.index(True) + 1} is read as the axis, as it alone has even steps")
        return [even.index(True)]
    return [0]


def _may_follow(section: ColumnSet, place: int) -> bool:
    """Say whether a headed column is the axis although the first column is in order too."""
    first = section.columns[0]
    return bool(first.unit or _is_counter(section, 0) or section.columns[place].named_dimension or not first.name)


def _repeats(column: Column, first: Column, values: Real) -> bool:
    return column.dimension == first.dimension and is_ordered(values)


def is_ordered(values: Real) -> bool:
    """Say whether a column rises or falls, but for the odd fault."""
    rising, falling, present = _rises_and_falls(values)
    return max(rising, falling) > 0.02 * present >= min(rising, falling)


def _rises_and_falls(values: Real) -> tuple[int, int, int]:
    """Count the steps up, the steps down and all steps, in a sample of a column."""
    steps = np.diff(values[:: values.size // 5000 + 1])
    return int((steps > 0).sum()), int((steps < 0).sum()), int((~np.isnan(steps)).sum())


def _is_even(values: Real) -> bool:
    steps = np.diff(values)
    return bool(steps[0] != 0 and np.abs(steps / steps[0] - 1).max() < 0.05)


def _is_counter(section: ColumnSet, place: int) -> bool:
    """Say whether a column only numbers the rows."""
    values, column = section.values[place][:1000], section.columns[place]
    counts = values.size > 1 and values[0] % 1 == 0 and np.median(np.diff(values)) == 1
    return bool(counts and len(section.columns) > 1 and not column.unit and _INDEX.fullmatch(column.name.lower()))


def _axis(section: ColumnSet, place: int) -> Axis:
    column, values, settings = section.columns[place], section.values[place], section.settings
    interval, interval_unit = settings.quantity("interval") or (None, "")
    unit = column.unit or spelling(settings.text("axis unit")) or _unit_from_limits(settings, values)
    # Tektronix names the unit of a spectrum only here. Any other unit need not be that of the column.
    column = replace(column, unit=unit or (interval_unit if interval_unit in ("s", "Hz") and not column.name else ""))
    if (seconds := settings.interval()) and (factor := column.factor("time")):
        interval = seconds / factor
    return Axis(column, values, interval, disposable=True)


def _unit_from_limits(settings: Settings, values: Real) -> str:
    """Return the unit in which a column ends at the header's stop frequency."""
    stop, unit = settings.quantity("stop") or (0, "")
    hertz = stop * (Column(unit=unit).factor("frequency") or 0)
    end = max(values[0], values[-1])
    return next((name for name, factor in UNITS["frequency"].items() if abs(end * factor - hertz) < 0.01 * hertz), "")


def _computed_axis(section: ColumnSet, units: Units, counters: list[int]) -> Axis:
    settings = section.settings
    stated = settings.intervals("interval")[:1] + settings.intervals("rate")[:1]
    # Where the header contradicts itself, the user may choose.
    chosen = [one for one in stated if units.sample_interval and agree(one, units.sample_interval)]
    if interval := next(iter(chosen + stated), units.sample_interval):
        origin = settings.number("origin", "time") or 0.0
        if counters:
            return Axis(Column(unit="s"), origin + interval * section.values[counters[0]], interval)
        return Axis.even(origin, interval, section.size)
    start, stop = settings.number("start", "frequency"), settings.number("stop", "frequency")
    if start is not None and stop is not None and section.size == settings.number("points"):
        written = settings.quantity("stop")
        return Axis(Column("frequency", "Hz" if written and written[1] else ""), np.linspace(start, stop, section.size))
    mend = "Set sample_interval for a waveform, or export it with its time or frequency in order"
    raise InputError(section.path, "the file has no column of time or frequency", mend)
