"""Finding the manifests of a batch, and the data that has none."""

import os
import re
import stat
import sys
from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.document import MAXIMUM_BYTES, is_manifest_name
from chirpproc.kinds.common.names import folded, is_litter
from chirpproc.readers.common.files import read_text

from .folder import HISTORY, STATE
from .outcome import Outcome

# Sought in the text, so that a manifest with broken YAML or without its `kind` is an error, and not passed over.
_MANIFEST_KEY = re.compile(r"""(^|[{,])\s*["']?(kind|received)["']?\s*:""", re.MULTILINE | re.IGNORECASE)
_NOT_DATA = re.compile(
    r"^(readme|licen[cs]e|notes|(chirpproc-)?index\.csv$)"
    r"|\.(ya?ml|md|rst|pdf|docx?|odt|pptx?|html?|png|jpe?g|bmp|gif|svg|tiff?|log|py|ipynb|nc|lnk)$",
    re.IGNORECASE,
)
_MOST_NAMED = 3


@dataclass
class Tree:
    """What lies at or under ``path``, but for litter and the earlier reports of an output folder.

    ``folders`` has the names of each folder's files, ``unlistable`` the folders that could not be listed, and
    ``unfollowed`` says of each link that was not followed why not.
    """

    path: Path
    folders: dict[str, list[str]] = field(default_factory=dict)
    unlistable: list[Path] = field(default_factory=list)
    unfollowed: dict[str, str] = field(default_factory=dict)
    manifests: list[Path] = field(default_factory=list)

    @property
    def is_absent(self) -> bool:
        return not self.folders and self.manifests != [self.path]

    @property
    def is_empty(self) -> bool:
        """Whether it is known to hold no file, or is absent."""
        return self.is_absent or not (self.manifests or self.unlistable or any(self.folders.values()))

    def fault(self) -> InputError | None:
        """Return why there is nothing to process, if that is so."""
        if self.unlistable == [self.path]:
            return InputError(self.path, "the folder cannot be listed", "Check its permissions")
        if self.manifests or self.unlistable:
            return None
        if self.is_absent:
            mend = "Name a manifest, or a folder that holds some"
            return InputError(self.path, "there is no such file or folder", mend)
        mend = "`chirpproc new FOLDER` writes a manifest for a folder of data, and `chirpproc init DIR` writes examples"
        return InputError(self.path, "the folder holds no YAML file with a `kind`", mend)

    def name_of(self, place: Path | str) -> str:
        """Return a file's or folder's path within the batch."""
        return Path(os.path.relpath(place, self.path if self.folders else self.path.parent)).as_posix()


def walk(path: Path) -> Tree:
    """List a batch. Links to folders are followed last, so that each folder is met once, in its own place if it can."""
    tree = Tree(path)
    if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        tree.manifests = [path] if os.path.exists(path) else []  # noqa: PTH110
        return tree
    top = os.path.realpath(path)
    waiting, seen = deque([(str(path), top)]), set()
    while waiting:
        folder, real = waiting.popleft()
        if os.path.normcase(real) in seen:
            continue
        seen.add(os.path.normcase(real))
        for entry in _list(tree, folder):
            if not _is_link(entry):
                waiting.appendleft((entry.path, os.path.join(real, entry.name)))  # noqa: PTH118
            elif (target := os.path.realpath(entry.path)) != top and Path(top).is_relative_to(target):
                tree.unfollowed[entry.path] = "This link is not followed, as it leads to a folder around the inbox."
            else:
                waiting.append((entry.path, target))
    named = (Path(folder, name) for folder, names in tree.folders.items() for name in names if is_manifest_name(name))
    tree.manifests = list(filter(_may_be_manifest, named))
    return tree


def _list(tree: Tree, folder: str) -> list[os.DirEntry[str]]:
    """Put a folder's files in the tree, and return the folders in it."""
    try:
        with os.scandir(folder) as listing:
            entries = sorted(listing, key=lambda entry: entry.name)
    except OSError:
        tree.unlistable.append(Path(folder))
        return []
    ours = HISTORY if any(entry.name == STATE for entry in entries) else None
    inner, names = [], tree.folders.setdefault(folder, [])
    for entry in (entry for entry in entries if not is_litter(entry.name) and entry.name != ours):
        if _is_folder(entry):
            inner.append(entry)
        elif entry.is_symlink() and not is_manifest_name(entry.name) and not os.path.exists(entry):  # noqa: PTH110
            tree.unfollowed[entry.path] = "This link leads nowhere. If it is to a share, that is away."
        else:
            names.append(entry.name)
            if entry.name.lower().endswith(".lnk"):
                tree.unfollowed[entry.path] = "A shortcut is not followed. Link a folder with `mklink /D`."
    return inner


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:  # a link that leads to itself, or to a server that is down
        return False


def _is_link(entry: os.DirEntry[str]) -> bool:
    """Windows' junctions and mounted volumes are links too, and like its symbolic ones are reparse points."""
    if sys.platform == "win32":
        return bool(entry.stat(follow_symlinks=False).st_file_attributes & stat.FILE_ATTRIBUTE_REPARSE_POINT)
    return entry.is_symlink()


def _may_be_manifest(path: Path) -> bool:
    try:
        return _MANIFEST_KEY.search(read_text(path, 16 * MAXIMUM_BYTES)) is not None
    except (InputError, OSError):
        return True


def loose_data(tree: Tree, inputs: Collection[str], inbox: bool) -> Iterator[Outcome]:
    """Yield a waiting outcome for each link not followed, and each folder of data without a manifest or ``inputs``.

    A measurement's folder may hold spare files. At the top of an ``inbox`` every file is expected to be used.
    """
    described = {str(manifest.parent) for manifest in tree.manifests}
    resolved = cache(os.path.realpath)

    @cache
    def used() -> set[tuple[str, str]]:
        return {(resolved(folder), folded(name)) for folder, name in map(os.path.split, inputs)}

    for folder, names in sorted(tree.folders.items()):
        top = inbox and folder == str(tree.path)
        if str(Path(folder)) in described and not top:
            continue
        data = [name for name in names if not _NOT_DATA.search(name)]
        loose = [name for name in data if (resolved(folder), folded(name)) not in used()]
        if loose and (top or loose == data):
            real = Path(resolved(folder))
            more = f" and {len(loose) - _MOST_NAMED} more" if len(loose) > _MOST_NAMED else ""
            place = str(real) if re.fullmatch(r"[\w/\\:.-]+", str(real)) else f'"{real}"'
            message = f"No manifest names {', '.join(loose[:_MOST_NAMED])}{more}. `chirpproc new {place}` writes one."
            name = real.name if folder == str(tree.path) else tree.name_of(folder)
            yield Outcome(real, f"{name}/", "waiting", message)
    for link, reason in sorted(tree.unfollowed.items()):
        yield Outcome(
            Path(resolved(str(Path(link).parent)), Path(link).name), f"{tree.name_of(link)}/", "waiting", reason
        )
