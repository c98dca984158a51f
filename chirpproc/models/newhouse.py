"""Newhouse's (1982) straight-line approximation to a chirp's spectrum, and his asymptotic skirts.

Offsets here are his: from f_0, which is ``Chirp.skirt_center`` above the carrier. Bracketed numbers are his
equations. The lines are not a bound: the exact spectrum can exceed them by several dB beside the sweep.
"""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Complex, Real

from .chirp import Chirp

_POINT_A = -6.0


@dataclass(frozen=True)
class NewhouseLines:
    """The straight lines that approximate a chirp's spectrum. Frequencies are from f_0.

    Parameters
    ----------
    second
        Where line 2 (-20 dB a decade) leaves 0 dB, in Hz.
    third
        Where line 3 (-40 dB a decade) does, in Hz.
    reference
        The |S|^2 of 0 dB, in s^2.
    center
        f_0 less the carrier, in Hz.
    a
        Where a chirp's line 4 starts at -6 dB, below and above f_0, in Hz.
    b
        Where it meets the lower of lines 2 and 3, below and above f_0, in Hz.

    References
    ----------
    Newhouse (1982), section 3.
    """

    second: float
    third: float
    reference: float
    center: float = 0.0
    a: tuple[float, float] | None = None
    b: tuple[float, float] | None = None

    def energy_density(self, peak_power: float) -> float:
        """Return the J/Hz of 0 dB for a ``peak_power`` in W: P tau^2 (4), or P tau_b / beta for a chirp (17)."""
        return peak_power * self.reference

    def level(self, offset: Real) -> Real:
        """Return the lines in dB at each offset from f_0."""
        distance = np.maximum(np.abs(offset), 1e-9 * self.second)
        level = self._skirt(distance)
        for side, a, b in zip(
            (offset < 0, offset >= 0), np.abs(self.a or (0, 0)), np.abs(self.b or (0, 0)), strict=True
        ):
            # Beside a far steeper edge, b can lie so close to f_0 that there is no line 4 to draw.
            if 0 < a < b and (end := self._skirt(b)) < _POINT_A:
                fourth = _POINT_A + (end - _POINT_A) * np.log(distance / a) / np.log(b / a)
                level = np.where(side & (distance < b), np.minimum(fourth, 0), level)
        return level

    def _skirt(self, distance: Real) -> Real:
        lower: Real = np.minimum(20 * np.log10(self.second / distance), 40 * np.log10(self.third / distance))
        return np.minimum(lower, 0)


def newhouse_lines(pulse: Chirp) -> NewhouseLines:
    """Return the straight lines for a pulse. A chirp with beta tau <= 2 / pi counts as none.

    Parameters
    ----------
    pulse
        The chirp.

    Returns
    -------
    NewhouseLines
        They are no bound on the spectrum.

    References
    ----------
    Newhouse (1982), section 3.
    """
    sweep, edges = abs(pulse.sweep), pulse.rise + pulse.fall
    edge = 2 * pulse.rise * pulse.fall / edges if edges else 0.0  # (27)
    chirped = sweep * pulse.width > 2 / np.pi
    reference = pulse.base_width / sweep if chirped else pulse.width**2
    second = 1 / (np.pi * np.sqrt(reference))  # (2, 7)
    third = np.sqrt(second / (np.pi * edge)) if edge else np.inf  # (3, 8)
    if not chirped:
        return NewhouseLines(second, third, reference)

    # Table 1's N and M, as shares of both edges and with the sign of their side.
    above = 0.5 - pulse.skirt_center / sweep
    shares = np.array([above - 1, above])
    a = shares * sweep * pulse.width / pulse.base_width  # (9, 13, 15)
    b = 2 * a  # (10)
    if pulse.rise != pulse.fall and sweep * edge > 1 / np.pi:
        b = shares * sweep / (1 - np.sqrt((1 - np.abs(shares)) / 2))  # (14, 16), with the root of 76
    return NewhouseLines(second, third, reference, pulse.skirt_center, (a[0], a[1]), (b[0], b[1]))


def transition_bands(pulse: Chirp) -> Real:
    """Return the frequencies that part the spectrum's top, between the inner two, from its skirts.

    Parameters
    ----------
    pulse
        The chirp.

    Returns
    -------
    numpy.ndarray
        Omega_1 to Omega_4, in Hz from f_0.

    References
    ----------
    Newhouse (1982), equations 43 to 46.
    """
    margin = np.sqrt(abs(pulse.rate) / 2)
    bands: Real = np.sort(_corner_offsets(pulse)) + margin * np.array([-1, 1, -1, 1])
    return bands


def asymptotic_skirt(pulse: Chirp, offset: Real) -> Complex:
    """Return S(f) on the skirts by equation 58, with 1 / (8 pi^2) for its 1 / (8 pi).

    The phase is that of ``exact_spectrum``. A vertical edge takes the limit of its two corners, as in 59.

    Parameters
    ----------
    pulse
        The chirp.
    offset
        Frequencies from f_0, in Hz.

    Returns
    -------
    numpy.ndarray
        Complex, in s. It is NaN between Omega_1 and Omega_4.

    References
    ----------
    Newhouse (1982), equations 58 and 59.
    """
    offset = _on_skirts(pulse, offset)
    times = np.array(pulse.corners).reshape(4, *[1] * offset.ndim)
    ahead = pulse.rate * times - pulse.skirt_center - offset
    turn = np.exp(2j * np.pi * times * (ahead - pulse.rate * times / 2))
    with np.errstate(invalid="ignore"):
        ramp, step = -turn / (2 * np.pi * ahead) ** 2, 1j * turn / (2 * np.pi * ahead)
        rising = (ramp[0] - ramp[1]) / pulse.rise if pulse.rise else step[0]
        skirt: Complex = rising - ((ramp[2] - ramp[3]) / pulse.fall if pulse.fall else step[3])
    return skirt


def skirt_bound(pulse: Chirp, offset: Real) -> Real:
    """Return the tops of the skirts' lobes.

    Parameters
    ----------
    pulse
        The chirp.
    offset
        Frequencies from f_0, in Hz.

    Returns
    -------
    numpy.ndarray
        In s. It is NaN between Omega_1 and Omega_4.

    References
    ----------
    Newhouse (1982), the lower of equations 60 and 71.
    """
    offset, corners = _on_skirts(pulse, offset), _corner_offsets(pulse)
    steep = sum(1 / np.abs(2 * np.pi * (middle - offset)) for middle in (corners[:2].mean(), corners[2:].mean()))
    if not (pulse.rise and pulse.fall):
        return np.asarray(steep)
    lengths = (pulse.rise, pulse.rise, pulse.fall, pulse.fall)
    gentle = sum(1 / (length * (2 * np.pi * (at - offset)) ** 2) for at, length in zip(corners, lengths, strict=True))
    return np.asarray(np.minimum(steep, gentle))


def _corner_offsets(pulse: Chirp) -> Real:
    offsets: Real = pulse.rate * np.array(pulse.corners) - pulse.skirt_center
    return offsets


def _on_skirts(pulse: Chirp, offset: Real) -> Real:
    low, *_, high = transition_bands(pulse)
    return np.where((offset < low) | (offset > high), offset, np.nan)
