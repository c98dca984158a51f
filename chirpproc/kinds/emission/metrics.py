"""A reading's bandwidths, roll-off and spurs, and where it exceeds theory."""

from typing import Any

import numpy as np

from chirpproc.arrays import Real
from chirpproc.masks.verdict import inside
from chirpproc.signal.antenna import decibels
from chirpproc.signal.traces import band_edges, find_spurs, main_band, occupied_bandwidth, roll_off

from .judging import smearing
from .reading import Reading
from .theory import Theory

DROPS = (3, 20, 40)
# For errors in the edge times and in the instrument's flatness.
_BOUND_TOLERANCE = 1.0
_MOST_LIFT = 3.0
# The roll-off is fitted where noise and aliasing can add no more than this.
_CLEAN = 1.5


def lift_of(reading: Reading, theory: Theory) -> float:
    """Return the dB by which the ripple that sets theory's peak can be missing from the reading's."""
    if reading.origin == "theory":
        return 0.0
    missed = -float(theory.exact(reading.frequency).max())
    return min(missed, _MOST_LIFT)


def spectrum_values(reading: Reading, theory: Theory | None, uncertainty: float) -> dict[str, Any]:
    frequency, peak = reading.frequency, 0.0 if reading.origin == "theory" else reading.level[reading.peak]
    level, ceiling = reading.level - peak, reading.ceiling - peak
    values: dict[str, Any] = {"frequency": frequency, "level": level, "peak_frequency": frequency[reading.peak]}
    certain = reading.least - peak - sum(allowance.below for allowance in reading.allowances)
    allowed = np.full(level.size, -np.inf)
    if theory:
        lift = lift_of(reading, theory)
        values |= theory.values(frequency, lift)
        allowed = _allowed(reading, theory) + lift + uncertainty
    else:
        values["bound"] = np.full(level.size, np.nan)
    if reading.origin != "theory":
        values["noise_floor"] = np.where(np.isfinite(reading.floor), reading.floor - peak, np.nan)
        if theory:
            exceeds = certain > allowed
            excess = np.where(exceeds, level - values["bound"], 0)
            at = frequency[np.argmax(excess)] if exceeds.any() else np.nan
            values |= {"exceeds_bound": exceeds, "bound_excess": excess.max(), "bound_excess_frequency": at}
    if reading.quantity != "relative":
        values[{"field": "peak_field", "eirp": "peak_eirp", "power": "peak_level"}[reading.quantity]] = peak
    sound = inside(frequency, reading.covered)
    sound = sound if sound[reading.peak] else np.ones_like(sound)
    own = reading.own_level - peak
    return values | _occupancy(frequency[sound], own[sound], ceiling[sound], certain[sound], allowed[sound])


def _allowed(reading: Reading, theory: Theory) -> Real:
    """Return the bound as an instrument would show it: through its filter, which also smooths the top's ripple."""
    allowed = theory.bound(reading.frequency)
    if reading.origin == "trace":
        radar, frequency = theory.radar, reading.frequency
        blur = 2 * np.nan_to_num(reading.rbw, nan=radar.widest_resolution) + np.gradient(frequency) / 2
        nearer = frequency - np.clip(frequency - radar.carrier, -blur, blur)
        ripple = max(float(decibels(theory.peak * np.sqrt(abs(radar.pulse.rate)))), 0) if radar.sweep else 0.0
        allowed = np.maximum(allowed, theory.bound(nearer)) + ripple + smearing(reading, radar)
    return allowed + _BOUND_TOLERANCE


def _occupancy(frequency: Real, level: Real, ceiling: Real, certain: Real, allowed: Real) -> dict[str, Any]:
    spurs = find_spurs(frequency, level, np.maximum(ceiling, allowed))
    signal = (level > ceiling) & ~spurs.occupy
    edges = {drop: band_edges(frequency, level, drop, signal) for drop in DROPS}
    values: dict[str, Any] = {f"bandwidth_{drop}db": high - low for drop, (low, high) in edges.items()}
    power = np.where(level > ceiling, 10 ** (level / 10), 0)
    values["occupied_bandwidth"] = occupied_bandwidth(frequency, power) if np.isfinite(edges[20]).all() else np.nan
    center, _ = main_band(frequency, level)
    slopes = []
    for side, sign in enumerate((-1, 1)):
        distance = sign * (frequency - center)
        # A chirp's skirt is steeper beside its sweep, so the fit starts further out where the data allow.
        starts = [abs(edges[drop][side] - center) * times for drop, times in ((20, 4), (40, 1), (20, 2))]
        found = np.nan
        for start in starts:
            skirt = signal & (distance >= start) & (certain > level - _CLEAN)
            found = roll_off(distance[skirt], level[skirt]) if np.isnan(found) else found
        slopes.append(found)
    values |= {"roll_off": slopes, "side_name": np.array(["below", "above"])}
    if spurs.peaks.size:
        values |= {"spur_frequency": frequency[spurs.peaks], "spur_level": level[spurs.peaks]}
    return values
