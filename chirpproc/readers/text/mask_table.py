"""A mask's corner points. Unlike a spectrum's, its frequencies may be negative offsets, and repeat at a step."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.readers.common.levels import LevelUnit, level_unit
from chirpproc.units import unit_factor

from .delimited import split_table
from .table import Table


@dataclass(frozen=True)
class MaskTable:
    """``frequency`` in Hz and ``level`` in dB, dBm or dBuV/m. The heading or a negative frequency marks ``offsets``."""

    frequency: Real
    level: Real
    unit: LevelUnit
    offsets: bool


def read_mask_table(path: Path, frequency_unit: str | None = None, unit: str | None = None) -> MaskTable:
    """Read two columns. The units apply where the headings state none, and must agree where they do."""
    _, columns, values = split_table(Table.read(path))
    if len(columns) != 2:
        raise InputError(path, f"the mask has {len(columns)} columns", "Give two: the frequency and the limit")
    factors = {columns[0].factor("frequency"), unit_factor(frequency_unit or "", "frequency")} - {None}
    if len(factors) != 1 or not (factor := factors.pop()):
        cause = "the mask's frequencies have no unit, or two different ones"
        raise InputError(path, cause, "Head the column like `offset (MHz)`, or set `frequency_unit`")
    units = {level_unit(name) for name in (columns[1].unit, unit) if name}
    if len(units) != 1 or not (meaning := units.pop()):
        cause = "the mask's limits have no known unit, or two different ones"
        raise InputError(path, cause, "Head the column like `limit (dB)`, or set `unit` to dB, dBm or dBuV/m")
    frequency, level = values[:, ::-1] if values[0, 0] > values[0, -1] else values
    offsets = "offset" in columns[0].name.lower() or bool(np.any(frequency < 0))
    return MaskTable(factor * frequency, meaning.decibels(level), meaning, offsets)
