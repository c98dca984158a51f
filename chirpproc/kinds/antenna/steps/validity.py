"""How far a capture's gain can be trusted at each frequency."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Mask, Real
from chirpproc.constants import DECIBELS_PER_NEPER
from chirpproc.signal.runs import without_short_runs

from .spectra import MeasuredSpectrum

_LARGEST_UNCERTAINTY = 0.4  # dB, standard
LARGEST_UNCERTAINTY_NEPERS = _LARGEST_UNCERTAINTY / DECIBELS_PER_NEPER
_LARGEST_BIAS = 1.0  # dB
HALF_POWER_AMPLITUDE = 0.5**0.5


@dataclass(frozen=True, eq=False)
class Errors:
    """A gain's standard ``uncertainty`` from noise, where both it and the ``bias`` are small, and that bias (dB)."""

    uncertainty: Real
    small: Mask
    bias: Real


def terms_of(
    powers: Real, received: list[MeasuredSpectrum], source: MeasuredSpectrum
) -> list[tuple[MeasuredSpectrum, float]]:
    """Return the spectra of which one h_N is a product, each with its power. The source is the last."""
    return [*((received[index], powers[index]) for index in np.flatnonzero(powers)), (source, -powers.sum())]


def judge_captures(
    source: MeasuredSpectrum, received: list[MeasuredSpectrum], powers: Real, allowed: Mask, frequency: Real
) -> tuple[list[Errors], Mask]:
    """Return each gain's errors, and where it is valid on (capture, frequency).

    Each row of ``powers`` holds the power of every received spectrum in one h_N.
    """
    errors, valid = [], []
    for row, own in zip(powers, received, strict=True):
        terms = terms_of(row, received, source)
        usable = allowed.copy()
        for spectrum, _ in terms:
            usable &= spectrum.usable
        errors.append(gain_errors(terms))
        valid.append(valid_band(errors[-1], usable, frequency, own.duration))
    return errors, np.array(valid)


def gain_errors(terms: Sequence[tuple[MeasuredSpectrum, float]]) -> Errors:
    """Propagate errors to an h_N that is a product of independent spectra, each raised to its power.

    Half of a complex noise's power moves the magnitude: u = 8.686 dB sqrt(sum (power noise / |spectrum|)^2 / 2).
    """
    noise = np.array([spectrum.relative_noise for spectrum, _ in terms])
    bias = np.array([spectrum.relative_bias for spectrum, _ in terms])
    powers = np.array([[power] for _, power in terms])
    uncertainty = DECIBELS_PER_NEPER * np.linalg.norm(powers * noise, axis=0) / np.sqrt(2)
    systematic = DECIBELS_PER_NEPER * np.linalg.norm(powers * bias, axis=0)
    small = (uncertainty <= _LARGEST_UNCERTAINTY) & (systematic <= _LARGEST_BIAS)
    return Errors(uncertainty, small, systematic)


def valid_band(errors: Errors, allowed: Mask, frequency: Real, duration: float) -> Mask:
    """Return where the errors are small, above the lowest frequency that a gate of ``duration`` seconds resolves.

    A stretch narrower than that resolution is luck, and is dropped.
    """
    resolution = 1 / duration
    shortest = 2 * resolution / (frequency[1] - frequency[0]) if resolution else 0
    return without_short_runs(errors.small & allowed & (frequency >= resolution), shortest)


def above_noise(received: MeasuredSpectrum, source: MeasuredSpectrum, bins: float) -> Mask:
    """Return where a ratio is three times its error over at least ``bins`` bins: enough to follow its phase."""
    errors = [received.relative_noise, received.relative_bias, source.relative_noise, source.relative_bias]
    return without_short_runs(np.linalg.norm(errors, axis=0) < 1 / 3, bins)
