"""Picking a loss, an antenna's data or an uncertainty out of a table, by what its columns hold.

Each returns a Dataset on ``frequency`` whose attribute ``notes`` has the table's notes and what was assumed here.
Values are NaN in the rows that a column ``valid`` marks with 0.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.masks import gain_to_antenna_factor

from .common.levels import plain
from .common.quantities import Holds, Meaning, meaning_of, named_quantity
from .selection import require_kind, select_trace

_ACCOMPANYING = ("phase", "uncertainty", "valid")
# Certificates round both columns to 0.1 dB, and some take 29.8 dB for the constant between them.
_SAME_ANTENNA = 0.3
# A gain together with its opposite, or an amplifier of which nothing more is said.
_EITHER_SIGN = r"(?=.*gain).*(loss|atten|corr)|^(?!.*(gain|loss|corr)).*(\blna\b|amplifier|pre.?amp)"


@dataclass(frozen=True)
class _Picked:
    values: xr.DataArray
    meaning: Meaning

    def converted(self, unit: str) -> xr.DataArray:
        return self.values.copy(data=self.meaning.converted(self.values.values)).assign_attrs(units=unit)


def select_loss(dataset: xr.Dataset, path: Path, channel: str | int | None = None) -> xr.Dataset:
    """Return ``loss`` in dB, the amount to add to a reading. A column of S21 or of gain is a negative loss."""
    notes = list(dataset.attrs["notes"])
    if channel is None and "S21" in dataset:
        channel = "S21"
    picked = _pick(dataset, path, channel, ("S21", "loss", "correction", "gain"))
    meaning, values = picked.meaning, picked.values.values
    heading, mend = meaning.heading, "Head the column `loss (dB)`, `gain (dB)`, `S21 (dB)` or `S21 (linear)`"
    if meaning.quantity == "antenna factor" or meaning.unit in ("dBi", "dBd"):
        raise InputError(path, f"the column {heading!r} describes an antenna", "Name the file under `antenna`")
    usable = meaning.quantity in ("S21", "gain") or (meaning.unit != "linear" and not np.iscomplexobj(values))
    if not usable or meaning.unit == "level" or meaning.quantity in (*_ACCOMPANYING, "reflection", "limit"):
        raise InputError(path, f"the correction is in {heading!r}, which is no loss, gain or S21", mend)
    if re.search(_EITHER_SIGN, plain(heading)) and meaning.quantity != "S21":
        raise InputError(path, f"the column {heading!r} could be a gain or a loss", mend)
    if not meaning.unit:
        meaning = _without_unit(meaning, values, path, mend)
        read_as = "a ratio" if meaning.unit == "linear" else "dB"
        notes.append(f"the column {heading!r} has no unit and is read as {read_as}; add the unit to confirm")
    loss = _Picked(picked.values, meaning).converted("dB")
    if meaning.quantity in ("S21", "gain"):
        loss = loss.copy(data=-loss.values)
    elif np.nanmedian(values) < 0 and not _may_be_negative(meaning):
        # Network analysers save a loss as S21, whatever the column is then called.
        raise InputError(path, f"the column {heading!r} is negative, and could be a gain or the S21 of a loss", mend)
    elif np.nanmedian(values) < 0 and meaning.quantity == "loss":
        notes.append(f"the column {heading!r} is negative and is read as a gain; head it `gain (dB)` or `S21 (dB)`")
    return xr.Dataset({"loss": loss}, attrs={"notes": notes})


def _without_unit(meaning: Meaning, values: Real, path: Path, mend: str) -> Meaning:
    """Tell dB from a ratio: only dB are negative, and only the S21 of a passive part is known to lie under 1."""
    words, positive, small = plain(meaning.heading), np.nanmin(values) >= 0, np.nanmax(values) <= 1
    if positive and small and meaning.quantity == "S21":
        return replace(meaning, unit="linear", level=None)
    # A table without headings is one of loss in dB.
    in_decibels = meaning.quantity in ("loss", "correction") or re.fullmatch(r"trace \d+", words)
    like_ratio = re.search(r"mag|\||abs|\blin|ratio|loss factor", words) or meaning.quantity == "S21"
    if positive and (like_ratio or (small and not in_decibels)):
        raise InputError(path, f"the column {meaning.heading!r} has no unit, and could be in dB or a ratio", mend)
    return replace(meaning, unit="dB", level=None)


def _may_be_negative(meaning: Meaning) -> bool:
    """A correction, or the loss of a whole path, includes any amplifier. A cable's or a pad's cannot."""
    whole_path = re.fullmatch(r"((net|total|path) )?loss( ?\(?db\)?)?", plain(meaning.heading))
    return meaning.quantity == "correction" or bool(whole_path)


def select_antenna(
    dataset: xr.Dataset, path: Path, channel: str | int | None = None, unit: str | None = None
) -> xr.Dataset:
    """Return ``gain`` in dBi, and whichever of ``antenna_factor``, ``phase`` and ``uncertainty`` the table has.

    A table of antenna factor (dB/m) gives both. ``phase`` is in degrees, and ``uncertainty`` is the standard one, in
    dB. ``unit``, ``dBi`` or ``dB/m``, says what a column holds whose heading does not; the attribute ``stated`` is
    false if nothing says, and the column is then taken for a gain.
    """
    require_kind(dataset, path, "spectrum", "Name a table of frequency and gain in dBi, or antenna factor in dB/m")
    notes = list(dataset.attrs["notes"])
    picked = _pick(dataset, path, channel, ("gain", "antenna factor", "correction"))
    meaning = picked.meaning
    if meaning.unit == "level" or meaning.quantity not in ("gain", "antenna factor", "correction", "level", None):
        what = picked.values.attrs["units"] if meaning.unit == "level" else meaning.heading
        raise InputError(path, f"the gain is in {what!r}", "Give the realized gain in dBi, or antenna factor in dB/m")
    # What a receiver adds to its reading for an antenna is the antenna factor.
    own = {"gain": "dBi", "antenna factor": "dB/m", "correction": "dB/m"}.get(meaning.quantity or "")
    if (own and unit and own != unit) or (not own and meaning.unit == "linear"):
        cause = "the table does not say whether it holds gain or antenna factor, or contradicts `unit`"
        raise InputError(path, cause, "Head the column `gain (dBi)` or `factor (dB/m)`, or set `unit`")
    held = own or unit or "dBi"
    if not (meaning.unit or unit):
        name = "gain" if held == "dBi" else "antenna factor"
        notes.append(f"the {name} column has no unit and is read as {held}; head it `{name} ({held})` to confirm")
    values = picked.converted(held)
    table = xr.Dataset({"gain": values}, attrs={"stated": bool(own or unit)})
    if held == "dB/m":
        gain = gain_to_antenna_factor(values["frequency"].values, values.values)  # the relation is its own inverse
        table = table.assign(gain=values.copy(data=gain).assign_attrs(units="dBi"), antenna_factor=values)
    elif channel is None:
        _check_factor(dataset, path, values)
    for name, column in _beside(dataset, path, picked, "phase"):
        if column.meaning.unit not in ("deg", "rad"):
            raise InputError(path, f"the phase column {name!r} has no unit", "Head it `phase (deg)` or `phase (rad)`")
        table["phase"] = column.converted("degree")
    for _, column in _beside(dataset, path, picked, "uncertainty"):
        table["uncertainty"] = _standard(column, path, notes)
    return table.assign_attrs(notes=notes)


def select_gain(dataset: xr.Dataset, path: Path, channel: str | int | None = None) -> xr.Dataset:
    """Return an antenna's gain from a table of gain or of antenna factor.

    Parameters
    ----------
    dataset
        What ``read`` gave.
    path
        The file, for messages.
    channel
        The column's name or number, where several could be meant.

    Returns
    -------
    xarray.Dataset
        ``gain`` in dBi against ``frequency`` in Hz. Where the table has them, also ``antenna_factor`` in dB/m,
        ``phase`` in degrees and the standard ``uncertainty`` in dB. The attribute ``notes`` says what was assumed.

    Raises
    ------
    InputError
        If the column is in another unit, holds another quantity, or has an infinite value.
    """
    return select_antenna(dataset, path, channel)


def select_uncertainty(dataset: xr.Dataset, path: Path, channel: str | int | None = None) -> xr.Dataset:
    """Return the standard ``uncertainty`` in dB. An expanded one is divided by its coverage factor."""
    notes = list(dataset.attrs["notes"])
    picked = _pick(dataset, path, channel, ("uncertainty",))
    if picked.meaning.quantity not in ("uncertainty", None):
        cause = f"the column {picked.meaning.heading!r} is no uncertainty"
        raise InputError(path, cause, "Head it `standard uncertainty (dB)` or `expanded uncertainty (dB, k=2)`")
    return xr.Dataset({"uncertainty": _standard(picked, path, notes)}).assign_attrs(notes=notes)


def _standard(column: _Picked, path: Path, notes: list[str]) -> xr.DataArray:
    meaning = column.meaning
    if meaning.unit not in ("dB", "dBi", "dBd", "dB/m", "") or (column.values < 0).any():
        raise InputError(path, f"the column {meaning.heading!r} is negative or not in dB", "Give it in dB")
    if meaning.coverage is None:
        notes.append(f"{meaning.heading!r} is read as a standard uncertainty; add `k=1` or `k=2` to its heading")
    return (column.values / (meaning.coverage or 1)).assign_attrs(units="dB")


def _quantities(dataset: xr.Dataset, path: Path) -> dict[str, Holds | None]:
    """Return what each column holds. One that is not used may be in any unit."""
    found = {}
    for name, column in dataset.data_vars.items():
        try:
            found[str(name)] = meaning_of(path, str(name), column.attrs["units"]).quantity
        except InputError:
            found[str(name)] = named_quantity(str(name))
    return found


def _column(dataset: xr.Dataset, path: Path, name: str) -> _Picked:
    values = select_trace(dataset, path, name)
    if "over_range" in values.attrs:
        raise InputError(path, "the table holds an infinite or out-of-range value", "Correct or remove that row")
    for flag in (one for one, quantity in _quantities(dataset, path).items() if quantity == "valid"):
        if dataset[flag].dims == dataset[name].dims:
            values = values.where(dataset[flag].values != 0)
    if values.isnull().all():
        raise InputError(path, "no row of the table is marked as valid", "Name a table with valid rows")
    return _Picked(values, meaning_of(path, name, values.attrs["units"]))


def _pick(dataset: xr.Dataset, path: Path, channel: str | int | None, wanted: Sequence[Holds]) -> _Picked:
    """Return the ``channel``, else the only column of the first ``wanted`` quantity that the table has."""
    quantities = _quantities(dataset, path)
    main = [name for name, one in quantities.items() if one in wanted or one not in _ACCOMPANYING] or list(quantities)
    if channel is None:
        kinds = [one for one in wanted if one in quantities.values()]
        # Gain and antenna factor say the same; a loss beside a gain may be a second part of the path.
        kinds = kinds[:1] if kinds == ["gain", "antenna factor"] else kinds
        main = [name for name in main if quantities[name] in kinds or (quantities[name] is None and "loss" in wanted)]
        realized = [name for name in main if re.search(r"reali[sz]ed", name.lower())]
        main = realized or main or [name for name, one in quantities.items() if one not in _ACCOMPANYING]
    return _column(dataset, path, str(select_trace(dataset[main or list(quantities)], path, channel).name))


def _beside(dataset: xr.Dataset, path: Path, main: _Picked, quantity: Holds) -> list[tuple[str, _Picked]]:
    """Return the one column of phase or of uncertainty that goes with the ``main`` one, or none."""
    names = [name for name, one in _quantities(dataset, path).items() if one == quantity]
    columns = [
        (name, _column(dataset, path, name)) for name in names if quantity == "phase" or "phase" not in plain(name)
    ]
    if quantity == "uncertainty":
        # Of several, the largest errs on the safe side.
        columns = [pair for pair in columns if pair[1].meaning.unit not in ("deg", "rad")]
        columns = sorted(columns, key=lambda pair: float(pair[1].values.mean()) / (pair[1].meaning.coverage or 1))[-1:]
    if len(columns) > 1:
        raise InputError(path, "the table needs a gain column and at most one of phase", "Correct its headings")
    if any(dataset[name].dims != dataset[main.values.name].dims for name, _ in columns):
        raise InputError(path, f"the gain and the {quantity} do not cover the same rows", "Give both in every row")
    return columns


def _check_factor(dataset: xr.Dataset, path: Path, gain: xr.DataArray) -> None:
    for name in (name for name, one in _quantities(dataset, path).items() if one == "antenna factor"):
        factor = _column(dataset, path, name).converted("dB/m")
        expected = gain_to_antenna_factor(gain["frequency"].values, gain.values)
        if factor.shape != gain.shape or np.nanmax(np.abs(factor.values - expected)) > _SAME_ANTENNA:
            cause = f"the gain and the column {name!r} do not describe the same antenna"
            raise InputError(path, cause, "Check the unit of frequency, or choose one with the key `channel`")
