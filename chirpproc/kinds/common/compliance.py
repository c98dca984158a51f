"""Judgements as a report's variables, verdict and summary."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from chirpproc.arrays import Real
from chirpproc.masks import Judgement, overall

from .masks import Requirement

Judged = Sequence[tuple[Requirement, Judgement]]

_VERBS = {"fail": "Fails", "inconclusive": "Cannot be judged against", "pass": "Meets"}


def mask_values(judged: Judged, level: Real) -> dict[str, Any]:
    """Return the variables on ``mask``. Each limit is given as it applies to ``level``, whatever its own units."""
    if not judged:
        return {}
    limits, results = [requirement.limit for requirement, _ in judged], [result for _, result in judged]
    margin = np.array([result.margin for result in results])
    values = {
        "mask_name": np.array([limit.name for limit in limits]),
        "mask_source": np.array([limit.source for limit in limits]),
        "mask_detector": np.array([limit.detector or "any" for limit in limits]),
        "mask_verdict": np.array([result.verdict for result in results]),
        "mask_reason": np.array([result.reason for result in results]),
        "limit": level + margin,
        "margin": margin,
        "doubtful": np.array([result.doubtful for result in results]),
        "worst_margin": [result.worst_margin for result in results],
        "worst_frequency": [result.worst_frequency for result in results],
        "judged_start": [result.judged[0] for result in results],
        "judged_stop": [result.judged[1] for result in results],
    }
    for name, part in (("mask_bandwidth", "bandwidth"), ("mask_slope", "slope"), ("mask_floor", "floor")):
        values[name] = [float(getattr(requirement.radar_mask, part, np.nan)) for requirement, _ in judged]
    if violations := [(index, one) for index, result in enumerate(results) for one in result.violations]:
        values["violation_mask"] = np.array([index for index, _ in violations], np.int32)
        for part in ("frequency", "excess", "start", "stop"):
            values[f"violation_{part}"] = [getattr(one, part) for _, one in violations]
    return values


def verdict_attributes(judged: Judged) -> dict[str, Any]:
    """Return ``verdict``, ``least_margin`` and a ``summary`` that gives the reason of the mask that decides."""
    verdict = overall(result.verdict for _, result in judged)
    if not judged:
        return {"verdict": verdict, "summary": ""}
    deciding = [pair for pair in judged if pair[1].verdict == verdict]
    requirement, result = min(deciding, key=lambda pair: np.nan_to_num(pair[1].worst_margin, nan=np.inf))
    others = f" and {len(deciding) - 1} more" if len(deciding) > 1 else ""
    attributes: dict[str, Any] = {"verdict": verdict}
    attributes["summary"] = f"{_VERBS[verdict]} {requirement.limit.name}{others}: {result.reason}."
    if np.isfinite(result.worst_margin):
        attributes["least_margin"] = result.worst_margin
    return attributes
