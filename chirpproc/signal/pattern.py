"""Beamwidth of a sampled pattern."""

import numpy as np

from ..arrays import Mask, Real

_HALF_POWER = 10 * np.log10(2)


def is_one_sided(angle: Real) -> bool:
    """Say whether a cut starts at boresight and covers one side only."""
    return bool(angle.min() == 0 or angle.max() == 0)


def beamwidth(angle: Real, level: Real, valid: Mask | None = None) -> float:
    """Return the half-power width of the main lobe, in the unit of ``angle``, from ``level`` in dB.

    A cut that covers one side of boresight is mirrored. The result is NaN if the pattern does not fall by 3 dB on
    both sides within the valid samples.
    """
    level = np.where(True if valid is None else valid, level, np.nan)
    if is_one_sided(angle):
        angle, level = np.concatenate([angle, -angle]), np.concatenate([level, level])
    angle, order = np.unique(angle, return_index=True)
    level = level[order]
    if np.isnan(level).all():
        return np.nan
    top = int(np.nanargmax(level))
    drop = (level[top] - level) / _HALF_POWER
    return _reach(angle[top:] - angle[top], drop[top:]) + _reach(angle[top] - angle[top::-1], drop[top::-1])


def _reach(offset: Real, drop: Real) -> float:
    """Return the offset from the top at which the drop is one, taking it as a power of the offset between samples.

    The power is two for a beam at one frequency, and less for the pointed patterns of a pulse.
    """
    outside = int(np.argmax(~(drop < 1)))
    if outside == 0 or np.isnan(drop[outside]):
        return np.nan
    offset, drop = offset[outside - 1 : outside + 1], drop[outside - 1 : outside + 1]
    power = np.clip(np.log(drop[1] / drop[0]) / np.log(offset[1] / offset[0]), 0.5, 2.5) if drop[0] > 0 else 2
    return float(np.interp(1, drop ** (1 / power), offset))
