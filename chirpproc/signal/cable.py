"""Coaxial cable loss with its causal phase (Farr and Frost 1996, section V)."""

import math
from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.constants import DECIBELS_PER_NEPER, PORT_IMPEDANCE, SPEED_OF_LIGHT, VACUUM_PERMEABILITY


@dataclass(frozen=True)
class Cable:
    """A matched cable with a loss of ``skin * sqrt(f) + dielectric * f`` nepers, for f in Hz.

    Parameters
    ----------
    skin
        The conductors' loss, in Np / sqrt(Hz).
    dielectric
        The dielectric's loss, in Np / Hz.

    Raises
    ------
    ValueError
        If either is negative.

    References
    ----------
    Farr and Frost (1996), section V.
    """

    skin: float
    dielectric: float = 0.0

    def __post_init__(self) -> None:
        if not (self.skin >= 0 and self.dielectric >= 0):
            raise ValueError("a cable's loss cannot be negative")

    @property
    def beta(self) -> float:
        """The paper's time constant in seconds. The impulse response is 1.8 beta wide."""
        return self.skin**2 / (4 * np.pi)

    def loss(self, frequency: Real) -> Real:
        """Return the loss in dB."""
        return DECIBELS_PER_NEPER * (self.skin * np.sqrt(frequency) + self.dielectric * frequency)

    def loss_at(self, frequency: float) -> float:
        """Return the loss in dB at one frequency in Hz, which is quicker without numpy."""
        return DECIBELS_PER_NEPER * (self.skin * math.sqrt(frequency) + self.dielectric * frequency)

    def response(self, frequency: Real) -> Complex:
        """Return the transfer function without the cable's bulk delay.

            F = exp(-2 sqrt(j w beta)) exp(-b f (1 - j (2 / pi) ln(f / 1 GHz)))

        The first factor is equation 5.3, with the root over beta s, where the paper prints it over beta alone.
        The second is the dielectric loss b f with the phase that causality demands. Its 1 GHz only sets a delay.
        """
        return np.exp(-self.exponent(frequency))

    def exponent(self, frequency: Real) -> Complex:
        """Return -ln of the ``response``: the loss in nepers, and j times the lag in radians."""
        dispersion = 2 / np.pi * np.log(np.maximum(frequency, 1.0) / 1e9)
        skin = self.skin * np.sqrt(frequency) * (1 + 1j)
        exponent: Complex = skin + self.dielectric * frequency * (1 - 1j * dispersion)
        return exponent


@dataclass(frozen=True)
class CableFit:
    """A cable that is fitted to its loss.

    Parameters
    ----------
    cable
        The fitted model.
    residual
        The rms misfit of its loss, in dB.
    delay
        The mean group delay of the data in s, if they have a phase.
    """

    cable: Cable
    residual: float
    delay: float | None = None


def skin_constant(radius: float, conductivity: float) -> float:
    """Return a round conductor's K = sqrt(mu0 / sigma) / (2 pi a).

    Parameters
    ----------
    radius
        a, in m.
    conductivity
        sigma, in S/m.

    Returns
    -------
    float
        In ohm sqrt(s) / m.

    References
    ----------
    Farr and Frost (1996), equation 5.2.
    """
    return math.sqrt(VACUUM_PERMEABILITY / conductivity) / (2 * math.pi * radius)


def cable_from_geometry(
    length: float,
    inner_radius: float,
    conductivity: float,
    *,
    outer_radius: float | None = None,
    impedance: float = PORT_IMPEDANCE,
    loss_tangent: float = 0.0,
    permittivity: float = 1.0,
) -> Cable:
    """Return the coaxial cable with beta = (length K / (4 impedance))^2.

    The dielectric loses pi f length sqrt(permittivity) loss_tangent / c nepers.

    Parameters
    ----------
    length
        In m.
    inner_radius
        Of the inner conductor, in m.
    conductivity
        Of both conductors, in S/m.
    outer_radius
        Of the shield's inside, in m. It adds the shield's loss; the paper counts the inner conductor alone.
    impedance
        In ohm.
    loss_tangent
        Of the dielectric.
    permittivity
        Of the dielectric, relative to vacuum.

    Returns
    -------
    Cable

    Raises
    ------
    ValueError
        If a value is not positive, or the shield does not clear the inner conductor.

    References
    ----------
    Farr and Frost (1996), equation 5.4.
    """
    if not min(length, inner_radius, conductivity, impedance, permittivity) > 0:
        raise ValueError("a cable's length, radius, conductivity, impedance and permittivity must be positive")
    constant = skin_constant(inner_radius, conductivity)
    if outer_radius is not None:
        if outer_radius <= inner_radius:
            raise ValueError("the outer radius must be larger than the inner radius")
        constant += skin_constant(outer_radius, conductivity)
    return Cable(
        skin=math.sqrt(math.pi) * length * constant / (2 * impedance),
        dielectric=math.pi * length * math.sqrt(permittivity) * loss_tangent / SPEED_OF_LIGHT,
    )


def fit_cable_loss(frequency: Real, loss: Real) -> CableFit:
    """Fit a sqrt(f) + b f to a cable's loss by least squares, with neither term negative.

    Parameters
    ----------
    frequency
        In Hz. The loss at a single one is all skin effect.
    loss
        In dB, positive.

    Returns
    -------
    CableFit
        Without a delay.

    Raises
    ------
    ValueError
        If a loss is not finite, or no frequency is positive.
    """
    from scipy.optimize import nnls  # slow to import

    frequency, loss = np.asarray(frequency, dtype=float), np.asarray(loss, dtype=float)
    top = frequency.max()
    if not (top > 0 and np.isfinite(loss).all()):
        raise ValueError("a cable is fitted to finite losses at positive frequencies")
    terms = np.column_stack([np.sqrt(frequency / top), frequency / top * (np.ptp(frequency) > 0)])
    skin, dielectric = nnls(terms, loss / DECIBELS_PER_NEPER)[0]
    cable = Cable(float(skin / np.sqrt(top)), float(dielectric / top))
    return CableFit(cable, float(np.sqrt(np.mean((cable.loss(frequency) - loss) ** 2))))


def fit_cable(frequency: Real, transmission: Complex) -> CableFit:
    """Fit the model to a measured S21, so that it extends past the measured band.

    Only the magnitude is fitted, as it fixes the causal phase.

    Parameters
    ----------
    frequency
        In Hz, rising.
    transmission
        Complex S21.

    Returns
    -------
    CableFit
        Its delay is the slope of the measured phase, and is known only modulo one over the frequency step.

    Raises
    ------
    ValueError
        If there are fewer than two frequencies, or S21 is zero at one.
    """
    if frequency.size < 2 or not transmission.all():
        raise ValueError("a cable is fitted to two or more frequencies at which S21 is not zero")
    fit = fit_cable_loss(frequency, -20 * np.log10(np.abs(transmission)))
    slope = np.polyfit(frequency, np.unwrap(np.angle(transmission)), 1)[0]
    return CableFit(fit.cable, fit.residual, float(-slope / (2 * np.pi)))
