"""Processing one measurement into its report files."""

from pathlib import Path
from typing import Any, Literal

import xarray as xr

from ..analyses import analyse
from ..errors import InputError
from ..manifests import Manifest, load_manifest
from ..reports import open_report, render_page, warnings_of, write_report
from ..reports.files import replacing
from ..reports.netcdf import read_attributes
from ..reports.pages import is_our_page
from ..reports.provenance import DECISIVE, provenance
from .outcome import Outcome


def process(manifest: Manifest, out: Path, force: bool = False) -> Outcome:
    """Write ``<name>.nc`` and ``<name>.html`` in ``out`` unless they are current. Any failure is an outcome."""
    data, page = out / f"{manifest.name}.nc", out / f"{manifest.name}.html"
    try:
        _protect_inputs(manifest, (data, page))
        if not force and (attributes := _current_attributes(manifest, data, page)):
            return _outcome(manifest, "current", attributes)
        report = analyse(manifest)
        _publish(report, data, page)
    except Exception as error:  # one bad measurement never stops the others
        return Outcome.failed(manifest.path, manifest.name, error)
    return _outcome(manifest, "written", report.attrs)


def unwritable(path: Path, error: Exception) -> InputError:
    cause = f"it cannot be written ({getattr(error, 'strerror', None) or error})"
    return InputError(path, cause, "Check the output folder's name, permissions and free space")


def foreign(path: Path) -> InputError:
    cause = "this file is in the way, and is not one that chirpproc can read as its own"
    return InputError(path, cause, "Move it, choose another output folder, or replace it with --force")


def _outcome(manifest: Manifest, state: Literal["written", "current"], attributes: dict[Any, Any]) -> Outcome:
    warnings = tuple(warnings_of(attributes))
    return Outcome(manifest.path, manifest.name, state, attributes["summary"], attributes["verdict"], warnings)


def _protect_inputs(manifest: Manifest, targets: tuple[Path, Path]) -> None:
    inputs = {manifest.path.resolve(), *(manifest.locate(name).resolve() for name in manifest.input_files())}
    for target in targets:
        if target.resolve() in inputs:
            raise InputError(target, "the report would replace this input", "Choose another output folder or `name`")


def _current_attributes(manifest: Manifest, data: Path, page: Path) -> dict[str, Any] | None:
    """Return the attributes of a report that is current. Refuse to replace what is not this measurement's."""
    if page.exists() and not is_our_page(page):
        raise foreign(page)
    if not data.exists():
        return None
    try:
        old = read_attributes(data)
    except InputError as error:
        # Beside our own page it is a damaged report, which is made again.
        if page.exists():
            return None
        raise foreign(data) from error
    new = provenance(manifest)
    if page.exists() and all(old.get(name) == new[name] for name in DECISIVE):
        return old
    if old["manifest_path"] != new["manifest_path"] and _still_claims(Path(old["manifest_path"]), manifest.name):
        cause = f"the name {manifest.name!r} is taken in the output folder by {old['manifest_path']}"
        raise InputError(manifest.path, cause, "Give each its own `name`, or replace that report with --force")
    return None


def _still_claims(path: Path, name: str) -> bool:
    try:
        return load_manifest(path).name == name
    except InputError:
        return False


def _publish(report: xr.Dataset, data: Path, page: Path) -> None:
    """Draw the page from the stored data, and put neither in place until both are whole.

    The data goes last, since it is what marks a measurement as done.
    """
    try:
        with replacing(data) as data_draft, replacing(page) as page_draft:
            write_report(report, data_draft)
            page_draft.write_text(render_page(open_report(data_draft)), encoding="utf-8")
    except (OSError, RuntimeError) as error:  # netCDF reports a full disk as a RuntimeError
        raise unwritable(data, error) from error
