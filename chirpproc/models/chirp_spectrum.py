"""The exact spectrum of a trapezoidal chirp, and an envelope that is never below it.

Both are in s, for a pulse of unit height, against the offset from the carrier in Hz. A pulse of peak power P has the
energy density P |S|^2 in J/Hz.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from chirpproc.arrays import Complex, Real

from .chirp import Chirp
from .fresnel import ramp_tail, step_tail

# Under these products of sweep and width, and of edge and frequency, the simpler formula is the more accurate.
_NO_CHIRP = 1e-7
_NO_EDGE = 1e-4
_BLOCK = 2**13  # fits the processor's cache
# The Cornu spiral's longest chord from one of its ends, and its longest of all, both rounded up.
_FROM_END = 1.6556
_ACROSS = 1.8982


def exact_spectrum(pulse: Chirp, offset: Real) -> Complex:
    """Return S(f) = integral of A(t) exp(j pi k t^2 - j 2 pi f t) dt, twice Newhouse's F.

    Equation 32 is rearranged so that its large terms cancel on paper, not in floating point:

        S = A(f / k) exp(j pi / 4 - j pi f^2 / k) / sqrt(k) + sum of h(|x_i|) exp(j phi(t_i)) / (2 k delta_i)

    with the corners t_i, x_i = sqrt(2 k) (t_i - f / k), phi(t) = pi k t^2 - 2 pi f t, and h as in ``ramp_tail``.

    Parameters
    ----------
    pulse
        The chirp.
    offset
        Frequencies from the carrier, in Hz.

    Returns
    -------
    numpy.ndarray
        Complex S in s, for unit height. A peak power P gives P |S|^2 in J/Hz.

    References
    ----------
    Newhouse (1982), equation 32.
    """
    offset = np.asarray(offset, dtype=float)
    if pulse.sweep < 0:
        return exact_spectrum(replace(pulse, sweep=-pulse.sweep), -offset).conj()
    return _in_blocks(_plain if pulse.sweep * pulse.base_width < _NO_CHIRP else _swept, pulse, offset)


def strict_envelope(pulse: Chirp, offset: Real) -> Real:
    """Return a bound on |S(f)| that is continuous and has no lobes.

    S is the difference of two Fresnel integrals to infinity, each averaged over one edge, and each is bounded in
    magnitude. Far out this gives Newhouse's 71, or 60 where that is lower.

    Parameters
    ----------
    pulse
        The chirp.
    offset
        Frequencies from the carrier, in Hz.

    Returns
    -------
    numpy.ndarray
        The bound in s.

    References
    ----------
    Newhouse (1982), equations 60 and 71.
    """
    offset = np.asarray(offset, dtype=float) * (-1 if pulse.sweep < 0 else 1)
    pulse = replace(pulse, sweep=abs(pulse.sweep))
    bound = _plain_envelope if pulse.sweep * pulse.base_width < _NO_CHIRP else _swept_envelope
    # The far lobes touch the bound, so it is lifted clear of rounding.
    return (1 + 1e-6) * np.minimum(_in_blocks(bound, pulse, offset).real, pulse.width)


def spectrum_peak(pulse: Chirp) -> float:
    """Return the largest |S(f)| of ``exact_spectrum``.

    Parameters
    ----------
    pulse
        The chirp.

    Returns
    -------
    float
        In s.

    References
    ----------
    Newhouse (1982), equation 32.
    """
    scale = max(np.sqrt(abs(pulse.rate)), 1 / pulse.base_width)
    # The ripple is strongest just inside each end of the flat top.
    ends = [pulse.rate * corner + scale * np.linspace(-6, 6, 1001) for corner in pulse.corners[1:3]]
    offset = np.concatenate([*ends, pulse.sweep * np.linspace(-0.5, 0.5, 1001)])
    size = np.abs(exact_spectrum(pulse, offset))
    closer = offset[np.argsort(size)[-8:], None] + np.linspace(-1, 1, 201) / pulse.base_width
    return float(np.abs(exact_spectrum(pulse, closer)).max())


def _in_blocks(function: Callable[[Chirp, Real], Complex | Real], pulse: Chirp, offset: Real) -> Complex:
    flat, result = offset.ravel(), np.empty(offset.size, complex)
    for first in range(0, flat.size, _BLOCK):
        result[first : first + _BLOCK] = function(pulse, flat[first : first + _BLOCK])
    return result.reshape(offset.shape)


def _plain(pulse: Chirp, offset: Real) -> Complex:
    start, top_start, top_end, end = pulse.corners
    rising, falling = (
        np.sinc(offset * length) * np.exp(-1j * np.pi * offset * total)
        for length, total in ((pulse.rise, start + top_start), (pulse.fall, top_end + end))
    )
    center = np.abs(offset) * pulse.base_width < 1e-8
    return np.where(center, pulse.width, (rising - falling) / (2j * np.pi * np.where(center, 1, offset)))


def _swept(pulse: Chirp, offset: Real) -> Complex:
    start, top_start, top_end, end = pulse.corners
    rising, risen = _edge(pulse.rate, offset, start, top_start)
    falling, fallen = _edge(pulse.rate, offset, top_end, end)
    spectrum, amplitude = rising - falling, risen - fallen
    swept = amplitude != 0
    stationary = np.exp(1j * np.pi * (0.25 - offset[swept] ** 2 / pulse.rate)) / np.sqrt(pulse.rate)
    spectrum[swept] += amplitude[swept] * stationary
    return spectrum


def _edge(rate: float, offset: Real, first: float, last: float) -> tuple[Complex, Real]:
    """Return what a rising edge adds to S by its corners, and how far it has risen as the sweep passes each offset."""
    length, middle, scale = last - first, (first + last) / 2, np.sqrt(2 / rate)

    def turn(time: float, offset: Real) -> Complex:
        return np.exp(2j * np.pi * time * (rate * time / 2 - offset))

    term, risen = np.zeros(offset.size, complex), np.zeros(offset.size)
    if length:
        before, after = (ramp_tail(scale * np.abs(rate * time - offset)) * turn(time, offset) for time in (first, last))
        term, risen = (before - after) / (2 * rate * length), np.clip((offset / rate - first) / length, 0, 1)
    ahead = rate * middle - offset
    sharp = length * (np.abs(ahead) + np.sqrt(rate)) < _NO_EDGE
    if sharp.any():
        risen[sharp] = ahead[sharp] < 0
        tail = step_tail(scale * np.abs(ahead[sharp]))
        term[sharp] = (1 - 2 * risen[sharp]) * tail * turn(middle, offset[sharp]) * scale / 2
    return term, risen


def _plain_envelope(pulse: Chirp, offset: Real) -> Real:
    angular = np.pi * np.maximum(np.abs(offset), 1e-9 / pulse.base_width)
    rising, falling = (1 / np.maximum(1, angular * length) for length in (pulse.rise, pulse.fall))
    envelope: Real = (rising + falling) / (2 * angular)
    return envelope


def _swept_envelope(pulse: Chirp, offset: Real) -> Real:
    root = np.sqrt(2 * pulse.rate)
    x = [root * (corner - offset / pulse.rate) for corner in pulse.corners]
    rising, falling = _edge_bounds(x[0], x[1], root * pulse.rise), _edge_bounds(x[2], x[3], root * pulse.fall)
    envelope: Real = np.minimum((rising + falling).min(axis=0), _ACROSS) / root
    return envelope


def _edge_bounds(first: Real, last: Real, length: float) -> Real:
    """Bound the mean over an edge of the Fresnel integral from x to +infinity, and of that from -infinity to x."""
    tails = np.abs(step_tail(np.maximum(np.maximum(first, -last), 0)))
    behind: Real = (first < 0).astype(float)
    if length:
        tails = np.minimum(tails, (np.abs(ramp_tail(np.abs(first))) + np.abs(ramp_tail(np.abs(last)))) / length)
        behind = np.clip(-first / length, 0, 1)
    # An integral that holds the stationary point gains the whole spiral, sqrt 2, but no faster than its path is long.
    whole, path = np.sqrt(2) * np.array([behind, 1 - behind]), np.maximum([-first, last], 0)
    bounds: Real = np.minimum(np.minimum(whole + tails, np.sqrt(0.5) + path), _FROM_END)
    return bounds
