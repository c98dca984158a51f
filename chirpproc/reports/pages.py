"""Self-contained HTML pages."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import jinja2
import xarray as xr

from ..kinds import part
from .schema import warnings_of
from .tables import tables_of

_MARK = '<meta name="generator" content="chirpproc">'


@dataclass(frozen=True)
class IndexRow:
    """One measurement in the index. ``stem`` names its report files, if it has any."""

    name: str
    state: str
    text: str
    stem: str | None = None
    warnings: Sequence[str] = ()
    date: str = ""


def render_page(report: xr.Dataset) -> str:
    """Return a report's page, drawn from the Dataset alone."""
    return _render(
        "report.html",
        report=report.attrs,
        warnings=warnings_of(report.attrs),
        inputs=json.loads(report.attrs["input_sha256"]),
        tables=tables_of(report),
        plots=part(report.attrs["kind"], "draw")(report),
    )


def render_index(rows: Sequence[IndexRow]) -> str:
    return _render("index.html", rows=rows)


def is_our_page(path: Path) -> bool:
    with path.open("rb") as file:
        return _MARK.encode() in file.read(1000)


def _render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> jinja2.Environment:
    loader = jinja2.PackageLoader("chirpproc.reports")
    return jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
