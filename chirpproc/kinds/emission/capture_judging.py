"""Comparing a capture with its masks, so that what is measured loosens none of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.masks import Requirement, Subject, requirements
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import Allowance, Judgement, Limit, Radar
from chirpproc.masks.rsec import Transmission

from .judging import judge_reading
from .layers import Layered, drop
from .manifest import EmissionManifest
from .reading import Reading

Judged = tuple[Requirement, Judgement]


def judge_capture(
    spectrum: Layered,
    absolute: Callable[[Limit], Reading] | None,
    subject: Subject,
    established: Sequence[Radar],
    manifest: EmissionManifest,
    warnings: Warnings,
) -> list[Judged]:
    """Judge each mask. ``absolute`` gives the reading for an absolute limit, if the capture has a scale.

    The ``established`` types, which only the capture shows, widen a mask only if each type meets its own.
    """
    widest = requirements(
        manifest.masks, replace(subject, waveforms=(*subject.waveforms, *established)), manifest, warnings
    )
    judged = []
    for place, need in enumerate(widest):

        def mask_of(waveforms: Sequence[Transmission], place: int = place, need: Requirement = need) -> Requirement:
            try:
                return requirements(manifest.masks, replace(subject, waveforms=tuple(waveforms)), manifest, Warnings())[
                    place
                ]
            except InputError:
                return need

        def judge(need: Requirement, reading: Reading) -> Judged:
            return need, judge_reading(need, _decisive(reading, need.limit), subject.radar, manifest, warnings)

        if need.limit.quantity != "relative" and absolute:
            judged.append(judge(need, absolute(need.limit)))
        elif need.radar_mask:
            judged.append(_against_radar_mask(spectrum, need, subject.waveforms, established, mask_of, judge))
        else:
            judged.append(judge(need, spectrum.reading))
    return judged


def _against_radar_mask(
    spectrum: Layered,
    widest: Requirement,
    stated: Sequence[Transmission],
    established: Sequence[Radar],
    mask_of: Callable[[Sequence[Transmission]], Requirement],
    judge: Callable[[Requirement, Reading], Judged],
) -> Judged:
    frequency = spectrum.reading.frequency
    # Beside stated types a claim only adds to their mask. Types that are only measured each have their own.
    beside = () if established else stated
    claimed = [mask_of((*beside, *layer.waveforms)) if layer.waveforms else None for layer in spectrum.layers]

    def credits(need: Requirement) -> Real:
        limit = need.limit.level(frequency)
        wider = np.array([(one or need).limit.level(frequency) for one in claimed])
        lifts = np.array([[layer.lift] for layer in spectrum.layers])
        # Nothing is judged under the top of a mask.
        return np.where((wider >= 0) & (limit < 0), np.inf, np.maximum(wider - limit, 0) + lifts)

    wide = judge(widest, _with_claims(spectrum, credits(widest)))
    if not established or wide[1].verdict == "fail":
        return wide
    own = [mask_of(stated), *(mask_of([one]) for one in established)]
    narrowest = min(own, key=lambda need: need.radar_mask.bandwidth if need.radar_mask else np.inf)
    credit = credits(narrowest)
    certain = np.array([[layer.established] for layer in spectrum.layers])
    reading = spectrum.reading
    level = (spectrum.levels - np.where(certain, credit, 0)).max(axis=0)
    alone = judge(narrowest, replace(reading, level=level, least=level, allowances=()))[1]
    if not (alone.violations or alone.doubtful.any()):
        return wide
    narrow = judge(narrowest, _with_claims(spectrum, credit))
    return narrow if narrow[1].verdict == "fail" or wide[1].verdict == "pass" else wide


def _with_claims(spectrum: Layered, credits: Real) -> Reading:
    """Add a guard band for each layer that a wider mask would let off by its row of ``credits`` dB."""
    certain, guard_bands = spectrum.certain.copy(), []
    for row, layer in enumerate(spectrum.layers):
        if credits[row].any():
            before = certain.max(axis=0)
            certain[row] -= credits[row]
            reason = layer.advice or "each pulse type is compared with its own mask; list them under `pulse`"
            guard_bands.append(Allowance(reason, drop(before, certain.max(axis=0))))
    return replace(spectrum.reading, allowances=(*spectrum.reading.allowances, *guard_bands))


def _decisive(reading: Reading, limit: Limit) -> Reading:
    """Drop each guard band where those before it already explain the excess, so that a verdict names the true cause."""
    if limit.quantity != "relative":
        return reading
    excess = reading.level - reading.level[reading.peak] - limit.level(reading.frequency)
    guard_bands = []
    for guard_band in reading.allowances:
        below = np.where(excess > 0, guard_band.below, 0)
        guard_bands.append(replace(guard_band, below=below))
        excess = excess - below
    return replace(reading, allowances=tuple(guard_bands))
