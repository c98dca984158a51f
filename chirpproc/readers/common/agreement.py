"""What a file states twice, in its header and in its columns, compared."""

import numpy as np

from chirpproc.arrays import Real
from chirpproc.units import format_quantity

from .axes import Units, agree, other_rate, rounding
from .columns import Column
from .layout import ColumnSet
from .traces import Trace, surplus


def check_header(section: ColumnSet, traces: list[Trace], units: Units, notes: list[str]) -> None:
    """Compare the header's count, timing and frequencies with each other and with the columns.

    Where there is a column of times or frequencies it is believed, with a note. Where there is none, a header that
    contradicts itself is an error.
    """
    if not traces or section.size < 2 or not section.settings.cells:
        return
    counts = [float(cell) for cell in section.settings.cells.get("points", []) if cell.isdecimal()]
    found = [surplus(max(counts, default=0), section.size)]
    # Only an axis that was read from a column is disposable.
    axis = traces[0].axis
    dimension = axis.column.dimension or ("frequency" if units.frequency_unit else "time" if units.time_unit else None)
    if not axis.disposable and dimension == "time":
        _check_rate(section, units)
    elif dimension:
        given = units.time_unit if dimension == "time" else units.frequency_unit
        factor = axis.column.factor(dimension) or Column(unit=given or "").factor(dimension)
        present = axis.values[~np.isnan(axis.values)] if np.isnan(axis.values[[0, -1]]).any() else axis.values
        if factor and present.size > 1:
            found.append((_other_interval if dimension == "time" else _other_span)(section, present, factor))
    notes += filter(None, found)


def _check_rate(section: ColumnSet, units: Units) -> None:
    intervals, periods = (section.settings.intervals(key) for key in ("interval", "rate"))
    if intervals and periods and not agree(intervals[0], periods[0]) and not units.sample_interval:
        raise other_rate(section.path, 1 / periods[0], intervals[0], "Set sample_interval for the one that is right")


def _other_interval(section: ColumnSet, stamps: Real, factor: float) -> str:
    # A scope that thins out what it saves still states its converter's rate, so the interval comes first.
    stated = section.settings.intervals("interval") or section.settings.intervals("rate")
    step = abs(stamps[-1] - stamps[0]) * factor / (stamps.size - 1)
    if not stated or any(agree(step, one) for one in stated):
        return ""
    if min(abs(step - one) for one in stated) * (stamps.size - 1) <= rounding(stamps) * factor:
        return ""
    header, column = format_quantity(stated[0], "s"), format_quantity(float(step), "s")
    return f"its header gives {header} between samples and its time column {column}; the column is used"


def _other_span(section: ColumnSet, frequency: Real, factor: float) -> str:
    settings = section.settings
    start, stop, center, span = (settings.number(key, "frequency") for key in ("start", "stop", "center", "span"))
    stated = [(start, stop)] if start is not None and stop else []
    stated += [(center - span / 2, center + span / 2)] if center and span else []
    if not stated or settings.varied & {"start", "stop", "center", "span"}:
        return ""
    ends = np.sort(frequency[[0, -1]])
    slack = max(1.5 * np.abs(np.diff(frequency)).max(), rounding(frequency))
    # Bare numbers in a header may be in Hz, or in the column's unit.
    if any(np.abs(np.divide(pair, unit) - ends).max() <= slack for pair in stated for unit in (factor, 1)):
        return ""
    texts = (format_quantity(float(value), "Hz", 7) for value in (*stated[0], *ends * factor))
    return "its header gives {} to {} and its frequency column {} to {}; the column is used".format(*texts)
