"""``kind: antenna``: one antenna's impulse response, gain and pattern from a two-antenna measurement."""

import json

import numpy as np
import xarray as xr

from ...manifests.antenna import AntennaManifest
from ...reports.schema import build_report
from ..cables import model_cables
from ..cautions import Cautions
from .band_checks import check_band
from .captures import load_captures, load_source
from .gates import choose_gates
from .response import find_anchors, solve
from .results import frequency_results, pattern_results, record_results, summary, time_results


def analyse(manifest: AntennaManifest) -> xr.Dataset:
    cautions = Cautions(manifest.notes)
    source = load_source(manifest, cautions)
    captures = load_captures(manifest, source, cautions)
    cables = model_cables(manifest.cables, manifest, cautions)
    main, anchors = find_anchors(manifest, captures)
    gating = choose_gates(manifest, source, captures, main, cautions)
    response = solve(manifest, gating, cables.cable, main, anchors, cautions)
    check_band(manifest, response, captures, cables, cautions)

    variables = frequency_results(response) | time_results(response, gating, main)
    variables |= pattern_results(variables, captures, anchors) | record_results(gating, captures)
    variables |= {"cable_loss": cables.cable.loss(variables["frequency"]), "distance": manifest.distance}
    settings = manifest.deconvolution
    attributes = {
        "verdict": "none",
        "summary": summary(variables, main),
        "warnings": json.dumps(cautions.messages(), ensure_ascii=False),
        "method": manifest.method,
        "phase": "antenna" if response.has_phase else "pair",
        "main_capture": np.int32(main),
        "filter": settings.filter,
        "strength_choice": "automatic" if settings.strength == "auto" and not settings.cutoff else "manifest",
    }
    return build_report("antenna", variables, attributes)
