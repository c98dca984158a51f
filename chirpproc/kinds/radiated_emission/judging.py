"""Comparing a train of impulses with a limit, as read with that limit's own bandwidth and detector."""

from dataclasses import replace

import numpy as np

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.masks import Allowance, Judgement, Limit, field_to_eirp, judge
from chirpproc.masks.verdict import joined_bands, known_bands
from chirpproc.models.impulse_train import Reading, energy_density, near_line, power_factor
from chirpproc.signal.antenna import decibels
from chirpproc.units import format_bands

from .manifest import RadiatedEmissionManifest
from .transmitter import Spectrum

LEVEL_UNITS = {"relative": "dB", "power": "dBm", "eirp": "dBm", "field": "dBuV/m"}
# The level in dBm that stands for no emission, between spectral lines.
_NOTHING = -200.0
# The least and the most that each detector can read.
_READINGS: dict[str, tuple[Reading, Reading]] = {
    "peak": ("peak", "peak"),
    "quasi-peak": ("rms", "peak"),
    "rms": ("rms", "rms"),
    "average": ("average", "average"),
}


def eirp(spectrum: Spectrum, rate: float, bandwidth: float, reading: Reading) -> Real:
    """Return the dBm that an ideal filter passes, and NaN where the spectrum is not valid."""
    watts = energy_density(spectrum.field) * power_factor(rate, bandwidth, reading)
    level = 10 * np.log10(
        np.maximum(1e3 * watts * near_line(spectrum.frequency, rate, bandwidth), 10 ** (_NOTHING / 10))
    )
    return np.where(spectrum.valid, level, np.nan)


def judge_train(
    limit: Limit, spectrum: Spectrum, duration: float, manifest: RadiatedEmissionManifest
) -> tuple[Real, Judgement]:
    """Return the level in the limit's own terms, and the judgement. One pulse lasts for ``duration`` (s)."""
    rate, is_relative = manifest.repetition_rate, limit.quantity == "relative"
    bandwidth, detector = (1e6, "rms") if is_relative else (limit.bandwidth, limit.detector)
    if not bandwidth or detector not in _READINGS:
        cause = f"the level of impulses depends on the bandwidth and detector, and {limit.name} does not fix them"
        raise InputError(manifest.path, cause, f"Give the mask its `rbw`, and a `detector` of {', '.join(_READINGS)}")
    least, most = _READINGS[detector]
    level = eirp(spectrum, rate, bandwidth, most)
    guard_bands = _measurement_guard_bands(spectrum, level, is_relative, manifest.uncertainty)
    shift = field_to_eirp(limit.distance or manifest.distance) if limit.quantity == "field" else 0.0
    shift = float(np.nanmax(level)) if is_relative else shift
    presumed = eirp(replace(spectrum, field=spectrum.presumed + 0j, valid=~spectrum.valid), rate, bandwidth, most)
    if (suspect := presumed - shift > limit.level(spectrum.frequency)).any():
        bands = format_bands(joined_bands(spectrum.frequency, suspect, 0.02 * spectrum.frequency[-1]))
        caveat = f"the pulser is strong enough to break the limit where the antenna is not valid ({bands})"
        limit = replace(limit, reservations=(*limit.reservations, caveat))
    if not is_relative:
        ideal = power_factor(rate, bandwidth, most)
        lower = 10 * np.log10(ideal / power_factor(rate, bandwidth, least))
        rounded = 10 * np.log10(max(power_factor(rate, bandwidth, most, gaussian=True) / ideal, 1))
        resolved = 20 * np.log10(max(duration * bandwidth, 1)) if most == "peak" else 0
        guard_bands += [
            Allowance("a quasi-peak reading lies between the average and the peak, and has to be measured", lower),
            Allowance(f"an analyser's Gaussian filter reads {rounded:.1f} dB more than an ideal one", above=rounded),
            Allowance("the pulse outlasts the filter's response, so its peak may read lower", resolved),
        ]
    covered = known_bands(spectrum.frequency, spectrum.valid)
    return level - shift, judge(limit, spectrum.frequency, level - shift, covered, guard_bands, join=1.5 * rate)


def _measurement_guard_bands(spectrum: Spectrum, level: Real, is_relative: bool, stated: float) -> list[Allowance]:
    """Allow for two standard uncertainties of the gain, and for three times the noise of the pulser's record."""
    gain = 2 * np.nan_to_num(spectrum.uncertainty)
    share = np.nan_to_num(3 * spectrum.noise / np.maximum(np.abs(spectrum.field), 1e-300)) * (level > _NOTHING)
    stated = 0.0 if is_relative else stated
    return [
        Allowance("the margin is within two standard uncertainties of the antenna's gain", gain, gain),
        Allowance("the pulser's record is too noisy there", -decibels(1 - share), decibels(1 + share)),
        Allowance(f"the margin is within the uncertainty of {stated:g} dB", stated, stated),
    ]
