"""File names as other systems leave them: with decomposed accents, in another case, or as litter."""

import fnmatch
import os
import re
import unicodedata
from pathlib import Path

# What Windows, macOS, Linux, office programs and the makers of file servers put beside a user's files.
_LITTER = re.compile(
    r"\$recycle\.bin|recycle[rd]|(network )?recycle bin( \d+)?|system volume information|dfsrprivate|found\.\d{3}"
    r"|[#@]recycle|[#~]snapshots?|@recently-snapshot|@eadir|@tmp|@sharebin|@transcode|@__thumb|trashbox|lost\+found"
    r"|__macosx|network trash folder|temporary items|thevolumesettingsfolder|icon\r"
    r"|desktop\.ini|(eh)?thumbs\.db|~\$.*|.*@syno(eastream|resource)|.*[:\uf03a]zone\.identifier",
    re.IGNORECASE,
)


def composed(name: str) -> str:
    """Return a name with each accent and its letter as one character. A Mac stores them as two."""
    return unicodedata.normalize("NFC", name)


def folded(name: str) -> str:
    """Return what two names share if some file system takes them for the same."""
    return composed(name).casefold()


def is_litter(name: str) -> bool:
    """Say whether a file or folder is hidden, or is a system's own, such as a recycle bin."""
    return name.startswith(".") or _LITTER.fullmatch(name) is not None


def names_in(folder: Path | str) -> list[str]:
    """Return the sorted names in a folder, or none if it cannot be listed."""
    try:
        return sorted(os.listdir(folder))  # noqa: PTH208 (a Path for each name is slow)
    except (OSError, ValueError):
        return []


def locate(folder: Path, name: str) -> Path:
    """Return ``folder / name``, or else the path there whose accents are composed in another way."""
    path = folder / name
    if name.isascii() or os.path.lexists(path):
        return path
    for part in Path(name).parts:
        others = () if part.isascii() or os.path.lexists(folder / part) else names_in(folder)
        folder /= next((other for other in others if composed(other) == composed(part)), part)
    return folder


def matching(folder: Path, pattern: str) -> list[str]:
    """Return the sorted paths that fit a pattern, spelled as on the disk, with ``/``, and from ``folder``.

    ``*`` is the one wildcard. It stands for any text within a name, and does not find litter.
    """
    found = [Path()]
    for part in Path(pattern).parts:
        if "*" in part:
            wanted = composed(part).replace("[", "[[]").replace("?", "[?]")
            found = [
                path / name
                for path in found
                for name in names_in(folder / path)
                if fnmatch.fnmatch(composed(name), wanted) and (part.startswith(".") or not is_litter(name))
            ]
        else:
            found = [path / (part if part.isascii() else _spelling(folder / path, part)) for path in found]
    return sorted(path.as_posix() for path in found if os.path.lexists(folder / path))


def _spelling(folder: Path, part: str) -> str:
    return part if Path(part).anchor else locate(folder, part).name
