"""The record by which a kind of manifest is known to the rest of the program."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

import xarray as xr

from .curves import Curve, curves_of_variables
from .drafting import Draft, Seen
from .exporting import Exports
from .manifest.base import Manifest
from .page.exploration import Exploration
from .page.headline import Headline
from .page.plot import Plot
from .page.statement import Statement
from .page.table import Table
from .variables import Variable

OwnManifest = TypeVar("OwnManifest", bound=Manifest)
_Analysed = TypeVar("_Analysed", bound=Manifest, contravariant=True)
Document = Mapping[str, Any]


class Analysis(Protocol[_Analysed]):
    """A kind's module ``analysis``."""

    def analyse(self, manifest: _Analysed, /) -> xr.Dataset: ...


class Tables(Protocol):
    """A kind's module ``tables``."""

    def tables(self, report: xr.Dataset, /) -> list[Table]: ...


class Plots(Protocol):
    """A kind's module ``plots``."""

    def draw(self, report: xr.Dataset, /) -> list[Plot]: ...


class Drafting(Protocol):
    """A kind's module ``draft``."""

    def draft(self, files: Sequence[Seen], /) -> Draft | None: ...


@dataclass(frozen=True)
class Kind(Generic[OwnManifest]):
    """Everything about one ``kind:`` of manifest.

    ``manifest``, ``analysis``, ``tables`` and ``plots`` import their part when they are called, so that no run pays
    for libraries that it does not use. So does ``drafting``, in the kinds that ``new`` can draft from raw files.

    ``headline`` gives the few numbers that open the page and stand in the index, ``statement`` what a signed page
    says of method and uncertainty, and ``exploration`` the hints for its interactive view.

    ``exported`` names the variables that ``export`` writes by default, and ``exports`` imports any further formats.
    ``curves`` gives what ``compare`` compares, the main curve first.

    ``site_keys`` are the keys that a site file may supply, each with the test of whether it applies to a manifest's
    document. They are only what a lab fixes for all its work: a default distance or pad would hide a forgotten key
    behind a wrong result. A key such as ``model.band`` goes only into a section that the manifest has.

    A kind that ``spreads_itself`` over the workers is run in the main process, and its ``analyse`` also takes
    ``mapper``, ``state`` and ``progress``. One that ``names_manifests`` can gain an input with no change of its own.
    """

    name: str
    manifest: Callable[[], type[OwnManifest]]
    analysis: Callable[[], Analysis[OwnManifest]]
    tables: Callable[[], Tables]
    plots: Callable[[], Plots]
    variables: Mapping[str, Variable]
    headline: Callable[[xr.Dataset], Headline]
    statement: Callable[[xr.Dataset], Statement]
    exploration: Exploration = field(default_factory=Exploration)
    exported: tuple[str, ...] = ()
    exports: Callable[[], Exports] | None = None
    curves: Callable[[xr.Dataset], dict[str, Curve]] = curves_of_variables
    site_keys: Mapping[str, Callable[[Document], bool]] = field(default_factory=dict)
    drafting: Callable[[], Drafting] | None = None
    spreads_itself: bool = False
    names_manifests: bool = False


def always(document: Document) -> bool:
    """Let a site key apply to every manifest of its kind."""
    return True
