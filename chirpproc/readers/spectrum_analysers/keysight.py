"""Keysight and Agilent spectrum analysers' CSV. The FieldFox is with the network analysers."""

import re
from dataclasses import replace

from chirpproc.readers.common.axes import HERTZ
from chirpproc.readers.common.columns import spelling
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.text.delimited import Dialect


def _handheld_unit(section: ColumnSet) -> ColumnSet:
    """The handhelds write ``Trace Data:(Unit:dBm)``."""
    units = re.findall(r"\(Unit: ?([^)]+)\)", " ".join(" ".join(row.cells) for row in section.header), re.IGNORECASE)
    return replace(section, settings=section.settings.replaced(trace_unit=[spelling(units[-1])])) if units else section


X_SERIES = Dialect("keysight-x-csv", (r"^Number of Points", r"^DATA\W*$", r"^RBW"), HERTZ, analyser=True)
HANDHELD = Dialect("agilent-handheld-csv", (r"^Trace Data\W+Unit",), HERTZ, analyser=True, interpret=_handheld_unit)
ESA = Dialect("agilent-esa-csv", (r"^Resolution Bandwidth:", r"^Num Points"), HERTZ, analyser=True)
