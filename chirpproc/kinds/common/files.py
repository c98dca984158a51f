"""Writing files so that a reader sees the old one or the new one, never a part."""

import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from chirpproc.errors import InputError

_DRAFT = re.compile(r"\.[0-9a-f]{32}\.part")


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path beside ``target`` to write to; it takes the target's place only if the block succeeds."""
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_if_changed(target: Path, content: bytes) -> None:
    """Replace a file unless it has this content, so that an idle pass wakes no backup or sync service."""
    with suppress(OSError):
        if target.read_bytes() == content:
            return
    with replacing(target) as draft:
        draft.write_bytes(content)


def write_output(target: Path, content: bytes, mark: bytes) -> None:
    """Write a file that a user has named. One that is there is replaced only if it has the ``mark`` near its start."""
    try:
        if target.exists():
            with target.open("rb") as file:
                if mark not in file.read(1000 + len(mark)):
                    raise InputError(target, "another kind of file is in the way", "Move it, or choose another --out")
        target.parent.mkdir(parents=True, exist_ok=True)
        write_if_changed(target, content)
    except OSError as error:
        mend = "Check its name, the folder's permissions and the free space"
        raise InputError(target, f"it cannot be written ({error.strerror})", mend) from error


def remove_drafts(folder: Path) -> None:
    """Remove the drafts that a killed process left in a folder."""
    with suppress(OSError):
        for name in filter(_DRAFT.fullmatch, os.listdir(folder)):  # noqa: PTH208 (a Path for each report is slow)
            (folder / name).unlink()
