"""Comparing a reading with a limit, with every conversion and guard band made explicit."""

from dataclasses import dataclass, replace

import numpy as np

from chirpproc.arrays import Mask, Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.masks import Requirement
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import Allowance, Judgement, Limit, Radar, field_to_eirp, judge
from chirpproc.masks.verdict import inside, joined_bands
from chirpproc.units import format_bands, format_quantity

from .manifest import EmissionManifest
from .reading import Part, Reading
from .reference import carrier_caveats, reference_of
from .rescaling import Terms, rescale
from .stitching import FILTER_REACH

_NAMES = {"relative": "relative", "power": "a power at the analyser", "eirp": "an EIRP", "field": "a field strength"}
_NOISE = "the noise floor is at or above the limit"


@dataclass(frozen=True)
class _Prepared:
    """One trace in the limit's terms. Only its ``judged`` points count; other traces have settled the rest."""

    level: Real
    guard_bands: list[Allowance]
    caveats: list[str]
    judged: Mask


def judge_reading(
    requirement: Requirement, reading: Reading, radar: Radar | None, manifest: EmissionManifest, warnings: Warnings
) -> Judgement:
    """Return the judgement, with its margin at the reading's frequencies."""
    limit, guard = requirement.limit, manifest.uncertainty
    uncertainty = Allowance(f"the margin is within the uncertainty of {guard:g} dB", guard, guard)
    # The lobes of one skirt are one violation.
    join = 3 / radar.pulse.width if radar else 0.0
    if reading.parts:
        result = _judge_traces(requirement, reading, radar, uncertainty, join, manifest, warnings)
    else:
        relative = limit.quantity == "relative"
        peak = 0.0 if reading.origin == "theory" else float(reading.level[reading.peak])
        level = reading.level + (-peak if relative else _unit_shift(limit, reading, manifest, warnings))
        guard_bands = [Allowance(_NOISE, reading.level - reading.least), *reading.allowances, uncertainty]
        limit = replace(limit, reservations=(*limit.reservations, *reading.reservations))
        result = judge(limit, reading.frequency, level, reading.covered, guard_bands, join)
    harmonic = 2 * requirement.carrier
    measured = reading.origin == "theory" or inside(harmonic, reading.covered)
    if result.verdict == "pass" and harmonic and not measured:
        short = f"the data stop short of the harmonics (the second is at {format_quantity(harmonic, 'Hz')})"
        return replace(result, reason=f"{result.reason}; {short}, so this says nothing of them")
    return result


def _judge_traces(
    requirement: Requirement,
    reading: Reading,
    radar: Radar | None,
    uncertainty: Allowance,
    join: float,
    manifest: EmissionManifest,
    warnings: Warnings,
) -> Judgement:
    """Judge the points of all traces together, so that a violation in one stands whatever overlaps it."""
    parts = reading.parts
    prepared = [_prepare(requirement, part, reading, radar, manifest, warnings) for part in parts]
    judged = np.concatenate([one.judged for one in prepared])
    frequency = np.concatenate([part.reading.frequency for part in parts])[judged]
    level = np.concatenate([one.level for one in prepared])[judged]
    guard_bands = [
        Allowance(reason, *(_gathered(prepared, reason, side)[judged] for side in ("below", "above")))
        for reason in dict.fromkeys(band.reason for one in prepared for band in one.guard_bands)
    ]
    caveats = [*dict.fromkeys(caveat for one in prepared for caveat in one.caveats)]
    caveats += carrier_caveats(reading, requirement, manifest)
    limit = replace(requirement.limit, reservations=(*requirement.limit.reservations, *caveats, *reading.reservations))
    # Where the points of several traces alternate, one violation would fall apart.
    overlapping = [1.5 * float(np.median(part.reading.steps)) for part in parts if not part.kept.all()]
    resolution = float(np.nan_to_num(reading.rbw[reading.peak]))
    result = judge(
        limit, frequency, level, reading.covered, [*guard_bands, uncertainty], max([join, *overlapping]), resolution
    )

    if result.violations and _is_ambient(reading, result.worst_frequency):
        top = max(result.violations, key=lambda violation: violation.excess)
        result = replace(result, worst_margin=-top.excess, worst_frequency=top.frequency)

    kept = np.concatenate([part.kept for part in parts])[judged]
    nearest = np.rint(np.interp(frequency, reading.frequency, np.arange(reading.frequency.size))).astype(int)
    margin, doubtful = np.full(reading.level.size, np.nan), np.zeros(reading.level.size, bool)
    margin[nearest[kept]] = result.margin[kept]
    # A point that is not shown lends its margin to the nearest that is, if it decides anything.
    decisive = ~kept & (np.isin(frequency, [one.frequency for one in result.violations]))
    decisive |= ~kept & (result.margin == result.worst_margin)
    np.fmin.at(margin, nearest[decisive], result.margin[decisive])
    doubtful[nearest[result.doubtful]] = True
    return replace(result, margin=margin, doubtful=doubtful)


def _gathered(prepared: list[_Prepared], reason: str, side: str) -> Real:
    sizes = [[getattr(band, side) for band in one.guard_bands if band.reason == reason] for one in prepared]
    return np.concatenate([np.zeros(one.level.size) + sum(size) for one, size in zip(prepared, sizes, strict=True)])


