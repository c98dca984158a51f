"""Holding a reading against a limit, with every conversion and doubt made explicit."""

from dataclasses import replace

import numpy as np

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.masks import Requirement
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import (
    Allowance,
    Judgement,
    Limit,
    Radar,
    RadarMask,
    bandwidth_range,
    detector_range,
    field_to_eirp,
    judge,
)
from chirpproc.masks.verdict import inside
from chirpproc.units import format_quantity

from .manifest import EmissionManifest
from .reading import Reading

_NAMES = {"relative": "relative", "power": "a power at the analyser", "eirp": "an EIRP", "field": "a field strength"}


def judge_reading(
    requirement: Requirement, reading: Reading, radar: Radar | None, manifest: EmissionManifest, warnings: Warnings
) -> Judgement:
    limit = requirement.limit
    noise = "the noise floor is at or above the limit"
    noise += "" if reading.origin == "iq" else ", or a flat emission cannot be told from it"
    allowances = [Allowance(noise, reading.level - reading.least), *reading.allowances]
    level = reading.level + _unit_shift(limit, reading, manifest, warnings)
    if reading.origin == "trace":
        low, high = _settings_range(limit, reading, manifest, warnings)
        shift = np.clip(0, low, high)
        level = level + shift
        reason = "the trace's detector or bandwidth is not the limit's, and the result depends on the signal"
        allowances.append(Allowance(reason, shift - low, high - shift))
        if radar and limit.quantity == "relative":
            allowances.append(Allowance("the resolution bandwidth is too wide", smearing(reading, radar)))
        if requirement.radar_mask:
            allowances.append(_coarse_steps(requirement.radar_mask, reading.frequency))
        limit = replace(limit, reservations=(*limit.reservations, *_skipped(requirement, reading)))
    guard = manifest.uncertainty
    allowances.append(Allowance(f"the margin is within the uncertainty of {guard:g} dB", guard, guard))
    limit = replace(limit, reservations=(*limit.reservations, *reading.reservations))
    # The lobes of one skirt are one violation.
    join = 3 / radar.pulse.width if radar else 0.0
    return judge(limit, reading.frequency, level, reading.covered, allowances, join)


def smearing(reading: Reading, radar: Radar) -> Real:
    """Return the dB by which too wide a filter can raise the skirts, which go on growing after the peak has stopped."""
    raised: Real = 20 * np.log10(np.fmax(reading.rbw / radar.widest_resolution, 1))
    return raised


def warn_of_settings(reading: Reading, radar: Radar, warnings: Warnings) -> None:
    if smearing(reading, radar).max() > 0.1:
        used, most = (format_quantity(one, "Hz", 3) for one in (float(np.nanmax(reading.rbw)), radar.widest_resolution))
        warnings.add(f"The resolution bandwidth of {used} is over the customary {most}, so the skirts read high.")
    if others := set(reading.detector.tolist()) - {"peak", ""}:
        warnings.add(f"The detector is {' and '.join(sorted(others))}; a radar is customarily measured with peak.")


def _unit_shift(limit: Limit, reading: Reading, manifest: EmissionManifest, warnings: Warnings) -> float:
    """Return the dB that bring the reading to the limit's quantity."""
    pair = reading.quantity, limit.quantity
    if limit.quantity == "relative":
        return 0.0 if reading.origin == "theory" else -float(reading.level[reading.peak])
    if pair in (("power", "power"), ("eirp", "power"), ("eirp", "eirp")) or (
        pair == ("field", "field") and not limit.distance
    ):
        return 0.0
    if pair == ("eirp", "field") and (distance := limit.distance or manifest.distance):
        shift = -field_to_eirp(distance)
        if manifest.distance and distance != manifest.distance:
            warnings.add(f"the field is scaled from {manifest.distance:g} m to {distance:g} m as 1/r", limit.name)
        return shift
    mend = {
        "relative": "Use a relative mask, or an analyser trace with a `unit` such as dBm; for a capture, give "
        "`iq.full_scale` or `iq.voltage_unit`",
        "power": "Give the receiving `antenna` and `distance`, or `eirp: true` if the trace is already an EIRP",
    }.get(reading.quantity, "Give the `distance`")
    wanted = "a power" if limit.quantity == "power" else _NAMES[limit.quantity]
    raise InputError(manifest.path, f"the level is {_NAMES[reading.quantity]}, and {limit.name} limits {wanted}", mend)


def _settings_range(limit: Limit, reading: Reading, manifest: EmissionManifest, warnings: Warnings) -> Real:
    """Return the least and most dB to add at each point for its bandwidth and detector.

    A relative limit wants those with which the peak was read.
    """
    bandwidth, detector = limit.bandwidth, str(limit.detector or "")
    if limit.quantity == "relative":
        bandwidth, detector = float(reading.rbw[reading.peak]), str(reading.detector[reading.peak])
    elif (bandwidth and np.isnan(reading.rbw).any()) or (detector and "" in reading.detector):
        cause = f"{limit.name} is set for a bandwidth and detector, and the trace does not give its own"
        raise InputError(manifest.path, cause, "Set `rbw` and `detector` under `spectrum`")
    result = np.zeros((2, reading.level.size))
    applies = ~np.isnan(limit.level(reading.frequency))
    for used in np.unique(reading.detector[applies]).tolist():
        for rbw in np.unique(np.nan_to_num(reading.rbw[applies & (reading.detector == used)])):
            low = high = 0.0
            if bandwidth and rbw and np.isfinite(bandwidth) and abs(np.log(rbw / bandwidth)) > 0.01:
                low, high = bandwidth_range(rbw, bandwidth, detector or used, manifest.signal)
                ends = " to ".join(format_quantity(one, "Hz", 3) for one in (rbw, bandwidth))
                size = f"{low:+.1f} dB" if low == high else f"{low:+.1f} to {high:+.1f} dB; `signal` would settle it"
                warnings.add(f"converting the bandwidth from {ends} adds {size}", limit.name)
            below, above = detector_range(used, detector) if used and detector else (0, 0)
            here = (reading.detector == used) & (np.nan_to_num(reading.rbw) == rbw)
            result[:, here] = [[low + below], [high + above]]
    return result


def _coarse_steps(mask: RadarMask, frequency: Real) -> Allowance:
    """A point shows the highest level within half a step, where the limit may be higher."""
    step = _steps(frequency)
    inward = frequency - np.sign(frequency - mask.carrier) * np.where(step > mask.bandwidth / 20, step / 2, 0)
    return Allowance("the trace's steps are too coarse", np.maximum(mask.level(inward) - mask.level(frequency), 0))


def _skipped(requirement: Requirement, reading: Reading) -> list[str]:
    """Only a peak detector reports what lies between the points."""
    step, mask = _steps(reading.frequency), requirement.radar_mask
    needed = inside(reading.frequency, requirement.limit.needed)
    wide = ((step > 2 * reading.rbw) & (reading.detector != "")) | (step > (mask.bandwidth / 4 if mask else np.inf))
    if (needed & wide & (reading.detector != "peak")).any():
        return ["without a peak detector, what lies between such widely spaced points is not measured"]
    return []


def _steps(frequency: Real) -> Real:
    steps = np.pad(np.diff(frequency), 1, mode="edge")
    return np.minimum(steps[1:], steps[:-1])
