"""Self-contained HTML pages."""

import json
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from chirpproc.kinds import KINDS
from chirpproc.kinds.common.page.table import Table
from chirpproc.kinds.common.page.text import visible
from chirpproc.kinds.common.variables import warnings_of

from .headline import IDENTIFICATION_LABELS, identification_of

if TYPE_CHECKING:
    import jinja2

_MARK = '<meta name="generator" content="chirpproc">'
# Bytes. It leaves room under 5 MB for the view's own markup, and for the line ends of Windows.
_LARGEST_PAGE = 4_900_000
# Whoever signs should see that these are missing.
_EXPECTED = ("item", "serial_number", "operator", "date")


def render_page(report: xr.Dataset) -> str:
    """Draw a report's page from the Dataset alone.

    Parameters
    ----------
    report
        A report of any kind, from ``analyse`` or ``open_report``.

    Returns
    -------
    str
        HTML that needs no other file and no network. Its interactive view is thinned to keep it under 5 MB.
    """
    from .interactive import viewer_of

    kind, attributes = KINDS[report.attrs["kind"]], report.attrs
    statement, tables = kind.statement(report), _own_tables(report)
    leading = int(not statement.results or attributes["verdict"] != "none")
    results, tables = [*statement.results, *tables[:leading]], tables[leading:]
    rule = attributes.get("decision_rule") or statement.decision_rule
    values = {
        "report": attributes,
        "headline": kind.headline(report),
        "decision_rule": rule if rule and attributes["verdict"] != "none" else "No verdict is given, so none applies.",
        "excluded": attributes.get("budget_excludes", ""),
        "warnings": warnings_of(attributes),
        "identification": _identification(attributes),
        "statement": statement,
        "results": results,
        "plots": kind.plots().draw(report),
        "tables": tables,
        "inputs": json.loads(attributes["input_sha256"]),
        "site_defaults": json.loads(attributes.get("site_defaults", "[]")),
        "footer": f"{attributes['title']}, processed {attributes['date_created']}",
    }
    room = _LARGEST_PAGE - len(render("report.html", viewer=None, **values).encode())
    return render("report.html", viewer=viewer_of(report, kind.exploration, room), **values)


def tables_of(report: xr.Dataset) -> list[Table]:
    """Return a report's results and metrics as tables of text, for the terminal."""
    statement = KINDS[report.attrs["kind"]].statement(report)
    return [*statement.results, *statement.budget, *_own_tables(report)]


def _own_tables(report: xr.Dataset) -> list[Table]:
    return [table for table in KINDS[report.attrs["kind"]].tables().tables(report) if table.rows]


def _identification(attributes: Mapping[str, Any]) -> dict[str, str]:
    given = identification_of(attributes)
    fields = {
        label: given.get(key, "not stated")
        for key, label in IDENTIFICATION_LABELS.items()
        if key in given or key in _EXPECTED
    }
    made = f"{attributes['date_created']} by chirpproc {attributes['chirpproc_version']}"
    return fields | {"Kind of report": attributes["kind"], "Processed": made}


def is_our_page(path: Path) -> bool:
    """Say whether chirpproc wrote this page, so that it may be replaced."""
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
    """Fill one of the templates."""
    return _environment().get_template(template).render(values)


def _as_css(text: str) -> str:
    """Return text that can stand in a style sheet's string."""
    return re.sub(r"[^A-Za-z0-9:.,-]", lambda found: f"\\{ord(found[0]):06x}", visible(text))


@cache
def _environment() -> "jinja2.Environment":
    import jinja2

    loader = jinja2.PackageLoader("chirpproc.reports")
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    # Markup is a subclass of str, and is ours.
    environment.finalize = lambda value: visible(value) if type(value) is str else value
    environment.filters["css"] = _as_css
    environment.filters["minute"] = lambda date: date[:16].replace("T", " ")
    environment.filters["margin"] = lambda margin: "" if margin is None else f"{margin:+.2f}".replace("-", "−")
    environment.filters["verdict"] = lambda word: "no verdict" if word == "none" else word
    return environment
