"""Reading a capture that was made at several heights or distances."""

from collections.abc import Callable

from chirpproc.kinds.antenna.manifest import AntennaManifest

from .captures import Capture


def load_positions(manifest: AntennaManifest, load: Callable[[AntennaManifest], list[Capture]]) -> list[Capture]:
    """Return the captures in manifest order. ``load`` reads those of a manifest whose entries share one position."""
    return load(manifest)
