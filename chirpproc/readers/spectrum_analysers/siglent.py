"""Siglent SSA spectrum analysers' CSV."""

from dataclasses import replace

from chirpproc.readers.common.axes import HERTZ
from chirpproc.readers.common.columns import Column
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.text.delimited import Dialect


def _pairs(section: ColumnSet) -> ColumnSet:
    """Traces side by side each have a column of frequency."""
    names = section.settings.cells.get("name", [])
    if len(section.columns) == 2 * len(names) > 2:
        section = replace(section, columns=[column for name in names for column in (Column("frequency"), Column(name))])
    return section


SSA = Dialect("siglent-ssa-csv", (r"^Machine Module|^Trace Data\W*$", r"^RBW"), HERTZ, analyser=True, interpret=_pairs)
