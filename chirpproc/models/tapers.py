"""Weights along an aperture or a pulse, on positions from -1/2 to 1/2."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from chirpproc.arrays import Real

TaperName = Literal["uniform", "cosine", "hann", "hamming", "blackman", "taylor"]

_HARMONICS = {
    "uniform": ((0.0, 1.0),),
    "cosine": ((0.5, 1.0),),
    "hann": ((0.0, 0.5), (1.0, 0.5)),
    "hamming": ((0.0, 0.54), (1.0, 0.46)),
    "blackman": ((0.0, 0.42), (1.0, 0.5), (2.0, 0.08)),
}


@dataclass(frozen=True)
class CosineTaper:
    """w(x) = sum of a cos(2 pi n x) over the ``harmonics`` (n, a)."""

    harmonics: tuple[tuple[float, float], ...] = _HARMONICS["uniform"]

    def __call__(self, position: Real) -> Real:
        orders, sizes = np.transpose(self.harmonics)
        weights: Real = np.cos(2 * np.pi * np.multiply.outer(position, orders)) @ sizes
        return weights

    @property
    def mean(self) -> float:
        return float(sum(size * np.sinc(order) for order, size in self.harmonics))

    def weights(self, count: int) -> Real:
        """Return the weights of ``count`` elements, each at the middle of an equal share of the aperture."""
        return self((np.arange(count) + 0.5) / count - 0.5)


@dataclass(frozen=True)
class SampledTaper:
    """Weights that are joined by straight lines.

    Parameters
    ----------
    values
        Relative amplitudes, evenly spaced from one end to the other.

    Raises
    ------
    ValueError
        If they are fewer than two, negative or all zero.
    """

    values: tuple[float, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", tuple(map(float, self.values)))
        if len(self.values) < 2 or not all(0 <= value < math.inf for value in self.values) or not any(self.values):
            raise ValueError("a sampled taper is two or more weights that are not negative and not all zero")

    def __call__(self, position: Real) -> Real:
        return np.interp(position, np.linspace(-0.5, 0.5, len(self.values)), self.values)

    @property
    def mean(self) -> float:
        return float(np.trapezoid(self.values)) / (len(self.values) - 1)

    def weights(self, count: int) -> Real:
        """Return the weights of ``count`` elements. The first and last values are those of the end elements."""
        return self(np.linspace(-0.5, 0.5, count))


Taper = CosineTaper | SampledTaper
UNIFORM = CosineTaper()


@lru_cache(maxsize=64)
def named_taper(name: TaperName, sidelobe_level: float = -35.0) -> CosineTaper:
    """Return a standard taper with a weight of one in the middle.

    Parameters
    ----------
    name
        ``uniform``, ``cosine``, ``hann``, ``hamming``, ``blackman`` or ``taylor``.
    sidelobe_level
        Taylor's, one way, in dB.

    Returns
    -------
    CosineTaper
        A function of position from -1/2 to 1/2.

    Raises
    ------
    ValueError
        If the sidelobe level is not between -120 and -14 dB.
    """
    if name != "taylor":
        return CosineTaper(_HARMONICS[name])
    if not -120 <= sidelobe_level <= -14:
        raise ValueError("a Taylor taper's sidelobe level lies between -120 and -14 dB")
    shape = math.acosh(10 ** (-sidelobe_level / 20)) / math.pi
    # scipy.signal.windows.taylor gives samples, and a line source or a filter needs the harmonics.
    # The least number of moved nulls with which the sidelobes reach the level.
    count = math.ceil(2 * shape**2 + 0.5)
    order = np.arange(1, count)
    nulls = count**2 * (shape**2 + (order - 0.5) ** 2) / (shape**2 + (count - 0.5) ** 2)
    sizes = [1.0] + [
        (-1) ** (n + 1) * np.prod(1 - n**2 / nulls) / np.prod(1 - n**2 / order[order != n] ** 2) for n in order
    ]
    return CosineTaper(tuple((float(n), float(size / sum(sizes))) for n, size in enumerate(sizes)))


@lru_cache(maxsize=64)
def beam_broadening(taper: Taper) -> float:
    """Return the half-power beamwidth of a line source with this taper over that of a uniform one."""
    position = (np.arange(512) + 0.5) / 512 - 0.5
    level = np.abs(np.fft.rfft([taper(position), np.ones(position.size)], 2**17))
    level /= level[:, :1]
    ends = np.argmax(level < math.sqrt(0.5), axis=1)
    tapered, uniform = (
        np.interp(math.sqrt(0.5), row[[end, end - 1]], [end, end - 1]) for row, end in zip(level, ends, strict=True)
    )
    return float(tapered / uniform)
