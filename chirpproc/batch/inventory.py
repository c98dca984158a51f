"""Bringing the ledger's list of measurements up to date with a scan, before any work is done."""

import os
import time
from collections.abc import Collection
from pathlib import Path

from chirpproc.kinds.common.names import folded
from chirpproc.manifests import Manifest

from .discovery import loose_data
from .ledger import Ledger, LedgerEntry
from .outcome import Outcome
from .scan import InboxScan, path_of

# How long a measurement that left no report is remembered, in s, so that its error is no news if its share returns.
_REMEMBERED = 30 * 86400


def inbox_of(path: Path) -> str:
    """Return a batch's name in the ledger. It is not resolved, as a drive letter is only while its share is there."""
    return os.path.abspath(path)  # noqa: PTH100


def entries_of(path: Path, ledger: Ledger) -> list[str]:
    """Return the keys of what the ledger has from a batch, where a link may have led out of it."""
    root, inbox = os.path.join(os.path.realpath(path), ""), inbox_of(path)  # noqa: PTH118 (it adds the separator)
    return [key for key, entry in ledger.entries.items() if entry.inbox == inbox or f"{key}{os.sep}".startswith(root)]


def held_measurements(path: Path, ledger: Ledger) -> bool:
    """Say whether a batch held a measurement when it was last seen."""
    entries = (ledger.entries[key] for key in entries_of(path, ledger))
    return any(not _is_folder(entry) and not entry.missing_since for entry in entries)


def has_reports(path: Path, ledger: Ledger) -> bool:
    """Say whether a batch has a report that no measurement elsewhere has taken over."""
    own = set(entries_of(path, ledger))
    elsewhere = {entry.report for key, entry in ledger.entries.items() if key not in own and not entry.missing_since}
    return bool({ledger.entries[key].report for key in own} - elsewhere - {None})


def take_stock(scan: InboxScan, ledger: Ledger, watched: Collection[str], *, scheduled: bool) -> list[Outcome]:
    """Enter what is new, mark what is gone, and return the data that has no manifest.

    What belongs to another of the ``watched`` inboxes is left to that one's own passes.
    """
    _mark_gone(scan, ledger, watched)
    _enter_work(scan, ledger)
    present = (entry.fingerprint for entry in ledger.entries.values() if not entry.missing_since)
    inputs = [name for fingerprint in (*scan.fingerprints.values(), *present) for name in fingerprint.inputs]
    # The files of a manifest that cannot be read are not known, so those beside it get the benefit of the doubt.
    unread = any(file.parent == scan.tree.path and not one.settings for file, one in scan.fingerprints.items())
    loose = list(loose_data(scan.tree, inputs, scheduled and not unread))
    for outcome in loose:
        ledger.record(str(outcome.manifest), outcome)
    inbox = inbox_of(scan.tree.path)
    for key in {*scan.keys.values(), *(str(outcome.manifest) for outcome in loose)} & ledger.entries.keys():
        if ledger.entries[key].inbox not in (inbox, *watched):
            ledger.amend(key, inbox=inbox)
    return loose


def _mark_gone(scan: InboxScan, ledger: Ledger, watched: Collection[str]) -> None:
    seen, own, now = set(scan.keys.values()), set(entries_of(scan.tree.path, ledger)), time.time()
    described = set(map(os.path.dirname, seen))
    unlisted = [os.path.realpath(folder) for folder in scan.tree.unlistable]
    for key in set(ledger.entries) - seen:
        entry = ledger.entries[key]
        if (key not in own and entry.inbox in watched) or any(Path(key).is_relative_to(one) for one in unlisted):
            continue
        gone = key in own or not os.path.lexists(key)
        if _is_folder(entry):
            if gone or key in described:
                del ledger.entries[key]
        elif gone != bool(entry.missing_since):
            ledger.amend(key, missing_since=now if gone else None)
        elif now - (entry.missing_since or now) > _REMEMBERED and not (entry.report and ledger.summary(entry.report)):
            del ledger.entries[key]


def _enter_work(scan: InboxScan, ledger: Ledger) -> None:
    """List each piece of work as waiting. A measurement that was moved brings along what was announced of it."""
    missing = {folded(entry.name): entry for entry in ledger.entries.values() if entry.missing_since}
    for item in scan.items:
        key = scan.keys[path_of(item)]
        is_new = key not in ledger.entries
        if is_new or isinstance(item, Manifest):
            turn = Outcome(path_of(item), item.name, "waiting", "No run has finished it yet.")
            ledger.record(key, turn, scan.fingerprints[path_of(item)])
        if is_new and (moved := missing.get(folded(item.name))):
            ledger.amend(key, announced=moved.announced)
        if ledger.entries[key].missing_since:
            ledger.amend(key, missing_since=None)


def _is_folder(entry: LedgerEntry) -> bool:
    """Say whether an entry is that of data without a manifest, or of a link."""
    return entry.name.endswith(("/", "\\"))
