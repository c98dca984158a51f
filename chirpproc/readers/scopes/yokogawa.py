"""Yokogawa DL and DLM oscilloscopes' CSV, in which each setting has a value for every channel."""

from dataclasses import replace

from chirpproc.readers.common.columns import Column
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.settings import key_of
from chirpproc.readers.text.delimited import Dialect

from .channels import SECONDS_AND_VOLTS, with_own_times


def _columns(section: ColumnSet) -> ColumnSet:
    """No row heads the numbers: the last one above them holds the time of day."""
    names = next((row.cells[1:] for row in section.header if key_of(row.cells[0]) == "name"), [])
    unheaded = replace(section, columns=[Column()] * len(section.values))
    return with_own_times(unheaded, [Column(name) for name in names if name])


CSV = Dialect("yokogawa-csv", (r"^TraceName\W", r"^HResolution\W"), SECONDS_AND_VOLTS, interpret=_columns)
