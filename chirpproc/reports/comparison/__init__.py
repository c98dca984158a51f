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
_MARK = b"<title>Comparison of reports</title>"
_HEADINGS = ("report", "curve", "x", "x_units", "difference", "expanded_uncertainty", "units")


@dataclass(frozen=True)
class Comparison:
    """Reports labelled A, B and so on, with each one's ``curves`` by name and their ``differences`` from A's."""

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
        findings = [one.finding for one in self.differences if one.label == label and one.shared.size]
        if not findings:
            return f"{label} has no curve with a valid range in common with A."
        if count := findings.count("differs"):
            where = f" in {count} of {len(findings)} curves" if len(findings) > 1 else ""
            return f"{label} differs from A by more than the combined uncertainty{where}."
        if "no uncertainty" in findings:
            return f"{label} differs from A, and the reports state no uncertainty to judge that by."
        if "agrees" in findings:
            return f"{label} agrees with A within the combined uncertainty."
        return f"{label} has the same values as A."


def compare(paths: Sequence[Path | str]) -> Comparison:
    """Compare each report with the first."""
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
            warnings.append(f"Not compared, as A and {label} do not both have them in one unit: {'; '.join(apart)}.")
    return Comparison(files, reports, curves, differences, warnings)


def write_comparison(paths: Sequence[Path | str], out: Path | str) -> tuple[Comparison, Path]:
    """Write the page of a comparison, and its differences beside it as CSV. ``out`` is the page, or its folder."""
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
