"""Views as JSON of a bounded size, for ``viewer.js``."""

import base64
import json
import math
import re
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from chirpproc.kinds.common.page.quantities import PREFIXED, spelled
from chirpproc.kinds.common.page.text import visible
from chirpproc.signal.runs import extremes

from .views import Dimension, View

Kept = dict[str, NDArray[np.intp]]

# Seven digits are enough to read a level by, but not a radar's frequency. A flag takes one bit.
_VALUES, _AXIS, _FLAGS = "float32", "float64", "bits"
_BYTES = {_VALUES: 4, _AXIS: 8, _FLAGS: 1 / 8}
_ACRONYM = re.compile(r"\b(eirp|vswr|s21|rms|rbw)\b")
_BASE64 = 4 / 3
_BYTES_OF_NAMES = 1500
# Fewer points no longer show a curve, so beyond this some of the curves are left out instead.
_LEAST_POINTS = 200


def pack(views: list[View], room: int) -> dict[str, Any]:
    """Return the views in at most ``room`` bytes. Each takes its share by weight, and leaves what it does not need."""
    shared: dict[str, int] = {}
    packed, left, weights = {}, float(room), sum(view.weight for view in views)
    for number, view in sorted(enumerate(views), key=lambda pair: _size(pair[1], {}) / pair[1].weight):
        if (kept := _thinned(view, left * view.weight / weights)) is not None:
            packed[number] = _packed(view, kept, shared)
            left -= _size(view, kept)
        weights -= view.weight
    return {"views": [packed[number] for number in sorted(packed)], "shared": list(shared)}


def _arrays(view: View) -> list[tuple[xr.DataArray, str]]:
    arrays = [(one, _VALUES) for one in (*view.variables, view.uncertainty)]
    arrays += [(view.valid, _FLAGS), *((one.axis, _AXIS) for one in view.dimensions)]
    return [(array, form) for array, form in arrays if array is not None]


def _size(view: View, kept: Kept) -> float:
    """Return at least the bytes that a view takes with only the ``kept`` places."""
    counts = {one.name: kept[one.name].size if one.name in kept else one.size for one in view.dimensions}
    numbers = sum(_BYTES[form] * math.prod(counts[str(name)] for name in array.dims) for array, form in _arrays(view))
    # JSON within JSON spells one character in up to 14 bytes, but a plain one in one.
    texts = sum(
        len(json.dumps(json.dumps(list(map(visible, names)))).replace("<", "<" * 6)) * counts[one.name] / one.size
        for one in view.dimensions
        for names in (one.labels, one.groups)
        if names
    )
    return _BASE64 * numbers + texts + _BYTES_OF_NAMES


def _thinned(view: View, room: float) -> Kept | None:
    """Return the places to keep: fewer points along the axis, then fewer curves, and at last fewer points again."""
    along, *others = view.dimensions
    kept: Kept = {}
    steps = [(along, _LEAST_POINTS), *((one, 1) for one in sorted(others, key=lambda one: -one.size)), (along, 6)]
    for dimension, least in steps:
        count = kept[dimension.name].size if dimension.name in kept else dimension.size
        while (size := _size(view, kept)) > room and count > least:
            count = max(min(int(count * room / size), count - 1), least)
            kept[dimension.name] = _outline(view, count) if dimension is along else _spread(dimension, count)
    return kept if _size(view, kept) <= room else None


def _outline(view: View, count: int) -> NDArray[np.intp]:
    """Keep the highest and the lowest value of each stretch, so that no spur or null is lost, and even steps between.

    All are taken from the span in which anything is valid.
    """
    along = view.dimensions[0]

    def curves(array: xr.DataArray) -> NDArray[Any]:
        return np.moveaxis(array.values, array.dims.index(along.name), -1).reshape(-1, along.size)

    values = curves(view.variables[0])
    shown = np.isfinite(values) if view.valid is None or along.name not in view.valid.dims else curves(view.valid)
    first, last = np.flatnonzero(shown.any(axis=0))[[0, -1]] if shown.any() else (0, along.size - 1)
    if last - first < count:
        return np.arange(first, last + 1)
    outlines = [extreme.reduce(values[:, first : last + 1]) for extreme in (np.fmax, np.fmin)][: len(values)]
    known = [np.where(np.isfinite(one), one, np.nan_to_num(np.fmin.reduce(one))) for one in outlines]
    peaks = np.unique(np.concatenate([extremes(one, (count - 2) // len(known)) for one in known]))
    return first + np.union1d(peaks, np.linspace(0, last - first, count - peaks.size).astype(np.intp))


def _spread(dimension: Dimension, count: int) -> NDArray[np.intp]:
    places = np.linspace(0, dimension.size - 1, count).round().astype(np.intp)
    if dimension.chosen is not None:
        places[np.argmin(np.abs(places - dimension.chosen))] = dimension.chosen
    return places


def _packed(view: View, kept: Kept, shared: dict[str, int]) -> dict[str, Any]:
    """Return one view. Its arrays and lists of labels are numbers in ``shared``, where equal ones stand once."""

    def cut(array: xr.DataArray) -> NDArray[Any]:
        values = array.values
        for place, name in enumerate(array.dims):
            values = values.take(kept[str(name)], place) if name in kept else values
        return values

    def described(array: xr.DataArray | None, form: str) -> dict[str, Any] | None:
        if array is None:
            return None
        with np.errstate(over="ignore"):
            values = np.packbits(cut(array) != 0) if form == _FLAGS else cut(array).astype(f"<f{_BYTES[form]}")
        units = array.attrs.get("units", "1")
        return {
            "name": _ACRONYM.sub(lambda found: found[0].upper(), str(array.name).replace("_", " ")),
            "meaning": array.attrs.get("long_name", ""),
            "units": spelled(units),
            "prefixed": units in PREFIXED,
            "dimensions": array.dims,
            "form": form,
            "data": shared.setdefault(base64.b64encode(values.tobytes()).decode(), len(shared)),
        }

    def listed(names: list[str] | None, places: NDArray[np.intp]) -> int | None:
        return (
            None if names is None else shared.setdefault(json.dumps([visible(names[at]) for at in places]), len(shared))
        )

    # Where nothing is chosen, start amid what is valid, or else at the largest value.
    guide = view.variables[0] if view.valid is None or not view.valid.values.any() else view.valid
    values = cut(guide)
    best = np.nonzero(values == np.fmax.reduce(values, None))
    middle = {name: int(at[at.size // 2]) for name, at in zip(guide.dims, best, strict=True) if at.size}
    dimensions = []
    for one in view.dimensions:
        places = kept.get(one.name, np.arange(one.size))
        chosen = middle.get(one.name, 0) if one.chosen is None else int(np.argmin(np.abs(places - one.chosen)))
        names = {"labels": listed(one.labels, places), "groups": listed(one.groups, places)}
        sizes = {"size": places.size, "whole": one.size, "chosen": chosen}
        dimensions.append({"name": one.name, "axis": described(one.axis, _AXIS)} | sizes | names)
    return {
        "variables": [described(variable, _VALUES) for variable in view.variables],
        "uncertainty": described(view.uncertainty, _VALUES),
        "valid": described(view.valid, _FLAGS),
        "dimensions": dimensions,
    }
