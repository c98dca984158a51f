"""The one noise filter of a scan."""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Complex, Mask, Real
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.signal.regularization import (
    Frequencies,
    StrengthCurve,
    butterworth_strength,
    choose_regularization,
    filter_gain,
    integrated,
    weighting,
)

from .spectra import MeasuredSpectrum
from .validity import above_noise


@dataclass(frozen=True, eq=False)
class Filter:
    """The filter's ``gain`` on the grid, its ``strength``, and the estimated error against strength."""

    gain: Real
    strength: float
    curve: StrengthCurve


def design_filter(
    manifest: AntennaManifest,
    received: MeasuredSpectrum,
    source: MeasuredSpectrum,
    path: Complex,
    grid: Frequencies,
    duration: float,
    shared: Mask | bool = True,
) -> Filter:
    """Design the filter on the main capture, whose gate lasts ``duration`` seconds.

    Every capture shares it, so that peaks and widths compare across angles. Its X is the source times
    the known ``path``: where a cable has taken the signal, the filter closes, and the correction adds no noise.
    Three antennas are known only over the band that is ``shared`` by their pairings.
    """
    settings = manifest.deconvolution
    excitation = source.values * path
    # The top of the band can be noise alone, and a slope's noise is largest there.
    scale = np.abs(excitation * np.where(source.relative_noise < 0.2, 1, 1e-3)).max()
    order = settings.order or 4
    weightings = weighting(settings.filter, integrated(excitation / scale, grid), grid, order)
    reliable = above_noise(received, source, grid.period / duration) & shared
    curve = choose_regularization(
        # What lies under the first reliable frequency is dealt with apart from the filter.
        received.values * (np.arange(reliable.size) >= np.argmax(reliable)),
        excitation / scale,
        weightings,
        output_noise=received.noise_power,
        input_noise=source.noise_power * np.abs(path / scale) ** 2,
        oversampling=grid.period / duration,
        # A root has the right sign only as far as the phase can be followed.
        usable=reliable if not manifest.has_reference and reliable.any() else True,
    )
    if settings.cutoff:
        strength = butterworth_strength(settings.cutoff, grid.interval, order)
    else:
        strength = curve.chosen if settings.strength == "auto" else settings.strength
    return Filter(filter_gain(weightings, strength), strength, curve)
