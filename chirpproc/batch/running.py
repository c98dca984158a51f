"""One pass over a batch, and the order in which its work is done."""

import os
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from chirpproc.errors import InputError
from chirpproc.kinds import KINDS
from chirpproc.kinds.common.manifest.document import read_document
from chirpproc.manifests import Manifest

from .discovery import gather, loose_data
from .folder import STATE, locked
from .index import prepare_folder, write_index
from .ledger import Ledger
from .outcome import Outcome
from .processing import process, process_unattended
from .scan import InboxScan, path_of
from .site import Defaults

Mapper = Callable[[Callable[[Manifest], Outcome], Sequence[Manifest]], Iterable[Outcome]]
Progress = Callable[[str, int, int], None]

_INDEX_SECONDS = 20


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

    def through(self, scan: InboxScan) -> Iterator[tuple[Path, Outcome]]:
        """Yield each manifest's path and outcome.

        A measurement that reads a report of this batch, as an emission does its antenna's, comes after the others.
        """
        coming = {self.out.resolve() / f"{item.name}.nc" for item in scan.items if isinstance(item, Manifest)}
        first: list[Manifest | Outcome] = []
        later: list[Manifest | Outcome] = []
        for item in scan.items:
            read = (name for name in scan.fingerprints[path_of(item)].inputs if name.endswith(".nc"))
            # An outcome that comes from the ledger may change with that report; the others stand.
            undecided = isinstance(item, Manifest) or item.has_report or item.lasting
            waits = undecided and any(Path(os.path.realpath(name)) in coming for name in read)
            (later if waits else first).append(item)
        yield from self._round(first)
        yield from self._round([_looked_again(scan, item) for item in later])

    def _round(self, items: Sequence[Manifest | Outcome]) -> Iterator[tuple[Path, Outcome]]:
        """Sweeps come last and in turn, since each spreads its own points."""
        work = partial(
            process_unattended if self.scheduled else process, out=self.out, force=self.force, defaults=self.defaults
        )
        manifests = [item for item in items if isinstance(item, Manifest) and not KINDS[item.kind].spreads_itself]
        processed, done = iter(self.mapper(work, manifests) if manifests else ()), 0
        for item in items:
            if isinstance(item, Outcome):
                yield item.manifest, item
            elif not KINDS[item.kind].spreads_itself:
                self._tell("Measurements", done, len(manifests))
                yield item.path, self._final(item, next(processed))
                done += 1
                self._tell("Measurements", done, len(manifests))
        for sweep in (item for item in items if isinstance(item, Manifest) and KINDS[item.kind].spreads_itself):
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


def _looked_again(scan: InboxScan, item: Manifest | Outcome) -> Manifest | Outcome:
    try:
        return scan.look(path_of(item))
    except Exception as error:  # one bad measurement never stops the others
        return Outcome.failed(path_of(item), item.name, error)


def run(
    path: Path | str,
    out: Path | str,
    *,
    force: bool = False,
    mapper: Mapper = map,
    notify: Callable[[Outcome], None] | None = None,
    sweep_options: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    defaults: Defaults | None = None,
    settle: float | None = None,
    announce: bool = False,
    kind: str | None = None,
) -> list[Outcome]:
    """Process one manifest, or every one under a folder, and write the index.

    A bad measurement is an outcome; only a bad ``path`` or ``out`` raises ``InputError``. ``force`` also redoes
    current reports. ``mapper`` works like ``map`` and may spread the measurements; ``sweep_options`` go to
    ``chirpproc.analyses.sweep.analyse``. ``notify`` hears of each outcome in turn, and ``progress`` of a label, the
    count done and the total. Runs that ``announce`` their outcomes find those of earlier such runs ``known``. With a
    ``kind``, manifests of other kinds are left alone.

    ``settle`` makes it a scheduled pass. Files must then stay the same for that many seconds, a lasting error is not
    tried again until its files change, data without a manifest is a waiting outcome, and ``BusyError`` is raised
    where another run would wait for the output folder.
    """
    path, out, defaults = Path(path), Path(out).absolute(), defaults or Defaults()
    scheduled = settle is not None
    if not os.path.isdir(out / STATE) and not (scheduled and path.is_dir()):  # noqa: PTH112 (it never raises)
        gather(path, lambda file: Outcome.unsettled(file, str(file)))  # a mistaken path must not leave a new folder
    prepare_folder(out, force)
    with locked(out, wait=not scheduled):
        ledger = Ledger(out)
        scan = _settled(partial(InboxScan, path, ledger, defaults, force=force, scheduled=scheduled), settle)
        if kind:
            scan.items = _of_kind(scan.items, kind, path)
        loose = _list_work(path, scan, ledger, scheduled)
        work = Work(out, force, defaults, scheduled, mapper, sweep_options or {}, progress)
        outcomes = {}
        with _indexing(ledger) as update_index:
            for file, outcome in work.through(scan):
                key, fingerprint = scan.keys[file], scan.fingerprints[file]
                outcomes[file] = replace(outcome, known=ledger.is_known(key, outcome, fingerprint))
                if notify:
                    notify(outcomes[file])
                ledger.record(key, outcome, fingerprint, announced=announce)
                update_index()
    if scheduled and notify:
        for outcome in loose:
            notify(outcome)
    return [outcomes[path_of(item)] for item in scan.items] + (loose if scheduled else [])


