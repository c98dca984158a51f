"""Self-contained HTML pages."""

import base64
import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from chirpproc.kinds import KINDS
from chirpproc.kinds.common.page.table import Table
from chirpproc.kinds.common.variables import warnings_of

if TYPE_CHECKING:
    import jinja2

_MARK = '<meta name="generator" content="chirpproc">'
_LARGEST_INDEX = 4_500_000


@dataclass(frozen=True)
class IndexRow:
    """One measurement in the index. ``stem`` names its report files, if it has any.

    ``state`` is its verdict, or why it has none. ``history`` is the address of the list of its earlier reports.
    """

    name: str
    state: str
    text: str
    stem: str | None = None
    warnings: Sequence[str] = ()
    date: str = ""
    kind: str = ""
    margin: float | None = None
    stale: bool = False
    history: str | None = None


def render_page(report: xr.Dataset) -> str:
    """Return a report's page, drawn from the Dataset alone."""
    return render(
        "report.html",
        report=report.attrs,
        warnings=warnings_of(report.attrs),
        inputs=json.loads(report.attrs["input_sha256"]),
        site_defaults=json.loads(report.attrs.get("site_defaults", "[]")),
        tables=tables_of(report),
        plots=KINDS[report.attrs["kind"]].plots().draw(report),
    )


def tables_of(report: xr.Dataset) -> list[Table]:
    """Return a report's metrics as tables of text, for its page and for the terminal."""
    return [table for table in KINDS[report.attrs["kind"]].tables().tables(report) if table.rows]


def render_index(rows: Sequence[IndexRow], table: str | None = None) -> str:
    """Return the index, which links to the CSV file ``table``.

    To stay under 5 MB it first gives only the number of each row's warnings, and then only the first rows.
    """
    script = render("filter.html")
    # The page may run this script and no other.
    allowed = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    values = {"counts": Counter(row.state for row in rows), "table": table, "script": script, "allowed": allowed}
    shown, brief = len(rows), False
    while True:
        page = render("index.html", rows=rows[:shown], total=len(rows), brief=brief, **values)
        size = len(page.encode(errors="replace"))
        if size <= _LARGEST_INDEX:
            return page
        shown, brief = int(0.98 * shown * _LARGEST_INDEX / size) if brief else shown, True


def render_history(name: str, rows: Sequence[IndexRow]) -> str:
    return render("history.html", name=name, rows=rows)


def is_our_page(path: Path) -> bool:
    with path.open("rb") as file:
        return _MARK.encode() in file.read(1000)


def is_page_of(path: Path, attributes: Mapping[str, Any]) -> bool:
    """Say whether a page is whole and was drawn from the report with these attributes."""
    if not path.exists():
        return False
    page = path.read_text(encoding="utf-8", errors="replace")
    marks = [attributes["date_created"], *json.loads(attributes["input_sha256"]).values(), "</html>"]
    return all(mark in page for mark in marks)


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> "jinja2.Environment":
    import jinja2

    loader = jinja2.PackageLoader("chirpproc.reports")
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["minute"] = lambda date: date[:16].replace("T", " ")
    environment.filters["margin"] = lambda margin: "" if margin is None else f"{margin:+.2f}".replace("-", "−")
    environment.filters["verdict"] = lambda word: "no verdict" if word == "none" else word
    return environment
