"""Tails of the Fresnel integral with their fast phase taken out, which is what keeps far skirts accurate."""

import numpy as np
from scipy.special import fresnel

from chirpproc.arrays import Complex, Real

# From here on the asymptotic series reaches the precision of a double.
_FAR = 6.0


def step_tail(x: Real) -> Complex:
    """Return m(x) = exp(-j pi x^2 / 2) times the integral of exp(j pi u^2 / 2) from x >= 0 to infinity."""
    tail: Complex = np.empty(x.shape, complex)
    near = x < _FAR
    tail[near] = _near_step_tail(x[near])
    tail[~near] = (1j / np.pi - _series(x[~near])) / x[~near]
    return tail


def ramp_tail(x: Real) -> Complex:
    """Return h(x) = j / pi - x m(x): the same with the weight u - x. It tends to -1 / (pi x)^2."""
    near = x < _FAR
    if not near.any():
        return _series(x)
    tail: Complex = np.empty(x.shape, complex)
    tail[near] = 1j / np.pi - x[near] * _near_step_tail(x[near])
    tail[~near] = _series(x[~near])
    return tail


def _near_step_tail(x: Real) -> Complex:
    sine, cosine = fresnel(x)
    tail: Complex = (0.5 - cosine + 1j * (0.5 - sine)) * np.exp(-0.5j * np.pi * x**2)
    return tail


def _series(x: Real) -> Complex:
    """Return h(x) = -(j / pi) sum over n >= 1 of (2n - 1)!! (-j / (pi x^2))^n, with only the terms that count."""
    small = 1 / (np.pi * x**2)
    largest, weights = float(small.max(initial=0)), [1.0]
    while len(weights) < 2 or (weights[-1] * largest ** (len(weights) - 1) > 1e-15 and len(weights) < 24):
        weights.append(weights[-1] * (2 * len(weights) + 1))
    square, scale = -(small**2), -small / np.pi
    tail: Complex = np.empty(x.shape, complex)
    tail.real = scale * np.polyval(weights[::2][::-1], square)
    tail.imag = -scale * small * np.polyval(weights[1::2][::-1], square)
    return tail
