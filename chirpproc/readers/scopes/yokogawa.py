"""Yokogawa DL and DLM oscilloscopes' CSV, in which each setting has a value for every channel."""

from dataclasses import replace

from chirpproc.errors import InputError
from chirpproc.readers.common.columns import Column, spelling
from chirpproc.readers.common.layout import ColumnSet
from chirpproc.readers.common.settings import key_of
from chirpproc.readers.text.delimited import Dialect

from .channels import SECONDS_AND_VOLTS, with_own_times

_FOR_EACH = ("name", "trace unit", "axis unit", "points", "rate", "interval", "origin")


def _columns(section: ColumnSet) -> ColumnSet:
    """No row heads the numbers: the last one above them holds the time of day. A cell may be blank in its place."""
    rows = {key: row for row in section.header if (key := key_of(row.cells[0])) in _FOR_EACH}
    places = [place for place, name in enumerate(rows["name"].cells) if place and name] if "name" in rows else []
    count, values = len(places), list(section.values)
    if not places or len(values) - count not in (0, 1, count):
        cause = f"TraceName lists {count} channels, and there are {len(values)} columns of numbers"
        raise InputError(section.path, cause, "Save or copy it again")
    stated = {str(key): [row.cell(place) for place in places] for key, row in rows.items()}
    # The header gives a spectrum the step of the record that it was computed from, so its frequencies are not known.
    timed = [not Column(unit=spelling(unit)).factor("frequency") for unit in stated.get("axis unit", [""] * count)]
    if not any(timed):
        raise InputError(section.path, "it holds only spectra, without their frequencies", "Save the waveforms")
    spectra = [name for name, keep in zip(stated["name"], timed, strict=True) if not keep]
    shared, width = len(values) % count, len(values) // count
    values = values[:shared] + [one for place, one in enumerate(values[shared:]) if timed[place // width]]
    kept = {key: [cell for cell, keep in zip(cells, timed, strict=True) if keep] for key, cells in stated.items()}
    notes = tuple(f"{name} is against frequency, and is left out" for name in spectra)
    section = replace(section, values=values, settings=section.settings.replaced(**kept), notes=notes)
    return with_own_times(section, [Column(name) for name in kept["name"]])


CSV = Dialect("yokogawa-csv", (r"^Trace ?Name\W", r"^H ?Resolution\W"), SECONDS_AND_VOLTS, interpret=_columns)
