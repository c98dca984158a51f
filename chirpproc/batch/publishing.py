"""Putting a report's files in place, and keeping the ones that they replace."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import xarray as xr
from pydantic import TypeAdapter

from chirpproc.errors import InputError
from chirpproc.kinds.common.files import InUseError, drafting, put_in_place, replacing, write_if_changed
from chirpproc.kinds.common.netcdf import read_attributes
from chirpproc.readers.common.files import sha256
from chirpproc.reports import open_report, render_page, write_report
from chirpproc.reports.index import IndexRow, render_history, render_notice

from .folder import HISTORY, INDEX, unwritable
from .ledger import least_margin


def publish(report: xr.Dataset, data: Path, page: Path) -> None:
    """Draw the page from the stored data, and put neither in place until both are whole and the old ones are kept."""
    try:
        with drafting(data) as data_draft, drafting(page) as page_draft:
            write_report(report, data_draft)
            page_draft.write_bytes(render_page(open_report(data_draft)).encode())
            _keep(data, page)
            if data.exists():
                with _withdrawn(page):
                    put_in_place(data_draft, data)
                put_in_place(page_draft, page)
            else:  # the data goes last, since it is what marks a measurement as done
                put_in_place(page_draft, page)
                put_in_place(data_draft, data)
    except (OSError, RuntimeError) as error:  # netCDF reports a full disk as a RuntimeError
        raise unwritable(data, error) from error


@contextmanager
def _withdrawn(page: Path) -> Iterator[None]:
    """Put a notice in a page's place, and the page back if its data cannot be replaced.

    Two files cannot be replaced in one step. In this way no lock, kill or power cut leaves a page beside other data.
    """
    old = page.read_bytes() if page.exists() else None
    write_if_changed(page, render_notice(page.stem).encode())
    try:
        yield
    except OSError:
        if old is not None:
            write_if_changed(page, old)
        raise


def redraw(data: Path, page: Path) -> None:
    """Draw a page again from its report."""
    try:
        write_if_changed(page, render_page(open_report(data)).encode())
    except OSError as error:
        raise unwritable(page, error) from error


def _keep(data: Path, page: Path) -> None:
    """Copy a report to ``history/<name>/``. Its date and hash name the copy, so a run that is repeated adds none."""
    files = [file for file in (data, page) if file.is_file()]
    if not files:
        return
    try:
        date = str(read_attributes(data)["date_created"])
    except (InputError, KeyError):
        date = datetime.fromtimestamp(files[0].stat().st_mtime, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    stem = f"{re.sub('[^0-9TZ]', '', date)}-{sha256(files[0])[:8]}"
    folder = data.parent / HISTORY / data.stem
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        if not (copy := folder / f"{stem}{file.suffix}").exists():
            with replacing(copy) as draft:
                shutil.copyfile(file, draft)
    with suppress(InUseError):  # the list is written anew with the next copy
        write_if_changed(folder / INDEX, render_history(data.stem, _kept_rows(folder)).encode(errors="replace"))


def _kept_rows(folder: Path) -> list[IndexRow]:
    """Return a row for each kept report, newest first. They never change, so each is opened only once."""
    notes, stored = folder / ".rows.json", TypeAdapter(list[IndexRow])
    try:
        known = {row.stem: row for row in stored.validate_json(notes.read_bytes())}
    except (OSError, ValueError):
        known = {}
    rows = [row for path in sorted(folder.glob("*.nc"), reverse=True) if (row := known.get(path.stem) or _row(path))]
    write_if_changed(notes, stored.dump_json(rows))
    return rows


def _row(path: Path) -> IndexRow | None:
    try:
        found = read_attributes(path)
    except InputError:
        return None
    date, margin = found["date_created"], least_margin(found)
    return IndexRow(found["title"], found["verdict"], found["summary"], path.stem, date=date, margin=margin)
