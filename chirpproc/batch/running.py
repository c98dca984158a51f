"""One pass over a batch, and the order in which its work is done."""

import os
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from chirpproc.errors import InputError
from chirpproc.kinds import KINDS
from chirpproc.kinds.common.manifest.document import read_document
from chirpproc.manifests import Manifest

from .dependencies import in_rounds, outdate_others
from .discovery import walk
from .folder import STATE, locked
from .index import prepare_folder
from .inventory import has_reports, held_measurements, inbox_of, take_stock
from .ledger import Ledger
from .outcome import Outcome
from .passes import NextPass, Passes
from .processing import process, process_unattended
from .records import Records
from .scan import InboxScan, path_of
from .site import Defaults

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
    keep_alive: Callable[[], None]

    def through(self, scan: InboxScan, ledger: Ledger) -> Iterator[tuple[Path, Outcome]]:
        """Yield each manifest's path and outcome, which must be in the ledger before the next is asked for."""
        for items in in_rounds(scan, ledger, scheduled=self.scheduled):
            for file, outcome in self._round(items):
                # An error met while the files changed, or their share was away, says nothing of them as they were.
                transient = outcome.lasting and scan.has_changed(file)
                yield file, replace(outcome, lasting=False) if transient else outcome

    def _round(self, items: Sequence[Manifest | Outcome]) -> Iterator[tuple[Path, Outcome]]:
        """Sweeps and other long work come last and in turn, since each spreads its own points or shows its progress."""
        work = partial(
            process_unattended if self.scheduled else process, out=self.out, force=self.force, defaults=self.defaults
        )
        manifests = [item for item in items if isinstance(item, Manifest) and not _runs_alone(item)]
        processed, done = iter(self.mapper(work, manifests) if manifests else ()), 0
        for item in items:
            if isinstance(item, Outcome):
                yield item.manifest, item
            elif not _runs_alone(item):
                self._tell("Measurements", done, len(manifests))
                yield item.path, self._final(item, next(processed))
                done += 1
                self._tell("Measurements", done, len(manifests))
        for manifest in (item for item in items if isinstance(item, Manifest) and _runs_alone(item)):
            state = self.out / STATE / "sweeps" / manifest.name
            options = {"state": state, **self.sweep_options} if KINDS[manifest.kind].spreads_itself else {}
            if self.force:
                shutil.rmtree(state, ignore_errors=True)
            outcome = work(manifest, progress=partial(self._tell, manifest.name), **options)
            if outcome.has_report:
                shutil.rmtree(state, ignore_errors=True)
            yield manifest.path, self._final(manifest, outcome)

    def _final(self, manifest: Manifest, outcome: Outcome) -> Outcome:
        """Only a schedule has a next pass to wait for."""
        if outcome.state != "waiting" or self.scheduled:
            return outcome
        changed = InputError(manifest.path, "its files changed while they were read", "Run again when they are whole")
        return Outcome.failed(manifest.path, manifest.name, changed)

    def _tell(self, label: str, done: int, total: int) -> None:
        self.keep_alive()
        if self.progress:
            self.progress(label, done, total)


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
    next_pass: NextPass | None = None,
) -> list[Outcome]:
    """Process one manifest, or every one under a folder, and write the index.

    Parameters
    ----------
    path
        A manifest, or a folder that is searched for them.
    out
        The output folder. It is made if need be.
    force
        Also redo current reports, and replace files that are in the way.
    mapper
        Works like ``map``, and may spread the measurements over workers.
    notify
        Hears of each outcome in turn.
    sweep_options
        Further arguments of ``chirpproc.analyses.sweep.analyse``.
    progress
        Hears of a label, the count done and the total.
    defaults
        A site's defaults for manifests, from ``load_site``.
    settle
        Makes it a scheduled pass, in which new files must stay the same for this many seconds. A permanent error is
        then not tried again until its files change, data without a manifest is a waiting outcome, and an inbox that is
        away is the one outcome.
    announce
        Remember the outcomes as announced, so that later runs find them ``known``.
    kind
        Leave manifests of other kinds alone.
    next_pass
        Returns the start of the first scheduled pass after a given time, both with their time zone. The index says
        when that pass is overdue. Without it a schedule is taken to be daily.

    Returns
    -------
    list of Outcome
        One for each manifest, in order of path. A bad measurement is an outcome, and raises nothing.

    Raises
    ------
    InputError
        If ``path`` holds nothing to process, or ``out`` cannot be written to.
    BusyError
        If another run is writing to ``out`` in a scheduled pass. Any other run waits for it.
    """
    path, out, defaults = Path(path), Path(out).absolute(), defaults or Defaults()
    scheduled = settle is not None
    is_first = not os.path.isdir(out / STATE) and not (scheduled and os.path.isdir(path))  # noqa: PTH112
    if is_first and (fault := walk(path).fault()):  # a mistaken path must not leave a new folder
        raise fault
    prepare_folder(out, force)
    with locked(out, wait=not scheduled):
        ledger, passes = Ledger(out), Passes(out, inbox_of(path), settle, next_pass)
        scan = _settled(partial(InboxScan, path, ledger, defaults, force=force, scheduled=scheduled), settle)
        # A schedule may wait on an empty inbox. A fault is raised late if the index has something to say of it.
        fault = scan.tree.fault() if scan.tree.is_absent or not scheduled else None
        is_known = held_measurements(path, ledger) or (scan.tree.is_absent and bool(passes.own.due))
        if fault and not is_known:
            raise fault
        if kind and not fault:
            scan.items = _of_kind(scan.items, kind, path)
        with Records(ledger, passes) as records:
            if is_known and scan.tree.is_empty:
                outcomes, others = [], [_away(scan, passes)]
            else:
                passes.own.away = ""
                others = take_stock(scan, ledger, passes.scheduled_inboxes(), scheduled=scheduled)
                if scheduled and any(isinstance(item, Manifest) for item in scan.items):
                    records.store_meanwhile()
                options = sweep_options or {}
                work = Work(out, force, defaults, scheduled, mapper, options, progress, records.store_if_due)
                outcomes = _carry_out(work, scan, ledger, notify, announce)
                passes.forget_moved(lambda inbox: has_reports(inbox, ledger))
    if not scheduled:
        if fault:
            raise fault
        return outcomes
    if notify:
        for outcome in others:
            notify(outcome)
    return outcomes + others


