"""A finished sweep as a labelled Dataset."""

import json
from collections import Counter
from typing import Any

import numpy as np
import xarray as xr

from chirpproc.errors import InputError
from chirpproc.kinds.common.page.quantities import shown

from .grids import GridAxis
from .manifest import SweepManifest
from .models import sweep_model
from .tables import point_in_words
from .tally import Tally
from .variables import VARIABLES

_MOST_REASONS = 1000
_MOST_WARNINGS = 5
_CF_UNITS = {"": "1", "deg": "degree", "deg/s": "degree s-1"}


def sweep_report(manifest: SweepManifest, tally: Tally, warnings: list[str]) -> xr.Dataset:
    figures = sweep_model(manifest.model).figures
    keys, shape = [axis.key for axis in manifest.axes], [len(axis.values) for axis in manifest.axes]
    failure, reasons = _failures(tally)
    if failure.all():
        raise InputError(manifest.path, f"every point fails, the first because {reasons[0]}", "Correct the manifest")

    variables: dict[str, Any] = {
        name: (keys, values.reshape(shape), {"units": figures[name].units, "long_name": figures[name].long_name})
        for name, values in zip(manifest.figures or figures, tally.values, strict=True)
    }
    idle = [key for place, key in enumerate(keys) if _is_idle(tally.values, failure, shape, place)]
    variables["failure"] = (keys, failure.reshape(shape), {"units": "1", "long_name": VARIABLES["failure"].long_name})
    report = xr.Dataset(variables, {axis.key: _coordinate(axis) for axis in manifest.axes})

    counts = Counter(failure[failure > 0].tolist())
    failed = {reasons[code - 1]: (count, int(np.argmax(failure == code))) for code, count in counts.items()}
    warnings = [*warnings, *_grouped(report, failed, "No result"), *_grouped(report, tally.warnings, "A warning")]
    warnings += [f"No figure changes with `{key}`, so it is unused with these settings." for key in idle]
    report.attrs = {
        "verdict": "none",
        "warnings": json.dumps(warnings, ensure_ascii=False),
        "model": manifest.model,
        "failure_reasons": json.dumps(reasons, ensure_ascii=False),
    }
    report.attrs |= _best(report, manifest, counts.total())
    return report


def _coordinate(axis: GridAxis) -> xr.Variable:
    attributes = {"units": _CF_UNITS.get(axis.unit, axis.unit), "long_name": axis.key.replace("_", " ")}
    if any(isinstance(value, str) for value in axis.values):
        words = [value if isinstance(value, str) else f"{value:.15g} {axis.unit}".strip() for value in axis.values]
        return xr.Variable(axis.key, words, attributes | {"units": "1"})
    whole = all(isinstance(value, int) and abs(value) < 2**31 for value in axis.values)
    values = np.array(axis.values, np.int32 if whole else float)
    return xr.Variable(axis.key, values, attributes | ({"scale": "log"} if axis.logarithmic else {}))


def _failures(tally: Tally) -> tuple[Any, list[str]]:
    """Number the reasons by their first point, so that the order in which batches came leaves no trace."""
    codes, firsts = np.unique(tally.failure, return_index=True)
    ordered = [code for code in codes[np.argsort(firsts)].tolist() if code]
    renumbered = np.zeros(len(tally.reasons) + 1, np.int32)
    renumbered[ordered] = np.minimum(np.arange(1, len(ordered) + 1), _MOST_REASONS + 1)
    texts = ["", *tally.reasons]
    reasons = [texts[code] for code in ordered[:_MOST_REASONS]] + ["other reasons"] * (len(ordered) > _MOST_REASONS)
    return renumbered[tally.failure], reasons


def _is_idle(values: Any, failure: Any, shape: list[int], place: int) -> bool:
    def is_flat(row: Any) -> bool:
        grid = row.reshape(shape)
        return bool(np.array_equal(grid, np.broadcast_to(grid.take([0], place), shape), equal_nan=True))

    return shape[place] > 1 and is_flat(failure) and all(map(is_flat, values))


def _grouped(report: xr.Dataset, messages: dict[str, tuple[int, int]], what: str) -> list[str]:
    """Say the commonest messages, each with its number of points and the first of them."""
    ordered = sorted(messages.items(), key=lambda item: (-item[1][0], item[1][1], item[0]))
    said = [
        f"{what} at {count:,} of {report['failure'].size:,} points, {'first ' * (count > 1)}at "
        f"{point_in_words(report, first)}: {message.rstrip('.')}."
        for message, (count, first) in ordered[:_MOST_WARNINGS]
    ]
    if rest := ordered[_MOST_WARNINGS:]:
        first = point_in_words(report, min(first for _, (_, first) in rest))
        said.append(f"{what} at further points too, with {len(rest):,} other messages, first at {first}.")
    return said


def _goal(report: xr.Dataset, manifest: SweepManifest) -> tuple[str, str]:
    """Return the figure that picks the best point and its better end: as asked, or the first that varies."""
    if asked := manifest.minimize or manifest.maximize:
        return asked, "least" if manifest.minimize else "most"
    figures = sweep_model(manifest.model).figures
    names = manifest.figures or list(figures)
    known = [name for name in names if report[name].notnull().any()]
    name = next((name for name in known if report[name].min() < report[name].max()), (known or names)[0])
    return name, figures[name].best


def _best(report: xr.Dataset, manifest: SweepManifest, failed: int) -> dict[str, Any]:
    name, goal = _goal(report, manifest)
    figure = report[name]
    lead = f"{figure.size:,} point{'s' * (figure.size > 1)} of the {manifest.model} model"
    lead += f", of which {failed:,} failed." if failed else "."
    attributes = {"best_figure": name, "best_goal": goal}
    values = figure.values.ravel()
    if np.isnan(values).all():
        return attributes | {"summary": f"{lead} None has a value of {name}."}
    best = np.flatnonzero(values == (np.nanmin if goal == "least" else np.nanmax)(values))
    ties = f" and {best.size - 1:,} more" if best.size > 1 else ""
    value = shown(values[best[0]], figure.attrs["units"])
    where = point_in_words(report, int(best[0]))
    summary = f"{lead} The {'least' if goal == 'least' else 'greatest'} {name} is {value}, at {where}{ties}."
    return attributes | {"summary": summary, "best_index": np.array(np.unravel_index(best[0], figure.shape), np.int32)}
