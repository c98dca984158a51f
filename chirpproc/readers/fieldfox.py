"""Keysight FieldFox CSV: settings after ``!``, then the rows between ``BEGIN`` and ``END``."""

import re
from dataclasses import replace

import xarray as xr

from ..errors import InputError
from .columns import Column
from .delimited import split_table
from .table import Table
from .traces import Units, build_dataset

_PARTS = {"db": "dB", "degrees": "degree"}


def recognises(table: Table) -> bool:
    return any(line.startswith("! DATA UNIT") for line in table.lines[:100])


def read(table: Table, units: Units) -> xr.Dataset:
    lines = [line.strip() for line in table.lines]
    if "END" not in lines:
        raise InputError(table.path, "the file is cut off before its END line", "Save or copy it again")
    settings = dict(re.findall(r"^! (DATA UNIT|FREQ UNIT|DATA) (.*)", "\n".join(lines[:100]), re.MULTILINE))
    _, _, values = split_table(replace(table, lines=[*lines[: lines.index("END")], ""]))
    names, unit = settings["DATA"].split(",")[1:], settings["DATA UNIT"]
    used = [number for number, name in enumerate(names, 1) if "Blank" not in name]
    network = all(re.fullmatch(r"S\d\d", name) for name in names)
    columns = [Column(names[number - 1], _PARTS.get(unit.lower(), unit)) for number in used]
    axis = Column(unit=settings["FREQ UNIT"])
    dataset = build_dataset(table.path, "fieldfox-csv", [axis, *columns], values[[0, *used]], units)
    return dataset.assign_attrs(kind="network") if network else dataset