def _carry_out(
    work: Work, scan: InboxScan, ledger: Ledger, notify: Callable[[Outcome], None] | None, announce: bool
) -> list[Outcome]:
    outcomes = {}
    try:
        for file, outcome in work.through(scan, ledger):
            key, fingerprint = scan.keys[file], scan.fingerprints[file]
            outcomes[file] = replace(outcome, known=ledger.is_known(key, outcome, fingerprint))
            if notify:
                notify(outcomes[file])
            ledger.record(key, outcome, fingerprint, announced=announce)
            work.keep_alive()
    finally:
        written = [outcome.name for outcome in outcomes.values() if outcome.state == "written"]
        outdate_others(ledger, {scan.keys[file] for file in outcomes}, written)
    return [outcomes[path_of(item)] for item in scan.items]


def _away(scan: InboxScan, passes: Passes) -> Outcome:
    """Say that the inbox is away. An empty one may be a share that is not mounted, or may have been cleared."""
    path, absent = scan.tree.path, scan.tree.is_absent
    sign = "it cannot be reached" if absent else "it is empty, as if its share were not mounted or all had been deleted"
    message = f"The inbox {passes.own.inbox} is away: {sign}. What was known of it is kept, and may be out of date."
    known, passes.own.away = passes.own.away == message, message
    return Outcome(path, f"{Path(passes.own.inbox).name}/", "error" if absent else "waiting", message, known=known)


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


def _runs_alone(manifest: Manifest) -> bool:
    return KINDS[manifest.kind].spreads_itself or manifest.takes_long
