"""What a report records of where it came from."""

import json
import os
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from chirpproc import __version__
from chirpproc.errors import InputError
from chirpproc.kinds.common.names import locate
from chirpproc.kinds.common.netcdf import read_attributes
from chirpproc.kinds.common.variables import FORMAT_VERSION
from chirpproc.manifests import Manifest
from chirpproc.readers.common.files import sha256

# A report is current while these attributes are what a new one would have.
DECISIVE = ("chirpproc_version", "manifest", "manifest_notes", "input_sha256")
_MOST_NAMED = 20


def provenance(manifest: Manifest) -> dict[str, Any]:
    """Return the global attributes that every kind of report has."""
    created = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    return {
        "Conventions": "CF-1.11",
        "title": manifest.name,
        "kind": manifest.kind,
        "format_version": np.int32(FORMAT_VERSION),
        "chirpproc_version": __version__,
        "date_created": created,
        "history": f"{created} chirpproc {__version__}",
        "manifest_path": str(manifest.path.resolve()),
        "manifest": manifest.to_yaml(),
        "manifest_notes": json.dumps(manifest.notes, ensure_ascii=False),
        "input_sha256": json.dumps(_hashes(manifest), ensure_ascii=False),
    } | manifest.attributes()


def _hashes(manifest: Manifest) -> dict[str, str]:
    """Return each input's SHA-256, or raise one error that names all that are missing."""
    paths = {name: manifest.locate(name) for name in manifest.input_files()}
    try:
        return {name: sha256(path) for name, path in paths.items()}
    except InputError as error:
        if os.path.lexists(error.file):
            raise
        others = [name for name, path in paths.items() if path != error.file and not os.path.lexists(path)]
        more = f" and {len(others) - _MOST_NAMED} more" if len(others) > _MOST_NAMED else ""
        causes = [error.cause + (f", nor {', '.join(others[:_MOST_NAMED])}{more}" if others else "")]
        causes += [note.rstrip(".") for note in manifest.notes if "for a comment" in note]
        raise InputError(error.file, ". ".join(causes), error.mend) from error.__cause__


def check_inputs(report: Path, folder: Path | None = None) -> dict[str, str]:
    """Say of each input of a report whether it is ``unchanged``, ``changed``, ``missing`` or ``unreadable``.

    They are sought in ``folder``, or else where the manifest lay.
    """
    attributes = read_attributes(report)
    folder = folder or Path(attributes["manifest_path"]).parent

    def state(path: Path, recorded: str) -> str:
        try:
            return "unchanged" if sha256(path) == recorded else "changed"
        except InputError as error:
            return "unreadable" if error.__cause__ else "missing"

    return {
        name: state(locate(folder, name), digest) for name, digest in json.loads(attributes["input_sha256"]).items()
    }
