"""Recordings as the Keysight 89600 software saves them in text: settings, and then I and Q without headings."""

from dataclasses import replace

from chirpproc.readers.common.columns import Column
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.traces import Trace
from chirpproc.readers.text.delimited import Dialect


def _columns(section: ColumnSet) -> ColumnSet:
    names = {1: ["Y"], 2: ["I", "Q"]}.get(len(section.columns))
    if names is None:
        return section
    settings = section.settings.replaced(origin=section.settings.cells.get("start", []))
    return replace(section, columns=[Column(name) for name in names], settings=settings, only_traces=True)


def _with_center(section: ColumnSet, traces: list[Trace]) -> list[Trace]:
    center = section.settings.number("center", "frequency") if len(traces) == 2 else None
    return [trace.having(center_frequency=center) for trace in traces]


RECORDING = Dialect(
    "keysight-vsa-text", (r"^InputZoom\W", r"^XDelta\W", r"^XUnit\W+Sec"), interpret=_columns, refine=_with_center
)
