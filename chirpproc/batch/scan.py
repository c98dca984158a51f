"""Deciding which measurements need work, at the least cost for those that need none."""

import os
import re
import time
from functools import cache
from pathlib import Path

from chirpproc import __version__
from chirpproc.kinds import KINDS
from chirpproc.kinds.common.manifest.document import read_document
from chirpproc.manifests import Manifest

from .discovery import NoManifestError, gather
from .fingerprints import digest, may_change_unseen, names_in, signature
from .ledger import Fingerprint, Ledger, LedgerEntry, key_of
from .outcome import Outcome, retrying
from .site import Defaults

_PATTERN_OF_FOLDERS = re.compile(r"(\*|\{angle\})[^']*[/\\]")
# What rsync, browsers, sync services and file transfer programs call a file until it is whole.
_PARTIAL = re.compile(r"^\..+\.\w{6}$|\.(part|partial|filepart|crdownload|tmp)$", re.IGNORECASE)


def path_of(item: Manifest | Outcome) -> Path:
    return item.path if isinstance(item, Manifest) else item.manifest


class InboxScan:
    """One look at a batch. ``items`` has the manifest of each measurement that needs work, and else its outcome.

    In a ``scheduled`` pass a lasting error needs no work, and an inbox may be empty.
    """

    def __init__(self, path: Path, ledger: Ledger, defaults: Defaults, *, force: bool, scheduled: bool) -> None:
        self.keys: dict[Path, str] = {}
        self.fingerprints: dict[Path, Fingerprint] = {}
        self._ledger, self._defaults, self._force, self._scheduled = ledger, defaults, force, scheduled
        self._context = digest(__version__, repr(defaults.by_kind))
        self._listing = cache(lambda folder: digest(*names_in(folder)))
        try:
            self.items = gather(path, self.look)
        except NoManifestError:
            if not scheduled:
                raise
            self.items = []

    def activity(self) -> dict[Path, list[str]]:
        """Return, for each new piece of work and each new error, what would differ later if a copy were under way."""

        @cache
        def neighbours(folder: str, every: bool) -> str:
            names = [name for name in names_in(folder) if every or _PARTIAL.search(name)]
            return digest(*(f"{name} {signature(f'{folder}/{name}')}" for name in names))

        found = {}
        for item in self.items:
            key, fingerprint = self.keys[path_of(item)], self.fingerprints[path_of(item)]
            if isinstance(item, Outcome) and (item.has_report or self._ledger.is_known(key, item, fingerprint)):
                continue
            # What is missing may be next in line, behind any other file of the folder.
            lacking = not fingerprint.settings or not all(fingerprint.inputs.values())
            folders = sorted({str(Path(name).parent) for name in (key, *fingerprint.inputs)})
            found[path_of(item)] = [fingerprint.manifest, *fingerprint.inputs.values()]
            found[path_of(item)] += [neighbours(folder, lacking) for folder in folders]
        return found

    def look(self, file: Path) -> Manifest | Outcome:
        """Return one manifest if it needs work, and else its outcome. A manifest that is not valid raises."""
        start = time.time_ns()
        key = self.keys[file] = key_of(file)
        own = signature(key)
        entry = self._ledger.entries.get(key)
        outcome = self._remembered(file, entry) if entry and entry.fingerprint.trusted and not self._force else None
        if entry and outcome and self._looks_the_same(entry.fingerprint, own):
            self.fingerprints[file] = entry.fingerprint
            return outcome

        self.fingerprints[file] = Fingerprint(manifest=own)
        document = retrying(lambda: read_document(file))
        manifest = self._defaults.parse(document, file)
        home = str(Path(key).parent)
        paths = [os.path.join(home, name) for name in manifest.input_files()]  # noqa: PTH118
        inputs = {path: signature(path) for path in paths}
        folders = {folder: self._listing(folder) for folder in sorted({home, *map(os.path.dirname, paths)})}
        # The patterns of a manifest that this one names are not in its document.
        names_another = KINDS[manifest.kind].names_manifests
        untold = names_another or _PATTERN_OF_FOLDERS.search(repr(document))
        fingerprint = self.fingerprints[file] = Fingerprint(
            context=self._context,
            settings=digest(__version__, manifest.to_yaml(), *manifest.notes),
            manifest=own,
            inputs=inputs,
            folders=None if untold or may_change_unseen(map(signature, folders), start) else folders,
            trusted=not may_change_unseen([own, *inputs.values()], start),
        )
        if (
            entry
            and outcome
            and (entry.fingerprint.settings, entry.fingerprint.inputs) == (fingerprint.settings, fingerprint.inputs)
        ):
            # Saving a manifest again is how someone asks for another try.
            return outcome if outcome.has_report or entry.fingerprint.manifest == own else manifest
        return manifest

    def _remembered(self, file: Path, entry: LedgerEntry) -> Outcome | None:
        """Return the outcome that holds if the measurement is unchanged."""
        if entry.state == "error" and entry.lasting and self._scheduled:
            return Outcome(file, entry.name, "error", entry.message, lasting=True)
        if entry.outputs == self._ledger.outputs(entry.name) and (report := self._ledger.summary(entry.name)):
            return Outcome(
                file, entry.name, "current", report.summary, report.verdict, report.warnings, report.least_margin
            )
        return None

    def _looks_the_same(self, fingerprint: Fingerprint, own: str) -> bool:
        return (
            (fingerprint.context, fingerprint.manifest) == (self._context, own)
            and fingerprint.folders is not None
            and all(self._listing(folder) == names for folder, names in fingerprint.folders.items())
            and all(signature(path) == seen for path, seen in fingerprint.inputs.items())
        )
