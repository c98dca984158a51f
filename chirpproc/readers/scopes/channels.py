"""What the files of several makers' oscilloscopes have in common."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from chirpproc.readers.common.cells import is_number, to_number
from chirpproc.readers.common.columns import Column, spelling
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.traces import Axis, Units

SECONDS_AND_VOLTS = Units(time_unit="s", voltage_unit="V")


def with_own_times(section: ColumnSet, channels: Sequence[Column]) -> ColumnSet:
    """Head the columns of ``channels``, which have a column of times each, one for all, or only the header's timing."""
    settings, values, count = section.settings, list(section.values), len(channels)
    axis = Column("", spelling(settings.text("axis unit")) or "s")
    if len(values) == count:
        timing = list(zip(settings.each("origin", count), settings.each("interval", count), strict=True))
        if len(set(timing)) == 1 or not all(is_number(cell) for pair in timing for cell in pair):
            return replace(section, columns=channels, only_traces=True)
        times = [Axis.even(to_number(start), to_number(step), section.size).values for start, step in timing]
        values = [one for pair in zip(times, values, strict=True) for one in pair]
    if len(values) == 2 * count:
        return replace(section, columns=[column for one in channels for column in (axis, one)], values=values)
    return replace(section, columns=[axis, *channels] if len(values) == count + 1 else section.columns)


def envelope(values: NDArray[Any]) -> dict[str, NDArray[Any]]:
    """Part a record of peak detection, which holds the lowest and the highest value of each interval in turn."""
    pairs = values[: values.size // 2 * 2].reshape(-1, 2)
    return {"maximum": pairs.max(axis=1), "minimum": pairs.min(axis=1)}
