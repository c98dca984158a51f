"""A report's results as one long table for a spreadsheet, or in a format of its kind's."""

import codecs
from collections.abc import Sequence

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.kinds import KINDS
from chirpproc.kinds.common.exporting import Exported, nearest
from chirpproc.units import format_quantity

from .choosing import CAPTURE, SAME_FREQUENCY, chosen_captures, chosen_frequencies, span_of
from .spreadsheet import as_csv


def export_csv(
    report: xr.Dataset,
    variables: Sequence[str] = (),
    *,
    captures: Sequence[str | int] = (),
    frequencies: Sequence[str | float] = (),
) -> bytes:
    """Write a report's values as a table, with a row for each point and a column for each coordinate.

    Parameters
    ----------
    report
        A report of any kind.
    variables
        The variables to write; by default those of the kind's main results that the report has.
    captures
        Those to keep, by default all: numbers from 1, or text such as ``"E 10deg"``, ``"cross"`` or ``"boresight"``.
    frequencies
        Those to write, by default all: numbers in Hz, or text such as ``"2.45GHz"``, a band ``"1GHz:6GHz"``, steps
        ``"1GHz:6GHz:500MHz"`` or ``"round"``. An antenna's levels are interpolated; anything else is written at the
        report's nearest points.

    Returns
    -------
    bytes
        CSV in UTF-8. A heading ends in its unit.

    Raises
    ------
    InputError
        If a variable, capture or frequency is not in the report, or the variables do not share their dimensions.
    """
    return export_as(report, "csv", variables, captures, frequencies).content


def export_as(
    report: xr.Dataset,
    format: str,
    variables: Sequence[str] = (),
    captures: Sequence[str | int] = (),
    frequencies: Sequence[str | float] = (),
) -> Exported:
    """Return the report as ``csv`` or in another ``format`` that its kind has. The rest is as for ``export_csv``."""
    exports = KINDS[report.attrs["kind"]].exports
    indices = chosen_captures(report, captures) if captures else None
    wanted = chosen_frequencies(report, frequencies) if len(frequencies) else None
    if format == "csv":
        return _table(report if indices is None else report.isel({CAPTURE: indices}), variables, wanted)
    layouts = exports().LAYOUTS if exports else {}
    if format not in layouts:
        cause = f"a report of kind {report.attrs['kind']} has no format {format!r}"
        raise InputError(report.attrs["title"], cause, f"Choose among {', '.join(['csv', *layouts])}")
    if variables:
        raise InputError(report.attrs["title"], f"the format {format} has fixed columns", "Name no variables")
    return layouts[format](report, indices, wanted)


def _table(report: xr.Dataset, variables: Sequence[str], wanted: Real | None) -> Exported:
    names = list(variables) or _main_results(report)
    for name in names:
        if name not in report.variables:
            known = ", ".join(map(str, report.data_vars))
            raise InputError(report.attrs["title"], f"the report has no variable {name!r}", f"Choose among {known}")
    dimensions = max((report[name].dims for name in names), key=len)
    if apart := [name for name in names if not set(report[name].dims) <= set(dimensions)]:
        cause = f"`{apart[0]}` does not lie on the dimensions of the others ({', '.join(map(str, dimensions))})"
        raise InputError(report.attrs["title"], cause, "Export it by itself")
    report, notes = (report, ()) if wanted is None else _at(report, names, wanted)
    labels = [str(name) for name, label in report.coords.items() if label.dims and set(label.dims) <= set(dimensions)]
    labels.sort(key=lambda name: dimensions.index(report[name].dims[-1]))
    columns = xr.broadcast(*(report[name] for name in dict.fromkeys([*labels, *names])))
    cells = [column.transpose(*dimensions).values.ravel().tolist() for column in columns]
    content = as_csv([_heading(column) for column in columns], zip(*cells, strict=True))
    return Exported(content, content.removeprefix(codecs.BOM_UTF8).splitlines()[0], notes)


def _at(report: xr.Dataset, names: list[str], wanted: Real) -> tuple[xr.Dataset, tuple[str, ...]]:
    """Return the report at these frequencies or, where it cannot be interpolated, at its nearest own."""
    own, exports = report["frequency"].values, KINDS[report.attrs["kind"]].exports
    if not any("frequency" in report[name].dims for name in names):
        raise InputError(report.attrs["title"], f"`{names[0]}` does not lie on frequency", "Leave out --frequencies")
    order = np.argsort(own)
    points = order[nearest(own[order], wanted)]
    if np.allclose(own[points], wanted, rtol=SAME_FREQUENCY, atol=0):
        return report.isel(frequency=points), ()
    if exports and set(names) <= set((between := exports().at_frequencies(report, wanted)).variables):
        return between, ("Values between the report's frequencies are interpolated, which the uncertainty includes.",)
    if (
        outside := wanted[(wanted < own.min() * (1 - SAME_FREQUENCY)) | (wanted > own.max() * (1 + SAME_FREQUENCY))]
    ).size:
        cause = f"the report does not reach {format_quantity(outside[0], 'Hz', 7)}; {span_of(own)}"
        raise InputError(report.attrs["title"], cause, "Choose frequencies within that")
    return report.isel(frequency=np.unique(points)), (
        "Each row is the report's own point that is nearest to one asked for.",
    )


def _main_results(report: xr.Dataset) -> list[str]:
    if listed := [name for name in KINDS[report.attrs["kind"]].exported if name in report]:
        return listed
    largest = max(report.data_vars.values(), key=lambda variable: variable.size)
    return [str(name) for name, variable in report.data_vars.items() if set(variable.dims) == set(largest.dims)]


def _heading(variable: xr.DataArray) -> str:
    units = "dB/m" if variable.name == "antenna_factor" else variable.attrs.get("units", "1")
    return str(variable.name) if units == "1" else f"{variable.name} ({units})"
