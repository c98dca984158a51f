"""The captures and frequencies that a user picks from a report."""

import re
from collections.abc import Sequence

import numpy as np
import xarray as xr

from chirpproc.arrays import Mask, Real
from chirpproc.errors import InputError
from chirpproc.kinds import KINDS
from chirpproc.units import format_quantity, parse_quantity

from .labels import coordinates_on, is_numeric, labels_of

CAPTURE = "capture"
# Frequencies that differ by this part are one, written with other digits.
SAME_FREQUENCY = 1e-9
_SAME_ANGLE = 1e-4  # degrees
_ANGLE = re.compile(r"(?<![\w.])([-+]?(?:\d+\.?\d*|\.\d+)) ?(?:degrees?\b|deg\b|°)|\bboresight\b")
_MOST_LISTED = 16
_MOST_STEPS = 1_000_000


def chosen_captures(report: xr.Dataset, choices: Sequence[str | int]) -> list[int]:
    """Return the indices of the captures that fit any of the choices, in the report's order."""
    if CAPTURE not in report.dims:
        raise InputError(report.attrs["title"], "this kind of report has no captures", "Leave out --capture")
    chosen = np.zeros(report.sizes[CAPTURE], bool)
    for choice in choices:
        if not (fits := _fitting(report, str(choice).strip().casefold())).any():
            names = [f"{number}: {label}" for number, label in enumerate(labels_of(report, CAPTURE), 1)]
            listed = "; ".join(names[:_MOST_LISTED]) + (f"; and so on to {len(names)}" * (len(names) > _MOST_LISTED))
            mend = (
                f"Give a number from 1, or a cut, an angle with its unit or a polarization, like 'E 10deg' ({listed})"
            )
            raise InputError(report.attrs["title"], f"no capture fits {choice!r}", mend)
        chosen |= fits
    indices: list[int] = np.flatnonzero(chosen).tolist()
    return indices


def _fitting(report: xr.Dataset, choice: str) -> Mask:
    """Mark the captures with one of these numbers, or else with one of these angles and all of these words."""
    numbers = np.arange(report.sizes[CAPTURE]) + 1
    if re.fullmatch(r"[0-9]{1,9}( *, *[0-9]{1,9})*", choice):
        asked = [int(number) for number in choice.split(",")]
        return np.isin(numbers, asked) & np.isin(asked, numbers).all()
    coordinates = coordinates_on(report, CAPTURE)
    texts = [[str(text).casefold() for text in one.values] for one in coordinates if not is_numeric(one)]

    def named(word: str) -> Mask:
        return np.array([word in names for names in zip(*texts, strict=True)])

    fits = np.full(numbers.size, bool(choice))
    if named(choice).any():
        return named(choice)
    if angles := [float(angle or 0) for angle in _ANGLE.findall(choice)]:
        apart = np.subtract.outer(next(one.values for one in coordinates if is_numeric(one)), angles)
        fits &= (np.abs((apart + 180) % 360 - 180) < _SAME_ANGLE).any(axis=1)
    for part in map(str.strip, _ANGLE.sub(",", choice).split(",")):
        for word in [part] if named(part).any() else part.split():
            fits &= named(word)
    return fits


def chosen_frequencies(report: xr.Dataset, choices: Sequence[str | float]) -> Real:
    """Return the rising frequencies in Hz that the choices name. A band stands for the report's own points in it."""
    if "frequency" not in report.dims or not is_numeric(report["frequency"]):
        raise InputError(report.attrs["title"], "this report has no axis of frequency", "Leave out --frequencies")
    parts = [
        part for choice in choices for part in (choice.split(",") if isinstance(choice, str) else [f"{choice} Hz"])
    ]
    try:
        wanted = np.unique(np.concatenate([_frequencies(report, part.strip()) for part in parts]))
    except ValueError as error:
        mend = "Write them like 1GHz,2.45GHz, a band like 1GHz:6GHz, steps like 1GHz:6GHz:500MHz, or `round`"
        raise InputError("--frequencies", str(error), mend) from error
    return wanted


def _frequencies(report: xr.Dataset, choice: str) -> Real:
    own, exports = report["frequency"].values, KINDS[report.attrs["kind"]].exports
    if choice == "round":
        if exports is None:
            raise ValueError("this kind of report has no table at round frequencies")
        return exports().table_frequencies(report)
    low, *rest = (parse_quantity(part, "frequency") for part in choice.split(":"))
    if low < 0 or len(rest) > 2 or (rest and rest[0] < low):
        raise ValueError(f"{choice!r} is neither one frequency nor a rising band")
    if len(rest) == 2:
        high, step = rest
        if not step * _MOST_STEPS > high - low:
            raise ValueError(f"the step of {choice!r} must be positive, and give under {_MOST_STEPS:,} rows")
        return low + step * np.arange(int((high - low) / step + 1e-6) + 1, dtype=float)
    if not rest:
        return np.array([low])
    inside: Real = own[(own >= low * (1 - SAME_FREQUENCY)) & (own <= rest[0] * (1 + SAME_FREQUENCY))]
    if not inside.size:
        raise ValueError(f"the report has no point in {choice!r}; {span_of(own)}")
    return inside


def span_of(frequency: Real) -> str:
    """Word the range of a report, for an error."""
    return f"it spans {format_quantity(frequency.min(), 'Hz', 7)} to {format_quantity(frequency.max(), 'Hz', 7)}"
