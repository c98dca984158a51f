"""File patterns: ``*`` stands for any text, and ``{angle}`` for an angle in degrees."""

import glob
import re
from dataclasses import dataclass
from pathlib import Path

from chirpproc.errors import InputError

ANGLE = "{angle}"
_ANGLE = r"(?i:(?P<minus>(?:neg|minus)[_ -]?|[mn-])|(?:pos|plus)[_ -]?|[p+])?(?P<size>\d+(?:[.,pP]\d+)?)"


@dataclass(frozen=True)
class Matches:
    """The ``files`` that fit a pattern with their angles, in rising angle, and those that fit but for the angle."""

    files: list[tuple[str, float | None]]
    unreadable: list[str]


def expand(pattern: str, manifest: Path) -> Matches:
    """Find a pattern's files beside the manifest. ``NEG30``, ``m30`` and ``-30`` are -30, and ``2p5`` is 2.5."""
    parts = re.split(r"(\*|\{angle\})", Path(pattern).as_posix())
    if len(parts) == 1:
        return Matches([(pattern, None)], [])
    wildcards = re.sub(r"\*+", "*", "".join("*" if part in ("*", ANGLE) else glob.escape(part) for part in parts))
    expression = "".join({"*": "[^/]*?", ANGLE: _ANGLE}.get(part, re.escape(part)) for part in parts)
    files: list[tuple[str, float | None]] = []
    unreadable = []
    # Path.glob takes no absolute pattern.
    for name in sorted(Path(found).as_posix() for found in glob.glob(wildcards, root_dir=manifest.parent)):  # noqa: PTH207
        if ANGLE not in parts:
            files.append((name, None))
        elif match := re.fullmatch(expression, name):
            size = float(re.sub("[,pP]", ".", match["size"]))
            files.append((name, -size if match["minus"] and size else size))
        else:
            unreadable.append(name)
    if not files:
        raise InputError(
            manifest, f"no file matches the pattern {pattern!r}", "Check it against the names in the folder"
        )
    return Matches(sorted(files, key=lambda file: file[1] or 0), unreadable)
