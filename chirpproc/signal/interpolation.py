"""Local polynomial interpolation of smooth, evenly spaced samples, and its transpose."""

from functools import cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from chirpproc.arrays import Complex, Real


def lagrange_weights(fraction: Real, taps: int) -> Real:
    """Return on (tap, ...) the weights of ``taps`` samples for a point at ``fraction`` between the middle two."""
    powers = np.ones((taps, *fraction.shape))
    for power in range(1, taps):
        np.multiply(powers[power - 1], fraction, out=powers[power])
    weights: Real = (_polynomials(taps) @ powers.reshape(taps, -1)).reshape(powers.shape)
    return weights


def upsample(values: Complex, factor: int, taps: int) -> Complex:
    """Return ``factor`` points to a sample, from sample ``taps // 2 - 1`` until ``taps // 2`` before the end."""
    fine: Complex = sliding_window_view(values, taps) @ lagrange_weights(np.arange(factor) / factor, taps)
    return fine.ravel()


def interpolate(values: NDArray[Any], index: Real, taps: int) -> NDArray[Any]:
    """Return the values at fractional indices of their last axis. Past either end, the last sample stands in."""
    whole = np.floor(index)
    first = whole.astype(int) - (taps // 2 - 1)
    weights = lagrange_weights(index - whole, taps)
    return np.asarray(sum(weights[tap] * values.take(first + tap, axis=-1, mode="clip") for tap in range(taps)))


def linear(wanted: Real, given: Real, values: Real) -> Real:
    """Return what ``numpy.interp`` does, for each row of the values."""
    return interpolate(values, np.interp(wanted, given, np.arange(given.size)), taps=2)


def spread(values: Complex, index: Real, taps: int) -> tuple[Complex, Real]:
    """Share each row's ``values`` at fractional indices among whole ones; return the shares and the whole indices.

    For a smooth g, the sum of values g(index) is then the sum of shares g(whole).
    """
    whole = np.floor(index)
    weights = lagrange_weights(index - whole, taps)
    nodes = np.arange(whole.min() - (taps // 2 - 1), whole.max() + taps // 2 + 1)
    first = (whole - whole.min()).astype(int) + nodes.size * np.arange(len(index))[:, None]
    places = np.add.outer(np.arange(taps), first).ravel()
    shares = np.empty((len(index), nodes.size), complex)
    for share, part in ((shares.real, values.real), (shares.imag, values.imag)):
        share[:] = np.bincount(places, (weights * part).ravel(), shares.size).reshape(shares.shape)
    return shares, nodes


@cache
def _polynomials(taps: int) -> Real:
    return np.linalg.inv(np.vander(np.arange(taps) - (taps // 2 - 1.0), increasing=True)).T
