"""Manifests: YAML files that describe a measurement, checked with their units."""

from pathlib import Path

from .errors import InputError
from .kinds import KINDS
from .kinds.antenna.manifest import AntennaManifest
from .kinds.common.manifest.base import Manifest, validated
from .kinds.common.manifest.document import read_document

__all__ = ["AntennaManifest", "Manifest", "load_manifest", "parse_manifest"]


def load_manifest(path: Path | str) -> Manifest:
    """Read and check a manifest, and expand its file patterns.

    Parameters
    ----------
    path
        The YAML file.

    Returns
    -------
    Manifest
        Of the kind that the file names, with its values in SI units and its angles in degrees.

    Raises
    ------
    InputError
        If the file is no manifest or has faults, all of which the message names.
    """
    path = Path(path)
    return parse_manifest(read_document(path), path)


def parse_manifest(document: object, path: Path) -> Manifest:
    """Check a manifest that is in memory.

    Parameters
    ----------
    document
        Its dictionaries, lists and text, as YAML would give them.
    path
        Where it is taken to lie. File names are relative to that folder.

    Returns
    -------
    Manifest
        As ``load_manifest`` gives it.

    Raises
    ------
    InputError
        If it has faults, all of which the message names.
    """
    kinds = "`kind: " + "`, `".join(KINDS) + "`"
    if not isinstance(document, dict) or "kind" not in document:
        raise InputError(path, "this is not a manifest, as it has no `kind`", f"Name a YAML file with {kinds}")
    if not isinstance(document["kind"], str) or document["kind"] not in KINDS:
        raise InputError(path, f"the kind {str(document['kind'])[:40]!r} is not known", f"Write {kinds}")
    manifest: Manifest = validated(KINDS[document["kind"]].manifest(), document, path)
    return manifest
