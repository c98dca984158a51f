"""A lab's default cables, masks and limits, put into each manifest that does not give its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ..errors import InputError
from ..kinds import part
from ..manifests import Manifest, parse_manifest
from ..manifests.document import is_manifest_name, read_document
from ..manifests.messages import explain

# Only what a lab fixes for all its work. A default distance or pad would hide a forgotten key behind a wrong result.
_KEYS = {
    "antenna": ("cables", "model"),
    "emission": ("cables", "masks", "uncertainty"),
    "radiated-emission": ("masks", "uncertainty"),
}
_LIMITS = ("tolerance", "band")
# A network analyser (no `source`) is calibrated at the ends of its cables, so their loss would be taken out twice.
# A report of theory has no cables and no uncertainty.
_ONLY_WITH: dict[str, dict[str, tuple[str, ...]]] = {
    "antenna": {"cables": ("source",)},
    "emission": {"cables": ("spectrum", "iq"), "uncertainty": ("spectrum", "iq")},
}


@dataclass(frozen=True)
class Defaults:
    """For each kind, manifest keys as they are written in YAML. ``source`` is the site file that gave them."""

    by_kind: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    source: Path | None = None

    @classmethod
    def checked(cls, by_kind: Mapping[str, Mapping[str, Any]], source: Path) -> "Defaults":
        """Return a site file's defaults, with their file names made absolute."""
        for kind, keys in by_kind.items():
            _require_among([kind], tuple(_KEYS), "defaults", source)
            _require_among(keys, _KEYS[kind], f"defaults.{kind}", source)
            _require_among(keys.get("model", {}), _LIMITS, f"defaults.{kind}.model", source)
            _check_values(kind, keys, source)
        return cls(_anchored(dict(by_kind), source.resolve().parent), source.resolve())

    def supplied(self, document: Any) -> dict[str, Any]:
        """Return the defaults that apply to a manifest's document, by key."""
        if not isinstance(document, dict) or not isinstance(document.get("kind"), str):
            return {}
        offered = dict(self.by_kind.get(document["kind"], {}))
        limits = offered.pop("model", {})
        for key, needed in _ONLY_WITH.get(document["kind"], {}).items():
            if not any(map(document.get, needed)):
                offered.pop(key, None)
        if str(document.get("eirp")).lower() in ("true", "yes", "on", "1", "y", "t"):
            offered.pop("cables", None)  # the instrument has corrected for its whole path
        found = {key: value for key, value in offered.items() if key not in document}
        if isinstance(document.get("model"), dict):
            found |= {f"model.{key}": value for key, value in limits.items() if key not in document["model"]}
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


def _require_among(keys: Any, allowed: tuple[str, ...], place: str, source: Path) -> None:
    if not isinstance(keys, Mapping | list):
        raise InputError(source, f"`{place}` must be a mapping", "Write it as {key: value}")
    for key in keys:
        if key not in allowed:
            raise InputError(source, f"`{place}` cannot hold `{key}`", f"Keep to {', '.join(allowed)}")


def _check_values(kind: str, keys: Mapping[str, Any], source: Path) -> None:
    """Name a bad value once in the site file, rather than in every manifest that takes it."""
    model = part(kind, "MANIFEST")
    try:
        model.model_validate(dict(keys))
    except ValidationError as error:
        # The other keys, and the rest of `model`, are for each manifest to give.
        faults: Any = [
            fault
            for fault in error.errors()
            if fault["loc"][:1] in [(key,) for key in keys] and (fault["loc"][0] != "model" or _names_limit(fault))
        ]
        if faults:
            cause = explain(source, ValidationError.from_exception_data(kind, faults), model).cause
            raise InputError(source, f"in `defaults.{kind}`, {cause}", "Correct the site file") from error


def _names_limit(fault: Any) -> bool:
    return fault["type"] != "missing" and any(key in fault["loc"] for key in _LIMITS)


def _anchored(value: Any, folder: Path) -> Any:
    if isinstance(value, list):
        return [_anchored(item, folder) for item in value]
    if isinstance(value, dict):
        return {
            key: str(folder / item) if key == "file" and isinstance(item, str) else _anchored(item, folder)
            for key, item in value.items()
        }
    return value
