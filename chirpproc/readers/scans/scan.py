"""A scan, and how one is made of two axes and the named parts of S21, whatever file they came from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.readers.common.columns import Column
from chirpproc.units import unit_factor

Values = NDArray[Any]
Part = Literal["complex", "real", "imaginary", "magnitude", "phase"]

_ANGLE_WORDS = r"angles?|angs?|theta|phi|az|azi|azim|azimuths?|el|elev|elevations?|pos|positions?|rot|rotation|roll"
_ANGLE_WORDS += r"|turntable|winkel|deg|degs|degrees?|θ|φ"
_PART_WORDS: dict[Part, str] = {
    "phase": r"phases?|pha|phs|ph|arg|ang|angle|deg|degrees|rad|radians",
    "real": r"re|real",
    "imaginary": r"im|imag|imaginary",
    "magnitude": r"mag|magn|magnitudes?|logmag|linmag|amp|ampl|amplitudes?|abs|level|db|lin|linear",
}
_PARAMETER = re.compile(r"s(\d)(\d)")
# In any larger unit, a frequency of this number would lie beyond every antenna range.
_SURELY_HERTZ = 1e9


@dataclass(frozen=True)
class ScanKeys:
    """What a manifest says of a scan. Each applies where the file leaves it open.

    ``channel``, ``angles`` and ``frequencies`` name arrays or columns. ``holds`` is the part that the file stands for.
    """

    channel: str | None = None
    angles: str | None = None
    frequencies: str | None = None
    rows: Literal["angle", "frequency"] | None = None
    frequency_unit: str | None = None
    angle_unit: Literal["deg", "rad"] | None = None
    magnitude_unit: Literal["dB", "linear"] | None = None
    phase_unit: Literal["deg", "rad"] | None = None
    holds: Literal["magnitude", "phase"] | None = None


@dataclass(frozen=True, eq=False)
class Scan:
    """S21 on (``angle`` in degrees, rising ``frequency`` in Hz), as a linear ``magnitude`` and a ``phase`` in radians.

    Either part may be missing. ``plane`` and ``polarization`` are given if the file names them.
    """

    angle: Real
    frequency: Real
    magnitude: Real | None
    phase: Real | None
    notes: Sequence[str]
    plane: str | None = None
    polarization: str | None = None


def words_of(name: str) -> list[str]:
    """Split ``S21_logMag`` into ``s21``, ``log`` and ``mag``."""
    return re.findall(r"s\d\d|[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])(?!B)", " ", name).lower())


def names_angle(column: Column) -> bool:
    """Say whether a heading could be a positioner's angle. A phase is often headed alike, so the layout decides."""
    words = words_of(column.name)
    if any(_PARAMETER.fullmatch(word) or re.fullmatch("phases?|pha|arg", word) for word in words):
        return False
    return bool(column.factor("angle")) or any(re.fullmatch(_ANGLE_WORDS, word) for word in words)


def names_frequency(column: Column) -> bool:
    return column.dimension == "frequency"


def names_part(text: str) -> bool:
    """Say whether every word is of a transmission or one of its parts, as in ``S21 re``."""
    return all(re.fullmatch("|".join([_PARAMETER.pattern, *_PART_WORDS.values()]), word) for word in words_of(text))


def is_called(column: Column, name: str) -> bool:
    """Say whether a manifest's ``name`` means this column, with or without its unit."""
    return words_of(name) in (words_of(column.name), words_of(f"{column.name} {column.unit}"))


