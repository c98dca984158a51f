"""The time or frequency axis of a trace: its unit, and the checks on its values."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.units import UNITS, format_quantity

from .columns import Column

# An axis without a unit and with steps under this can only be in seconds.
_LONGEST_UNSTATED_STEP = 1e-7
# Sums over a long record go a piece at a time, which stays in the processor's cache.
_PIECE = 2**15


@dataclass(frozen=True)
class Units:
    """The units, and the time between samples in s, to use where a file states none."""

    time_unit: str | None = None
    frequency_unit: str | None = None
    voltage_unit: str | None = None
    sample_interval: float | None = None


HERTZ = Units(frequency_unit="Hz")


@dataclass(frozen=True, eq=False)
class Axis:
    """An axis in its own unit. ``interval`` is the header's; with ``exact`` the values were computed from it.

    Time stamps that are ``disposable`` are overwritten by the even axis, which spares a long record a copy.
    """

    column: Column
    values: Real
    interval: float | None = None
    exact: bool = False
    disposable: bool = False

    @classmethod
    def even(cls, start: float, interval: float, size: int, unit: str = "s") -> "Axis":
        return cls(Column(unit=unit), start + interval * np.arange(size, dtype=float), interval, exact=True)


def agree(one: float, other: float) -> bool:
    """Say whether two statements of one quantity differ by no more than rounding to three digits explains."""
    return abs(one - other) <= 0.006 * abs(other)


def other_rate(path: Path, rate: float, interval: float, mend: str) -> InputError:
    """Return the error for a file whose ``rate`` (Hz) and ``interval`` (s) contradict each other."""
    stated = format_quantity(rate, "Hz"), format_quantity(interval, "s")
    return InputError(path, "its sample rate of {} does not fit its interval of {}".format(*stated), mend)


def axis_unit(path: Path, axis: Axis, units: Units, notes: list[str]) -> tuple[str, float]:
    """Return ``time`` or ``frequency``, and the factor from the axis's unit to s or Hz."""
    column = axis.column
    given = {"time": units.time_unit, "frequency": units.frequency_unit}
    for dimension, unit in given.items():
        if stated := column.factor(dimension):
            check_agreement(path, column, None if axis.exact else unit, dimension)
            return dimension, stated
    if column.unit:
        cause = f"the first column is in {column.unit!r}, which is neither a time nor a frequency"
        raise InputError(path, cause, "Head the column of time or frequency with its unit")
    named_frequency = column.named_dimension == "frequency"
    for dimension, unit in given.items():
        if unit and not (named_frequency and dimension == "time"):
            return dimension, given_factor(unit, dimension)
    if not named_frequency and np.ptp(axis.values) / (axis.values.size - 1) < _LONGEST_UNSTATED_STEP:
        notes.append("the time column has no unit and is read as seconds; set time_unit to confirm")
        return "time", 1.0
    mend = (
        "Set frequency_unit for it" if named_frequency else "Set time_unit for a waveform, frequency_unit for a table"
    )
    raise InputError(path, f"the {f'column {column.name!r}' if column.name else 'first column'} has no unit", mend)


def given_factor(unit: str, dimension: str) -> float:
    factor = Column(unit=unit).factor(dimension)
    if factor is None:
        raise InputError(
            f"{dimension}_unit", f"{unit!r} is not a unit of {dimension}", f"Use one of {', '.join(UNITS[dimension])}"
        )
    return factor


def check_agreement(path: Path, column: Column, given: str | None, dimension: str) -> None:
    if given and given_factor(given, dimension) != column.factor(dimension):
        cause = f"the file gives its {dimension} in {column.unit}, but {dimension}_unit is {given}"
        raise InputError(path, cause, f"Remove {dimension}_unit, or correct the file's heading")


def check_rising(path: Path, frequency: Real) -> None:
    """Refuse frequencies that are negative, repeat or turn back."""
    if frequency[0] < 0:
        raise InputError(path, "a frequency is negative", "Check that the first column is the frequency")
    if (np.diff(frequency) <= 0).any():
        row = int(np.argmax(np.diff(frequency) <= 0)) + 2
        mend = "Keep one sorted trace in it, with enough digits in its frequencies"
        raise InputError(path, f"the frequency repeats or turns back at data row {row}", mend)


