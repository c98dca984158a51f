"""The output folder's index page."""

from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from ..reports import warnings_of
from ..reports.files import replacing
from ..reports.netcdf import read_attributes
from ..reports.pages import IndexRow, is_our_page, render_index
from .outcome import Outcome
from .processing import foreign, unwritable

_INDEX = "index.html"


def prepare_folder(out: Path, force: bool = False) -> None:
    """Make the output folder, and refuse one whose index page is someone else's."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        if not force and (out / _INDEX).exists() and not is_our_page(out / _INDEX):
            raise foreign(out / _INDEX)
    except OSError as error:
        raise unwritable(out, error) from error


def write_index(out: Path, outcomes: Sequence[Outcome]) -> None:
    """List this run's errors, then every report in the folder."""
    failures = [outcome for outcome in outcomes if outcome.state == "error"]
    broken = {str(outcome.manifest.resolve()) for outcome in failures}
    rows = [IndexRow(outcome.name, "error", outcome.message) for outcome in failures]
    for path in sorted(out.glob("*.nc")):
        try:
            report = read_attributes(path)
        except InputError:
            continue
        state, text = "done" if report["verdict"] == "none" else report["verdict"], report["summary"]
        if report["manifest_path"] in broken:
            state, text = "stale", f"This report is from before the measurement's error. {text}"
        date = report["date_created"][:16].replace("T", " ") + " UTC"
        rows.append(IndexRow(report["title"], state, text, path.stem, warnings_of(report), date))
    try:
        with replacing(out / _INDEX) as draft:
            draft.write_text(render_index(rows), encoding="utf-8", errors="replace")
    except OSError as error:
        raise unwritable(out / _INDEX, error) from error
