"""Telling the end of a horn's or a lens's postpulse from an echo."""

import numpy as np

from chirpproc.arrays import Real

from .fourier import Grid

_REACH = 1.5  # periods on each side of a peak, which hold a band-passed pulse
_SIZES = 0.7, 2.8  # of a postpulse's end, in antennas that have one: one or two, within 40 %


def ends_postpulse(fast: Real, peak: int, index: int, period: float) -> bool:
    """Say whether the burst at ``index`` of a band-passed record ends a plateau that began with the pulse at ``peak``.

    A TEM horn follows its impulse with a plateau of opposite area. So after a delay T there comes no copy of the
    pulse but its integral, times 1 / T for each such antenna, whatever the drive and the cables. An echo is a copy,
    or is duller still if it left and entered off boresight. ``period`` is in samples.
    """
    half = int(_REACH * period) + 2
    if index - peak < 2 * half:
        return False
    count = Grid.covering(4 * half + 2, 1.0).count
    padded = np.pad(fast, half)
    direct, burst = (
        np.fft.rfft(padded[at : at + 2 * half + 1] * np.kaiser(2 * half + 1, 3), count)[1:] for at in (peak, index)
    )
    # Below a quarter of the band-pass's middle, the window's own spectrum is all that there is.
    slope = 2j * np.pi * np.maximum(np.arange(1, direct.size + 1) / count, 0.25 / period)
    shapes = direct / slope ** np.arange(3)[:, None]
    matches = np.fft.irfft(np.pad(burst * shapes.conj(), ((0, 0), (1, 0))), 8 * count) * 4 * count
    norms = np.linalg.norm(shapes, axis=1)
    likeness = np.abs(matches).max(axis=1) / norms
    size = matches[1].max() / norms[1] ** 2 * (index - peak)
    return bool(matches[1].max() / norms[1] >= likeness.max() and _SIZES[0] < size < _SIZES[1])
