"""Self-contained HTML pages."""

import json
from collections.abc import Mapping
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
