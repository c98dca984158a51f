"""The last step: what follows from the finished gains and their uncertainty, and the verdict on all of it."""

from typing import Any

from chirpproc.kinds.antenna.inputs.measurement import Measurement
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.warnings import Warnings

from .response import Response
from .results import Variables


def conclude(
    manifest: AntennaManifest,
    measurement: Measurement,
    response: Response,
    results: Variables,
    attributes: dict[str, Any],
    warnings: Warnings,
) -> tuple[Variables, dict[str, Any]]:
    """Return the report's variables and attributes."""
    return results, attributes
