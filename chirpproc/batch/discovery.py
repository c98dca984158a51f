"""Finding the manifests of a batch, and the data that has none."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.document import MAXIMUM_BYTES, is_manifest_name
from chirpproc.manifests import Manifest, load_manifest
from chirpproc.readers.common.files import read_text

from .folder import HISTORY, STATE
from .outcome import Outcome

# Sought in the text, so that a manifest with broken YAML or without its `kind` is an error, and not passed over.
_MANIFEST_KEY = re.compile(r"""(^|[{,])\s*["']?(kind|received)["']?\s*:""", re.MULTILINE | re.IGNORECASE)
_NOT_DATA = re.compile(
    r"^(readme|licen[cs]e|notes|desktop\.ini$|thumbs\.db$|~\$|(chirpproc-)?index\.csv$)"
    r"|\.(ya?ml|md|rst|pdf|docx?|odt|pptx?|html?|png|jpe?g|bmp|gif|svg|tiff?|log|py|ipynb|nc)$",
    re.IGNORECASE,
)
_MOST_NAMED = 3


class NoManifestError(InputError):
    """A folder holds no manifest, which is no fault of an inbox."""


def gather(path: Path, load: Callable[[Path], Manifest | Outcome] = load_manifest) -> list[Manifest | Outcome]:
    """Return what ``load`` makes of each manifest at or under ``path`` in order of path, or the failure it met."""
    found: list[Manifest | Outcome] = []
    by_name = defaultdict(list)
    for file in _manifest_files(path):
        try:
            found.append(load(file))
            by_name[_file_key(found[-1].name)].append((len(found) - 1, file))
        except Exception as error:  # one bad measurement never stops the others
            found.append(Outcome.failed(file, os.path.relpath(file, path if path.is_dir() else path.parent), error))
    for holders in (holders for holders in by_name.values() if len(holders) > 1):
        for place, file in holders:
            name, other = found[place].name, next(other for _, other in holders if other != file)
            clash = InputError(file, f"the name {name!r} is also used by {other}", "Give each its own `name`")
            found[place] = Outcome.failed(file, name, clash)
    return found


def loose_data(path: Path, manifests: Collection[Path], inputs: Collection[str], inbox: bool) -> Iterator[Outcome]:
    """Yield a waiting outcome for each folder of data that holds no manifest and none of the ``inputs``.

    A measurement's folder may hold spare files. At the top of an ``inbox`` every file is expected to be used.
    """
    described = {str(manifest.parent) for manifest in manifests}
    used = {os.path.normpath(name) for name in inputs}
    for folder, names in _walk(path):
        place = os.path.normpath(folder)
        top = inbox and folder == str(path)
        if place in described and not top:
            continue
        real = os.path.realpath(folder)
        data = sorted(name for name in names if not _NOT_DATA.search(name))
        loose = [name for name in data if f"{real}{os.sep}{name}" not in used]
        if loose and (top or loose == data):
            more = f" and {len(loose) - _MOST_NAMED} more" if len(loose) > _MOST_NAMED else ""
            message = f"No manifest names {', '.join(loose[:_MOST_NAMED])}{more}. Put one beside the data."
            name = Path(real).name if folder == str(path) else os.path.relpath(folder, path)
            yield Outcome(Path(real), f"{name}{os.sep}", "waiting", message)


def _walk(path: Path, onerror: Callable[[OSError], None] | None = None) -> Iterator[tuple[str, list[str]]]:
    """Yield each folder with its files, leaving out what is hidden and the earlier reports of an output folder."""
    for folder, folders, names in os.walk(path, onerror=onerror):
        ours = HISTORY if STATE in folders else None
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name != ours)
        yield folder, [name for name in names if not name.startswith(".")]


def _manifest_files(path: Path) -> list[Path]:
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises for a name that is too long)
        raise InputError(path, "there is no such file or folder", "Name a manifest, or a folder that holds some")
    if not path.is_dir():
        return [path]
    files = []
    # A folder that cannot be listed is kept, so that it shows as an error.
    for folder, names in _walk(path, lambda error: files.append(Path(error.filename))):
        named = (Path(folder, name) for name in names if is_manifest_name(name))
        files.extend(filter(_may_be_manifest, named))
    if not files:
        mend = "`chirpproc init DIR` writes examples"
        raise NoManifestError(path, "the folder holds no YAML file with a `kind`", mend)
    return sorted(files)


def _may_be_manifest(path: Path) -> bool:
    try:
        return _MANIFEST_KEY.search(read_text(path, 16 * MAXIMUM_BYTES)) is not None
    except InputError:
        return True


def _file_key(name: str) -> str:
    """Return what a file system that ignores case makes of a name."""
    return unicodedata.normalize("NFC", name).casefold()
