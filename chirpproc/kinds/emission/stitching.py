"""Joining an analyser's spans into one spectrum."""

from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from chirpproc.arrays import Mask, Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks.verdict import inside

from .reading import POINTWISE, Reading

_QUIETER = 3.0
_DISAGREEMENT = 3.0


def stitch(spans: list[Reading], names: list[str], path: Path, warnings: Warnings) -> Reading:
    """Where spans overlap, keep the one with finer steps, unless it shows only noise and the other is quieter."""
    if len({span.quantity for span in spans}) > 1:
        cause = "the spans hold different quantities: " + ", ".join(sorted({span.quantity for span in spans}))
        raise InputError(path, cause, "Give each a `unit`, and an `antenna` to all or to none")
    kept = [np.ones(span.frequency.size, bool) for span in spans]
    by_step = sorted(range(len(spans)), key=lambda index: np.median(np.diff(spans[index].frequency)))
    for fine, coarse in combinations(by_step, 2):
        first, second = spans[fine], spans[coarse]
        shared = _inside(first.frequency, second)
        if shared.sum() > 2:
            _compare(first, second, shared, f"{names[fine]} and {names[coarse]}", path, warnings)
        kept[fine] &= ~(shared & _gives_way(first, second, first.frequency))
        kept[coarse] &= ~_inside(second.frequency, first) | _gives_way(first, second, second.frequency)
    joined: dict[str, Any] = {
        name: np.concatenate([getattr(span, name)[keep] for span, keep in zip(spans, kept, strict=True)])
        for name in POINTWISE
    }
    _, order = np.unique(joined["frequency"], return_index=True)
    covered = [band for span in spans for band in span.covered]
    return replace(spans[0], covered=covered, **{name: values[order] for name, values in joined.items()})


def _inside(frequency: Real, span: Reading) -> Mask:
    return inside(frequency, span.covered) & inside(frequency, [(span.frequency[0], span.frequency[-1])])


def _at(span: Reading, values: Real, frequency: Real) -> Real:
    return np.interp(frequency, span.frequency, np.maximum(values, -1e3))


def _gives_way(fine: Reading, coarse: Reading, frequency: Real) -> Mask:
    ceiling = _at(fine, fine.ceiling, frequency)
    quieter = _at(coarse, coarse.floor, frequency) < _at(fine, fine.floor, frequency) - _QUIETER
    return quieter & (_at(fine, fine.level, frequency) <= ceiling)


def _compare(fine: Reading, coarse: Reading, shared: Mask, names: str, path: Path, warnings: Warnings) -> None:
    if len({fine.detector[0], coarse.detector[0]} - {""}) > 1:
        raise InputError(path, f"{names} overlap and have different detectors", "Give each its own manifest")
    other = _inside(coarse.frequency, fine)
    tops = [
        (span.level[where].max(initial=-1e3), span.ceiling[where].max(initial=-1e3))
        for span, where in ((fine, shared), (coarse, other))
    ]
    (lower, _), (higher, its_noise) = sorted(tops)
    if other.sum() > 2 and higher > max(lower + _DISAGREEMENT, its_noise):
        warnings.add(f"{names} differ by {higher - lower:.1f} dB where they overlap; check their corrections.")
