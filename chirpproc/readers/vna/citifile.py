"""CITIfile, as HP, Agilent and Keysight network analysers and ADS write it.

A package declares its variables (``VAR``) and arrays (``DATA``), and then lists the values of each in that order.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import numpy as np
import xarray as xr

from chirpproc.arrays import Complex, Real
from chirpproc.errors import InputError
from chirpproc.readers.common.columns import Column, parse_heading
from chirpproc.readers.common.datasets import table_dataset
from chirpproc.readers.common.files import as_utf8, read_text
from chirpproc.readers.common.networks import UNNAMED, impedance_note
from chirpproc.readers.common.traces import Axis, Trace, Units, check_count, cut_off

from .correction import with_correction
from .rows import plain_rows

_PARTS = {
    "RI": ("real", "imaginary"),
    "MAGANGLE": ("linear", "deg"),
    "DBANGLE": ("dB", "deg"),
    "MAG": ("magnitude",),
    "DB": ("dB",),
}
_LISTS = {"VAR_LIST_BEGIN": "VAR_LIST_END", "SEG_LIST_BEGIN": "SEG_LIST_END", "BEGIN": "END"}
_MEND = "Save it again, or as Touchstone"

_Rows = list[list[str]]


@dataclass
class _Package:
    """The variables' lengths and the arrays' formats by name, and the rows of each list."""

    name: str = ""
    variables: dict[str, int] = field(default_factory=dict)
    arrays: list[tuple[str, str]] = field(default_factory=list)
    steps: list[_Rows] = field(default_factory=list)
    blocks: list[_Rows] = field(default_factory=list)


def recognises(start: bytes) -> bool:
    """Say whether a text that starts so is a CITIfile."""
    return re.search(rb'(?im)^[" ]*CITIFILE\W+A\W', as_utf8(start)[:4000]) is not None


def read(path: Path) -> xr.Dataset:
    """Return the S-parameters of every package. Where other variables are stepped, each step has traces of its own."""
    text = read_text(path)
    notes: list[str] = []
    # The comma in `S[2,1]` parts no cells.
    rows = plain_rows(re.sub(r"\[ ?(\d+) ?[,;\t] ?(\d+) ?\]", r"[\1:\2]", text.upper().replace('"', "")))
    try:
        packages = list(_packages(path, rows))
        traces = [trace for one in packages for trace in _traces(path, one, one.name * (len(packages) > 1), notes)]
    except (ValueError, IndexError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(path, f"this is not a whole CITIfile ({str(error)[:100]})", _MEND) from error
    if not traces:
        raise InputError(path, "the file holds no S-parameters against frequency", _MEND)
    return with_correction(table_dataset(path, "citifile", traces, Units(), notes, from_vna=True), text[:20000])


def _packages(path: Path, rows: _Rows) -> Iterator[_Package]:
    package, end = _Package(), ""
    listed: _Rows = []
    for row in rows:
        # Some writers close every list with a bare END.
        if end and row[0] not in (end, "END"):
            listed.append(row)
        elif row[0] == "CITIFILE" and package.arrays:
            yield package
            package = _Package()
        elif row[0] == "NAME":
            package.name = " ".join(row[1:])
        elif row[0] == "VAR":
            package.variables[row[1]] = int(row[-1])
        elif row[0] == "DATA":
            package.arrays.append((" ".join(row[1:-1]).replace(":", ","), row[-1]))
        elif end := _LISTS.get(row[0], ""):
            listed = []
            (package.blocks if row[0] == "BEGIN" else package.steps).append(listed)
    if end:
        raise InputError(path, f"the file is cut off before its {end} line", "Save or copy it again")
    yield package


def _traces(path: Path, package: _Package, label: str, notes: list[str]) -> list[Trace]:
    # An HP analyser's `FORMATTED` package holds what its screen shows, in a format that the file does not name.
    if not package.arrays or package.name.startswith("FORMAT"):
        return []
    if len(package.blocks) != len(package.arrays):
        cause = (
            f"the file is cut off or damaged: it declares {len(package.arrays)} arrays and holds {len(package.blocks)}"
        )
        raise InputError(path, cause, "Save or copy it again")
    if len(package.steps) != len(package.variables) or not any("FREQ" in name for name in package.variables):
        raise InputError(path, "the file does not list its frequencies", _MEND)
    size = math.prod(package.variables.values())
    for block in package.blocks:
        _check_length(path, size, len(block))
    steps = {
        name: _steps(path, rows, count)
        for (name, count), rows in zip(package.variables.items(), package.steps, strict=True)
    }
    place = next(place for place, name in enumerate(steps) if "FREQ" in name)
    axis = Axis(Column("frequency", "Hz"), steps.pop(list(steps)[place]))
    check_count(path, size // axis.values.size * len(package.arrays))
    settings = product(*([f"{name}={value:g}" for value in values] for name, values in steps.items()))
    labels = [" ".join([label, *setting]).strip() for setting in settings]
    traces = []
    for (name, form), block in zip(package.arrays, package.blocks, strict=True):
        values = np.array(block, float)
        parameter = UNNAMED if name == "S" else parse_heading(name).name
        if name.startswith("PORTZ"):
            notes += filter(None, [impedance_note(_impedances(values, form))])
        elif re.fullmatch(r"S[\d_?]+", parameter):
            if values.shape[1] != len(_PARTS.get(form, ())):
                raise ValueError(f"{name} has {values.shape[1]} columns in the format {form}")
            curves = np.moveaxis(values.reshape(*package.variables.values(), -1), place, -1)
            traces += [
                Trace(Column(f"{parameter} {{{own}}}", part), column, axis)
                for own, curve in zip(labels, curves.reshape(len(labels), values.shape[1], -1), strict=True)
                for part, column in zip(_PARTS[form], curve, strict=True)
            ]
        elif not re.fullmatch(r"[YZ]\[.*", name):
            notes.append(f"the array {name[:40]!r} is no S-parameter, and is left out")
    return traces


def _steps(path: Path, rows: _Rows, count: int) -> Real:
    """Return a variable's values: listed, or as segments of start, stop and count."""
    segments = [row[1:] if row[0] == "SEG" else [row[0], row[0], "1"] for row in rows]
    _check_length(path, count, sum(abs(int(number)) for *_, number in segments))
    if all(row[0] != "SEG" for row in rows):
        return np.array(rows, float).reshape(count)
    return np.concatenate([np.linspace(float(start), float(stop), int(number)) for start, stop, number in segments])


def _check_length(path: Path, promised: int, held: int) -> None:
    if held < promised:
        raise cut_off(path, promised, held)
    if held > promised or not held:
        raise ValueError(f"it declares {promised} values and lists {held}")


def _impedances(values: Real, form: str) -> Complex:
    if form == "RI":
        return values[:, 0] + 1j * values[:, 1]
    magnitude = 10 ** (values[:, 0] / 20) if form.startswith("DB") else values[:, 0]
    return np.asarray(magnitude * np.exp(1j * np.radians(values[:, 1:].sum(axis=1))))
