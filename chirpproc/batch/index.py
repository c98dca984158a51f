"""The output folder's index, as a page and as CSV."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from chirpproc.kinds.common.files import write_if_changed
from chirpproc.reports.index import IndexRow, render_index
from chirpproc.reports.pages import is_our_page
from chirpproc.reports.spreadsheet import as_csv

from .fingerprints import names_in
from .folder import HISTORY, INDEX, foreign, unwritable
from .ledger import Ledger, key_of
from .outcome import Outcome

_HEADINGS = ("name", "kind", "verdict", "report", "worst_margin_dB", "warnings", "date", "result", "page")
_URGENCY = {"error": 0, "fail": 1, "inconclusive": 2, "stale": 3, "waiting": 4}


def prepare_folder(out: Path, force: bool = False) -> None:
    """Make the output folder, and refuse one whose index page is someone else's."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        if not force and (out / INDEX).exists() and not is_our_page(out / INDEX):
            raise foreign(out / INDEX)
    except OSError as error:
        raise unwritable(out, error) from error


def write_index(out: Path, outcomes: Sequence[Outcome], ledger: Ledger | None = None) -> None:
    """List every report in the folder, and each measurement that lacks one by the ledger or by these ``outcomes``."""
    ledger = ledger or Ledger(out)
    for outcome in outcomes:
        ledger.record(key_of(outcome.manifest), outcome)
    rows = sorted(_rows(ledger), key=lambda row: row.name.casefold())
    rows.sort(key=lambda row: row.date, reverse=True)
    rows.sort(key=lambda row: _URGENCY.get(row.state, len(_URGENCY) + (not row.warnings)))
    target = out / "index.csv"
    try:
        if not _is_free(target):
            target = out / "chirpproc-index.csv"
        write_if_changed(target, as_csv(_HEADINGS, map(_cells, rows)))
        page, target = render_index(rows, target.name), out / INDEX
        write_if_changed(target, page.encode(errors="replace"))
    except OSError as error:
        raise unwritable(target, error) from error


def _rows(ledger: Ledger) -> list[IndexRow]:
    """Return one row a measurement. A report is stale if its measurement has since broken, changed or been renamed."""
    reports = ledger.summaries()
    kept = set(names_in(ledger.out / HISTORY))
    rows = {
        stem: IndexRow(
            report.title,
            report.verdict,
            report.summary,
            stem,
            report.warnings,
            report.date_created,
            report.kind,
            report.least_margin,
            history=f"{HISTORY}/{stem}/{INDEX}" if stem in kept else None,
        )
        for stem, report in reports.items()
    }
    current = {entry.name for entry in ledger.entries.values() if entry.outputs}
    unclaimed = {stem: reports[stem].manifest_path for stem in rows if stem not in current}
    others = []
    for key, entry in ledger.entries.items():
        origin = os.path.realpath(key) if unclaimed else key
        older = [stem for stem, path in unclaimed.items() if path == origin or stem == entry.report]
        for stem in older:
            text = f"The measurement is now named {entry.name}." if entry.outputs else entry.message
            state = "stale" if entry.outputs else entry.state
            rows[stem] = replace(rows[stem], state=state, text=text, warnings=(), margin=None, stale=True)
        if not older and not entry.outputs:
            others.append(IndexRow(entry.name, entry.state, entry.message))
    return [*rows.values(), *others]


def _cells(row: IndexRow) -> tuple[str | float | None, ...]:
    report, page = ("stale" if row.stale else "current", f"{row.stem}.html") if row.stem else ("", "")
    margin = None if row.margin is None else float(f"{row.margin:.4g}")
    return row.name, row.kind, row.state, report, margin, " | ".join(row.warnings), row.date, row.text, page


def _is_free(table: Path) -> bool:
    """Say whether the table may be written here: an instrument's own file may have the same name."""
    try:
        with table.open("rb") as file:
            return ",".join(_HEADINGS[:5]).encode() in file.readline(1000)
    except FileNotFoundError:
        return True