def _prepare(
    requirement: Requirement,
    part: Part,
    whole: Reading,
    radar: Radar | None,
    manifest: EmissionManifest,
    warnings: Warnings,
) -> _Prepared:
    limit, trace = requirement.limit, part.reading
    allowed = limit.level(trace.frequency)
    terms = Terms(limit.bandwidth, limit.detector or "", limit.scaling, manifest.signal, requirement.waveforms)
    guard_bands = [*trace.allowances]
    blur = [_coarse_steps(requirement, trace)]
    if limit.quantity == "relative":
        # A relative limit wants the settings with which the peak was read.
        source, peak = reference_of(trace, whole, requirement)
        shift = -float(source.level[peak])
        terms = replace(terms, bandwidth=source.density or float(source.rbw[peak]), detector=str(source.detector[peak]))
        if source.over_range or (requirement.carrier and _is_ambient(source, requirement.carrier)):
            guard_bands.append(Allowance("the peak is over range or another station's, so 0 dB is not known", np.inf))
        if radar:
            blur.append(Allowance("the resolution bandwidth is too wide", smearing(trace, radar)))
    else:
        shift = _unit_shift(limit, trace, manifest, warnings)
        if not np.isnan(allowed).all():
            _check_settings(limit, trace, manifest)
    rescaled = rescale(trace, terms)
    if rescaled.note and not np.isnan(allowed).all():
        warnings.add(rescaled.note, limit.name)
    level = trace.level + shift + rescaled.shift
    noise = Allowance(f"{_NOISE}, or a flat emission cannot be told from it", trace.level - trace.least)
    guard_bands += [noise, rescaled.guard_band, *blur]

    broken = level - sum(band.below for band in guard_bands) > allowed
    blurred = part.explained & (sum(band.below for band in blur) > 0) & ~broken
    caveats = [*trace.reservations, *_between_points(requirement, part), *_uncorrected(limit, trace, whole)]
    return _Prepared(level, guard_bands, caveats, part.kept | ~(part.drowned | blurred))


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
    """Return the dB that bring the reading to an absolute limit's quantity."""
    pair, measured_at = (reading.quantity, limit.quantity), reading.distance or manifest.distance
    if pair in (("power", "power"), ("eirp", "power"), ("eirp", "eirp")) or (
        pair == ("field", "field") and not limit.distance
    ):
        return 0.0
    to_eirp = 0.0 if reading.quantity == "eirp" else field_to_eirp(measured_at) if measured_at else None
    if reading.quantity in ("eirp", "field") and to_eirp is not None:
        if limit.quantity != "field":
            return to_eirp
        if distance := limit.distance or measured_at:
            if measured_at and distance != measured_at:
                warnings.add(f"the field is scaled from {measured_at:g} m to {distance:g} m as 1/r", limit.name)
            return to_eirp - field_to_eirp(distance)
    mend = {
        "relative": "Use a relative mask, or an analyser trace with a `unit` such as dBm; for a capture, give "
        "`iq.full_scale` or `iq.voltage_unit`",
        "power": "Give the receiving `antenna` and `distance`, or `eirp: true` if the trace is already an EIRP",
    }.get(reading.quantity, "Give the `distance`")
    wanted = "a power" if limit.quantity == "power" else _NAMES[limit.quantity]
    raise InputError(manifest.path, f"the level is {_NAMES[reading.quantity]}, and {limit.name} limits {wanted}", mend)


def _check_settings(limit: Limit, trace: Reading, manifest: EmissionManifest) -> None:
    if (limit.bandwidth and np.isnan(trace.rbw[0]) and not trace.density) or (limit.detector and not trace.detector[0]):
        cause = f"{limit.name} is set for a bandwidth and detector, and the trace does not give its own"
        raise InputError(manifest.path, cause, "Set `rbw` and `detector` under `spectrum`")


def _is_ambient(trace: Reading, frequency: float) -> bool:
    return trace.ambient is not None and bool(trace.ambient[np.argmin(np.abs(trace.frequency - frequency))])


def _coarse_steps(requirement: Requirement, trace: Reading) -> Allowance:
    """A point shows the highest level within half a step and its filter's skirts, where the limit may be higher."""
    reason, mask = "the trace's steps are too coarse, or its filter too wide, for the mask", requirement.radar_mask
    if mask is None:
        return Allowance(reason)
    fine, frequency, level = mask.bandwidth / 20, trace.frequency, requirement.limit.level
    reach = np.where(trace.steps > fine, trace.steps / 2, 0) + np.where(trace.rbw > fine, FILTER_REACH * trace.rbw, 0)
    inward = frequency - np.clip(frequency - mask.carrier, -reach, reach)
    return Allowance(reason, np.maximum(level(inward) - level(frequency), 0))


def _between_points(requirement: Requirement, part: Part) -> list[str]:
    """Only a peak detector reports what lies between the points."""
    trace, mask = part.reading, requirement.radar_mask
    needed = part.kept & inside(trace.frequency, requirement.limit.needed)
    wide = (trace.steps > 2 * trace.rbw) & (trace.detector != "")
    wide |= trace.steps > (mask.bandwidth / 4 if mask else np.inf)
    if (needed & wide & (trace.detector != "peak")).any():
        return ["without a peak detector, what lies between such widely spaced points is not measured"]
    return []


def _uncorrected(limit: Limit, trace: Reading, whole: Reading) -> list[str]:
    frequency = np.array(trace.uncorrected)
    lost = ~np.isnan(limit.level(frequency)) & ~inside(frequency, whole.covered)
    if not lost.any():
        return []
    bands = format_bands(joined_bands(frequency, lost, 0.02 * float(np.ptp(trace.frequency))))
    return [f"there is an emission where the antenna or the correction is not known ({bands})"]
