"""The output folder: its layout, and the lock that lets one run at a time write to it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from chirpproc.errors import InputError
from chirpproc.kinds.common.files import remove_drafts

from .outcome import SetupError

HISTORY = "history"
INDEX = "index.html"
STATE = ".chirpproc"


class BusyError(InputError):
    """Another run is writing to the output folder."""


def unwritable(path: Path, error: Exception) -> InputError:
    cause = f"it cannot be written ({getattr(error, 'strerror', None) or error})"
    return SetupError(path, cause, "Check the output folder's name, permissions and free space")


def foreign(path: Path) -> InputError:
    cause = "this file is in the way, and is not one that chirpproc can read as its own"
    return SetupError(path, cause, "Move it, choose another output folder, or replace it with --force")


@contextmanager
def locked(out: Path, *, wait: bool) -> Iterator[None]:
    """Hold the folder, and clear away what a killed run left. The system frees the lock when its process ends."""
    from filelock import FileLock, Timeout

    lock = FileLock(out / STATE / "lock")
    try:
        (out / STATE).mkdir(exist_ok=True)
        with suppress(Timeout):
            lock.acquire(timeout=0)
        if not lock.is_locked:
            if not wait:
                raise BusyError(out, "another run is writing to this folder", "Run again when it has ended")
            logging.getLogger(__package__).warning("Waiting for another run that is writing to %s", out)
            lock.acquire()
    except OSError as error:
        raise unwritable(out, error) from error
    try:
        for folder in (out, out / STATE, *(out / HISTORY).glob("*/")):
            remove_drafts(folder)
        yield
    finally:
        lock.release()
