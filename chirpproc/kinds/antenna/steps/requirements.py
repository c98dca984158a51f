"""Judging results against a specification, with a guard band on either side of each limit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.inputs.measurement import Measurement
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.specification import OF_PULSE, RESULTS, Requirement, Written, in_words
from chirpproc.kinds.common.lookup import look_up
from chirpproc.units import format_quantity

from .limited import OF_REFLECTION, Candidates, Limited
from .results import Variables
from .verdict import failing_guard_band

DECISION_RULE = (
    "Each limit of the specification has a guard band of one expanded uncertainty (k = {:g}) on either side. A result "
    "passes if it is valid over the whole band and inside the limit by more than the guard band. It fails if a valid "
    "value is outside the limit by more than the guard band, widened for noise as many frequencies are judged. "
    "Anything else is inconclusive."
)
_ORDER = ("pass", "inconclusive", "fail")
# A result is not interpolated to a band's edge between frequencies that are further apart than this ratio.
_WIDEST_STEP = 1.15
_ROUNDING = 1e-9
_MOST_REASONS = 2


@dataclass(frozen=True)
class _Judged:
    """A requirement's ``verdict``. ``margin`` and ``guard_band`` are at the ``frequency`` that decides it."""

    verdict: str
    reason: str
    margin: float = np.nan
    guard_band: float = np.nan
    frequency: float = np.nan
    row: int = 0


@dataclass(frozen=True, eq=False)
class _Limits:
    """A requirement's limits against frequency, over its ``band``. Each is a number or a table."""

    lower: float | xr.DataArray
    upper: float | xr.DataArray
    band: tuple[float, float]

    def at(self, frequency: Real) -> tuple[Real, Real]:
        """Return both limits, which are NaN where they do not apply."""
        inside = (frequency >= self.band[0] * (1 - _ROUNDING)) & (frequency <= self.band[1] * (1 + _ROUNDING))
        lower, upper = (one if isinstance(one, float) else look_up(frequency, one) for one in (self.lower, self.upper))
        return np.where(inside, lower, np.nan), np.where(inside, upper, np.nan)

    @property
    def corners(self) -> Real:
        tables = [one["frequency"].values for one in (self.lower, self.upper) if not isinstance(one, float)]
        return np.unique(np.clip(np.concatenate([self.band, *tables]), *self.band))


def judge_specification(
    manifest: AntennaManifest, measurement: Measurement, candidates: Candidates
) -> tuple[Variables, dict[str, Any]]:
    """Return the variables of every requirement, and the attributes of their joint verdict."""
    frequency, factor = candidates.results["frequency"], candidates.results["coverage_factor"]
    rows, nothing = [], np.full(frequency.size, np.nan)
    for requirement in manifest.specification:
        limited = candidates.limited(requirement)
        if limited and requirement.uncertainty:
            stated = requirement.uncertainty.converted(requirement.unit, difference=True)
            limited = replace(limited, uncertainty=np.hypot(limited.uncertainty, stated))
        limits = _limits(requirement, limited, manifest, measurement, frequency)
        judged = _judge(requirement, limited, limits, candidates)
        drawn = None if requirement.result in OF_PULSE else limited
        lower, upper = limits.at(frequency) if drawn else (nothing, nothing)
        rows.append(
            {
                "requirement_result": requirement.result,
                "requirement_limits": requirement.description,
                "requirement_verdict": judged.verdict,
                "requirement_reason": judged.reason,
                "requirement_margin": judged.margin,
                "requirement_guard_band": judged.guard_band,
                "requirement_frequency": judged.frequency,
                "requirement_value": drawn.values[judged.row] if drawn else nothing,
                "requirement_uncertainty": drawn.uncertainty[judged.row] if drawn else nothing,
                "requirement_min": lower,
                "requirement_max": upper,
            }
        )
    variables: Variables = {name: [row[name] for row in rows] for name in rows[0]}
    return variables, _verdict(manifest, variables) | {"decision_rule": DECISION_RULE.format(factor)}


def _verdict(manifest: AntennaManifest, variables: Variables) -> dict[str, Any]:
    verdict = max(variables["requirement_verdict"], key=_ORDER.index)
    deciding = [at for at, one in enumerate(variables["requirement_verdict"]) if one == verdict]
    # Margins in different units do not compare, so those in dB come first, the least of them ahead.
    margins = {
        at: margin
        for at in deciding
        if manifest.specification[at].unit.startswith("dB")
        and np.isfinite(margin := variables["requirement_margin"][at])
    }
    deciding.sort(key=lambda at: margins.get(at, np.inf))
    count = len(manifest.specification)
    opening = {"pass": "met", "fail": "not met", "inconclusive": "not decided"}[verdict]
    opening += f" in {len(deciding)} of its {count} requirements" * (len(deciding) < count)
    reasons = [variables["requirement_reason"][at] for at in deciding[: 1 if verdict == "pass" else _MOST_REASONS]]
    attributes = {"verdict": verdict, "summary": " ".join([f"The specification is {opening}.", *reasons])}
    return attributes | ({"least_margin": min(margins.values())} if margins else {})


