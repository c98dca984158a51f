"""File patterns: ``*`` stands for any text, and ``{angle}`` for an angle in degrees."""

import re
from dataclasses import dataclass
from pathlib import Path

from chirpproc.errors import InputError
from chirpproc.kinds.common.names import composed, matching

ANGLE = "{angle}"
_ANGLE = r"(?i:(?P<minus>(?:neg|minus)[_ -]?|[mn-])|(?:pos|plus)[_ -]?|[p+])?(?P<size>\d+(?:[.,pP]\d+)?)"


@dataclass(frozen=True)
class Matches:
    """The ``files`` that fit a pattern with their angles, in rising angle, and those that fit but for the angle."""

    files: list[tuple[str, float | None]]
    unreadable: list[str]


def expand(pattern: str, manifest: Path) -> Matches:
    """Find a pattern's files beside the manifest. ``NEG30``, ``m30`` and ``-30`` are -30, and ``2p5`` is 2.5."""
    parts = re.split(r"(\*|\{angle\})", composed(Path(pattern).as_posix()))
    if len(parts) == 1:
        return Matches([(pattern, None)], [])
    names = matching(manifest.parent, pattern.replace(ANGLE, "*"))
    files: list[tuple[str, float | None]] = [(name, None) for name in names]
    if ANGLE in parts:
        expression = "".join({"*": "[^/]*?", ANGLE: _ANGLE}.get(part, re.escape(part)) for part in parts)
        matches = {name: match for name in names if (match := re.fullmatch(expression, composed(name)))}
        files = list(zip(matches, _angles(list(matches.values()), loose=f"*{ANGLE}" in pattern), strict=True))
    if not files:
        raise InputError(
            manifest, f"no file matches the pattern {pattern!r}", "Check it against the names in the folder"
        )
    found = dict(files)
    return Matches(sorted(files, key=lambda file: file[1] or 0), [name for name in names if name not in found])


def _angles(matches: list[re.Match[str]], *, loose: bool) -> list[float]:
    """Return the angles. After a ``loose`` wildcard, the other names say whether the n of ``horn30`` is a sign."""
    stems = [match.string[: match.start("size")].lower() for match in matches]
    sizes = [float(re.sub("[,pP]", ".", match["size"])) for match in matches]
    unsigned = {stem for stem, size in zip(stems, sizes, strict=True) if size == 0 or size > 180}
    known = set(stems)

    def is_sign(sign: str, stem: str) -> bool:
        if not loose or len(sign) > 1 or not stem[-2:-1].isalnum():
            return True
        if stem[:-1] in known or {f"{stem[:-1]}p", f"{stem[:-1]}+"} & known:
            return True
        return sign == "-" and stem not in unsigned and f"{stem}-" not in known

    return [
        -size if size and match["minus"] and is_sign(match["minus"], stem) else size
        for match, stem, size in zip(matches, stems, sizes, strict=True)
    ]
