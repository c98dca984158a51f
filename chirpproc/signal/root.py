"""The square root of a two-antenna response."""

from itertools import pairwise

import numpy as np

from ..arrays import Complex, Mask, Real
from .fourier import Grid
from .runs import runs


def square_root(product: Complex, reliable: Mask) -> Complex:
    """Return the continuous h with h^2 = ``product``, whose bulk delay must have been removed.

    The phase is unwrapped outwards from the strongest reliable bin, and halved. It cannot be followed through a
    null that sinks into the noise, so beyond each gap in ``reliable`` the sign is the one that continues h smoothly.
    """
    phase = np.unwrap(np.angle(product))
    strongest = int(np.argmax(np.abs(product) * reliable))
    phase -= phase[strongest] - np.angle(product[strongest])
    root: Complex = np.sqrt(np.abs(product)) * np.exp(0.5j * phase)
    for below, above in pairwise(runs(reliable)):
        if _jumps(root, below, above):
            middle = (below[1] + above[0]) // 2
            root[slice(middle, None) if middle > strongest else slice(middle)] *= -1
    return root


def is_inverted(root: Complex, weight: Real, grid: Grid) -> bool:
    """Say whether the pair was measured with reversed polarity, as when one antenna is upside down.

    The root of -h^2 is the Hilbert transform of h, which has the same gain and another shape. An antenna that is
    flat over a band of six to one sends an impulse, whose square is positive. The pair is inverted if that impulse
    is negative and turning it over makes h more compact, by the integral of |h(t)|. Any other antenna is taken as
    it was measured. ``weight`` suppresses noise.
    """
    size = np.abs(root) * weight
    flat = grid.frequency[size > size.max() / 2]
    if not flat.size or flat[-1] < 6 * flat[0]:
        return False
    analytic = np.fft.ifft(root * weight, 4 * grid.count)
    impulse = analytic[np.argmax(np.abs(analytic))]
    negative = abs(np.angle(-(impulse**2))) < np.pi / 3
    return bool(negative and np.abs(analytic.imag).sum() < np.abs(analytic.real).sum())


def _jumps(root: Complex, below: tuple[int, int], above: tuple[int, int]) -> bool:
    """Say whether one straight line fits both sides of a gap better with the upper side's sign changed."""
    reach = max(above[0] - below[1], 4)
    lower = np.arange(max(below[1] - reach, below[0]), below[1])
    upper = np.arange(above[0], min(above[0] + reach, above[1]))
    basis = np.vander((np.concatenate([lower, upper]) - below[1]) / reach, 2)
    sides = np.column_stack([np.concatenate([root[lower], sign * root[upper]]) for sign in (1, -1)])
    kept, changed = np.linalg.norm(basis @ np.linalg.lstsq(basis, sides)[0] - sides, axis=0)
    return bool(changed < kept)
