"""Which measurement a report's name belongs to.

Names that differ only in case or in the composition of accents are one name on every system, since an output folder
may be on a share, or be copied to a disk, that cannot tell them apart.
"""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.document import read_document
from chirpproc.kinds.common.names import folded, names_in
from chirpproc.manifests import Manifest

from .folder import in_use
from .ledger import Ledger, key_of
from .outcome import Outcome, SetupError

_ENDINGS = (".nc", ".html")


def clashes(items: Mapping[Path, Manifest | Outcome], ledger: Ledger) -> Iterator[Outcome]:
    """Yield an error for each manifest that shares its name with another, but for the one whose report has it."""
    by_name: dict[str, dict[Path, Manifest | Outcome]] = defaultdict(dict)
    for file, item in items.items():
        by_name[folded(item.name)][file] = item
    for holders in (holders for holders in by_name.values() if len(holders) > 1):
        owners = _owners({file: item.name for file, item in holders.items()}, ledger)
        for file, item in holders.items():
            if file not in owners:
                other = next(other for other in (*owners, *holders) if other != file)
                cause = f"the name {item.name!r} is also used by {other}"
                mend = "Give this one another `name`" if owners else "Give each its own `name`"
                yield Outcome.failed(file, item.name, InputError(file, cause + _cut_short(item), mend))


def _owners(names: Mapping[Path, str], ledger: Ledger) -> list[Path]:
    """Return the manifest that the report was made from, or else the one that took the report over on being moved."""
    makers = [
        file
        for file, name in names.items()
        if (report := ledger.summary(name)) and report.manifest_path == os.path.realpath(file)
    ]
    heirs = [
        file for file, name in names.items() if (entry := ledger.entries.get(key_of(file))) and entry.report == name
    ]
    return makers or (heirs if len(heirs) == 1 else [])


def require_released(manifest: Manifest, maker: Path) -> None:
    """Refuse to replace a report whose ``maker``, another manifest, still has its name or cannot be read to tell."""
    try:
        document = read_document(maker)
        holds = isinstance(document, dict) and folded(str(document.get("name"))) == folded(manifest.name)
    except InputError:
        holds = os.path.isfile(maker)  # noqa: PTH113 (it never raises)
    if holds and not maker.samefile(manifest.path):
        cause = f"the name {manifest.name!r} is taken in the output folder by {maker}{_cut_short(manifest)}"
        raise SetupError(manifest.path, cause, "Give each its own `name`, or replace that report with --force")


def _cut_short(item: Manifest | Outcome) -> str:
    """`horn #1` and `horn #2` clash since YAML reads both as `horn`, which a manifest notes."""
    notes = item.notes if isinstance(item, Manifest) else ()
    return "".join(f" ({note.rstrip('.')})" for note in notes if "for a comment" in note)


def stored_spelling(out: Path, name: str) -> str:
    """Return the name as the output folder's report spells it, or as it is if there is none."""
    names, wanted = names_in(out), folded(f"{name}.nc")
    if f"{name}.nc" in names:
        return name
    return next((other[:-3] for other in names if other.endswith(".nc") and folded(other) == wanted), name)


def respell(out: Path, stored: str, name: str) -> None:
    """Rename a report that is about to be replaced, so that no two files differ only in their spelling."""
    for old, new in ((out / f"{stored}{ending}", out / f"{name}{ending}") for ending in _ENDINGS):
        if stored != name and old.exists():
            try:
                # Some file systems take a change of case alone for no change.
                old.replace(old.with_name(f"{old.name}~")).replace(new)
            except OSError as error:
                raise in_use(old) from error
