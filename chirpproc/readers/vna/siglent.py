"""Siglent SVA CSV: a block for each trace, under its ``Meas Type`` and ``Format``."""

from dataclasses import replace

from chirpproc.readers.common.axes import HERTZ
from chirpproc.readers.common.columns import Column
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.text.delimited import Dialect


def _columns(section: ColumnSet) -> ColumnSet:
    stated = {" ".join(row.cells[0].lower().split()): row.cell(1) for row in section.header}
    form = stated.get("format", "")
    column = Column(f"{stated.get('meas type', '')} {form}".strip(), "deg" if form.lower() == "phase" else "")
    return replace(section, columns=[section.columns[0], column]) if len(section.columns) == 2 else section


SVA = Dialect(
    "siglent-sva-csv", (r"^Meas Type\W+S\d\d", r"^Frequency\W+Formatted Data"), HERTZ, vna=True, interpret=_columns
)
