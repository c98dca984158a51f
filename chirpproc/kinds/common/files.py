"""Writing files so that a reader sees the old one or the new one, never a part."""

import errno
import os
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from chirpproc.errors import InputError

_DRAFT = re.compile(r"\.[0-9a-f]{32}\.part")
# A virus scanner or an indexer holds a file for a moment, and a person for longer than is worth waiting.
_PAUSES = (0.02, 0.1, 0.3)


class InUseError(PermissionError):
    """A file cannot be replaced although its folder can be written to, as on Windows while a program has it open."""

    def __init__(self, target: Path) -> None:
        super().__init__(errno.EACCES, "it is open in another program, or read-only", str(target))


@contextmanager
def drafting(target: Path) -> Iterator[Path]:
    """Yield a path beside ``target`` to write to. What is not ``put_in_place`` is removed."""
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield draft
    finally:
        with suppress(OSError):  # `remove_drafts` has another chance
            draft.unlink()


def put_in_place(draft: Path, target: Path) -> None:
    """Let a finished draft take the place of ``target`` in one step, or raise ``InUseError``."""
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        try:
            draft.replace(target)
        except OSError as error:
            # A Windows share that is mounted on Linux says that the file is busy.
            if not isinstance(error, PermissionError) and error.errno not in (errno.EBUSY, errno.ETXTBSY):
                raise
        else:
            return
    raise InUseError(target)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path beside ``target`` to write to; it takes the target's place only if the block succeeds."""
    with drafting(target) as draft:
        yield draft
        put_in_place(draft, target)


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
        mend = "Check its name, the folder's permissions and the free space, and that no program has it open"
        raise InputError(target, f"it cannot be written ({error.strerror})", mend) from error


def remove_drafts(folder: Path) -> None:
    """Remove the drafts that a killed process left in a folder."""
    with suppress(OSError):
        for name in filter(_DRAFT.fullmatch, os.listdir(folder)):  # noqa: PTH208 (a Path for each report is slow)
            (folder / name).unlink()
