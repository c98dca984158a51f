"""How a model declares itself to a sweep."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, Literal, NamedTuple, TypeVar

from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.manifest.fields import Section
from chirpproc.kinds.common.variables import Variable

Settings = TypeVar("Settings", bound=Section)
Inputs = TypeVar("Inputs")


class Figure(NamedTuple):
    """One metric of each point of a parameter sweep.

    Parameters
    ----------
    units
        As the report gives them.
    long_name
        What it means.
    best
        Which end of its range is the best, ``least`` or ``most``.
    """

    units: str
    long_name: str
    best: Literal["least", "most"] = "least"

    @classmethod
    def of(cls, variable: Variable, best: Literal["least", "most"] = "least") -> "Figure":
        """Return a variable of another kind's report as a figure."""
        return cls(variable.units, variable.long_name, best)


@dataclass(frozen=True)
class Model(Generic[Settings, Inputs]):
    """A model that a parameter sweep can vary: its keys, its metrics, and how one gives the other.

    Parameters
    ----------
    settings
        The keys with their units and bounds. Their validators see one point only, so they check which keys go together
        and leave conflicts of values to ``evaluate``.
    figures
        The metrics, by name.
    evaluate
        Returns an object with an attribute for each metric, of which only those asked for are read. It raises
        ``ValueError`` for a point that has no result, and keeps nothing of the settings, which the next point
        overwrites. It may append to its list of warnings.
    load
        Reads the files once for the whole sweep, and returns something that can be pickled. It too may append warnings.
    files
        Returns the names of those files.
    unswept
        The keys that cannot be in a grid.
    """

    settings: type[Settings]
    figures: Mapping[str, Figure]
    evaluate: Callable[[Settings, Inputs, list[str]], object]
    load: Callable[[Settings, Manifest, list[str]], Inputs] | None = None
    files: Callable[[Settings, Manifest], list[str]] | None = None
    unswept: tuple[str, ...] = ()
