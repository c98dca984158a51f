"""Everything that an antenna manifest's files hold, read once."""

from dataclasses import dataclass

import xarray as xr

from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.cables import read_cables
from chirpproc.kinds.common.warnings import Warnings

from .captures import Capture, Record, load_captures, load_source
from .mismatch import load_reflections
from .positions import load_positions
from .reference import read_reference
from .terms import read_terms
from .vna import load_vna_sweeps


@dataclass(frozen=True, eq=False)
class Measurement:
    """The records ahead of their pads, the tables that go with them, and the ``warnings`` from reading them.

    A network analyser has no ``source``. ``cables`` are the measured ones, by the name of their file.
    """

    source: Record | None
    captures: list[Capture]
    reference: xr.Dataset | None
    reflections: list[xr.DataArray]
    cables: dict[str, xr.Dataset]
    warnings: list[str]
    terms: dict[str, xr.DataArray]
    uncorrected: list[str]


def read_measurement(manifest: AntennaManifest) -> Measurement:
    """Read every file of a manifest. The result does not depend on its gate, filter, cable figures or model."""
    warnings = Warnings(manifest.notes)
    source = load_source(manifest, warnings) if manifest.source else None
    captures = load_positions(
        manifest, lambda part: load_captures(part, source, warnings) if source else load_vna_sweeps(part, warnings)
    )
    reference, reflections = read_reference(manifest, warnings), load_reflections(manifest, warnings)
    cables = read_cables(manifest.cables, manifest)
    terms = read_terms(manifest, warnings)
    return Measurement(source, captures, reference, reflections, cables, warnings.messages(), terms, [])
