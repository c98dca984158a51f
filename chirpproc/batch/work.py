"""The order in which a batch's work is done."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..manifests import Manifest
from .defaults import Defaults
from .folder import STATE
from .outcome import Outcome
from .processing import process, process_unattended
from .survey import Survey, path_of

Mapper = Callable[[Callable[[Manifest], Outcome], Sequence[Manifest]], Iterable[Outcome]]
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Work:
    """The arguments of ``run`` that say how measurements are processed."""

    out: Path
    force: bool
    defaults: Defaults
    scheduled: bool
    mapper: Mapper
    sweep_options: Mapping[str, Any]
    progress: Progress | None

    def through(self, survey: Survey) -> Iterator[tuple[Path, Outcome]]:
        """Yield each manifest's path and outcome.

        A measurement that reads a report of this batch, as an emission does its antenna's, comes after the others.
        """
        coming = {self.out.resolve() / f"{item.name}.nc" for item in survey.items if isinstance(item, Manifest)}
        first: list[Manifest | Outcome] = []
        later: list[Manifest | Outcome] = []
        for item in survey.items:
            read = (name for name in survey.sights[path_of(item)].inputs if name.endswith(".nc"))
            # An outcome that comes from the ledger may change with that report; the others stand.
            undecided = isinstance(item, Manifest) or item.has_report or item.lasting
            waits = undecided and any(Path(os.path.realpath(name)) in coming for name in read)
            (later if waits else first).append(item)
        yield from self._round(first)
        yield from self._round([_looked_again(survey, item) for item in later])

    def _round(self, items: Sequence[Manifest | Outcome]) -> Iterator[tuple[Path, Outcome]]:
        """Sweeps come last and in turn, since each spreads its own points."""
        work = partial(
            process_unattended if self.scheduled else process, out=self.out, force=self.force, defaults=self.defaults
        )
        manifests = [item for item in items if isinstance(item, Manifest) and item.kind != "sweep"]
        processed, done = iter(self.mapper(work, manifests) if manifests else ()), 0
        for item in items:
            if isinstance(item, Outcome):
                yield item.manifest, item
            elif item.kind != "sweep":
                self._tell("Measurements", done, len(manifests))
                yield item.path, self._final(item, next(processed))
                done += 1
                self._tell("Measurements", done, len(manifests))
        for sweep in (item for item in items if isinstance(item, Manifest) and item.kind == "sweep"):
            state = self.out / STATE / "sweeps" / sweep.name
            if self.force:
                shutil.rmtree(state, ignore_errors=True)
            outcome = work(sweep, state=state, progress=partial(self._tell, sweep.name), **self.sweep_options)
            if outcome.has_report:
                shutil.rmtree(state, ignore_errors=True)
            yield sweep.path, self._final(sweep, outcome)

    def _final(self, manifest: Manifest, outcome: Outcome) -> Outcome:
        """Only a schedule has a next pass to wait for."""
        if outcome.state != "waiting" or self.scheduled:
            return outcome
        changed = InputError(manifest.path, "its files changed while they were read", "Run again when they are whole")
        return Outcome.failed(manifest.path, manifest.name, changed)

    def _tell(self, label: str, done: int, total: int) -> None:
        if self.progress:
            self.progress(label, done, total)


def _looked_again(survey: Survey, item: Manifest | Outcome) -> Manifest | Outcome:
    try:
        return survey.look(path_of(item))
    except Exception as error:  # one bad measurement never stops the others
        return Outcome.failed(path_of(item), item.name, error)