def _limits(
    requirement: Requirement,
    limited: Limited | None,
    manifest: AntennaManifest,
    measurement: Measurement,
    frequency: Real,
) -> _Limits:
    """Without a band, a table's own holds; else a VNA's sweep, or what an oscilloscope or an S11 file has shown."""
    sides: list[float | xr.DataArray] = []
    spans = []
    for key, limit in (("min", requirement.min), ("max", requirement.max)):
        if limit is None or isinstance(limit, Written):
            sides.append(np.nan if limit is None else limit.converted(requirement.unit))
            continue
        sides.append(table := measurement.limits[requirement.result, key, limit])
        spans.append(table["frequency"].values[[0, -1]])
        if requirement.band and np.isnan(look_up(np.array(requirement.band), table)).any():
            cause = f"the table under `{key}` covers {_band(*spans[-1])}, and `band` is {_band(*requirement.band)}"
            raise InputError(manifest.locate(limit.file), cause, "Narrow `band`, or extend the table")
    shown = frequency
    if limited and requirement.result not in OF_PULSE and (measurement.source or requirement.result in OF_REFLECTION):
        known = np.isfinite(limited.values).any(axis=0)
        shown = frequency[known] if known.any() else frequency
    band = requirement.band or ((np.min(spans), np.max(spans)) if spans else (shown[0], shown[-1]))
    return _Limits(sides[0], sides[1], band)


def _judge(requirement: Requirement, limited: Limited | None, limits: _Limits, candidates: Candidates) -> _Judged:
    name, unit, factor = RESULTS[requirement.result].words, requirement.unit, candidates.results["coverage_factor"]
    if limited is None:
        return _Judged("inconclusive", f"The measurement gives no {name} where the specification asks for it.")
    if requirement.result in OF_PULSE:
        frequency, whole, over = np.array(limits.band[:1]), True, ""
    else:
        frequency, limited, whole = _in_band(candidates.results["frequency"], limited, limits)
        over = f" from {_band(*limits.band)}"
    lower, upper = limits.at(frequency)
    values = limited.values
    if requirement.result == "beam_direction":
        middle = np.nan_to_num((lower + upper) / 2)
        values = middle + (values - middle + 180) % 360 - 180
    margin = np.fmin(values - lower, upper - values)
    used, applies = np.isfinite(margin), np.isfinite(np.fmin(lower, upper))
    if not used.any():
        return _Judged("inconclusive", f"There is no valid {name}{over}.")

    response, expanded = candidates.response, factor * limited.uncertainty
    independent = used.sum() * min(response.received[candidates.main].duration / response.axis.period, 1)
    widened = failing_guard_band(expanded, factor, limited.noise, limited.bias, independent)
    failing, doubtful = margin < -widened, margin < expanded
    deciding = failing if failing.any() else doubtful if doubtful.any() else used
    # Of margins that differ by rounding alone, the first is named.
    least = np.where(deciding, margin, np.inf)
    row, column = np.argwhere(least <= least.min() + 1e-6 * abs(least.min()))[0]
    low = not upper[column] - values[row, column] <= margin[row, column]
    side = "below" if low == (margin[row, column] < 0) else "above"
    found = f"{in_words(abs(margin[row, column]), unit, difference=True)} {side} its "
    found += f"{'minimum' if low else 'maximum'} of {in_words((lower if low else upper)[column], unit)}"
    found += f" at {format_quantity(frequency[column], 'Hz')}" if over else ""
    subject, guard_band = (
        f"The {name}{limited.names[row]}",
        (widened if margin[row, column] < 0 else expanded)[row, column],
    )
    if failing.any():
        verdict, reason = "fail", f"{subject} is {found}."
    elif not (whole and used[:, applies].all()):
        verdict, reason = "inconclusive", f"{subject} is valid over only part of the band{over}, and there {found}."
    elif doubtful.any():
        guard = in_words(guard_band, unit, difference=True)
        verdict, reason = "inconclusive", f"{subject} is {found}, within the guard band of {guard}."
    else:
        verdict, reason = "pass", f"{subject} holds{over}: at worst it is {found}."
    at = frequency[column] if over else np.nan
    return _Judged(verdict, reason, float(margin[row, column]), float(guard_band), float(at), int(row))


def _in_band(frequency: Real, limited: Limited, limits: _Limits) -> tuple[Real, Limited, bool]:
    """Return the result at the band's frequencies, edges and corners, and whether the measurement spans the band."""
    low, high = limits.band
    whole = bool(frequency[0] <= low * (1 + _ROUNDING) and frequency[-1] >= high * (1 - _ROUNDING))
    inside = np.flatnonzero((frequency >= low * (1 - _ROUNDING)) & (frequency <= high * (1 + _ROUNDING)))
    corners = limits.corners[(limits.corners > frequency[0]) & (limits.corners < frequency[-1])]
    after = np.searchsorted(frequency, corners)
    apart = np.minimum(frequency[after] - corners, corners - frequency[after - 1]) > _ROUNDING * corners
    kept = apart & (frequency[after] <= _WIDEST_STEP * frequency[after - 1])
    corners, after = corners[kept], after[kept]
    part = (corners - frequency[after - 1]) / (frequency[after] - frequency[after - 1])
    order = np.argsort(judged := np.concatenate([frequency[inside], corners]))
    arrays = [
        np.column_stack([one[:, inside], one[:, after - 1] * (1 - part) + one[:, after] * part])[:, order]
        for one in (limited.values, limited.uncertainty, limited.noise, limited.bias)
    ]
    return judged[order], Limited(limited.names, *arrays), whole


def _band(low: float, high: float) -> str:
    return f"{format_quantity(low, 'Hz')} to {format_quantity(high, 'Hz')}"
