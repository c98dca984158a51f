"""The site file: a lab's folders and schedule, and the defaults for manifests that do not give their own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, ValidationError

from chirpproc.errors import InputError
from chirpproc.kinds import KINDS
from chirpproc.kinds.common.kind import Document, always
from chirpproc.kinds.common.manifest.document import is_manifest_name, read_document
from chirpproc.kinds.common.manifest.fields import FileName, Section, reads
from chirpproc.kinds.common.manifest.identification import FIELDS, Identification
from chirpproc.kinds.common.manifest.messages import choices_at, explain
from chirpproc.manifests import Manifest, parse_manifest

_IDENTIFICATION = "identification"


@dataclass(frozen=True)
class Defaults:
    """What a lab gives to manifests that lack the keys themselves.

    Parameters
    ----------
    by_kind
        For each kind, manifest keys as they are written in YAML, with their units.
    source
        The site file that gave them, which the reports name.
    """

    by_kind: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    source: Path | None = None

    @classmethod
    def checked(cls, by_kind: Mapping[str, Mapping[str, Any]], source: Path) -> "Defaults":
        """Return a site file's defaults, with their file names made absolute."""
        _require_among(by_kind, [_IDENTIFICATION, *KINDS], "defaults", source)
        by_kind = dict(by_kind)
        shared = _checked_identification(by_kind.pop(_IDENTIFICATION, {}), "defaults", source)
        for kind, keys in by_kind.items():
            allowed = [key.partition(".") for key in _site_keys(kind)]
            _require_among(keys, [section for section, _, _ in allowed], f"defaults.{kind}", source)
            for name, value in keys.items():
                if inner := [key for section, _, key in allowed if section == name and key]:
                    _require_among(value, inner, f"defaults.{kind}.{name}", source)
            _check_values(kind, {name: value for name, value in keys.items() if name != _IDENTIFICATION}, source)
        found = _with_absolute_files(by_kind, source.resolve().parent)
        for kind in KINDS:
            own = _checked_identification(by_kind.get(kind, {}).get(_IDENTIFICATION, {}), f"defaults.{kind}", source)
            if shared or own:
                found[kind] = found.get(kind, {}) | {_IDENTIFICATION: shared | own}
        return cls(found, source.resolve())

    def supplied(self, document: Any) -> dict[str, Any]:
        """Return the defaults that apply to a manifest's document, by key."""
        if not isinstance(document, dict) or not isinstance(document.get("kind"), str):
            return {}
        if document["kind"] not in KINDS:
            return {}
        found = {}
        for key, applies in _site_keys(document["kind"]).items():
            section, _, inner = key.partition(".")
            offered = self.by_kind.get(document["kind"], {})
            written: Any = document
            if inner:
                offered, written = offered.get(section, {}), document.get(section)
                # A `model` is only completed, but a manifest need not have an `identification` to be given one.
                written = {} if written is None and section == _IDENTIFICATION else written
            name = inner or section
            if name in offered and isinstance(written, dict) and name not in written and applies(document):
                found[key] = offered[name]
        return found

    def parse(self, document: Any, path: Path) -> Manifest:
        """Return the manifest of a document that was read from ``path``, with the defaults that apply to it."""
        supplied = self.supplied(document)
        for key, value in supplied.items():
            section, _, inner = key.partition(".")
            document = document | {section: (document.get(section) or {}) | {inner: value} if inner else value}
        try:
            manifest = parse_manifest(document, path)
        except InputError as error:
            # The identification was checked with the site file, and so is never the cause.
            if not (suspects := [key for key in supplied if not key.startswith(_IDENTIFICATION)]):
                raise
            cause = f"{error.cause} (it takes `{'`, `'.join(suspects)}` from the site file)"
            raise InputError(error.file, cause, error.mend) from error
        # A manifest that another names is read as it is written, which would leave the cables' loss in the gain.
        for name in manifest.input_files() if self.by_kind else ():
            if is_manifest_name(name) and "cables" in self.supplied(read_document(manifest.locate(name))):
                cause = f"{name} takes its `cables` from the site file, but not when another manifest names it"
                raise InputError(path, cause, "Write `cables` in that manifest")
        return manifest


def _site_keys(kind: str) -> dict[str, Callable[[Document], bool]]:
    return {**KINDS[kind].site_keys, **{f"{_IDENTIFICATION}.{key}": always for key in FIELDS}}


def _checked_identification(fields: Any, place: str, source: Path) -> dict[str, Any]:
    _require_among(fields, list(FIELDS), f"{place}.{_IDENTIFICATION}", source)
    try:
        return Identification.model_validate(fields).model_dump(exclude_none=True)
    except ValidationError as error:
        cause = f"in `{place}.{_IDENTIFICATION}`, {explain(source, error, Identification).cause}"
        raise InputError(source, cause, "Correct the site file") from error


