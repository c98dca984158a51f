"""Reports that rest on others, as an emission does on its antenna's: their order, and their going out of date."""

import os
from collections.abc import Collection, Iterator
from pathlib import Path

from chirpproc.errors import InputError
from chirpproc.kinds.common.names import folded
from chirpproc.manifests import Manifest

from .ledger import Fingerprint, Ledger
from .outcome import Outcome
from .scan import InboxScan, path_of

_OUT_OF_DATE = "it rests on the report {!r}, which is out of date or not yet made"


def in_rounds(scan: InboxScan, ledger: Ledger, *, scheduled: bool) -> Iterator[list[Manifest | Outcome]]:
    """Yield a scan's items in lists, each after those that write the reports it reads.

    The outcomes of one list must be in the ledger before the next is asked for.
    """
    out = ledger.out.resolve()
    needs = {
        path_of(item): _reports_read(scan.fingerprints[path_of(item)], out) - {folded(item.name)}
        for item in scan.items
        # An outcome that comes from the ledger may change with such a report; the others stand.
        if isinstance(item, Manifest) or item.has_report or item.lasting
    }
    yield [item for item in scan.items if not needs.get(path_of(item))]
    left = [item for item in scan.items if needs.get(path_of(item))]
    while left:
        coming = {folded(item.name) for item in left}
        ready = [item for item in left if not needs[path_of(item)] & coming]
        left = [item for item in left if needs[path_of(item)] & coming]
        if not ready:
            yield [_circular(item, min(needs[path_of(item)] & coming)) for item in left]
            return
        unusable = _out_of_date(ledger)
        yield [
            Outcome.held_back(
                path_of(item),
                item.name,
                _OUT_OF_DATE.format(unusable[min(names)]),
                "Process that one first, or mend it",
                scheduled=scheduled,
            )
            if (names := needs[path_of(item)] & unusable.keys())
            else scan.look_again(item)
            for item in ready
        ]


def outdate_others(ledger: Ledger, taken: Collection[str], written: Collection[str]) -> None:
    """Mark what a pass has not ``taken`` (by key) but rests on a report that it has ``written`` or found wanting."""
    out = ledger.out.resolve()
    needs = {
        key: names
        for key, entry in ledger.entries.items()
        if key not in taken and entry.outputs and (names := _reports_read(entry.fingerprint, out))
    }
    changed = {folded(name): name for name in written} | (_out_of_date(ledger) if needs else {})
    while outdated := [key for key, names in needs.items() if names & changed.keys()]:
        for key in outdated:
            name = changed[min(needs.pop(key) & changed.keys())]
            message = f"It rests on the report {name!r}, which has changed or is out of date. Run it again."
            ledger.amend(key, state="waiting", message=message, outputs="")
            changed[folded(ledger.entries[key].name)] = ledger.entries[key].name


def _reports_read(fingerprint: Fingerprint, out: Path) -> set[str]:
    files = (Path(os.path.realpath(name)) for name in fingerprint.inputs if name[-3:].lower() == ".nc")
    return {folded(file.stem) for file in files if file.parent == out}


def _out_of_date(ledger: Ledger) -> dict[str, str]:
    """Return the reports that are stale or awaited, by folded name. A good one outlives its deleted measurement."""
    present = [entry for entry in ledger.entries.values() if not entry.missing_since]
    names = {entry.name for entry in present if not entry.outputs} - {entry.name for entry in present if entry.outputs}
    for stem, key in ledger.superseded().items():
        if not (ledger.entries[key].outputs and ledger.entries[key].name == stem):
            names.add(stem)
    current = {folded(entry.name) for entry in present if entry.outputs}
    return {folded(name): name for name in names if folded(name) not in current}


def _circular(item: Manifest | Outcome, needed: str) -> Outcome:
    cause = f"it rests on the report {needed!r}, in a chain of reports that rest on each other"
    error = InputError(path_of(item), cause, "Let one of them rest on a certificate, or on a copy of an earlier report")
    return Outcome.failed(path_of(item), item.name, error)
