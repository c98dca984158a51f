"""The noise filters of Farr and Frost (1996), section IV.

Each has the form G = 1 / (1 + strength * q(f)) and no phase. With X the input's spectrum and
W = 2 pi f dt the frequency in radians per sample:

    riad          q = 1 / |X|^2                     equation 4.4, constant
    riad-omega4   q = W^4 / |X|^2                   equation 4.4, fourth power
    nahman        q = 16 sin^4(W / 2) / |X|^2       equations 4.5 and 4.7
    butterworth   q = (W / pi)^(2 order)            equation 4.3
"""

from typing import Literal, Protocol, get_args

import numpy as np

from ..arrays import Complex, Real

FilterName = Literal["nahman", "riad", "riad-omega4", "butterworth"]


class Frequencies(Protocol):
    """A ``Grid``, or other frequencies with the sample ``interval`` and the ``period`` (s) that go with them."""

    @property
    def frequency(self) -> Real: ...

    @property
    def interval(self) -> float: ...

    @property
    def period(self) -> float: ...


def penalty(name: FilterName, input_spectrum: Complex, grid: Frequencies, order: int = 4) -> Real:
    """Return q(f) on the grid. ``order`` applies to the Butterworth filter alone."""
    radians: Real = 2 * np.pi * grid.frequency * grid.interval
    power: Real = np.maximum(np.abs(input_spectrum) ** 2, 1e-200)
    match name:
        case "riad":
            return 1 / power
        case "riad-omega4":
            return radians**4 / power
        case "nahman":
            difference: Real = 2 * np.sin(radians / 2)
            return difference**4 / power
        case "butterworth":
            return (radians / np.pi) ** (2 * order)
    raise ValueError(f"there is no filter {name!r}; use one of {', '.join(get_args(FilterName))}")


def integrated(slope: Complex, grid: Frequencies) -> Complex:
    """Return the plain DFT sum of a signal, which is the X of these filters, from the spectrum of its slope.

    The slope's own spectrum would not do: its noise rises with frequency and would hold the filter open.
    """
    spectrum: Complex = slope / (2j * np.pi * np.maximum(grid.frequency, 1 / grid.period) * grid.interval)
    return spectrum


def filter_gain(penalties: Real, strength: float) -> Real:
    """Return G = 1 / (1 + strength * q), between 0 and 1."""
    if not 0 <= strength < np.inf:
        raise ValueError(f"the strength must be zero or positive, not {strength}")
    return 1 / (1 + strength * penalties)


def butterworth_strength(cutoff: float, interval: float, order: int = 4) -> float:
    """Return the strength that makes G = 1 / (1 + (f / cutoff)^(2 order)), for a cutoff in Hz."""
    return float((0.5 / interval / cutoff) ** (2 * order))
