"""Deciding which measurements need work, at the least cost for those that need none."""

import os
import re
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from chirpproc import __version__
from chirpproc.errors import InputError
from chirpproc.kinds import KINDS
from chirpproc.kinds.common.manifest.document import is_manifest_name, read_document
from chirpproc.kinds.common.names import locate, names_in
from chirpproc.manifests import Manifest

from .claims import clashes
from .copies import Folders, final_name, possible_names
from .discovery import walk
from .fingerprints import digest, may_change_unseen, signature
from .ledger import Fingerprint, Ledger, LedgerEntry, key_of
from .outcome import Outcome, SetupError, retrying
from .site import Defaults

_PATTERN_OF_FOLDERS = re.compile(r"(\*|\{angle\})[^']*[/\\]")


def path_of(item: Manifest | Outcome) -> Path:
    """Return the file of a manifest, or of its outcome."""
    return item.path if isinstance(item, Manifest) else item.manifest


class InboxScan:
    """One scan of a batch. ``items`` has the manifest of each measurement that needs work, and else its outcome.

    In a ``scheduled`` pass a permanent error needs no work.
    """

    def __init__(self, path: Path, ledger: Ledger, defaults: Defaults, *, force: bool, scheduled: bool) -> None:
        self.keys: dict[Path, str] = {}
        self.fingerprints: dict[Path, Fingerprint] = {}
        self._ledger, self._defaults, self._force, self._scheduled = ledger, defaults, force, scheduled
        self._context = digest(__version__, repr(defaults.by_kind))
        self._folders = Folders()
        self._listing = cache(lambda folder: digest(*self._folders.names(folder)))
        self.tree = walk(path)
        items = {file: self._look_or_fail(file) for file in sorted(self.tree.manifests)}
        named = {file: item for file, item in items.items() if self.fingerprints[file].settings}
        items |= {outcome.manifest: outcome for outcome in clashes(named, ledger)}
        for folder in self.tree.unlistable:
            self.keys[folder], self.fingerprints[folder] = key_of(folder), Fingerprint()
            error = SetupError(folder, "the folder cannot be listed", "Check its permissions")
            items[folder] = Outcome.failed(folder, f"{self.tree.name_of(folder)}/", error)
        self.items = list(items.values())

    def has_changed(self, file: Path) -> bool:
        """Say whether a measurement's inputs differ from when it was looked at."""
        return any(signature(path, is_input=True) != seen for path, seen in self.fingerprints[file].inputs.items())

    def look_again(self, item: Manifest | Outcome) -> Manifest | Outcome:
        """Return an item as it stands after other work, which may have written one of its inputs."""
        return self._look_or_fail(path_of(item), item.name) if self.has_changed(path_of(item)) else item

    def activity(self) -> dict[Path, list[str]]:
        """Return, for each new piece of work and each new error, what would differ later if a copy were under way."""

        @cache
        def neighbours(folder: str, every: bool) -> str:
            names = [name for name in names_in(folder) if every or final_name(name)]
            return digest(*(f"{name} {signature(f'{folder}/{name}')}" for name in names))

        found = {}
        for item in self.items:
            key, fingerprint = self.keys[path_of(item)], self.fingerprints[path_of(item)]
            if isinstance(item, Outcome) and (item.state != "error" or self._ledger.is_known(key, item, fingerprint)):
                continue
            # What is missing may be next in line, behind any other file of the folder.
            lacking = not fingerprint.settings or not all(fingerprint.inputs.values())
            folders = sorted({str(Path(name).parent) for name in (key, *fingerprint.inputs)})
            found[path_of(item)] = [fingerprint.manifest, *fingerprint.inputs.values()]
            found[path_of(item)] += [neighbours(folder, lacking) for folder in folders]
        return found

    def _look_or_fail(self, file: Path, name: str | None = None) -> Manifest | Outcome:
        try:
            return self._look(file)
        except Exception as error:  # one bad measurement never stops the others
            self.keys.setdefault(file, str(file.absolute()))
            self.fingerprints.setdefault(file, Fingerprint())
            return Outcome.failed(file, name or self.tree.name_of(file), error)

    def _look(self, file: Path) -> Manifest | Outcome:
        """Return one manifest if it needs work, and else its outcome. A manifest that is not valid raises."""
        start = time.time_ns()
        key = self.keys[file] = key_of(file)
        own = signature(key, is_input=True)
        entry = self._ledger.entries.get(key)
        outcome = self._remembered(file, entry) if entry and entry.fingerprint.trusted and not self._force else None
        if entry and outcome and self._looks_the_same(entry.fingerprint, own):
            self.fingerprints[file] = entry.fingerprint
            return outcome

        self.fingerprints[file] = Fingerprint(manifest=own)
        document = retrying(lambda: read_document(file))
        home = Path(key).parent
        try:
            manifest = self._defaults.parse(document, file)
        except InputError:
            if waiting := self._awaiting_copy(file, self.tree.name_of(file), document, ()):
                return waiting
            raise
        paths = [
            os.path.join(home, name) if name.isascii() else str(locate(home, name))  # noqa: PTH118 (as in format 1)
            for name in manifest.input_files()
        ]
        inputs = {path: signature(path, is_input=True) for path in paths}
        folders = {folder: self._listing(folder) for folder in sorted({str(home), *map(os.path.dirname, paths)})}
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
        if waiting := self._awaiting_copy(file, manifest.name, document, paths):
            return waiting
        if (
            entry
            and outcome
            and (entry.fingerprint.settings, entry.fingerprint.inputs) == (fingerprint.settings, fingerprint.inputs)
        ):
            # Saving a manifest again is how someone asks for another try.
            return outcome if outcome.has_report or entry.fingerprint.manifest == own else manifest
        return manifest

    def _awaiting_copy(self, file: Path, name: str, document: object, inputs: Iterable[str]) -> Outcome | None:
        """Hold a measurement back while one of its files is a partial copy, for however long that has stalled."""
        home = Path(self.keys[file]).parent
        partial = self._folders.unfinished(home, [*possible_names(document), *inputs])
        for other in map(Path, filter(is_manifest_name, inputs)):
            with suppress(InputError):
                partial = partial or self._folders.unfinished(other.parent, possible_names(read_document(other)))
        if not partial:
            return None
        cause = f"the copy {partial.name} in {partial.parent} is not finished"
        mend = "If it has stalled, copy that file again or delete it"
        return Outcome.held_back(file, name, cause, mend, scheduled=self._scheduled)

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
            and not any(map(self._folders.partial, fingerprint.folders))
            and all(signature(path, is_input=True) == seen for path, seen in fingerprint.inputs.items())
        )
