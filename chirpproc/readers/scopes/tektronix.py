"""Tektronix oscilloscopes' MATLAB files and text, with settings beside the samples (TDS, DPO) or above them (MSO)."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from chirpproc.errors import InputError
from chirpproc.readers.common.arrays import Array
from chirpproc.readers.common.axes import agree, other_rate
from chirpproc.readers.common.cells import Row, is_number
from chirpproc.readers.common.columns import Column, spelling
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.traces import Axis, Trace, cut_off
from chirpproc.readers.text.delimited import Dialect
from chirpproc.readers.text.table import Table

from .channels import SECONDS_AND_VOLTS

_BLOCK = 6  # columns for each channel where the settings stand beside the samples
_ROWS_OF_SETTINGS = 40


def lift_settings(table: Table) -> Table:
    """Take the settings out of the three columns beside each channel's samples. Every line keeps its number."""
    rows = list(table.rows(1, _ROWS_OF_SETTINGS))
    beside = [row for row in rows if row.cells[0] and not is_number(row.cells[0]) and _has_samples(row)]
    if not beside or not any(not row.cells[0] and _has_samples(row) for row in rows):
        return table
    first = next((row.number for row in rows if row.cells[0].lower() == "record length"), beside[0].number)
    lines = [table.lines.line(number) for number in range(1, rows[-1].number + 1)]
    settings = []
    for row in rows:
        if row.number >= first:
            kept = [place % _BLOCK > 2 or (place > 2 and not _in_blocks(beside[0])) for place in range(len(row.cells))]
            cells = list(zip(row.cells, kept, strict=True))
            settings.append(Row(row.number, [cell for cell, keep in cells if not keep]))
            quoted = (f'"{cell}"' if table.delimiter in cell else cell for cell in row.cells)
            lines[row.number - 1] = table.delimiter.join(
                c if keep else "" for c, keep in zip(quoted, kept, strict=True)
            )
    rest = table.lines.span(len(lines) + 1, len(table.lines)) if len(lines) < len(table.lines) else None
    content = "\n".join(lines).encode() + (b"" if rest is None else b"\n" + rest)
    return replace(
        Table.parse(table.path, content, table.delimiter), beside=[row for row in settings if any(row.cells)]
    )


def _has_samples(row: Row) -> bool:
    return is_number(row.cell(3)) and is_number(row.cell(4)) and not is_number(row.cell(2))


def _in_blocks(row: Row) -> bool:
    """Tell further channels with their own settings from further columns of samples."""
    return not is_number(row.cell(5))


def interleaved_iq(path: Path, trace: Trace, center: float | None, span: float | None, rate: float | None) -> Trace:
    """Return the complex trace of a record that holds I and Q in turn. The frequencies are its header's, in Hz."""
    stamps = trace.axis.values
    pairs = trace.values.size // 2
    step = trace.axis.interval or float(stamps[-1] - stamps[0]) / max(stamps.size - 1, 1)
    values = trace.values[0 : 2 * pairs : 2] + 1j * trace.values[1 : 2 * pairs : 2]
    axis = Axis.even(stamps[0], _pair_interval(path, step, span, rate), pairs, trace.axis.column.unit or "s")
    return replace(trace, values=values, axis=axis).having(center_frequency=center)


def _pair_interval(path: Path, step: float, span: float | None, rate: float | None) -> float:
    """The header's ``step`` counts I and Q apart, unless its ``rate`` of pairs or its span shows otherwise."""
    if not rate:
        return step if span and 2 * step * span > 1.01 else 2 * step
    if not (agree(1 / rate, 2 * step) or agree(1 / rate, step)):
        raise other_rate(path, rate, step, "Save it again")
    return 1 / rate


def _join_iq(section: ColumnSet, traces: list[Trace]) -> list[Trace]:
    if not any(re.match(r"IQ_", row.cells[0], re.IGNORECASE) for row in section.header):
        return traces
    center, span, rate = (section.settings.number(key) for key in ("center", "span", "pair rate"))
    return [interleaved_iq(section.path, trace, center, span, rate) for trace in traces]


def from_arrays(path: Path, arrays: Sequence[Array]) -> list[Trace]:
    """Return the IQ record of a MATLAB file; none if it holds another kind.

    Its rate is that of the complex samples, while its interval, length and zero index count I and Q apart.
    """
    records = [one for one in arrays if one.values.dtype.kind == "c" and one.values.ndim == 1]
    if len(records) != 1 or not {"sampleinterval", "recordlength", "zeroindex"} <= records[0].facts.keys():
        return []
    name, values, facts = records[0].name, records[0].values, records[0].facts
    step, length = facts["sampleinterval"], facts["recordlength"]
    if length not in (values.size, 2 * values.size):
        raise InputError(path, f"its recordLength is {length:.0f}, and it holds {values.size} pairs", "Save it again")
    interval = _pair_interval(path, step, None, facts.get("samplerate") or values.size / length / step)
    axis = Axis.even(-facts["zeroindex"] * step, interval, values.size)
    trace = Trace(Column(name, spelling(facts.get("verticalunits", "")) or "1"), values.astype(complex), axis)
    return [trace.having(center_frequency=facts.get("centerfreq"), sample_rate=1 / interval)]


def _lift_scale(section: ColumnSet) -> ColumnSet:
    """The length, the interval, the trigger's sample and its fraction, and in some the start, precede the samples."""
    numbers = section.values[0]
    length, interval, trigger = numbers[:3].tolist()
    if (count := numbers.size - length) < 4:
        raise cut_off(section.path, length, max(numbers.size - 4, 0))
    if count > 5:
        raise InputError(section.path, f"it holds more than the {length:.0f} samples that it states", "Save it as CSV")
    start = float(numbers[4]) if count == 5 else -trigger * interval
    settings = section.settings.replaced(interval=[repr(interval)], origin=[repr(start)])
    return replace(section, values=[numbers[int(count) :]], settings=settings)


MATHCAD = Dialect(
    "tektronix-mathcad", (r"\A[1-9]\d{2,9}\W?\n[\d.,]+e-\d+\W?\n-?\d+\W?\n",), SECONDS_AND_VOLTS, interpret=_lift_scale
)
CSV = Dialect(
    "tektronix-csv",
    (r"^Record Length", r"^Sample Interval"),
    SECONDS_AND_VOLTS,
    prepare=lift_settings,
    refine=_join_iq,
)
