"""The output folder: its layout, and the lock that lets one run at a time write to it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from chirpproc.errors import InputError
from chirpproc.kinds.common.files import InUseError, remove_drafts, write_if_changed

from .outcome import SetupError

HISTORY = "history"
INDEX = "index.html"
STATE = ".chirpproc"


class BusyError(InputError):
    """Another run is writing to the output folder, and a scheduled pass does not wait for it.

    Parameters
    ----------
    file
        The output folder.
    cause
        What is wrong.
    mend
        What to do about it.
    """


def in_use(path: Path | str) -> InputError:
    """Return the error for a file that another program holds."""
    cause = "it cannot be replaced, as it is open in another program or is protected"
    return SetupError(path, cause, "Close it there or check its permissions, and the next run will replace it")


def unwritable(path: Path, error: Exception) -> InputError:
    """Return the error for a file that could not be written."""
    if isinstance(error, InUseError):
        return in_use(error.filename)
    cause = f"it cannot be written ({getattr(error, 'strerror', None) or error})"
    return SetupError(path, cause, "Check the output folder's name, permissions and free space")


def foreign(path: Path) -> InputError:
    """Return the error for a file in the way that is not ours."""
    cause = "this file is in the way, and is not one that chirpproc can read as its own"
    return SetupError(path, cause, "Move it, choose another output folder, or replace it with --force")


def store(target: Path, content: bytes) -> bool:
    """Write one of the files that every pass writes, and say whether it could be. One in use is only warned of."""
    try:
        write_if_changed(target, content)
    except InUseError:
        logging.getLogger(__package__).warning("%s", in_use(target))
        return False
    except OSError as error:
        raise unwritable(target, error) from error
    return True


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
