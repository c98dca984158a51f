"""Finding the series among file names: those that differ in one number alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chirpproc.kinds.common.manifest.patterns import ANGLE

# A sign's letter or word must not be the end of another word, as the n of horn30 is.
_NUMBER = re.compile(
    r"(?i)(?P<sign>(?<![a-z])(?:(?:neg|minus|pos|plus)[_ -]?|[mnp])|(?<![a-z\d])[-+])?(?P<size>\d+(?:[.p]\d+)?)"
)
_DEGREES = re.compile(r"(?i)\{angle\}[_ -]?(deg|°)|(angle|az(imuth)?|el(evation)?|theta|phi)[_ =-]?\{angle\}")
_OTHER_UNIT = re.compile(r"(?i)\{angle\}[_ -]?([cm]?m|ft|db|[kmg]hz|k?v|[pn]s)(?![a-z])|(ch|\bs|_s|\.s)\{angle\}")
_FULL_TURN = 360


@dataclass(frozen=True)
class Series:
    """The ``names`` that fit a ``pattern`` with ``{angle}``, and the ``numbers`` that stand there."""

    pattern: str
    names: list[str]
    numbers: list[float]

    @property
    def is_count(self) -> bool:
        """Whether the numbers run as those of repeats do: in steps of one, and not far."""
        steps = np.diff(np.sort(self.numbers))
        return bool(min(self.numbers) >= 0 and np.median(steps) == 1 and max(self.numbers) < _FULL_TURN / 4)

    @property
    def is_turning(self) -> bool:
        """Whether the numbers are angles beyond doubt: named so, or through zero in steps that no count has."""
        through_zero = min(self.numbers) <= 0 and max(self.numbers) <= _FULL_TURN
        return bool(_DEGREES.search(self.pattern)) or (through_zero and not self.is_count)


def find_series(names: Sequence[str]) -> list[Series]:
    """Return the series, the longest first. No name is in two."""
    members: dict[str, dict[str, float]] = {}
    for name in names:
        for found in _NUMBER.finditer(name):
            pattern = name[: found.start()] + ANGLE + name[found.end() :]
            size = float(found["size"].lower().replace("p", "."))
            if not _OTHER_UNIT.search(pattern):
                negative = (found["sign"] or "").lower().startswith(("-", "m", "n"))
                members.setdefault(pattern, {})[name] = -size if negative else size
    series: list[Series] = []
    taken: set[str] = set()
    for pattern, numbers in sorted(members.items(), key=lambda item: -len(item[1])):
        if len(numbers) > 1 and taken.isdisjoint(numbers):
            series.append(Series(pattern, list(numbers), list(numbers.values())))
            taken.update(numbers)
    return series
