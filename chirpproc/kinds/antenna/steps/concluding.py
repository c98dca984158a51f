"""The last step: what follows from the finished gains and their uncertainty, and the verdict on all of it."""

from typing import Any

import numpy as np

from chirpproc.constants import DECIBELS_PER_NEPER
from chirpproc.kinds.antenna.inputs.measurement import Measurement
from chirpproc.kinds.antenna.inputs.mismatch import antenna_reflections
from chirpproc.kinds.antenna.inputs.reference import covered_gain
from chirpproc.kinds.antenna.inputs.vna import VnaSweep
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.theory import ComparedTable
from chirpproc.signal.antenna import decibels
from chirpproc.signal.scatter import scatter_noise

from .deviation import judge_gain
from .limited import Candidates
from .patterns import cut_beams, cut_results, find_cuts
from .requirements import judge_specification
from .response import Response, find_normalizations
from .results import Variables

# A reflection that is measured as larger is total but for the errors, and this keeps its VSWR finite.
_LARGEST_REFLECTION = 0.999
_OF_PULSE = (
    *("impulse_response", "impulse_response_uncertainty", "peak", "width", "ringing", "group_delay"),
    *("transfer_function_real", "transfer_function_imaginary", "model_impulse_response", "model_peak_pattern"),
    *("peak_pattern", "energy_pattern", "peak_cross_polar_level", "received_envelope", "gate_start", "gate_stop"),
    *("peak_beamwidth", "energy_beamwidth", "peak_beamwidth_uncertainty", "energy_beamwidth_uncertainty"),
)


def conclude(
    manifest: AntennaManifest,
    measurement: Measurement,
    response: Response,
    results: Variables,
    attributes: dict[str, Any],
) -> tuple[Variables, dict[str, Any]]:
    """Return the report's variables and attributes."""
    captures = measurement.captures
    main, normalizations = find_normalizations(manifest, captures)
    cuts = find_cuts(captures, normalizations)
    beams = cut_beams(response, results, cuts)
    results = results | cut_results(results, cuts, beams) | _reflection(manifest, measurement, normalizations, results)
    if response.has_pulse:
        results |= _with_common_errors(response, results)
    else:
        record = captures[main].record
        lost = _OF_PULSE + ("s21_real", "s21_imaginary") * (isinstance(record, VnaSweep) and not record.has_phase)
        results |= {name: np.full(np.shape(results[name]), np.nan) for name in lost if name in results}
        noise = "" if response.received[main].noise_power.any() else ", and noise is not known"
        excludes = f"{attributes['budget_excludes']} Nothing is gated, so every echo is left out{noise}."
        attributes = attributes | {"phase": "none", "budget_excludes": excludes}
    if isinstance(model := manifest.model, ComparedTable) and measurement.model is not None:
        index = manifest.antennas.index(model.antenna) if model.antenna else main
        rows = [at == index or (one.is_boresight and not manifest.antennas) for at, one in enumerate(captures)]
        table = covered_gain(measurement.model, results["frequency"], model.file, manifest)
        gain = np.where(np.array(rows)[:, None] & (captures[index].polarization == "co"), table, np.nan)
        compared, judged = judge_gain(model, gain, response, results, captures, index)
        results, attributes = results | compared, _with_verdict(attributes, judged | {"model": "table"})
    if manifest.specification:
        candidates = Candidates(response, results, captures, main, normalizations, beams)
        limited, judged = judge_specification(manifest, measurement, candidates)
        results, attributes = results | limited, _with_verdict(attributes, judged)
    return results, attributes


def _with_common_errors(response: Response, results: Variables) -> Variables:
    """Add to the uncertainty of h_N what the divisor's errors, such as a certificate's, scale the whole pulse by."""
    if not response.source.errors:
        return {}
    error = np.linalg.norm(list(response.source.errors.values()), axis=0)
    weight = np.abs(response.filtered) * response.valid
    mean = response.powers.sum(axis=1) * (weight @ error) / np.maximum(weight.sum(axis=1), 1e-300)
    scaled = mean[:, None] * results["impulse_response"]
    return {"impulse_response_uncertainty": np.hypot(results["impulse_response_uncertainty"], scaled)}


def _reflection(
    manifest: AntennaManifest, measurement: Measurement, normalizations: list[int], results: Variables
) -> Variables:
    """Return VSWR = (1 + |S11|) / (1 - |S11|) and return loss. Of two like antennas the worse one counts."""
    frequency = results["frequency"]
    found = antenna_reflections(manifest, measurement.reflections, measurement.captures, normalizations, frequency)
    if found is None:
        return {}
    size = np.minimum([np.fmax.reduce(own, axis=0) for own in found], _LARGEST_REFLECTION)
    noise = np.full(size.shape, np.nan)
    for row, own, known in zip(noise, size, np.isfinite(size), strict=True):
        row[known] = np.sqrt(scatter_noise(own[known]) / 2)
    return {
        "vswr": (1 + size) / (1 - size),
        "vswr_uncertainty": 2 * noise / (1 - size) ** 2,
        "return_loss": -decibels(size),
        "return_loss_uncertainty": DECIBELS_PER_NEPER * np.log1p(noise / np.maximum(size, 1e-15)),
    }


def _with_verdict(attributes: dict[str, Any], judged: dict[str, Any]) -> dict[str, Any]:
    """Add one more judgement. The worse verdict holds, with its own margin."""
    order = ["none", "pass", "inconclusive", "fail"]
    verdict = max(attributes["verdict"], judged["verdict"], key=order.index)
    margins = [
        one["least_margin"] for one in (attributes, judged) if one["verdict"] == verdict and "least_margin" in one
    ]
    rules = [one["decision_rule"] for one in (attributes, judged) if "decision_rule" in one]
    reasons = [judged["summary"], attributes["summary"]][:: 1 if judged["verdict"] == verdict else -1]
    merged = {key: value for key, value in (attributes | judged).items() if key != "least_margin"}
    merged |= {"verdict": verdict, "summary": " ".join(reasons)}
    return (
        merged
        | ({"least_margin": min(margins)} if margins else {})
        | ({"decision_rule": " ".join(rules)} if rules else {})
    )
