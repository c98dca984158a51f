"""Joining an analyser's traces into one spectrum to show. Each is still judged whole."""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from chirpproc.arrays import Mask, Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks.verdict import inside
from chirpproc.signal.traces import highest_within

from .reading import POINTWISE, Part, Reading

_QUIETER = 3.0
_DISAGREEMENT = 3.0
# Two sweeps of one emission repeat to about this many dB.
_REPEATS = 1.0
# A Gaussian filter is 75 dB down at this many times its bandwidth from its centre.
FILTER_REACH = 2.5


def stitch(traces: list[Reading], names: list[str], path: Path, warnings: Warnings) -> Reading:
    """Where traces overlap, show the finer one, unless it has only noise and the other is quieter.

    Any emission that the other has and the shown one lacks is shown as well.
    """
    if len({trace.quantity for trace in traces}) > 1:
        cause = "the spans hold different quantities: " + ", ".join(sorted({trace.quantity for trace in traces}))
        raise InputError(path, cause, "Give each a `unit`, and an `antenna` to all or to none")
    order = sorted(range(len(traces)), key=lambda index: _precedence(traces[index]))
    traces, names = [traces[index] for index in order], [names[index] for index in order]
    shown, drowned, explained = ([np.full(one.level.size, start) for one in traces] for start in (True, False, False))
    for fine, coarse in combinations(range(len(traces)), 2):
        first, second = traces[fine], traces[coarse]
        in_second, in_first = _inside(first.frequency, second), _inside(second.frequency, first)
        if in_second.sum() > 2:
            _compare(first, second, in_second, f"{names[fine]} and {names[coarse]}", path, warnings)
        drowned[fine] |= in_second & _gives_way(first, second, first.frequency)
        drowned[coarse] |= in_first & _gives_way(second, first, second.frequency)
        yields = in_first & ~_gives_way(first, second, second.frequency)
        repeated = _repeats(second, first)
        shown[coarse] &= ~(yields & (repeated | (second.level <= second.ceiling)))
        explained[coarse] |= yields & repeated
        # Where the other's emission is shown, the lower points between its own would fill the plot with teeth.
        added = (yields & shown[coarse] & ~drowned[coarse]).astype(float)
        under = first.level < _at(second, second.level, first.frequency)
        shown[fine] &= ~(under & (np.interp(first.frequency, second.frequency, added, 0, 0) == 1))

    shown = [one & ~hidden for one, hidden in zip(shown, drowned, strict=True)]
    joined: dict[str, Any] = {name: np.concatenate([getattr(one, name) for one in traces]) for name in POINTWISE}
    # The highest point of all is the 0 dB reference, so it is always shown.
    candidates = np.concatenate(shown)
    candidates[np.argmax(np.concatenate([one.own_level for one in traces]))] = True
    points = np.flatnonzero(candidates)
    points = points[np.lexsort((-joined["level"][points], joined["frequency"][points]))]
    points = points[np.diff(joined["frequency"][points], prepend=-1) > 0]
    kept = np.split(np.isin(np.arange(candidates.size), points), np.cumsum([one.level.size for one in traces])[:-1])
    return Reading(
        "trace",
        traces[0].quantity,
        covered=[band for trace in traces for band in trace.covered],
        parts=tuple(map(Part, traces, kept, drowned, explained)),
        **{name: values[points] for name, values in joined.items()},
    )


def _precedence(trace: Reading) -> tuple[float, ...]:
    """Finer first. The rest only makes the result independent of the order in the manifest."""
    step, rbw = float(np.median(np.diff(trace.frequency))), float(np.nan_to_num(trace.rbw[0]))
    return round(step, 2), rbw, trace.frequency[0], trace.frequency[-1], -trace.level.max(), trace.level.sum()


def _inside(frequency: Real, trace: Reading) -> Mask:
    return inside(frequency, trace.covered) & inside(frequency, [(trace.frequency[0], trace.frequency[-1])])


def _at(trace: Reading, values: Real, frequency: Real) -> Real:
    return np.interp(frequency, trace.frequency, np.maximum(values, -1e3))


def _gives_way(trace: Reading, other: Reading, frequency: Real) -> Mask:
    """Mark where a trace shows only noise, and the other is quieter."""
    ceiling = _at(trace, trace.ceiling, frequency)
    quieter = _at(other, other.floor, frequency) < _at(trace, trace.floor, frequency) - _QUIETER
    return quieter & (_at(trace, trace.level, frequency) <= ceiling)


def _repeats(coarse: Reading, fine: Reading) -> Mask:
    """Mark the points that show no more than the fine trace does, as seen through the coarse one's steps and filter."""
    wider = np.fmax(coarse.rbw / fine.rbw[0], 1)
    reach = coarse.steps / 2 + np.where(wider > 1, FILTER_REACH * coarse.rbw, 0)
    seen = highest_within(fine.frequency, fine.level, coarse.frequency, reach) + 20 * np.log10(wider)
    repeated: Mask = coarse.level <= seen + _REPEATS
    return repeated


def _compare(fine: Reading, coarse: Reading, shared: Mask, names: str, path: Path, warnings: Warnings) -> None:
    if len({fine.detector[0], coarse.detector[0]} - {""}) > 1:
        raise InputError(path, f"{names} overlap and have different detectors", "Give each its own manifest")
    other = _inside(coarse.frequency, fine)
    tops = [
        (trace.level[where].max(initial=-1e3), trace.ceiling[where].max(initial=-1e3))
        for trace, where in ((fine, shared), (coarse, other))
    ]
    (lower, _), (higher, its_noise) = sorted(tops)
    if other.sum() > 2 and higher > max(lower + _DISAGREEMENT, its_noise):
        warnings.add(f"{names} differ by {higher - lower:.1f} dB where they overlap; check their corrections.")
