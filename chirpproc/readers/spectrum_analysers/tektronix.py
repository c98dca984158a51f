"""Tektronix RSA spectrum analysers' CSV."""

from dataclasses import replace

from chirpproc.readers.common.axes import HERTZ
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.text.delimited import Dialect


def _trace_settings(section: ColumnSet) -> ColumnSet:
    """``[Trace]`` is followed by the name and unit. Its detector stands far above, under ``[Trace Parameters]``."""
    rows = section.header
    opening = [place for place, row in enumerate(rows[:-1]) if row.cells[0].lower() == "[trace]"]
    if not opening:
        return section
    name, _, unit = (rows[opening[-1] + 1].cell(place) for place in range(3))
    detector, own = "", False
    for row in section.first_header:
        if len(row.cells) == 1:
            own = row.cells[0] == name
        elif own and row.cells[0].lower() in ("detection", "trace description"):
            # The EMC measurement names the detector only in the description: `Scan1 CISPR +Pk`.
            detector = row.cells[1].removeprefix(name).strip() or detector
    settings = section.settings.replaced(name=[name], trace_unit=[unit], detector=[detector])
    return replace(section, settings=settings)


RSA = Dialect(
    "tektronix-rsa-csv", (r"^\[(Global Parameters|Traces)\]",), HERTZ, analyser=True, interpret=_trace_settings
)