def even_time(path: Path, stamps: Real, stated: float | None, disposable: bool, notes: list[str]) -> Real:
    """Return the even axis of which the time stamps are roundings."""
    middle = (stamps.size - 1) / 2
    pieces = [slice(first, min(first + _PIECE, stamps.size)) for first in range(0, stamps.size, _PIECE)]

    ramp = np.arange(min(_PIECE, stamps.size)) - middle

    def centred(piece: slice) -> Real:
        return ramp[: int(piece.stop - piece.start)] + float(piece.start)

    # Not a dot product, for which BLAS would wake its threads at every piece.
    moment = sum(float(np.einsum("i,i", centred(piece), stamps[piece] - stamps[0])) for piece in pieces)
    interval = moment / (stamps.size * (stamps.size**2 - 1) / 12)
    place = rounding(stamps)
    # The header's interval is rounded too, so it is used only where the stamps bear it out.
    confirmed = bool(stated and abs(stated - interval) * stamps.size <= max(place, 1e-3 * interval))
    if stated and confirmed:
        interval = stated
    mean = stamps.mean()
    # The fit's own last bits must not move a start of 0.
    if abs(mean - interval * middle - stamps[0]) < 1e-6 * interval:
        mean = stamps[0] + interval * middle
    # Some scopes compute their stamps in single precision.
    error = max(0.6 * place, 2.0**-22 * max(abs(stamps[0]), abs(stamps[-1])))
    # A missing row moves its neighbours half a step from the line, and must not pass for rounding.
    tolerance = max(0.02 * interval, error if confirmed else min(error, 0.35 * interval))
    misfits = (np.abs(stamps[piece] - (mean + interval * centred(piece))).max() for piece in pieces)
    if interval > 0 and max(misfits) <= tolerance:
        if place > interval * stamps.size:
            notes.append("the time stamps are rounded by more than the record's length, so its start is not known well")
        even = stamps if disposable else np.empty(stamps.size)
        for piece in pieces:
            even[piece] = mean + interval * centred(piece)
        return even
    if place > 0.5 * interval > 0 and (fitted := _from_coarse_stamps(stamps)) is not None:
        notes.append(
            "the time stamps are rounded by about a step or more; the interval is fitted to them, and a single "
            "missing row might not show"
        )
        return fitted
    steps = np.diff(stamps)
    worst = int(np.argmax(np.abs(steps - np.median(steps))))
    cause = (
        f"the time axis is uneven or does not rise: the step before data row {worst + 2} is {steps[worst]:.4g}, "
        f"and the usual one is {np.median(steps):.4g}"
    )
    raise InputError(path, cause, "Export one whole record, with enough digits in its time stamps")


def _from_coarse_stamps(stamps: Real) -> Real | None:
    """Fit stamps that are rounded by a step or more, through the places where they change.

    Between two samples whose stamps differ, the true time passes the stamps' mean, so each change is known to half a
    step however coarse the rounding. The line is the one whose largest misfit is least.
    """
    steps = np.diff(stamps)
    changes = np.flatnonzero(steps)
    if changes.size < 20 or (steps < 0).any():
        return None
    means = (stamps[changes] + stamps[changes + 1]) / 2
    places = changes + 0.5
    usual = (means[-1] - means[0]) / (places[-1] - places[0])
    # Rounding disturbs many steps. A few odd ones among equal steps are rows that were lost or doubled.
    if np.count_nonzero(np.abs(steps - np.median(steps[changes])) > 0.3 * usual) < max(10, 0.03 * steps.size):
        return None
    from scipy.optimize import minimize_scalar

    def misfit(drift: float) -> Real:
        """Return the changes less a line that gains ``drift`` steps over the record, in steps."""
        return np.asarray((means - means[0]) / usual - places * (1 + drift / stamps.size))

    drift = minimize_scalar(lambda drift: np.ptp(misfit(drift)), bounds=(-2, 2), method="bounded").x
    left = misfit(drift)
    even: Real = means[0] + usual * ((left.max() + left.min()) / 2 + np.arange(stamps.size) * (1 + drift / stamps.size))
    fits = np.ptp(left) <= 1.02 and np.abs(stamps - even).max() <= 0.5 * rounding(stamps) + usual
    return even if fits else None


def rounding(stamps: Real) -> float:
    """Return the last decimal place to which the largest values of an axis are written."""
    ends = np.concatenate([stamps[:2000], stamps[-2000:]])
    largest = np.abs(ends).max()
    if largest < 1e-30:
        return 0.0
    top = int(np.floor(np.log10(largest)))
    spaced = np.concatenate([ends, stamps[:: stamps.size // 2000 + 1]])
    # A lone round stamp such as 1e-6 says nothing of the digits kept, so then the decade below it counts too.
    top -= bool(largest < 10.0**top * (1 + 1e-12))
    sample = spaced[np.abs(spaced) >= 10.0**top * (1 - 1e-12)]
    # Stamps that differ by less than a place are not rounded to it, however near they all lie to a round number.
    steps = np.abs(np.diff(sample))
    least = steps[steps > 1e-12 * largest].min(initial=np.inf)
    for place in 10.0 ** np.arange(top, top - 11, -1):
        if place < 2 * least and np.allclose(sample / place, np.round(sample / place), rtol=0, atol=1e-3):
            return float(place)
    return 0.0
