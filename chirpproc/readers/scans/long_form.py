"""Scans in long form: columns of equal length, with one row for each angle and frequency."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from chirpproc.errors import InputError
from chirpproc.readers.common.columns import Column

from .scan import Scan, ScanKeys, Values, assemble_scan, is_called, names_angle, names_frequency

_PLANE = re.compile(r"(?i)(cut|plane|ebene)\b")
_POLARIZATION = re.compile(r"(?i)pol(ari[sz]ation)?\b")
_POLARIZATIONS = {"co": r"co\W?(pol\w*)?", "cross": r"(cross|x|cx)\W?(pol\w*)?"}


def axes_among(columns: list[Column], keys: ScanKeys) -> tuple[list[Column], list[Column]]:
    """Return the columns that could be the angle, and those that could be the frequency."""
    angles = [one for one in columns if (is_called(one, keys.angles) if keys.angles else names_angle(one))]
    named = keys.frequencies
    return angles, [one for one in columns if (is_called(one, named) if named else names_frequency(one))]


def long_scans(path: Path, columns: Mapping[Column, Values], keys: ScanKeys) -> list[Scan]:
    """Return a scan for each cut, or none if no frequency comes twice. Columns may name cut and polarization."""
    numbers = {column: values for column, values in columns.items() if values.dtype.kind in "fiuc"}
    angles, frequencies = axes_among(list(numbers), keys)
    if not (angles and frequencies):
        return []
    frequency = numbers[frequencies[0]]
    count = np.unique(frequency).size
    if 2 * count > frequency.size:
        return []
    # A column headed `angle` is the phase if it changes with frequency, and so has more values than there are sweeps.
    positions = [
        one
        for one in numbers
        if (one in angles or names_angle(one)) and 1 < np.unique(numbers[one]).size <= 2 * frequency.size / count
    ]
    turned = [one for one in positions if one in angles]
    if count == 1:
        positions = turned = turned[:1] if np.unique(numbers[turned[0]]).size == frequency.size else turned
    if not turned:
        return []
    if len(turned) > 1:
        cause = f"both {turned[0].name!r} and {turned[1].name!r} change from sweep to sweep"
        raise InputError(path, cause, "Set `angles` to the one along a cut; the other then names the cuts")

    planes, polarizations = np.full(frequency.size, ""), np.full(frequency.size, "")
    for column, values in columns.items():
        if _PLANE.match(column.name) and column != turned[0]:
            planes = values if values.dtype.kind == "U" else np.char.mod("%g", values)
        elif column in positions and column != turned[0]:
            planes = np.char.mod(f"{column.name.replace('%', '')} %g", values)
        elif _POLARIZATION.match(column.name):
            polarizations = values.astype(str)
    parts = {
        column: values
        for column, values in numbers.items()
        if column not in (*positions, frequencies[0]) and not (names_angle(column) and np.ptp(values) == 0)
    }
    scans = []
    for plane, polarization in dict.fromkeys(zip(planes.tolist(), polarizations.tolist(), strict=True)):
        rows = (planes == plane) & (polarizations == polarization)
        axes = (turned[0], numbers[turned[0]][rows]), (frequencies[0], frequency[rows])
        scan = _pivoted(path, *axes, {column: values[rows] for column, values in parts.items()}, keys)
        several = len(set(polarizations.tolist())) > 1
        scans.append(replace(scan, plane=plane or None, polarization=_polarization(path, polarization, several)))
    return scans


def _polarization(path: Path, written: str, several: bool) -> str | None:
    found = next((name for name, words in _POLARIZATIONS.items() if re.fullmatch(words, written.lower())), None)
    if found is None and several:
        raise InputError(path, f"the polarization {written!r} is not known", "Write `co` or `cross`")
    return found


def _pivoted(
    path: Path,
    angle: tuple[Column, Values],
    frequency: tuple[Column, Values],
    parts: Mapping[Column, Values],
    keys: ScanKeys,
) -> Scan:
    angles, row = np.unique(angle[1], return_inverse=True)
    frequencies, place = np.unique(frequency[1], return_inverse=True)
    cells, counts = np.unique(row * frequencies.size + place, return_counts=True)
    if counts.max() > 1 or cells.size < angles.size * frequencies.size:
        gap = int(np.argmax(np.append(cells, -1) != np.arange(cells.size + 1)))
        at = divmod(int(cells[np.argmax(counts)]) if counts.max() > 1 else gap, frequencies.size)
        rows = f"{counts.max()} rows" if counts.max() > 1 else "no row"
        cause = f"the angle {angles[at[0]]:g} has {rows} at the frequency {frequencies[at[1]]:g}"
        mend = "Give every angle every frequency once; tell cuts apart by a column `plane` or `polarization`"
        raise InputError(path, cause, mend)
    order = np.lexsort((place, row))
    matrices = {column: values[order].reshape(angles.size, -1) for column, values in parts.items()}
    return assemble_scan(path, (angle[0], angles), (frequency[0], frequencies), matrices, keys)
