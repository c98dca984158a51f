"""The ASCII export of Rohde & Schwarz spectrum analysers and receivers."""

import re
from dataclasses import replace

from chirpproc.readers.common.axes import HERTZ
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.text.delimited import Dialect


def _trace_name(section: ColumnSet) -> ColumnSet:
    """``TRACE 1:`` opens each trace, after any blank ones."""
    names = [match[0] for row in section.header if (match := re.match(r"(?i)trace \d+", " ".join(row.cells)))]
    # The detectors of blank traces stand above too, and the last is this one's.
    settings = section.settings.replaced(detector=[section.settings.text("detector")])
    return replace(section, settings=settings.replaced(name=[names[-1].title()]) if names else settings)


DAT = Dialect("rohde-schwarz-dat", (r"^Type\W", r"^Values\W+\d"), HERTZ, analyser=True, interpret=_trace_name)
