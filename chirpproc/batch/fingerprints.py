"""Telling that files are unchanged without reading them."""

import hashlib
import os
import sys
import time
from collections.abc import Iterable
from pathlib import Path

from .windows import change_time

_SECOND = 10**9
# Windows and its shares count time in steps of so many ns.
_WINDOWS_TICK = 100
# The blocks that stand for a file's contents. Together they take in a whole manifest, mask or analyser trace.
_BLOCKS = 16
_BLOCK_BYTES = 4096


def signature(path: Path | str, *, is_input: bool = False) -> str:
    """Return what changes whenever a file does, or nothing if there is no file.

    It is the size, the times of modification and of status change, and the file's number. A copying tool can put back
    all but the time of status change. FAT and many file servers keep no such time, and give that of modification or
    of creation for it. The signature of an input then also has a digest of its contents.
    """
    try:
        status = os.stat(path)  # noqa: PTH116 (a Path costs more than the call, thousands of times a pass)
    except (OSError, ValueError):
        return ""
    words = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"
    if not is_input:
        return words
    changed, modified = status.st_ctime_ns, status.st_mtime_ns
    if sys.platform == "win32":  # where st_ctime is the time of creation
        changed = change_time(path)
        words += f" {changed}"
    if changed < modified or (changed == modified and changed % _WINDOWS_TICK == 0):
        words += f" #{_sample(path, status.st_size)}"
    return words


def status_part(signature: str) -> str:
    """Return the part of a signature that every system and release has."""
    return " ".join(signature.split()[:4])


def _sample(path: Path | str, size: int) -> str:
    """Return a digest of a short file, or of blocks that are spread evenly from a long one's start to its end."""
    found = hashlib.sha256()
    last = max(size, _BLOCKS * _BLOCK_BYTES) - _BLOCK_BYTES
    starts = (block * last // (_BLOCKS - 1) for block in range(_BLOCKS))
    try:
        if size:  # a pipe has none, and would block
            with open(path, "rb", buffering=0) as file:  # noqa: PTH123
                for start in (start for start in starts if start < size):
                    file.seek(start)
                    found.update(file.read(_BLOCK_BYTES))
    except OSError:
        return ""
    return found.hexdigest()[:16]


def digest(*texts: str) -> str:
    """Return a short hash of some texts."""
    return hashlib.sha256("\0".join(texts).encode(errors="backslashreplace")).hexdigest()[:32]


def may_change_unseen(signatures: Iterable[str], since: int) -> bool:
    """Say whether a file changed so near to ``since`` (ns) that another change could leave its signature the same."""
    now = time.time_ns()
    for words in (one.partition("#")[0].split() for one in signatures):
        for stamp in map(int, words[1:3] + words[4:]):
            tick = _SECOND // 20 if stamp % _SECOND else 2 * _SECOND  # FAT and some shares count in whole seconds
            if since - tick < stamp < now + tick:
                return True
    return False
