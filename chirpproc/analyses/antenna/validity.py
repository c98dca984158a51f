"""How far a capture's gain can be trusted at each frequency."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Mask, Real
from ...constants import DECIBELS_PER_NEPER
from ...signal.runs import without_short_runs
from .gates import Gating
from .spectra import Measured

_LARGEST_UNCERTAINTY = 0.4  # dB, standard
_LARGEST_BIAS = 1.0  # dB
HALF_POWER = 0.5**0.5


@dataclass(frozen=True, eq=False)
class Errors:
    """A gain's standard ``uncertainty`` from noise in dB, and where both it and the bias are small."""

    uncertainty: Real
    small: Mask


def judge_captures(
    gating: Gating, source: Measured, received: list[Measured], roots: list[int] | None, allowed: Mask, frequency: Real
) -> tuple[Real, Mask]:
    """Return the gain's standard uncertainty in dB, and where it is valid, both on (capture, frequency).

    ``roots`` gives for each capture the one whose root is the fixed antenna, or is None if that antenna is known.
    """
    uncertainty, valid = [], []
    for index, gated in enumerate(gating.received):
        whole = gated.whole and gating.source.whole
        if roots is None:
            terms = [(received[index], 1.0), (source, -1.0)]
        elif index == roots[index]:
            terms = [(received[index], 0.5), (source, -0.5)]
        else:
            terms = [(received[index], 1.0), (received[roots[index]], -0.5), (source, -0.5)]
            whole = whole and gating.received[roots[index]].whole
        errors = gain_errors(terms)
        uncertainty.append(errors.uncertainty)
        valid.append(valid_band(errors, allowed & whole, frequency, gated.gate.duration))
    return np.array(uncertainty), np.array(valid)


def gain_errors(terms: Sequence[tuple[Measured, float]]) -> Errors:
    """Propagate errors to an h_N that is a product of independent spectra, each raised to its power.

    Half of a complex noise's power moves the magnitude: u = 8.686 dB sqrt(sum (power noise / |spectrum|)^2 / 2).
    """
    noise = np.array([spectrum.relative_noise for spectrum, _ in terms])
    bias = np.array([spectrum.relative_bias for spectrum, _ in terms])
    powers = np.array([[power] for _, power in terms])
    uncertainty = DECIBELS_PER_NEPER * np.linalg.norm(powers * noise, axis=0) / np.sqrt(2)
    systematic = DECIBELS_PER_NEPER * np.linalg.norm(powers * bias, axis=0)
    small = (uncertainty <= _LARGEST_UNCERTAINTY) & (systematic <= _LARGEST_BIAS)
    return Errors(uncertainty, small)


def valid_band(errors: Errors, allowed: Mask, frequency: Real, duration: float) -> Mask:
    """Return where the errors are small, above the lowest frequency that a gate of ``duration`` seconds resolves.

    A stretch narrower than that resolution is luck, and is dropped.
    """
    resolution = 1 / duration
    return without_short_runs(errors.small & allowed & (frequency >= resolution), 2 * resolution / frequency[1])


def above_noise(received: Measured, source: Measured, bins: float) -> Mask:
    """Return where a ratio is three times its error over at least ``bins`` bins: enough to follow its phase."""
    errors = [received.relative_noise, received.relative_bias, source.relative_noise, source.relative_bias]
    return without_short_runs(np.linalg.norm(errors, axis=0) < 1 / 3, bins)