def _require_among(keys: Any, allowed: list[str], place: str, source: Path) -> None:
    if not isinstance(keys, Mapping):
        raise InputError(source, f"`{place}` must be a mapping", "Write it as {key: value}")
    for key in keys:
        if key not in allowed:
            raise InputError(source, f"`{place}` cannot hold `{key}`", f"Keep to {', '.join(dict.fromkeys(allowed))}")


def _check_values(kind: str, keys: Mapping[str, Any], source: Path) -> None:
    """Name a bad value once in the site file, rather than in every manifest that takes it."""
    model = KINDS[kind].manifest()
    for name, value in keys.items():
        # The rest of a section such as `model` is for each manifest to give.
        is_part = name not in KINDS[kind].site_keys
        document = {name: {"type": next(iter(choices_at(model, name))), **value} if is_part else value}
        try:
            model.model_validate(document)
        except ValidationError as error:
            faults: Any = [
                fault
                for fault in error.errors()
                if fault["loc"][:1] == (name,) and (not is_part or any(key in fault["loc"] for key in value))
            ]
            if faults:
                cause = explain(source, ValidationError.from_exception_data(kind, faults), model).cause
                raise InputError(source, f"in `defaults.{kind}`, {cause}", "Correct the site file") from error


def _with_absolute_files(value: Any, folder: Path) -> Any:
    if isinstance(value, list):
        return [_with_absolute_files(item, folder) for item in value]
    if isinstance(value, dict):
        return {
            key: str(folder / item) if key == "file" and isinstance(item, str) else _with_absolute_files(item, folder)
            for key, item in value.items()
        }
    return value


class Site(Section):
    """The settings of a site file. Most are also flags of the command, which win.

    Parameters
    ----------
    inbox, out
        The folder of measurements, and the folder for their reports.
    cron, every
        The schedule: a cron expression, or an interval with its unit, such as ``15min``.
    timezone
        The IANA time zone of ``cron``; UTC otherwise.
    settle
        How long new files must stay unchanged before a scheduled pass takes them. Written with a unit, held in s.
    host, port
        Where the Prefect server listens.
    workers, scheduler
        The number of local worker processes, or the address of a dask scheduler.
    defaults
        Manifest keys by kind, and under ``identification`` those for every kind.
    name
        What the deployments' names start with, so that one Prefect server can serve several inboxes.
    timeout
        How long a served run may finish nothing before it is ended. Written with a unit, held in s.
    """

    inbox: FileName | None = None
    out: FileName | None = None
    cron: str | None = None
    every: str | None = None
    timezone: str | None = None
    settle: Annotated[float, Field(ge=0, le=3600), reads("time")] = 10.0
    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=1, le=65535)] = 4200
    workers: Annotated[int, Field(ge=1)] | None = None
    scheduler: str | None = None
    defaults: dict[str, dict[str, Any] | None] | None = None
    name: str | None = None
    timeout: Annotated[float, Field(ge=1), reads("time")] = 3600.0

    def cluster(self, workers: int | None, scheduler: str | None) -> tuple[int | None, str | None]:
        """Return the workers and scheduler that were asked for, or the site's if neither was."""
        return (workers, scheduler) if workers or scheduler else (self.workers, self.scheduler)


def load_site(path: Path | str | None) -> tuple[Site, Defaults]:
    """Read and check a site file.

    Parameters
    ----------
    path
        The YAML file, at whose folder its own paths start; or None for the built-in settings.

    Returns
    -------
    Site
        The folders, schedule and cluster.
    Defaults
        What manifests are given, for ``batch.run``.

    Raises
    ------
    InputError
        If the file cannot be read, or has an unknown key or a faulty value.
    """
    if path is None:
        return Site(), Defaults()
    path = Path(path)
    document = read_document(path) or {}
    if not isinstance(document, dict):
        raise InputError(path, "this is not a site file", "Write one setting a line, such as `every: 15min`")
    try:
        site = Site.model_validate(document)
    except ValidationError as error:
        raise InputError(path, explain(path, error, Site).cause, "Correct the site file") from error
    folders = {
        key: str((path.resolve().parent / Path(value).expanduser()).resolve())
        for key, value in (("inbox", site.inbox), ("out", site.out))
        if value
    }
    by_kind = {kind: keys or {} for kind, keys in (site.defaults or {}).items()}
    return site.model_copy(update=folders), Defaults.checked(by_kind, path)
