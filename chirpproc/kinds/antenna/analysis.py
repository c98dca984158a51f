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
from .steps.clutter import check_clutter
from .steps.comparison import compare
from .steps.gates import choose_gates
from .steps.response import find_normalizations, solve
from .steps.results import frequency_results, pattern_results, record_results, summary, time_results
from .steps.vna_gates import choose_network_gates
from .transmission import TRANSMISSION_VARIABLES, transmission_results
from .variables import VARIABLES


def analyse(manifest: AntennaManifest) -> xr.Dataset:
    return process(manifest, read_measurement(manifest))


def process(manifest: AntennaManifest, measurement: Measurement) -> xr.Dataset:
    """Return the report of files that are already read, with this manifest's settings. No file is opened."""
    warnings, captures = Warnings(measurement.warnings), measurement.captures
    cables = model_cables(manifest.cables, manifest, warnings, measurement.cables)
    main, normalizations = find_normalizations(manifest, captures)
    if measurement.source:
        gating = choose_gates(manifest, measurement.source, captures, main, warnings)
    else:
        gating = choose_network_gates(manifest, captures, main, warnings)
    response = solve(manifest, gating, cables.cable, main, normalizations, warnings, measurement.reference)
    check_band(manifest, response, captures, cables, warnings)

    variables = frequency_results(response) | time_results(response, gating, main)
    variables |= transmission_results(response, gating, cables.cable, manifest.distance)
    variables |= uncertainty_results(manifest, response, cables.cable, variables)
    check_clutter(variables, captures, main, warnings)
    variables |= pattern_results(variables, captures, normalizations) | record_results(gating, captures)
    variables |= {"cable_loss": cables.cable.loss(variables["frequency"]), "distance": manifest.distance}
    if manifest.antennas:
        variables |= {"antenna": manifest.antennas, "pairing": [" to ".join(one.pair or ()) for one in captures]}
    mismatch = mismatch_loss(manifest, measurement.reflections, captures, normalizations, variables["frequency"])
    if mismatch is not None:
        variables |= {"mismatch_loss": mismatch, "gain": variables["realized_gain"] + mismatch}

    settings = manifest.deconvolution
    attributes = {
        "verdict": "none",
        "summary": summary(variables, main),
        "method": manifest.method,
        "phase": "antenna" if response.has_phase else "pair",
        "main_capture": np.int32(main),
        "filter": settings.filter,
        "strength_choice": "automatic" if settings.strength == "auto" and not settings.cutoff else "manifest",
    }
    if manifest.model:
        compared, judged = compare(manifest.model, response, variables, captures, normalizations, main, warnings)
        variables |= compared
        attributes |= judged | {"summary": f"{judged['summary']} {attributes['summary']}"}
    attributes["warnings"] = json.dumps(warnings.messages(), ensure_ascii=False)
    return build_report(VARIABLES | TRANSMISSION_VARIABLES, variables, attributes)
