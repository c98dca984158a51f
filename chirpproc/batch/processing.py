"""Processing one measurement into its report files."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from chirpproc.errors import InputError
from chirpproc.kinds import KINDS
from chirpproc.kinds.common.manifest.document import read_document
from chirpproc.kinds.common.netcdf import read_attributes
from chirpproc.manifests import Manifest
from chirpproc.reports import warnings_of
from chirpproc.reports.headline import with_headline
from chirpproc.reports.pages import is_our_page, is_page_of
from chirpproc.reports.provenance import DECISIVE, provenance

from .claims import require_released, respell, stored_spelling
from .fingerprints import digest, signature
from .folder import STATE, foreign, in_use
from .ledger import least_margin
from .outcome import Outcome, SetupError, State, is_permanent, retrying
from .publishing import publish, redraw
from .site import Defaults

_MOST_DEATHS = 3


def process(
    manifest: Manifest, out: Path, force: bool = False, defaults: Defaults | None = None, **options: Any
) -> Outcome:
    """Write ``<name>.nc`` and ``<name>.html`` in ``out`` unless they are current. Any failure is an outcome.

    ``defaults`` are those that the manifest was given, and ``options`` go to its kind's analysis.
    """
    try:
        return retrying(lambda: _process(manifest, out, force, defaults or Defaults(), options))
    except Exception as error:  # one bad measurement never stops the others
        return Outcome.failed(manifest.path, manifest.name, error, lasting=is_permanent(error))


def process_unattended(manifest: Manifest, out: Path, **arguments: Any) -> Outcome:
    """Do as ``process``, but give up on files that keep killing the process: they would block every later pass."""
    tries = out / STATE / f"{manifest.name}.tries"
    files = digest(signature(manifest.path), *_signatures(manifest))
    with suppress(OSError), tries.open("a+") as marks:
        marks.seek(0)
        if marks.read().count(files) >= _MOST_DEATHS:
            cause = f"the process was killed, or hung, each of the {_MOST_DEATHS} times that it worked on this"
            mend = "Try it with `chirpproc run` and watch the memory, or save the manifest again"
            error = InputError(manifest.path, cause, mend)
            return Outcome.failed(manifest.path, manifest.name, error, lasting=True)
        marks.write(f"{files}\n")
    try:
        return process(manifest, out, **arguments)
    finally:
        with suppress(OSError):
            tries.unlink()


def _process(manifest: Manifest, out: Path, force: bool, defaults: Defaults, options: dict[str, Any]) -> Outcome:
    data, page = out / f"{manifest.name}.nc", out / f"{manifest.name}.html"
    _protect_inputs(manifest, (data, page))
    stem = stored_spelling(out, manifest.name)
    old = None if force else _own_attributes(out / f"{stem}.nc", out / f"{stem}.html")
    before = _signatures(manifest)
    new = provenance(manifest)
    if old and stem == manifest.name and all(old.get(name) == new[name] for name in DECISIVE):
        if not is_page_of(page, old):
            redraw(data, page)
        return _outcome(manifest, "current", old)
    if old:
        _require_same_measurement(manifest, old, new, defaults)
    if defaults.by_kind and (supplied := defaults.supplied(read_document(manifest.path))):
        new |= {"site_file": str(defaults.source or "given in Python"), "site_defaults": json.dumps(list(supplied))}
    # As `analyses.analyse` does, but with the hashes that are at hand, since an input can be gigabytes long.
    report = KINDS[manifest.kind].analysis().analyse(manifest, **options)
    report.attrs = new | report.attrs
    if _signatures(manifest) != before:
        return Outcome.unsettled(manifest.path, manifest.name)
    respell(out, stem, manifest.name)
    publish(with_headline(report), data, page)
    return _outcome(manifest, "written", report.attrs)


def _outcome(manifest: Manifest, state: State, attributes: dict[Any, Any]) -> Outcome:
    details = attributes["summary"], attributes["verdict"], tuple(warnings_of(attributes)), least_margin(attributes)
    return Outcome(manifest.path, manifest.name, state, *details)


def _signatures(manifest: Manifest) -> list[str]:
    return [signature(manifest.locate(name), is_input=True) for name in manifest.input_files()]


def _protect_inputs(manifest: Manifest, targets: tuple[Path, Path]) -> None:
    inputs = {manifest.path.resolve(), *(manifest.locate(name).resolve() for name in manifest.input_files())}
    for target in targets:
        if target.resolve() in inputs:
            raise InputError(target, "the report would replace this input", "Choose another output folder or `name`")


def _own_attributes(data: Path, page: Path) -> dict[str, Any] | None:
    """Return the attributes of the report that is there. Refuse to replace what is not a report."""
    for file in (data, page):
        try:
            with suppress(FileNotFoundError, IsADirectoryError):
                file.open("rb").close()
        except PermissionError as error:
            raise in_use(file) from error
    if page.exists() and not (page.is_file() and is_our_page(page)):
        raise foreign(page)
    if not data.exists():
        return None
    try:
        return read_attributes(data)
    except InputError as error:
        # Beside our own page it is a damaged report, which is made again.
        if page.exists():
            return None
        raise foreign(data) from error


def _require_same_measurement(manifest: Manifest, old: dict[str, Any], new: dict[str, Any], defaults: Defaults) -> None:
    if old["manifest_path"] != new["manifest_path"]:
        require_released(manifest, Path(old["manifest_path"]))
    if "site_file" in old and not defaults.source and not defaults.by_kind:
        # A forgotten --site would otherwise take a cable's correction or a mask out of the report.
        document = read_document(manifest.path)
        if lost := [key for key in json.loads(old["site_defaults"]) if not _gives(document, key)]:
            cause = f"its report has `{'`, `'.join(lost)}` from the site file {old['site_file']}, and this run has none"
            raise SetupError(manifest.path, cause, "Give that file with --site, or do without it by --force")


def _gives(document: dict[str, Any], key: str) -> bool:
    section, _, inner = key.partition(".")
    if inner and section == "identification":  # a manifest takes these even if it lacks the section
        return inner in (document.get(section) or {})
    return (not document.get(section) or inner in document[section]) if inner else section in document
