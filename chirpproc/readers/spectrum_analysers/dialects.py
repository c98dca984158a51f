"""The text dialects of spectrum analysers. ``settings`` knows their words, so each needs only its own oddities."""

import re
from dataclasses import replace

from chirpproc.readers.common.columns import Column, spelling
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.traces import Units
from chirpproc.readers.text.delimited import Dialect
from chirpproc.readers.vna.keysight import FIELDFOX, PNA

from .anritsu import ANRITSU

_HERTZ = Units(frequency_unit="Hz")


def _agilent_unit(section: ColumnSet) -> ColumnSet:
    """The handhelds write ``Trace Data:(Unit:dBm)``."""
    units = re.findall(r"\(Unit: ?([^)]+)\)", " ".join(" ".join(row.cells) for row in section.header), re.IGNORECASE)
    return replace(section, settings=section.settings.replaced(trace_unit=[spelling(units[-1])])) if units else section


def _rohde_schwarz_name(section: ColumnSet) -> ColumnSet:
    """``TRACE 1:`` opens each trace, after any blank ones."""
    names = [match[0] for row in section.header if (match := re.match(r"(?i)trace \d+", " ".join(row.cells)))]
    # The detectors of blank traces stand above too, and the last is this one's.
    settings = section.settings.replaced(detector=[section.settings.text("detector")])
    return replace(section, settings=settings.replaced(name=[names[-1].title()]) if names else settings)


def _siglent_pairs(section: ColumnSet) -> ColumnSet:
    """Traces side by side each have a column of frequency."""
    names = section.settings.cells.get("name", [])
    if len(section.columns) == 2 * len(names) > 2:
        section = replace(section, columns=[column for name in names for column in (Column("frequency"), Column(name))])
    return section


def _rigol_name(section: ColumnSet) -> ColumnSet:
    names = [cell for row in section.header for cell in row.cells if re.fullmatch(r"(?i)trace ?\d", cell)]
    places = [place for place, column in enumerate(section.columns) if not column.dimension]
    if len(names) != len(places):
        return section
    named = dict(zip(places, names, strict=True))
    columns = [replace(column, name=named.get(place, column.name)) for place, column in enumerate(section.columns)]
    return replace(section, columns=columns)


def _rsa_trace(section: ColumnSet) -> ColumnSet:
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


DIALECTS = (
    FIELDFOX,
    PNA,
    ANRITSU,
    Dialect(
        "tektronix-rsa-csv",
        (r"^\[(Global Parameters|Traces)\]",),
        _HERTZ,
        analyser=True,
        interpret=_rsa_trace,
    ),
    Dialect("rohde-schwarz-dat", (r"^Type\W", r"^Values\W+\d"), _HERTZ, analyser=True, interpret=_rohde_schwarz_name),
    Dialect(
        "siglent-ssa-csv",
        (r"^Machine Module|^Trace Data\W*$", r"^RBW"),
        _HERTZ,
        analyser=True,
        interpret=_siglent_pairs,
    ),
    Dialect("keysight-x-csv", (r"^Number of Points", r"^DATA\W*$", r"^RBW"), _HERTZ, analyser=True),
    Dialect("agilent-handheld-csv", (r"^Trace Data\W+Unit",), _HERTZ, analyser=True, interpret=_agilent_unit),
    Dialect("agilent-esa-csv", (r"^Resolution Bandwidth:", r"^Num Points"), _HERTZ, analyser=True),
    Dialect("rigol-dsa-csv", (r"^Freq\W+Amp\b", r"\d\W+Hz\W"), analyser=True, interpret=_rigol_name),
    Dialect("analyser-text", (r"\b(RBW|Res(olution)?\W?(BW|Bandwidth))\b[^\n\d]{0,12}\d",), analyser=True),
)
