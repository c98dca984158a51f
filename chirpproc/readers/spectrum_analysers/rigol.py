"""Rigol DSA spectrum analysers' CSV."""

import re
from dataclasses import replace

from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.text.delimited import Dialect


def _trace_names(section: ColumnSet) -> ColumnSet:
    names = [cell for row in section.header for cell in row.cells if re.fullmatch(r"(?i)trace ?\d", cell)]
    places = [place for place, column in enumerate(section.columns) if not column.dimension]
    if len(names) != len(places):
        return section
    named = dict(zip(places, names, strict=True))
    columns = [replace(column, name=named.get(place, column.name)) for place, column in enumerate(section.columns)]
    return replace(section, columns=columns)


DSA = Dialect("rigol-dsa-csv", (r"^Freq\W+Amp\b", r"\d\W+Hz\W"), analyser=True, interpret=_trace_names)
