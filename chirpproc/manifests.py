"""Manifests: YAML files that describe a measurement, checked with their units."""

from pathlib import Path

from .errors import InputError
from .kinds import KINDS
from .kinds.antenna.manifest import AntennaManifest
from .kinds.common.manifest.base import Manifest, validated
from .kinds.common.manifest.document import read_document

__all__ = ["AntennaManifest", "Manifest", "load_manifest", "parse_manifest"]


def load_manifest(path: Path | str) -> Manifest:
    """Read and check a manifest and expand its file patterns. Bad input raises ``InputError``."""
    path = Path(path)
    return parse_manifest(read_document(path), path)


def parse_manifest(document: object, path: Path) -> Manifest:
    """Check a manifest's dictionaries, lists and text as if they had been read from ``path``."""
    kinds = "`kind: " + "`, `".join(KINDS) + "`"
    if not isinstance(document, dict) or "kind" not in document:
        raise InputError(path, "this is not a manifest, as it has no `kind`", f"Name a YAML file with {kinds}")
    if not isinstance(document["kind"], str) or document["kind"] not in KINDS:
        raise InputError(path, f"the kind {str(document['kind'])[:40]!r} is not known", f"Write {kinds}")
    manifest: Manifest = validated(KINDS[document["kind"]].manifest(), document, path)
    return manifest
