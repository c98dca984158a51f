"""S-parameters as CST Studio exports them: a block for each curve, headed like ``S2,1 [Magnitude / dB]``."""

import re
from dataclasses import replace

from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.networks import impedance_note
from chirpproc.readers.common.traces import Trace
from chirpproc.readers.text.delimited import Dialect


def _without_impedance(section: ColumnSet, traces: list[Trace]) -> list[Trace]:
    """Complex curves are followed by the two parts of their reference impedance."""
    parts = [trace.values for trace in traces if re.match(r"(?i)ref\W*imp", trace.column.name)]
    note = impedance_note(parts[0] + 1j * sum(parts[1:2])) if parts else ""
    return [replace(trace, note=note) for trace in traces if not any(trace.values is part for part in parts)]


TEXT = Dialect(
    "cst-text", (r"^\W*Frequency / \w+\W.*\bS(\d+|Zm..)(\(\d+\))?,[\dZ]",), vna=True, refine=_without_impedance
)
