"""The terms of the uncertainty budget that a manifest states."""

from chirpproc.arrays import Complex, Real
from chirpproc.constants import DECIBELS_PER_NEPER
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.signal.cable import Cable


def stated_errors(manifest: AntennaManifest, cable: Cable, frequency: Real) -> dict[str, float | Complex]:
    """Return the relative error of the path for one standard uncertainty of each cause."""
    stated = manifest.uncertainty
    if stated is None:
        return {}
    errors: dict[str, float | Complex] = {}
    if stated.distance:
        errors["distance"] = stated.distance / manifest.distance
    if stated.attenuation:
        errors["attenuation"] = stated.attenuation / DECIBELS_PER_NEPER
    if stated.cable and stated.cable.decibels:
        errors["cable"] = stated.cable.decibels / DECIBELS_PER_NEPER
    if stated.cable and stated.cable.part:
        errors["cable"] = stated.cable.part * cable.exponent(frequency)
    if stated.reference_gain:
        errors["reference gain"] = stated.reference_gain / DECIBELS_PER_NEPER
    return errors
