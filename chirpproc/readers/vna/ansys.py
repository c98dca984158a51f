"""S-parameters as Ansys HFSS exports a report, headed like ``mag(S(2,1)) []``."""

import re
from dataclasses import replace

import numpy as np

from chirpproc.readers.common.columns import Column
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.traces import check_count
from chirpproc.readers.text.delimited import Dialect


def _part_runs(section: ColumnSet) -> ColumnSet:
    """A sweep may list its runs in the same columns, with its variables and the frequency before the results."""
    columns, values = section.columns, section.values
    first = next((place for place, column in enumerate(columns) if re.search(r"(?i)\bS\d", column.name)), 0)
    axis = next((place for place in range(first) if columns[place].name.lower() in ("f", "freq")), None)
    swept = [place for place in range(first) if place != axis and np.ptp(values[place]) > 0]
    if axis is None or not swept or np.unique(values[axis]).size == section.size:
        return section
    runs, members = np.unique(np.array([values[place] for place in swept]).T, axis=0, return_inverse=True)
    check_count(section.path, len(runs) * (len(columns) - first))
    headed, parts = [], []
    for number, run in enumerate(runs):
        frequency = values[axis][members.ravel() == number]
        # A damaged column would not be known for an axis, and the run would fall on the one before.
        if frequency.size < 2 or not (np.diff(frequency) > 0).all():
            return section
        settings = zip((columns[place] for place in swept), run, strict=True)
        label = " ".join(f"{variable.name}={value:.10g}{variable.unit}" for variable, value in settings)
        headed += [columns[axis], *(Column(f"{one.name} {{{label}}}", one.unit) for one in columns[first:])]
        parts += [one[members.ravel() == number] for one in (values[axis], *values[first:])]
    return replace(section, columns=headed, values=parts)


CSV = Dialect("hfss-csv", (r"\bF(req)? \[\w+\].*\bSt?\([^(),]+,[^(),]+\)",), vna=True, interpret=_part_runs)
