"""Whether a VNA sweep resolves its response in time, and its noise either way."""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.signal.fourier import delay_factor
from chirpproc.signal.scatter import scatter_noise
from chirpproc.signal.vna import MINIMUM_POINTS, bulk_delay, is_even, sweep_noise

# Fewer points allow no gate, and an antenna's own variation between them is hard to tell from noise.
FEWEST_GATED = 32
# Noise of this part of S21 is about to cost a gain its validity.
_NOTABLE = 0.04
# Two estimates of one noise differ by less than this ratio of powers.
_ALIKE = 9.0
# No antenna scatters by this part of S21 between equal steps; only noise does.
_WILD = 0.4


@dataclass(frozen=True)
class Obstacle:
    """Why a sweep gives no pulse, and its ``mend``. ``hides_noise`` is true if the noise cannot be estimated either."""

    cause: str
    mend: str
    hides_noise: bool = False


def find_obstacle(frequency: Real, values: Complex, has_phase: bool, flight: float) -> Obstacle | None:
    """Return what keeps a sweep from being gated and from giving an impulse response. ``flight`` is a delay in s."""
    count, size = frequency.size, np.abs(values)
    spots = Obstacle(
        f"the sweep has only {count} spot frequenc{'ies' if count > 1 else 'y'}",
        "sweep 32 or more equal steps",
        hides_noise=True,
    )
    scatter = scatter_noise(size)
    few = count < FEWEST_GATED and (count < MINIMUM_POINTS or _varies(frequency, size, scatter))
    if not has_phase:
        return Obstacle("S21 has no phase", "save the phase too", hides_noise=few)
    if count < MINIMUM_POINTS:
        return spots
    by_delay = sweep_noise(values * delay_factor(frequency, -bulk_delay(frequency, values, flight)))
    notable = by_delay > (_NOTABLE * size) ** 2
    if few and notable.any():
        return spots
    # What fills every delay and yet leaves the magnitude smooth is the antenna's own ringing, not noise.
    smooth = scatter < (_NOTABLE * size) ** 2
    if np.count_nonzero(smooth & notable & (by_delay > _ALIKE * scatter)) > smooth.sum() / 4:
        return Obstacle("the response outlasts the delay that the frequency step shows", "sweep in finer, equal steps")
    return None


def _varies(frequency: Real, size: Real, scatter: Real) -> bool:
    """Say whether a short sweep's scatter may be the antenna's own. Far under a resonance's peak it is noise."""
    noise = np.sqrt(scatter.max())
    if is_even(frequency) and not _NOTABLE**2 * size.max() < noise < _WILD * np.median(size):
        return False
    return bool(noise > _NOTABLE * size.min())


def noise_of(advanced: Complex, has_phase: bool, obstacle: Obstacle | None, *, filtered: bool = False) -> Real:
    """Return the expected |noise|^2 of a sweep, or of rows of them, whose bulk delay is removed.

    The steep edges of a sweep that may be ``filtered`` fill every delay too, and are no noise.
    """
    if obstacle and obstacle.hides_noise:
        return np.zeros(advanced.shape)
    # A magnitude shows the half of the noise that is in phase with the signal.
    by_delay = sweep_noise(advanced) if has_phase else 2 * sweep_noise(np.abs(advanced).astype(complex))
    if not (obstacle or filtered):
        return by_delay
    scatter = scatter_noise(np.abs(advanced))
    return np.where(by_delay > _ALIKE * scatter, scatter, by_delay)
