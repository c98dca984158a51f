"""Batches: every manifest under a path into a folder of reports. The command and the flow both call ``run``."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from ..manifests import Manifest
from .discovery import gather
from .index import prepare_folder, write_index
from .outcome import Outcome, exit_status
from .processing import process

__all__ = ["Mapper", "Outcome", "exit_status", "run"]

Mapper = Callable[[Callable[[Manifest], Outcome], Sequence[Manifest]], Iterable[Outcome]]


def run(
    path: Path | str,
    out: Path | str,
    *,
    force: bool = False,
    mapper: Mapper = map,
    notify: Callable[[Outcome], None] | None = None,
) -> list[Outcome]:
    """Process one manifest, or every one under a folder, and write the index.

    A bad measurement is an outcome; only a bad ``path`` or ``out`` raises ``InputError``. ``force`` also redoes
    current reports. ``mapper`` works like ``map`` and may spread the work; ``notify`` hears of each outcome in turn.
    """
    found = gather(Path(path))
    out = Path(out).absolute()
    prepare_folder(out, force)
    manifests = [item for item in found if isinstance(item, Manifest)]
    processed = iter(mapper(partial(process, out=out, force=force), manifests))
    outcomes = []
    for item in found:
        outcomes.append(next(processed) if isinstance(item, Manifest) else item)
        if notify:
            notify(outcomes[-1])
    write_index(out, outcomes)
    return outcomes
