"""Comparing reports of one kind, to see drift or the effect of a change."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from string import ascii_uppercase

import numpy as np
import xarray as xr

from chirpproc.errors import InputError
from chirpproc.kinds import KINDS
from chirpproc.kinds.common.curves import Curve, Difference, subtract
from chirpproc.kinds.common.files import write_output
from chirpproc.kinds.common.netcdf import open_report
from chirpproc.kinds.common.page.table import Table
from chirpproc.reports.pages import render
from chirpproc.reports.spreadsheet import as_csv, write_csv

from .tables import changes_table, differences_table, metrics_table

__all__ = ["Comparison", "compare", "write_comparison"]

# The page stays under 5 MB with this many lines.
_MOST_LINES = 36
_MOST_NAMED = 12
_MARK = b"<title>Comparison of reports</title>"
_HEADINGS = ("report", "curve", "x", "x_units", "difference", "expanded_uncertainty", "units")


@dataclass(frozen=True)
class Comparison:
    """Reports labelled A, B and so on, and how each differs from A.

    ``summary`` says that in a sentence for each report, and ``table`` in a row for each curve.

    Parameters
    ----------
    paths, reports
        Each report's file and Dataset, by its label.
    curves
        Each report's curves by name, in the report's own units, with twice their standard uncertainty.
    differences
        Each curve less A's, where both are valid; in dB for levels.
    warnings
        What could not be compared, and what was assumed.
    """

    paths: dict[str, Path]
    reports: dict[str, xr.Dataset]
    curves: dict[str, dict[str, Curve]]
    differences: list[Difference]
    warnings: list[str]

    @property
    def table(self) -> Table:
        return differences_table(self.differences)

    @property
    def summary(self) -> str:
        return " ".join(self._finding(label) for label in list(self.reports)[1:])

    def _finding(self, label: str) -> str:
        names = {one.name: one.finding for one in self.differences if one.label == label and one.shared.size}
        if not names:
            return f"{label} has no curve with a valid range in common with A."
        pairs = [(self.curves[label][name], self.curves["A"][name]) for name in names]
        sentences = [self._agreement(label, list(names.values()))]
        if all(curve.is_relative for curve, _ in pairs):
            sentences.append("That is of the shape alone, as they have no absolute level in common.")
        shared = next((curve.reference for curve, first in pairs if curve.shares_reference(first)), None)
        if shared and set(names.values()) != {"identical"}:
            sentences.append(f"They rest on one {shared.name}, whose error is taken as the same in both.")
        return " ".join(sentences)

    @staticmethod
    def _agreement(label: str, findings: list[str]) -> str:
        if count := findings.count("differs"):
            where = f" in {count} of {len(findings)} curves" if len(findings) > 1 else ""
            return f"{label} differs from A by more than the combined uncertainty{where}."
        if "no uncertainty" in findings:
            return f"{label} differs from A, and the reports state no uncertainty to judge that by."
        if "agrees" in findings:
            return f"{label} agrees with A within the combined uncertainty."
        return f"{label} has the same values as A."


def compare(paths: Sequence[Path | str]) -> Comparison:
    """Compare each report with the first.

    A difference has the expanded uncertainty U^2 = U_1^2 + U_2^2 - 2 c_1 c_2, with a coverage factor of 2, where c is
    the part from a reference that both rest on. Absolute levels are compared wherever both reports know them.

    Parameters
    ----------
    paths
        The netCDF files of 2 to 26 reports of one kind.

    Returns
    -------
    Comparison
        The curves, their differences and the findings.

    Raises
    ------
    InputError
        If there are too few or too many, a file is no report, or their kinds differ.

    References
    ----------
    JCGM 100:2008 (the GUM), 5.2.2, for correlated inputs.
    """
    if not 2 <= len(paths) <= len(ascii_uppercase):
        raise InputError("compare", f"it takes 2 to 26 reports, not {len(paths)}", "Name them like A.nc B.nc")
    files = dict(zip(ascii_uppercase, map(Path, paths), strict=False))
    reports = {label: open_report(path) for label, path in files.items()}
    curves = {label: KINDS[report.attrs["kind"]].curves(report) for label, report in reports.items()}
    kind, first = reports["A"].attrs["kind"], curves["A"]
    differences, warnings = [], []
    for label in list(files)[1:]:
        if (other := reports[label].attrs["kind"]) != kind:
            cause = f"this report is of kind {other}, and the first of kind {kind}"
            raise InputError(files[label], cause, "Compare reports of one kind")
        common = [name for name in first if name in curves[label] and _alike(first[name], curves[label][name])]
        differences += [Difference(label, name, subtract(curves[label][name], first[name])) for name in common]
        if apart := [name for name in first | curves[label] if name not in common]:
            more = [f"and {len(apart) - _MOST_NAMED} more"] * (len(apart) > _MOST_NAMED)
            names = "; ".join(apart[:_MOST_NAMED] + more)
            warnings.append(f"Not compared, as A and {label} do not both have them in one unit: {names}.")
        pair = (first[common[0]], curves[label][common[0]]) if common else ()
        if pair and pair[0].reference and pair[1].reference and not pair[0].shares_reference(pair[1]):
            name = pair[0].reference.name
            warnings.append(f"A and {label} have different files for their {name}, so its errors count as independent.")
    return Comparison(files, reports, curves, differences, warnings)


def write_comparison(paths: Sequence[Path | str], out: Path | str) -> tuple[Comparison, Path]:
    """Write the page of a comparison, and its differences beside it as CSV.

    Parameters
    ----------
    paths
        The netCDF files of 2 to 26 reports of one kind.
    out
        The page to write, or the folder for ``comparison.html``.

    Returns
    -------
    Comparison
        As ``compare`` gives it.
    Path
        The page.

    Raises
    ------
    InputError
        As ``compare`` does, and if another kind of file is in the way.
    """
    comparison = compare(paths)
    page = Path(out) if Path(out).suffix.lower() in (".html", ".htm") else Path(out) / "comparison.html"
    write_output(page, _render(comparison, page.with_suffix(".csv").name).encode(errors="replace"), _MARK)
    rows = (
        (one.label, one.name, x, one.curve.axis_units, value, uncertainty, one.curve.units)
        for one in comparison.differences
        for x, value, uncertainty in zip(one.curve.x, one.curve.values, one.curve.uncertainty, strict=True)
        if np.isfinite(value)
    )
    write_csv(page.with_suffix(".csv"), as_csv(_HEADINGS, rows))
    return comparison, page


def _alike(one: Curve, other: Curve) -> bool:
    return (one.units, one.axis, one.axis_units) == (other.units, other.axis, other.axis_units)


def _render(comparison: Comparison, table: str) -> str:
    from .plots import draw

    labels = list(comparison.reports)
    by_name: dict[str, list[Difference]] = {}
    for difference in comparison.differences:
        by_name.setdefault(difference.name, []).append(difference)
    # The main curve leads, and then those that differ.
    names = list(by_name)
    names[1:] = sorted(names[1:], key=lambda name: all(one.finding != "differs" for one in by_name[name]))
    plots = []
    for name in names[: max(1, _MOST_LINES // (2 * len(labels)))]:
        curves = {label: comparison.curves[label][name] for label in ("A", *(one.label for one in by_name[name]))}
        plots.append(draw(name, curves, by_name[name], labels))
    rows = [
        [label, report.attrs["title"], report.attrs["date_created"], str(comparison.paths[label])]
        for label, report in comparison.reports.items()
    ]
    tables = [comparison.table, metrics_table(comparison.reports), changes_table(comparison.reports)]
    return render(
        "comparison.html",
        comparison=comparison,
        differs=any(one.finding == "differs" for one in comparison.differences),
        key=Table("Reports", ["", "Name", "Processed", "File"], rows),
        plots=plots,
        undrawn=len(names) - len(plots),
        tables=[one for one in tables if one.rows],
        table=table,
    )
