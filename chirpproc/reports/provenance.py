"""What a report records of where it came from."""

import hashlib
import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..errors import InputError
from ..manifests import Manifest
from ..readers.text import require_file, unreadable
from .netcdf import read_attributes
from .schema import FORMAT_VERSION

# A report is current while these attributes are what a new one would have.
DECISIVE = ("chirpproc_version", "manifest", "manifest_notes", "input_sha256")


def provenance(manifest: Manifest) -> dict[str, Any]:
    """Return the global attributes that every kind of report has."""
    created = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    hashes = {name: sha256(manifest.locate(name)) for name in manifest.input_files()}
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
        "input_sha256": json.dumps(hashes, ensure_ascii=False),
    } | ({"comment": manifest.description} if manifest.description else {})


def sha256(path: Path) -> str:
    require_file(path)
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(path, error) from error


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

    return {name: state(folder / name, digest) for name, digest in json.loads(attributes["input_sha256"]).items()}
