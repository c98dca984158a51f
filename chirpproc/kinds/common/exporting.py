"""What a kind gives to ``export``, beyond the plain table that every report has."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import xarray as xr

from chirpproc.arrays import Real


@dataclass(frozen=True)
class Exported:
    """A file's ``content``, and ``notes`` on what was chosen or left out.

    It replaces an older file only if that has the ``mark`` near its start, and so never an instrument's.
    """

    content: bytes
    mark: bytes
    notes: tuple[str, ...] = ()


# Takes a report, the indices of the chosen captures and the chosen frequencies in Hz. None leaves the choice to it.
Layout = Callable[[xr.Dataset, list[int] | None, Real | None], Exported]


class Exports(Protocol):
    """A kind's module ``exports``."""

    @property
    def LAYOUTS(self) -> Mapping[str, Layout]: ...

    def table_frequencies(self, report: xr.Dataset, /) -> Real: ...

    def at_frequencies(self, report: xr.Dataset, wanted: Real, /) -> xr.Dataset: ...


def nearest(frequency: Real, wanted: Real) -> list[int]:
    """Return the index of the point of a rising axis that is nearest to each one ``wanted``."""
    indices: list[int] = ((frequency[1:] + frequency[:-1]) / 2).searchsorted(wanted).tolist()
    return indices
