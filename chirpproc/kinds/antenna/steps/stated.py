"""The terms of the uncertainty budget that a manifest states."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from chirpproc.arrays import Complex, Real
from chirpproc.constants import DECIBELS_PER_NEPER
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.uncertainty import StatedUncertainty
from chirpproc.kinds.common.lookup import look_up
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.cable import Cable
from chirpproc.units import format_quantity

from .response import Response
from .results import Variables


def stated_errors(manifest: AntennaManifest, cable: Cable, frequency: Real) -> dict[str, float | Complex]:
    """Return the relative error of the path for one standard uncertainty of each cause."""
    stated = manifest.uncertainty
    if stated is None:
        return {}
    errors: dict[str, float | Complex] = {}
    if stated.distance and manifest.distance:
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


def completed_budget(
    manifest: AntennaManifest,
    tables: Mapping[str, xr.DataArray],
    response: Response,
    results: Variables,
    warnings: Warnings,
) -> Variables:
    """Return the budget with the manifest's further terms, and the expanded uncertainty U = k u (GUM 5.1.2, 6.2.1).

    Beyond the ends of a term's table its size is not known, so the gain is not valid there.
    """
    stated, frequency = manifest.uncertainty or StatedUncertainty(), results["frequency"]
    names, parts, valid = list(results["cause_name"]), list(results["uncertainty_budget"]), results["valid"]
    combined, in_time = results["realized_gain_uncertainty"], results["impulse_response_uncertainty"]
    share = np.abs(response.powers.sum(axis=1, keepdims=True))
    for term in stated.terms:
        size = np.full(frequency.size, (term.value or 0.0) / term.divisor)
        if (table := tables.get(term.name)) is not None:
            known = table["frequency"].values
            size = look_up(np.clip(frequency, known[0], known[-1]), table)
            covered = np.isfinite(look_up(frequency, table))
            if valid.any() and not (valid & covered).any():
                low, high = (format_quantity(edge, "Hz") for edge in known[[0, -1]])
                warnings.add(f"it covers {low} to {high} alone, so no gain is valid; check its unit", term.file)
            valid = valid & covered
        part = np.where(np.isnan(combined), np.nan, size * (share if term.applies_to == "transmission" else 1))
        names.append(f"{term.name} (stated)" if term.name in names else term.name)
        parts.append(part)
        combined = np.hypot(combined, part)
        # One error scales every frequency at once, so the pulse takes its mean over the pulse's own spectrum.
        weight = np.abs(response.filtered[:, response.axis.reported]) * np.isfinite(part)
        mean = np.nansum(part * weight, axis=1, keepdims=True) / np.maximum(weight.sum(axis=1, keepdims=True), 1e-300)
        in_time = np.hypot(in_time, mean / DECIBELS_PER_NEPER * results["impulse_response"])
    return {
        "valid": valid,
        "cause_name": names,
        "uncertainty_budget": np.array(parts, np.float32),
        "realized_gain_uncertainty": combined,
        "impulse_response_uncertainty": in_time,
        "coverage_factor": stated.coverage_factor,
        "realized_gain_expanded_uncertainty": stated.coverage_factor * combined,
    }
