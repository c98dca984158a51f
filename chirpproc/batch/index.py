"""The output folder's index, as a page and as CSV."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from chirpproc.kinds.common.names import folded, names_in
from chirpproc.reports.headline import IDENTIFICATION_LABELS
from chirpproc.reports.index import URGENCY, IndexRow, PassStatus, render_index
from chirpproc.reports.pages import is_our_page
from chirpproc.reports.spreadsheet import Cell, as_csv

from .folder import HISTORY, INDEX, STATE, foreign, store, unwritable
from .ledger import Ledger, LedgerEntry, Summary

_HEADINGS = (
    *("name", "kind", "verdict", "report", "worst_margin_dB", "warnings", "date", "result", "page", "figures"),
    *("date_measured" if key == "date" else key for key in IDENTIFICATION_LABELS),
)


def prepare_folder(out: Path, force: bool = False) -> None:
    """Make the output folder, and refuse one whose index page is someone else's."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        if not force and (out / INDEX).exists() and not is_our_page(out / INDEX):
            raise foreign(out / INDEX)
    except OSError as error:
        # Windows lets nobody read a file that some programs have open.
        if not (isinstance(error, PermissionError) and os.path.isdir(out / STATE)):  # noqa: PTH112 (it never raises)
            raise unwritable(out, error) from error


def write_index(ledger: Ledger, passes: Sequence[PassStatus]) -> None:
    """List every report in the folder, and each measurement that lacks one by the ledger."""
    away = (IndexRow(f"{Path(one.inbox).name}/", "away", one.away) for one in passes if one.away)
    rows = sorted([*_rows(ledger), *away], key=lambda row: row.name.casefold())
    rows.sort(key=lambda row: row.date, reverse=True)
    rows.sort(key=lambda row: (URGENCY.index(row.group), row.group in ("pass", "none") and not row.warnings))
    table = "index.csv" if _is_free(ledger.out / "index.csv") else "chirpproc-index.csv"
    table_is_current = False
    try:
        table_is_current = store(ledger.out / table, as_csv(_HEADINGS, map(_cells, rows)))
    finally:
        page = render_index(rows, table, passes, table_is_current=table_is_current)
        store(ledger.out / INDEX, page.encode(errors="replace"))


def _rows(ledger: Ledger) -> list[IndexRow]:
    """Return one row a measurement."""
    reports, superseded = ledger.summaries(), ledger.superseded()
    kept = names_in(ledger.out / HISTORY)
    histories = {folded(name): name for name in kept} | {name: name for name in kept}
    claimed = {folded(entry.name) for entry in ledger.entries.values() if entry.outputs}
    rows = []
    for stem, report in reports.items():
        row = _row(stem, report, histories.get(stem) or histories.get(folded(stem)))
        if stem in superseded:
            row = _superseded(row, superseded[stem], ledger.entries[superseded[stem]])
        elif folded(stem) not in claimed and not os.path.lexists(report.manifest_path):
            row = _deleted(row, report.manifest_path)
        rows.append(row)
    shown = set(superseded.values())
    lacking = (entry for key, entry in ledger.entries.items() if not (entry.outputs or key in shown))
    return rows + [IndexRow(entry.name, entry.state, entry.message) for entry in lacking if not entry.missing_since]


def _row(stem: str, report: Summary, history: str | None) -> IndexRow:
    return IndexRow(
        report.title,
        report.verdict,
        report.summary,
        stem,
        report.warnings,
        report.date_created,
        report.kind,
        report.least_margin,
        history=history and f"{HISTORY}/{history}/{INDEX}",
        figures=report.headline,
        identification=report.identification,
    )


def _superseded(row: IndexRow, key: str, entry: LedgerEntry) -> IndexRow:
    """A report is stale if its measurement has since broken, changed or been renamed."""
    if not (entry.outputs and entry.name == row.name):
        text = f"The measurement is now named {entry.name}." if entry.outputs else entry.message
        state = "stale" if entry.outputs or entry.missing_since else entry.state
        row = replace(row, state=state, text=text, warnings=(), margin=None, figures={}, stale=True)
    return _deleted(row, key) if entry.missing_since else row


def _deleted(row: IndexRow, manifest: str) -> IndexRow:
    text = f"The measurement was deleted or moved from {Path(manifest).parent}, or is out of reach."
    return replace(row, text=text if row.stale else f"{text} {row.text}", figures={}, deleted=True)


def _cells(row: IndexRow) -> tuple[Cell, ...]:
    standing = "stale" if row.stale else "deleted" if row.deleted else "current"
    report, page = (standing, f"{row.stem}.html") if row.stem else ("", "")
    margin = None if row.margin is None else float(f"{row.margin:.4g}")
    figures = " | ".join(f"{label}: {text}" for label, text in row.figures.items())
    result = row.name, row.kind, row.state, report, margin, " | ".join(row.warnings), row.date, row.text, page, figures
    return *result, *(row.identification.get(key, "") for key in IDENTIFICATION_LABELS)


def _is_free(table: Path) -> bool:
    """Say whether the table may be written here: an instrument's own file may have the same name."""
    try:
        with table.open("rb") as file:
            # A spreadsheet that saves the table may quote its cells, or part them by semicolons.
            return ",".join(_HEADINGS[:5]).encode() in file.readline(1000).replace(b'"', b"").replace(b";", b",")
    except FileNotFoundError:
        return True
    except OSError:
        # It cannot be read while a spreadsheet has it open. It is ours if the last index said so.
        try:
            return f'href="./{table.name}"'.encode() in table.with_name(INDEX).read_bytes()
        except OSError:
            return False