def assemble_scan(
    path: Path,
    angle: tuple[Column, Values],
    frequency: tuple[Column, Values],
    matrices: Mapping[Column, Values],
    keys: ScanKeys,
) -> Scan:
    """Return the scan in ``matrices``, which are on (angle, frequency). Those that are not of S21 are passed over."""
    notes: list[str] = []
    degrees, hertz = _degrees(path, *angle, keys), _hertz(path, *frequency, keys, notes)
    for name, axis in (("angle", degrees), ("frequency", hertz)):
        if not np.isfinite(axis).all() or np.unique(axis).size < axis.size:
            raise InputError(path, f"its {name} repeats or is missing somewhere", "Save one cut, with each value once")
    order = np.argsort(hertz)
    parts = {part: (column, matrices[column][:, order]) for part, column in _parts(path, matrices, keys).items()}
    for column, values in parts.values():
        if not np.isfinite(values).all():
            row, place = np.argwhere(~np.isfinite(values))[0]
            cause = f"{column.name or 'S21'} has no value at {degrees[row]:g} deg and {hertz[order][place]:g} Hz"
            raise InputError(path, cause, "Measure that point, or remove its angle or its frequency")
    scan = Scan(degrees, hertz[order], None, None, notes)
    if "complex" in parts or "real" in parts:
        whole = parts["complex"][1] if "complex" in parts else parts["real"][1] + 1j * parts["imaginary"][1]
        return replace(scan, magnitude=np.abs(whole), phase=np.angle(whole))
    magnitude = _ratio(path, *parts["magnitude"], keys, notes) if "magnitude" in parts else None
    return replace(
        scan, magnitude=magnitude, phase=_radians(path, *parts["phase"], keys, notes) if "phase" in parts else None
    )


def _degrees(path: Path, column: Column, values: Values, keys: ScanKeys) -> Real:
    values = values.astype(float)
    factor = column.factor("angle") or unit_factor(keys.angle_unit or "", "angle")
    if factor is None and column.unit:
        raise InputError(path, f"the angles are in {column.unit!r}", "Give them in degrees or radians")
    if factor is None and np.abs(values).max() < 1.01 * 2 * np.pi and ((20 * values).round(4) % 1).any():
        raise InputError(path, "the angles have no unit, and could be radians", "Set `angle_unit` to `rad` or `deg`")
    degrees: Real = (values * (factor or 1)).round(4 if (factor or 1) != 1 else 9) + 0.0
    if np.abs(degrees).max() > 720:
        cause = f"the angles reach {np.abs(degrees).max():g} deg"
        raise InputError(path, cause, "Check `rows`, `angles` and `angle_unit`")
    return degrees


def _hertz(path: Path, column: Column, values: Values, keys: ScanKeys, notes: list[str]) -> Real:
    factor = column.factor("frequency") or unit_factor(keys.frequency_unit or "", "frequency")
    if factor is None:
        if values.max() < _SURELY_HERTZ:
            raise InputError(path, "the frequencies have no unit", "Set `frequency_unit`")
        notes.append("the frequencies have no unit and are read in Hz; set `frequency_unit` to confirm")
    if values.min() < 0:
        raise InputError(path, "a frequency is negative", "Check `rows` and `frequencies`")
    return np.asarray(values * (factor or 1), float)


def _part(column: Column, values: Values) -> Part | None:
    if values.dtype.kind == "c":
        return "complex"
    words = words_of(f"{column.name} {column.unit}")
    named = (part for part, pattern in _PART_WORDS.items() if any(re.fullmatch(pattern, word) for word in words))
    return "phase" if column.factor("angle") else next(named, "magnitude" if _ports(column) else None)


def _ports(column: Column) -> str:
    return next((word[1:] for word in words_of(f"{column.name} {column.unit}") if _PARAMETER.fullmatch(word)), "")


