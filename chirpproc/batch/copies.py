"""Copies that are not finished. A pattern does not find them, so a scan would be taken without one of its angles."""

import fnmatch
import os
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from chirpproc.kinds.common.manifest.patterns import ANGLE
from chirpproc.kinds.common.names import folded, locate, matching, names_in

# What rsync, sync services, browsers and file transfer programs call a file until it is whole.
_PARTIAL = re.compile(
    r"[.~]syncthing[.~](.+)\.tmp"
    r"|(.+?)(?:\.ocTransferId\d+)?\.(?:part|partial|filepart|crdownload|download|tmp|!sync)"
    r"|\.(.+\..+)\.(?:\w{6}|~\w+)",
    re.IGNORECASE,
)
_PROSE = ("description", "identification")


def final_name(name: str) -> str | None:
    """Return the name that a partial file will have when it is whole, or None for any other file."""
    match = _PARTIAL.fullmatch(name)
    return next(filter(None, match.groups())).lstrip(".") if match else None


class Folders:
    """The folders that one scan looks into, each listed once."""

    def __init__(self) -> None:
        self.names = cache(names_in)
        self.partial = cache(lambda folder: {name: final for name in self.names(folder) if (final := final_name(name))})

    def unfinished(self, home: Path, names: Iterable[str]) -> Path | None:
        """Return a partial file that one of these names or patterns, which start at ``home``, would find if whole."""
        for name in names:
            parent, _, wanted = name.replace("\\", "/").replace(ANGLE, "*").rpartition("/")
            folders = matching(home, parent) if "*" in parent else [parent]
            for folder in (locate(home, folder) for folder in folders):
                for partial, final in self.partial(str(folder)).items():
                    whole = _as_wanted(partial, final, wanted)
                    # One that is older than the whole file is left over from an earlier try.
                    if whole and _arrival(folder / partial) >= _arrival(folder / whole):
                        return folder / partial
        return None


def possible_names(document: object) -> Iterator[str]:
    """Yield each text in a manifest's document that could be a file's name or a pattern."""
    if isinstance(document, str) and re.search(r"[.*{]", document):
        yield document
    elif isinstance(document, dict):
        yield from possible_names([value for key, value in document.items() if key not in _PROSE])
    elif isinstance(document, list):
        for value in document:
            yield from possible_names(value)


def _as_wanted(partial: str, final: str, wanted: str) -> str | None:
    """Return the whole file's name if it fits a name or pattern. Some tools put ``.part`` in place of the ending."""
    names = [final, final + Path(wanted).suffix] if partial.lower().endswith(".part") and "." not in final else [final]
    return next((name for name in names if fnmatch.fnmatchcase(folded(name), folded(wanted).replace("[", "[[]"))), None)


def _arrival(path: Path) -> int:
    try:
        status = os.stat(path)  # noqa: PTH116
    except OSError:
        return 0
    return max(status.st_mtime_ns, status.st_ctime_ns)
