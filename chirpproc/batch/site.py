"""The site file: a lab's folders and schedule, and the defaults for manifests that do not give their own."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, ValidationError

from chirpproc.errors import InputError
from chirpproc.kinds import KINDS
from chirpproc.kinds.common.manifest.document import is_manifest_name, read_document
from chirpproc.kinds.common.manifest.fields import FileName, Section, reads
from chirpproc.kinds.common.manifest.messages import choices_at, explain
from chirpproc.manifests import Manifest, parse_manifest


@dataclass(frozen=True)
class Defaults:
    """For each kind, manifest keys as they are written in YAML. ``source`` is the site file that gave them."""

    by_kind: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    source: Path | None = None

    @classmethod
    def checked(cls, by_kind: Mapping[str, Mapping[str, Any]], source: Path) -> "Defaults":
        """Return a site file's defaults, with their file names made absolute."""
        for kind, keys in by_kind.items():
            _require_among({kind: keys}, [name for name, one in KINDS.items() if one.site_keys], "defaults", source)
            allowed = [key.partition(".") for key in KINDS[kind].site_keys]
            _require_among(keys, [section for section, _, _ in allowed], f"defaults.{kind}", source)
            for name, value in keys.items():
                if inner := [key for section, _, key in allowed if section == name and key]:
                    _require_among(value, inner, f"defaults.{kind}.{name}", source)
            _check_values(kind, keys, source)
        return cls(_with_absolute_files(dict(by_kind), source.resolve().parent), source.resolve())

    def supplied(self, document: Any) -> dict[str, Any]:
        """Return the defaults that apply to a manifest's document, by key."""
        if not isinstance(document, dict) or not isinstance(document.get("kind"), str):
            return {}
        if document["kind"] not in KINDS:
            return {}
        found = {}
        for key, applies in KINDS[document["kind"]].site_keys.items():
            section, _, inner = key.partition(".")
            offered = self.by_kind.get(document["kind"], {})
            written: Any = document
            if inner:
                offered, written = offered.get(section, {}), document.get(section)
            name = inner or section
            if name in offered and isinstance(written, dict) and name not in written and applies(document):
                found[key] = offered[name]
        return found

    def parse(self, document: Any, path: Path) -> Manifest:
        """Return the manifest of a document that was read from ``path``, with the defaults that apply to it."""
        supplied = self.supplied(document)
        for key, value in supplied.items():
            section, _, inner = key.partition(".")
            document = document | {section: document[section] | {inner: value} if inner else value}
        try:
            manifest = parse_manifest(document, path)
        except InputError as error:
            if not supplied:
                raise
            cause = f"{error.cause} (it takes `{'`, `'.join(supplied)}` from the site file)"
            raise InputError(error.file, cause, error.mend) from error
        # A manifest that another names is read as it is written, which would leave the cables' loss in the gain.
        for name in manifest.input_files() if self.by_kind else ():
            if is_manifest_name(name) and "cables" in self.supplied(read_document(path.parent / name)):
                cause = f"{name} takes its `cables` from the site file, but not when another manifest names it"
                raise InputError(path, cause, "Write `cables` in that manifest")
        return manifest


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
    """The settings of a site file. Each but ``settle`` and ``defaults`` is also a flag of the command, which wins."""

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

    def cluster(self, workers: int | None, scheduler: str | None) -> tuple[int | None, str | None]:
        """Return the workers and scheduler that were asked for, or the site's if neither was."""
        return (workers, scheduler) if workers or scheduler else (self.workers, self.scheduler)


def load_site(path: Path | str | None) -> tuple[Site, Defaults]:
    """Return a site file's settings and defaults, or the built-in ones. Its paths start at its own folder."""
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
