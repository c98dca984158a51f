"""From gated records to one spectrum for each capture, with every error that the range adds."""

from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.warnings import Warnings

from .gates import Gating
from .spectra import Spectra, record_spectra
from .vna_gates import network_spectra


def measure_spectra(manifest: AntennaManifest, gating: Gating, warnings: Warnings) -> Spectra:
    """Return the source's spectrum and each capture's."""
    return record_spectra(gating, gating.source, warnings) if gating.source else network_spectra(gating)
