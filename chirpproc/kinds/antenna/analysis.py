"""From a manifest of ``kind: antenna`` to its report."""

import json

import numpy as np
import xarray as xr

from chirpproc.kinds.common.cables import model_cables
from chirpproc.kinds.common.variables import build_report
from chirpproc.kinds.common.warnings import Warnings

from .inputs.measurement import Measurement, read_measurement
from .inputs.mismatch import mismatch_loss
from .manifest import AntennaManifest
from .steps.band_checks import check_band
from .steps.budget import uncertainty_results
from .steps.clutter import check_clutter, check_explaining_echo
from .steps.comparison import compare
from .steps.concluding import conclude
from .steps.near_field import with_near_field
from .steps.patterns import pattern_results
from .steps.plausibility import plausible
from .steps.range_gates import gate_captures
from .steps.range_results import budget_excludes, gate_statement, range_results
from .steps.response import find_normalizations, solve
from .steps.results import frequency_results, record_results, summary, time_results
from .steps.stated import completed_budget
from .steps.transmission import transmission_results
from .variables import VARIABLES


def analyse(manifest: AntennaManifest) -> xr.Dataset:
    return process(manifest, read_measurement(manifest))


def process(manifest: AntennaManifest, measurement: Measurement) -> xr.Dataset:
    """Return the report of files that are already read, with this manifest's settings. No file is opened."""
    warnings, captures = Warnings(measurement.warnings), measurement.captures
    cables = model_cables(manifest.cables, manifest, warnings, measurement.cables)
    main, normalizations = find_normalizations(manifest, captures)
    gating = gate_captures(manifest, measurement.source, captures, main, warnings)
    response = solve(manifest, gating, cables.cable, main, normalizations, warnings, measurement)
    response = plausible(manifest, response, measurement, warnings)
    response = with_near_field(manifest, response, warnings)
    check_band(response, captures, cables, warnings)

    variables = frequency_results(response) | time_results(response, gating, main)
    variables |= transmission_results(response, gating, cables.cable, manifest.distance)
    variables |= uncertainty_results(manifest, response, cables.cable, variables)
    variables |= completed_budget(manifest, measurement.terms, response, variables, warnings)
    variables |= range_results(response, gating, variables, main)
    check_clutter(variables, captures, main, warnings)
    variables |= pattern_results(variables, captures, normalizations) | record_results(gating, captures)
    variables |= {"cable_loss": cables.cable.loss(variables["frequency"]), "distance": manifest.distance or np.nan}
    if manifest.antennas:
        variables |= {"antenna": manifest.antennas, "pairing": [" to ".join(one.pair or ()) for one in captures]}
    mismatch = mismatch_loss(manifest, measurement.reflections, captures, normalizations, variables["frequency"])
    if mismatch is not None:
        variables |= {"mismatch_loss": mismatch, "gain": variables["realized_gain"] + mismatch}

    settings = manifest.deconvolution
    attributes = {
        "verdict": "none",
        "summary": summary(variables, main) + gate_statement(gating, main),
        "budget_excludes": budget_excludes(manifest, response, gating, main),
        "method": manifest.method,
        "phase": "antenna" if response.has_phase else "pair",
        "main_capture": np.int32(main),
        "filter": settings.filter,
        "strength_choice": "automatic" if settings.strength == "auto" and not settings.cutoff else "manifest",
    }
    if manifest.theory:
        compared, judged = compare(manifest.theory, response, variables, captures, normalizations, main, warnings)
        variables |= compared
        attributes |= judged | {"summary": f"{judged['summary']} {attributes['summary']}"}
    variables, attributes = conclude(manifest, measurement, response, variables, attributes)
    check_explaining_echo(attributes, warnings)
    attributes["warnings"] = json.dumps(warnings.messages(), ensure_ascii=False)
    return build_report(VARIABLES, variables, attributes)
