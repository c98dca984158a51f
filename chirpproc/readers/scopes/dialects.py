"""The text dialects of oscilloscopes. Their exports hold volts at the probe tip, so no probe factor is applied."""

import re
from dataclasses import replace

from chirpproc.errors import InputError
from chirpproc.readers.common.cells import Row, is_number, to_number
from chirpproc.readers.common.columns import Column, parse_heading, spelling
from chirpproc.readers.common.files import read_text
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.packing import companion
from chirpproc.readers.common.traces import Axis, Units, cut_off
from chirpproc.readers.text.delimited import Dialect
from chirpproc.readers.text.table import Table

from .tektronix import TEKTRONIX, TEKTRONIX_MATHCAD, lift_settings

_SI = Units(time_unit="s", voltage_unit="V")
_LONGEST_INTERVAL = 100  # s


def _lecroy(section: ColumnSet) -> ColumnSet:
    # A sequence that ends with its first segment would pass for a single record.
    promised = (section.settings.number("points") or 0) * (section.settings.number("segments") or 1)
    if section.size < promised:
        raise cut_off(section.path, promised, section.size)
    # A spectrum is headed `Time,Ampl` too.
    axis = section.values[0]
    if len(section.columns) == 2 and section.size > 1 and axis[0] >= 0 and axis[1] - axis[0] > _LONGEST_INTERVAL:
        return replace(section, columns=[Column("frequency", "Hz"), section.columns[1]])
    return section


def _rigol_sequence(section: ColumnSet) -> ColumnSet:
    """``Start`` and ``Increment`` head the two numbers that turn a sample's index into its time."""
    for names, units in zip(section.header, section.header[1:], strict=False):
        keys = [cell.lower() for cell in names.cells]
        if "start" in keys and "increment" in keys:
            start, count = keys.index("start"), len(section.columns)
            columns = [Column("index"), *(Column(names.cell(n), spelling(units.cell(n))) for n in range(1, start))]
            timing = {"origin": [units.cell(start)], "interval": [units.cell(keys.index("increment"))]}
            if not all(is_number(cell) for (cell,) in timing.values()):
                raise InputError(section.path, "its Start or Increment is not a number", "Save or copy it again")
            columns = columns[-count:] if count <= len(columns) else list(section.columns)
            return replace(section, columns=columns, settings=section.settings.replaced(**timing))
    # The newer models write `CH1V,t0 =-2e-03, tInc = 4e-07` over samples without times.
    cells = section.header[-1].cells if section.header else []
    names_only = [cell for cell in cells if cell and "=" not in cell]
    if len(names_only) == len(section.columns) < len(cells):
        return replace(section, columns=[parse_heading(cell) for cell in names_only])
    return section


def _infiniium_columns(section: ColumnSet) -> ColumnSet:
    """Each setting has a value for every channel or segment, and each of these has its own times or none."""
    settings = section.settings
    count = len(settings.cells.get("points", [""]))
    names = next((row.cells[1:] for row in section.header if not row.cells[0] and len(row.cells) == count + 1), None)
    names = names or [""] * count
    if len(set(names)) < count:
        names = [f"{name} segment {names[:place].count(name) + 1}".strip() for place, name in enumerate(names)]
    axis = Column("", spelling(settings.text("axis unit")) or "s")
    traces = [Column(name) for name in names]
    values = list(section.values)
    if len(values) == count:
        timing = zip(settings.each("origin", count), settings.each("interval", count), strict=True)
        if not all(map(is_number, settings.each("origin", count) + settings.each("interval", count))):
            return section
        times = [Axis.even(to_number(start), to_number(step), section.size).values for start, step in timing]
        values = [one for pair in zip(times, values, strict=True) for one in pair]
    if len(values) == 2 * count:
        return replace(section, columns=[c for one in traces for c in (axis, one)], values=values)
    return replace(section, columns=[axis, *traces] if len(values) == count + 1 else section.columns)


def _rohde_schwarz_pair(table: Table) -> Table:
    """The RTO, RTE and RTP save ``name.csv`` with the settings and ``name.Wfm.csv`` with the samples."""
    other = companion(table.path)
    is_settings = "recordlength:" in table.head.lower()
    if other is None:
        if is_settings:
            raise InputError(table.path, "the file holds only settings", "Keep the .Wfm.csv file beside it")
        return table
    text = table.lines.content[:].decode() if is_settings else read_text(other)
    stated = dict(re.findall(r"^(\w+):([^:\n]*)", text, re.MULTILINE))
    if "INT" in stated.get("SignalFormat", "").upper():
        raise InputError(table.path, "the samples are raw converter codes", "Export them in volts, or as .bin")
    keys = {
        "Points": ("SignalHardwareRecordLength", "RecordLength"),
        "Segments": ("NumberOfAcquisitions",),
        "XInc": ("SignalResolution", "Resolution"),
        "XOrg": ("HardwareXStart", "XStart"),
    }
    rows = [Row(0, [key, stated[name]]) for key, names in keys.items() for name in names[::-1] if name in stated]
    return replace(Table.read(other) if is_settings else table, beside=rows)


ROHDE_SCHWARZ_PAIR = Dialect("rohde-schwarz-wfm-csv", (r"^Signal\w*RecordLength:",), _SI, prepare=_rohde_schwarz_pair)

DIALECTS = (
    ROHDE_SCHWARZ_PAIR,
    Dialect("siglent-csv", (r"\bSecond\W+(Volt|Value)", r"^Record Length|^Source\W"), _SI, prepare=lift_settings),
    TEKTRONIX,
    TEKTRONIX_MATHCAD,
    Dialect("lecroy-text", (r"^Segments\W+\d+\W+SegmentSize",), _SI, interpret=_lecroy),
    Dialect("keysight-infiniium-csv", (r"^XInc\b", r"^XOrg\b"), _SI, interpret=_infiniium_columns),
    Dialect("keysight-csv", (r"^x-axis\W+(\d|.*\n(second|hertz)\W)",), _SI),
    Dialect(
        "rigol-csv",
        (r"^X\W.*\WStart\W+Increment|\btInc ?=|^X?\W*CH\d.*\n+Second\W|^X\W+CH \d \(V\)",),
        Units(time_unit="s"),
        interpret=_rigol_sequence,
    ),
    Dialect("rohde-schwarz-csv", (r"\A(in \w+|\[\w+\])\W+(CH?|MA?|RE?)\d",)),
    Dialect("picoscope-text", (r"\A\w+\W+\w+ [A-H]\b.*\n+\(\w+\)\W+\(",)),
)
