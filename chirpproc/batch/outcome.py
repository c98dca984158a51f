"""What became of each measurement in a batch, and whether an error is permanent or transient."""

import errno
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeVar

from chirpproc.errors import InputError

_Result = TypeVar("_Result")

_PAUSES = (0.5, 2.0)
_TRANSIENT = {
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

State = Literal["written", "current", "error", "waiting"]


class SetupError(InputError):
    """A fault of the output folder or of the cluster, and not of the measurement."""


def retrying(action: Callable[[], _Result]) -> _Result:
    """Call ``action``, and again after a pause while it fails as a busy disk or a network share does."""
    for pause in _PAUSES:
        try:
            return action()
        except Exception as error:
            if not any(map(_is_transient, _causes(error))):
                raise
        time.sleep(pause)
    return action()


def is_permanent(error: BaseException) -> bool:
    """Say whether an error follows from the inputs alone, so that the same ones would give it again."""
    return not any(isinstance(cause, SetupError | OSError | MemoryError | ImportError) for cause in _causes(error))


def _is_transient(error: BaseException) -> bool:
    return isinstance(error, OSError) and (
        error.errno in _TRANSIENT or getattr(error, "winerror", None) in _IN_USE_ON_WINDOWS
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__


@dataclass(frozen=True)
class Outcome:
    """What became of one manifest in a run.

    Parameters
    ----------
    manifest
        The manifest's path. For data without one, and for an inbox that is away, it is the folder.
    name
        The report's name, or the path within the batch if the name cannot be read. A folder's ends in ``/``.
    state
        Its report was ``written``, was already ``current``, or met an ``error``. In a scheduled pass it may also be
        ``waiting`` for its files.
    message
        The report's summary, or the reason that there is none.
    verdict
        ``pass``, ``fail``, ``inconclusive``, or ``none`` if nothing was judged.
    warnings
        The report's warnings.
    least_margin
        The margin to the limit that decides the verdict, in dB; negative beyond the limit.
    lasting
        Whether an error is permanent, so that the same files would give it again.
    known
        Whether an earlier run has announced this very outcome.
    """

    manifest: Path
    name: str
    state: State
    message: str
    verdict: str = "none"
    warnings: tuple[str, ...] = ()
    least_margin: float | None = None
    lasting: bool = False
    known: bool = False

    @classmethod
    def failed(cls, manifest: Path, name: str, error: Exception, *, lasting: bool = False) -> "Outcome":
        if not isinstance(error, InputError):
            cause = f"processing stopped unexpectedly ({type(error).__name__}: {error})"
            error = InputError(manifest, cause, "Check the files with `chirpproc inspect`, and report this as a bug")
        return cls(manifest, name, "error", str(error), lasting=lasting)

    @classmethod
    def unsettled(cls, manifest: Path, name: str) -> "Outcome":
        return cls(manifest, name, "waiting", "Its files are still being written or copied.")

    @classmethod
    def held_back(cls, manifest: Path, name: str, cause: str, mend: str, *, scheduled: bool) -> "Outcome":
        """Return the outcome of work that cannot be done yet. Only a schedule has a next pass to wait for."""
        if scheduled:
            return cls(manifest, name, "waiting", f"{cause[0].upper()}{cause[1:]}. {mend}.")
        return cls.failed(manifest, name, InputError(manifest, cause, mend))

    @property
    def has_report(self) -> bool:
        return self.state in ("written", "current")


def exit_status(outcomes: Iterable[Outcome]) -> int:
    """Return the status with which the command ends.

    Parameters
    ----------
    outcomes
        What ``run`` returned.

    Returns
    -------
    int
        2 if any input could not be processed, else 1 for a failed verdict, 3 for an inconclusive one, or 0.
    """
    found = {word for outcome in outcomes for word in (outcome.state, outcome.verdict)}
    return next((status for word, status in (("error", 2), ("fail", 1), ("inconclusive", 3)) if word in found), 0)
