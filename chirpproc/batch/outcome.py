"""What became of each measurement in a batch."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..errors import InputError

State = Literal["written", "current", "error", "waiting"]


@dataclass(frozen=True)
class Outcome:
    """The ``state`` of one manifest: its report was ``written``, was already ``current``, or met an ``error``.

    In a scheduled pass it may also be ``waiting`` for its files. ``message`` is the report's summary, or the reason
    that there is none. An error is ``lasting`` if the same files would give it again. An outcome is ``known`` if an
    earlier run has announced it.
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

    @property
    def has_report(self) -> bool:
        return self.state in ("written", "current")


def exit_status(outcomes: Iterable[Outcome]) -> int:
    """Return 2 if any input could not be processed, else 1 for a failed verdict, 3 for an inconclusive one, or 0."""
    found = {word for outcome in outcomes for word in (outcome.state, outcome.verdict)}
    return next((status for word, status in (("error", 2), ("fail", 1), ("inconclusive", 3)) if word in found), 0)
