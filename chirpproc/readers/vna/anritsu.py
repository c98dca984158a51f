"""Anritsu VNA Master, VectorStar and ShockLine CSV: numbered rows, and a column of frequency for each trace.

The PC software of the handheld models writes a plain table under `Point Data`.
"""

import re
from dataclasses import replace

from chirpproc.errors import InputError
from chirpproc.readers.common.columns import Column, spelling
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.text.delimited import Dialect

# `TR1.LOG MAG.dB` on the VNA Master, and `PHASE1.DEG` on the others.
_HEADINGS = (
    re.compile(r"(?P<trace>[a-z]+ ?\d+)[.,](?P<what>[^.,]+)[.,]?(?P<unit>.*)", re.IGNORECASE),
    re.compile(r"(?P<what>\D+)(?P<trace>\d+)[.,]?(?P<unit>.*)"),
)


def _columns(section: ColumnSet) -> ColumnSet:
    cells = next((row.cells[1:] for row in section.header[::-1] if row.cells[0].upper() == "PNT"), [])
    pattern = _HEADINGS[bool(cells and re.match(r"(?i)FREQ|TIME", cells[0]))]
    headings = [match for cell in cells if (match := pattern.fullmatch(cell.upper()))]
    if len(headings) != len(section.values) - 1:
        raise InputError(section.path, "its columns do not match the headings after PNT", "Save it as Touchstone")
    names = _parameters(section, list(dict.fromkeys(heading["trace"] for heading in headings)))
    swept = {heading["trace"] for heading in headings if heading["what"] == "FREQ"} or set(names)
    kept = [place for place, heading in enumerate(headings) if heading["trace"] in swept]
    columns = [_column(names[headings[place]["trace"]], *headings[place].group("what", "unit")) for place in kept]
    notes = tuple(f"trace {trace} is not against frequency, and is left out" for trace in names if trace not in swept)
    return replace(section, columns=columns, values=[section.values[place + 1] for place in kept], notes=notes)


def _column(parameter: str, what: str, unit: str) -> Column:
    # A Site Master names the measurement in place of the parameter.
    name = "S21" if what.startswith("TRANSMISSION") else what if Column(what).dimension else f"{parameter} {what}"
    return Column(name, spelling(unit))


def _parameters(section: ColumnSet, traces: list[str]) -> dict[str, str]:
    """Return what each trace measures, from the header's row of parameters."""
    rows = (" ".join(row.cells) for row in section.header)
    listed = next((row for row in rows if re.match(r"(?i)\W*(S\W?)?PARAM", row)), "")
    found = re.findall(r"\bS[DC\d]\w{1,3}\b", listed.upper())
    if len(found) == len(traces):
        return dict(zip(traces, found, strict=True))
    # The header may also list the traces that are switched off.
    numbers = {trace: int(match[1]) for trace in traces if (match := re.fullmatch(r"(?i)(?:TR)? ?(\d{1,2})", trace))}
    by_number = {trace: found[number - 1] for trace, number in numbers.items() if 0 < number <= len(found)}
    return {trace: by_number.get(trace, f"trace {trace}") for trace in traces}


def _point_count(section: ColumnSet) -> ColumnSet:
    """Anritsu's PC software calls the count of points `Resolution`."""
    counts = [row.cell(1) for row in section.header if row.cells[0].lower() == "resolution:"]
    return replace(section, settings=section.settings.replaced(points=counts)) if counts else section


POINT_DATA = Dialect(
    "anritsu-point-csv", (r"^Parameter Name\W+Setting", r"^Point Data\b"), vna=True, interpret=_point_count
)
CSV = Dialect("anritsu-vna-csv", (r"^PNT\W+(\w+[.,])?(FREQ|TIME)",), vna=True, interpret=_columns)
