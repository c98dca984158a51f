"""Telling that files are unchanged without reading them."""

import hashlib
import os
import time
from collections.abc import Iterable
from pathlib import Path

_SECOND = 10**9


def signature(path: Path | str) -> str:
    """Return what changes whenever a file does, or nothing if there is no file.

    A copying tool can put back the time of modification, but on POSIX not the time of the last status change.
    """
    try:
        status = os.stat(path)  # noqa: PTH116 (a Path costs more than the call, thousands of times a pass)
    except (OSError, ValueError):
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"


def names_in(folder: Path | str) -> list[str]:
    try:
        return sorted(os.listdir(folder))  # noqa: PTH208
    except (OSError, ValueError):
        return []


def digest(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode(errors="backslashreplace")).hexdigest()[:32]


def may_change_unseen(signatures: Iterable[str], since: int) -> bool:
    """Say whether a file changed so near to ``since`` (ns) that another change could leave its signature the same."""
    now = time.time_ns()
    for stamp in (int(word) for one in signatures for word in one.split()[1:3]):
        tick = _SECOND // 20 if stamp % _SECOND else 2 * _SECOND  # FAT and some shares count in whole seconds
        if since - tick < stamp < now + tick:
            return True
    return False
