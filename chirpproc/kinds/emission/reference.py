"""What a limit is counted from: the 0 dB peak, on which traces need not agree, and the carrier."""

import numpy as np

from chirpproc.kinds.common.masks import Requirement
from chirpproc.masks.verdict import inside

from .manifest import EmissionManifest
from .reading import Reading

# Two emissions are apart if the level between them falls this many dB under the weaker.
_APART = 10.0


def reference_of(trace: Reading, whole: Reading, requirement: Requirement) -> tuple[Reading, int]:
    """Return the trace and the point whose level is 0 dB for ``trace``.

    A trace that holds the peak is its own reference, as it would be alone. Any other takes the lowest peak that was
    read with its settings, so that one more trace never loosens the limit.
    """
    top = _emitter_peak(whole, requirement)
    strongest, traces = whole.frequency[top], [part.reading for part in whole.parts]
    holders = []
    for one in traces:
        peak = _emitter_peak(one, requirement)
        in_top = not requirement.limit.level(one.frequency[[peak]])[0] < 0 and one.level[peak] > one.ceiling[peak]
        holds = inside(strongest, one.covered) or (requirement.centred and inside(requirement.carrier, one.covered))
        if holds and (in_top or one.level[peak] >= whole.level[top]):
            holders.append((one, peak))

    def preference(holder: tuple[Reading, int]) -> tuple[bool, bool, float]:
        one, peak = holder
        alike = np.allclose(one.rbw[0], trace.rbw[0], 0.01, equal_nan=True) and one.detector[0] == trace.detector[0]
        return one is not trace, not alike, float(one.level[peak])

    return min(holders or [(whole, top)], key=preference)


def _emitter_peak(reading: Reading, requirement: Requirement) -> int:
    """Return the highest point, unless that is a separate emission beyond the limit's reach, which would loosen it."""
    peak, level = reading.peak, reading.own_level
    applies = ~np.isnan(requirement.limit.level(reading.frequency))
    if applies[peak] or not (requirement.carrier and applies.any() and inside(requirement.carrier, reading.covered)):
        return peak
    distance = np.abs(reading.frequency - requirement.carrier)
    own = int(np.argmax(np.where(applies | (distance <= distance[applies].min()), level, -np.inf)))
    between = level[min(own, peak) : max(own, peak) + 1]
    return own if between.min() < level[own] - _APART and level[own] > reading.ceiling[own] else peak


def carrier_caveats(reading: Reading, requirement: Requirement, manifest: EmissionManifest) -> list[str]:
    """A carrier that is taken midway between two separate emissions would shelter both under the limit's top."""
    if not requirement.centred or any(one.carrier or one.hop_range for one in manifest.pulses):
        return []
    level = reading.own_level
    strong = np.flatnonzero(level >= level.max() - _APART)
    gaps = np.diff(reading.frequency[strong])
    if not gaps.size or gaps.max() <= gaps.sum() / 2:
        return []
    first, last = strong[np.argmax(gaps) :][:2]
    if level[first:last].min() > level.max() - 2 * _APART:
        return []
    return ["the trace has separate strong emissions, so the carrier is not clear; give `pulse.carrier`"]
