"""The results of a sweep so far."""

from collections.abc import Iterator

import numpy as np

from chirpproc.signal.runs import runs

from .points import Result


class Tally:
    """Gathers batches in any order. A point that arrives twice counts once."""

    def __init__(self, points: int, figures: int) -> None:
        self.values = np.full((figures, points), np.nan)
        self.done = np.zeros(points, bool)
        self.left = points
        # For each point 0, or 1 + the place of its reason in ``reasons``.
        self.failure = np.zeros(points, np.int32)
        self.reasons: dict[str, int] = {}
        # For each warning the number of its points, and the first of them.
        self.warnings: dict[str, tuple[int, int]] = {}

    def add(self, result: Result) -> None:
        place = slice(result.batch.start, result.batch.stop)
        self.values[:, place] = result.values.T
        for reason, points in result.failures.items():
            self.failure[points] = self.reasons.setdefault(reason, len(self.reasons) + 1)
        for warning, points in result.warnings.items():
            count, first = self.warnings.get(warning, (0, points[0]))
            self.warnings[warning] = count + int(np.count_nonzero(~self.done[points])), min(first, points[0])
        self.left -= int(np.count_nonzero(~self.done[place]))
        self.done[place] = True

    def batches(self, size: int) -> Iterator[range]:
        """Yield the points that are left, at most ``size`` at a time."""
        for first, end in runs(~self.done):
            for start in range(first, end, size):
                yield range(start, min(start + size, end))
