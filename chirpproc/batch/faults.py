"""Telling passing faults from lasting ones."""

import errno
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

from ..errors import InputError

_Result = TypeVar("_Result")

_PAUSES = (0.5, 2.0)
_PASSING = {
    errno.EAGAIN,
    errno.EBUSY,
    errno.ECONNABORTED,
    errno.ECONNRESET,
    errno.EHOSTDOWN,
    errno.EHOSTUNREACH,
    errno.EINTR,
    errno.EIO,
    errno.ENETDOWN,
    errno.ENETRESET,
    errno.ENETUNREACH,
    errno.ESTALE,
    errno.ETIMEDOUT,
}
_IN_USE_ON_WINDOWS = (32, 33)


class SetupError(InputError):
    """A fault of the output folder or of the cluster, and not of the measurement."""


def retrying(action: Callable[[], _Result]) -> _Result:
    """Call ``action``, and again after a pause while it fails as a busy disk or a network share does."""
    for pause in _PAUSES:
        try:
            return action()
        except Exception as error:
            if not any(map(_is_passing, _causes(error))):
                raise
        time.sleep(pause)
    return action()


def is_lasting(error: BaseException) -> bool:
    """Say whether an error follows from the inputs alone, so that the same ones would give it again."""
    return not any(isinstance(cause, SetupError | OSError | MemoryError | ImportError) for cause in _causes(error))


def _is_passing(error: BaseException) -> bool:
    return isinstance(error, OSError) and (
        error.errno in _PASSING or getattr(error, "winerror", None) in _IN_USE_ON_WINDOWS
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__
