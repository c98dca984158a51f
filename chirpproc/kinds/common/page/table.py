"""A table of text."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from chirpproc.arrays import Mask, Real
from chirpproc.signal.runs import runs
from chirpproc.units import format_quantity

_MOST_BANDS = 3
_NUMBER = re.compile(r"[-+]?\d+\.?\d*")


@dataclass(frozen=True)
class Table:
    """Rows of text under a ``title``, with any ``note`` that says how to read them."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    note: str = ""

    @cached_property
    def numeric(self) -> set[int]:
        """The columns that hold bare numbers, which a page aligns on the right."""
        columns = enumerate(zip_longest(*self.rows, fillvalue=""))
        return {at for at, cells in columns if 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) > len(cells)}


def bands(frequency: Real, chosen: Mask) -> str:
    """Name the stretches of frequency that are ``chosen``."""
    found = [
        (format_quantity(frequency[first], "Hz"), format_quantity(frequency[end - 1], "Hz"))
        for first, end in runs(chosen)
    ]
    if len(found) > _MOST_BANDS:
        return f"{len(found)} bands from {found[0][0]} to {found[-1][1]}"
    return ", ".join(f"{low} to {high}" for low, high in found) or "nowhere"


def number(value: float, form: str, missing: str = "not found") -> str:
    return format(value, form) if np.isfinite(value) else missing
