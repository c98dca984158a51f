"""A table of text."""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Mask, Real
from chirpproc.signal.runs import runs
from chirpproc.units import format_quantity

_MOST_BANDS = 3


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[str]
    rows: list[list[str]]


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
