"""Finding and checking the manifests of a batch."""

import os
import re
import unicodedata
from collections import defaultdict
from pathlib import Path

from ..errors import InputError
from ..manifests import Manifest, load_manifest
from ..manifests.document import MAXIMUM_BYTES
from ..readers.text import read_text
from .outcome import Outcome

# Sought in the text, so that a manifest with broken YAML or without its `kind` is an error, and not passed over.
_MANIFEST_KEY = re.compile(r"""(^|[{,])\s*["']?(kind|received)["']?\s*:""", re.MULTILINE | re.IGNORECASE)


def gather(path: Path) -> list[Manifest | Outcome]:
    """Return each manifest at or under ``path`` in order of path, or the failure that it met."""
    found: list[Manifest | Outcome] = []
    for file in _manifest_files(path):
        try:
            found.append(load_manifest(file))
        except Exception as error:  # one bad measurement never stops the others
            found.append(Outcome.failed(file, os.path.relpath(file, path if path.is_dir() else path.parent), error))
    by_name = defaultdict(list)
    for item in found:
        if isinstance(item, Manifest):
            by_name[_file_key(item.name)].append(item.path)
    return [
        _unless_shared(item, by_name[_file_key(item.name)]) if isinstance(item, Manifest) else item for item in found
    ]


def _manifest_files(path: Path) -> list[Path]:
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises for a name that is too long)
        raise InputError(path, "there is no such file or folder", "Name a manifest, or a folder that holds some")
    if not path.is_dir():
        return [path]
    files = []
    # A folder that cannot be listed is kept, so that it shows as an error.
    for folder, folders, names in os.walk(path, onerror=lambda error: files.append(Path(error.filename))):
        folders[:] = [name for name in folders if not name.startswith(".")]
        named = (Path(folder, name) for name in names if name.lower().endswith((".yaml", ".yml")) and name[0] != ".")
        files.extend(filter(_may_be_manifest, named))
    if not files:
        raise InputError(path, "the folder holds no YAML file with a `kind`", "`chirpproc init DIR` writes examples")
    return sorted(files)


def _may_be_manifest(path: Path) -> bool:
    try:
        return _MANIFEST_KEY.search(read_text(path, 16 * MAXIMUM_BYTES)) is not None
    except InputError:
        return True


def _file_key(name: str) -> str:
    """Return what a file system that ignores case makes of a name."""
    return unicodedata.normalize("NFC", name).casefold()


def _unless_shared(manifest: Manifest, holders: list[Path]) -> Manifest | Outcome:
    if len(holders) == 1:
        return manifest
    other = next(path for path in holders if path != manifest.path)
    error = InputError(manifest.path, f"the name {manifest.name!r} is also used by {other}", "Give each its own `name`")
    return Outcome.failed(manifest.path, manifest.name, error)