def _parts(path: Path, matrices: Mapping[Column, Values], keys: ScanKeys) -> dict[Part, Column]:
    """Return which matrices make up the one transmission."""
    every = ", ".join(dict.fromkeys(repr(column.name or column.unit) for column in matrices))
    if keys.channel:
        wanted = set(words_of(keys.channel))
        columns = [one for one in matrices if wanted <= set(words_of(f"{one.name} {one.unit}"))]
    else:
        columns = [one for one in matrices if len(set(_ports(one))) != 1]
        if any(_ports(one) == "21" for one in columns):
            columns = [one for one in columns if _ports(one) in ("21", "")]
    if not columns or any(len(set(_ports(one))) == 1 for one in columns):
        cause = f"it holds {every}, and no transmission" + (f" called {keys.channel!r}" if keys.channel else "")
        raise InputError(path, cause, "Name the array or column of S21 as `channel`")
    found: dict[Part | None, list[Column]] = {}
    for column in columns:
        found.setdefault(_part(column, matrices[column]), []).append(column)
    lone = keys.holds or "magnitude"
    if None in found and not found.keys() & {"complex", "real", lone}:
        found[lone] = found[None]
    forms: list[tuple[Part, ...]] = [("complex",), ("real", "imaginary"), ("magnitude", "phase"), (lone,)]
    form = next((form for form in forms if all(part in found for part in form)), None)
    if form is None:
        cause = f"it holds {every}, which is not " + (f"the {keys.holds} of S21" if keys.holds else "all of S21")
        raise InputError(path, cause, "Save it complex, as real and imaginary part, or as magnitude and phase")
    if any(len(found[part]) > 1 for part in form):
        raise InputError(path, f"it holds {every}, and more than one could be S21", "Choose one with `channel`")
    return {part: found[part][0] for part in form}


def _ratio(path: Path, column: Column, values: Values, keys: ScanKeys, notes: list[str]) -> Real:
    words = set(words_of(f"{column.name} {column.unit}"))
    if other := words & {"dbi", "dbd", "dbm", "gain", "directivity"}:
        cause = f"it holds {min(other).replace('db', 'dB')}, not the transmission between two antennas"
        raise InputError(path, cause, "Name the scan of S21, in dB or as a ratio")
    stated = "dB" if words & {"db", "logmag", "log"} else "linear" if words & {"lin", "linmag", "linear"} else None
    if stated and keys.magnitude_unit and stated != keys.magnitude_unit:
        cause = f"the file says {stated}, and `magnitude_unit` says {keys.magnitude_unit}"
        raise InputError(path, cause, "Remove `magnitude_unit`")
    unit = stated or keys.magnitude_unit or ("linear" if column.unit == "1" else None)
    if unit is None and (values.max() > 1 or values.min() < 0 < values.max()):
        raise InputError(path, "the magnitude has no unit", "Set `magnitude_unit` to `dB` or `linear`")
    if unit is None:
        unit = "dB" if values.min() < 0 else "linear"
        notes.append(f"the magnitude has no unit and is read as {unit}; set `magnitude_unit` to confirm")
    if unit == "linear" and values.min() < 0:
        raise InputError(path, "a linear magnitude is negative", "Check `magnitude_unit`")
    ratio: Real = 10 ** (np.minimum(values, 200) / 20) if unit == "dB" else values.astype(float)
    return ratio


def _radians(path: Path, column: Column, values: Values, keys: ScanKeys, notes: list[str]) -> Real:
    words = set(words_of(f"{column.name} {column.unit}"))
    factor = column.factor("angle") or (1.0 if words & {"deg", "degrees"} else None)
    factor = factor or (180 / np.pi if words & {"rad", "radians"} else None)
    factor = factor or unit_factor(keys.phase_unit or "", "angle")
    if factor is None:
        # Wrapped radians span one turn, and unwrapped ones take no step of a turn; unwrapped degrees may look alike.
        if np.ptp(values) > 2 * np.pi + 0.01 and np.abs(np.diff(values, prepend=0)).max() <= 2 * np.pi:
            raise InputError(path, "the phase has no unit", "Set `phase_unit` to `deg` or `rad`")
        unit, factor = ("rad", 180 / np.pi) if np.ptp(values) <= 2 * np.pi + 0.01 else ("deg", 1.0)
        notes.append(f"the phase has no unit and is read in {unit}; set `phase_unit` to confirm")
    radians: Real = np.radians(values * factor)
    return radians
