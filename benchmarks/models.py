"""The chirp's spectrum against the printed formula, and an array's pattern against the direct sum and a peer."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.special import fresnel

from chirpproc.arrays import Complex, Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.models import Chirp, IdealChirp, PhasedArray, exact_spectrum, space_time_pattern

from .timing import Row, agree, faster, race, slower

_ARRAY, _PULSE = PhasedArray(133, 0.015, 10e9, 60, element_exponent=0), IdealChirp(1e-7, 4e8)
_TIME, _ANGLE = np.linspace(-1e-8, 1e-8, 1001), np.linspace(50, 70, 1001)


def rows(folder: Path) -> Iterator[Row]:
    pulse, offset = Chirp(102e-6, 1e-6, 1e-6, 1e6), np.linspace(-5e6, 5e6, 10**6)
    exact = exact_spectrum(pulse, offset)
    agree("the chirp's spectrum", np.abs(exact - _printed(pulse, offset)).max() / np.abs(exact).max(), 1e-8)
    ours, printed = race(lambda: exact_spectrum(pulse, offset), lambda: _printed(pulse, offset))
    yield slower("Exact chirp spectrum, a million frequencies", "the printed formula", ours, printed, 1.5)

    pattern = space_time_pattern(_ARRAY, _PULSE, _TIME, _ANGLE)
    for name, other in (("direct sum", _direct_sum), ("peer's pattern", _by_frequency)):
        agree(f"the {name}", np.abs(pattern - other()).max() / np.abs(pattern).max(), 1e-3)
    costs = race(lambda: space_time_pattern(_ARRAY, _PULSE, _TIME, _ANGLE), _direct_sum, _by_frequency, rounds=3)
    work = "Space-time pattern, 133 elements, 1001 x 1001"
    yield faster(work, "the direct sum", costs[0], costs[1], 50)
    yield faster(work, "phased-array-modeling", costs[0], costs[2], 1)


def _printed(pulse: Chirp, offset: Real) -> Complex:
    """Equation 32 of Newhouse (1982), near enough to the sweep for it to hold in double precision."""
    total = np.zeros(offset.size, complex)
    for time, edge in zip(pulse.corners, (pulse.rise, -pulse.rise, -pulse.fall, pulse.fall), strict=True):
        x = np.sqrt(2 * pulse.rate) * time - np.sqrt(2 / pulse.rate) * offset
        sine, cosine = fresnel(x)
        total += (x * (cosine + 1j * sine) - np.exp(0.5j * np.pi * (x**2 - 1)) / np.pi) / edge
    spectrum: Complex = total * np.exp(-1j * np.pi * offset**2 / pulse.rate) / (2 * pulse.rate)
    return spectrum


def _direct_sum() -> Complex:
    """Equation 17 of Galushko and Vavriv (2021) over the 265 distinct paths, an angle at a time."""
    steps = np.arange(1 - _ARRAY.elements, _ARRAY.elements)
    weight, transit = (_ARRAY.elements - np.abs(steps)) / _ARRAY.elements**2, steps * _ARRAY.spacing / SPEED_OF_LIGHT
    pattern = np.empty((_ANGLE.size, _TIME.size), complex)
    for row, sine in enumerate(np.sin(np.radians(_ANGLE))):
        lag = _TIME[:, None] + transit * sine
        overlap = np.maximum(1 - np.abs(lag) / _PULSE.duration, 0)
        factor = weight * np.exp(2j * np.pi * _ARRAY.carrier * transit * (sine - _ARRAY.scan_sine))
        pattern[row] = (overlap * np.sinc(_PULSE.bandwidth * lag * overlap)) @ factor
    return pattern


def _by_frequency() -> Complex:
    """The peer's array factor, squared, at as few frequencies as give the pattern to 1e-3."""
    import phased_array

    period = 1.25 * _PULSE.duration
    offset = np.arange(-80, 81) / period
    energy = np.abs(exact_spectrum(Chirp(_PULSE.duration, sweep=_PULSE.bandwidth), offset)) ** 2
    x = _ARRAY.spacing * (np.arange(_ARRAY.elements) - (_ARRAY.elements - 1) / 2)
    weights = phased_array.steering_vector_ttd(x, 0 * x, _ARRAY.scan_angle, 0, _ARRAY.carrier) / x.size
    theta = np.radians(_ANGLE)
    factors = [
        phased_array.array_factor_vectorized(theta, 0 * theta, x, 0 * x, weights, 2 * np.pi * one / SPEED_OF_LIGHT)
        for one in _ARRAY.carrier + offset
    ]
    turns = np.exp(2j * np.pi * np.outer(offset, _TIME))
    pattern: Complex = np.transpose(factors) ** 2 * (energy / (period * _PULSE.duration)) @ turns
    return pattern
