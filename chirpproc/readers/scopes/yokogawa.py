"""Yokogawa DL and DLM oscilloscopes' CSV, in which each setting has a value for every channel."""

from chirpproc.errors import InputError
from chirpproc.readers.common.columns import Column
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.settings import key_of
from chirpproc.readers.text.delimited import Dialect

from .channels import SECONDS_AND_VOLTS, with_own_times


def _columns(section: ColumnSet) -> ColumnSet:
    """No row heads the numbers: the last one above them holds the time of day."""
    names = next((row.cells[1:] for row in section.header if key_of(row.cells[0]) == "name"), [])
    channels = [Column(name) for name in names if name]
    if len(section.values) - len(channels) not in (0, 1, len(channels)):
        cause = f"TraceName lists {len(channels)} channels, and there are {len(section.values)} columns of numbers"
        raise InputError(section.path, cause, "Save or copy it again")
    return with_own_times(section, channels)


CSV = Dialect("yokogawa-csv", (r"^Trace ?Name\W", r"^H ?Resolution\W"), SECONDS_AND_VOLTS, interpret=_columns)
