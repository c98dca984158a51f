"""Manifests: YAML files that describe a measurement, checked with their units."""

from pathlib import Path

from pydantic import ValidationError

from ..errors import InputError
from .antenna import AntennaManifest
from .base import Manifest
from .document import read_document
from .messages import explain

__all__ = ["AntennaManifest", "Manifest", "load_manifest"]

_KINDS: dict[str, type[Manifest]] = {"antenna": AntennaManifest}


def load_manifest(path: Path | str) -> Manifest:
    """Read and check a manifest and expand its file patterns. Bad input raises ``InputError``."""
    path = Path(path)
    document = read_document(path)
    kinds = " or ".join(f"`kind: {kind}`" for kind in _KINDS)
    if not isinstance(document, dict) or "kind" not in document:
        raise InputError(path, "this is not a manifest, as it has no `kind`", f"Name a YAML file with {kinds}")
    model = _KINDS.get(document["kind"]) if isinstance(document["kind"], str) else None
    if model is None:
        raise InputError(path, f"the kind {str(document['kind'])[:40]!r} is not known", f"Write {kinds}")
    try:
        return model.model_validate(document).resolved(path)
    except ValidationError as error:
        raise explain(path, error, model) from error