def _settled(look: Callable[[], InboxScan], settle: float | None) -> InboxScan:
    """Look twice if there is new work, and hold back what differs. No clock is compared with a file server's."""
    scan = look()
    if not settle or not (before := scan.activity()):
        return scan
    time.sleep(settle)
    scan = look()
    moving = {file for file, activity in scan.activity().items() if before.get(file) != activity}
    scan.items = [
        Outcome.unsettled(path_of(item), item.name) if path_of(item) in moving else item for item in scan.items
    ]
    return scan


def _of_kind(items: list[Manifest | Outcome], kind: str, path: Path) -> list[Manifest | Outcome]:
    def may_be(item: Manifest | Outcome) -> bool:
        try:
            return bool(read_document(path_of(item))["kind"] == kind)
        except (InputError, KeyError, TypeError):
            return True

    if chosen := list(filter(may_be, items)):
        return chosen
    raise InputError(path, f"no manifest here has `kind: {kind}`", "Name one that has, or a folder that holds some")


def _list_work(path: Path, scan: InboxScan, ledger: Ledger, scheduled: bool) -> list[Outcome]:
    """Bring the ledger's list up to date before any work is done, and return the data that has no manifest."""
    seen = set(scan.keys.values())
    root = os.path.join(path.resolve(), "")  # noqa: PTH118 (it adds the separator)
    described = set(map(os.path.dirname, seen))
    for key in set(ledger.entries) - seen:
        if f"{key}{os.sep}".startswith(root) or key in described or not os.path.exists(key):  # noqa: PTH110
            del ledger.entries[key]
    for item in scan.items:
        if isinstance(item, Manifest):
            turn = Outcome(item.path, item.name, "waiting", "No run has finished it yet.")
            ledger.record(scan.keys[item.path], turn, scan.fingerprints[item.path])
    fingerprints = [
        *scan.fingerprints.values(),
        *(entry.fingerprint for key, entry in ledger.entries.items() if key not in seen),
    ]
    # The files of a manifest that cannot be read are not known, so those beside it get the benefit of the doubt.
    unread = any(file.parent == path and not fingerprint.settings for file, fingerprint in scan.fingerprints.items())
    inbox = scheduled and not unread
    loose = list(
        loose_data(path, scan.keys, [name for fingerprint in fingerprints for name in fingerprint.inputs], inbox)
    )
    for outcome in loose:
        ledger.record(str(outcome.manifest), outcome)
    return loose


@contextmanager
def _indexing(ledger: Ledger) -> Iterator[Callable[[], None]]:
    """Yield a function that stores the index and the ledger now and then. They are also stored at any end."""
    due = time.monotonic() + _INDEX_SECONDS

    def store() -> None:
        write_index(ledger.out, (), ledger)
        ledger.save()

    def store_if_due() -> None:
        nonlocal due
        if time.monotonic() > due:
            with suppress(InputError):  # said at the end, if it lasts
                store()
            due = time.monotonic() + _INDEX_SECONDS

    try:
        yield store_if_due
    except BaseException:
        with suppress(InputError):
            store()
        raise
    store()
