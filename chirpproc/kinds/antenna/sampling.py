"""An antenna's results at round or chosen frequencies, which lie between those of its report."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from chirpproc.arrays import Mask, Real
from chirpproc.signal.antenna import antenna_factor, response_magnitude

from .curves import coverage_factor

INTERPOLATION = "interpolation"
# As many as fit on the first printed page.
_MOST_ROUND = 20
# A step of over a quarter of its frequency, and a twentieth of the span, lies between spot frequencies or between two
# bands. The antenna may do anything there.
_WIDEST_STEP, _WIDEST_SHARE = 0.25, 0.05
# Frequencies that differ by this part are one, written with other digits.
_SAME = 1e-9


def round_frequencies(frequency: Real, valid: Mask) -> Real:
    """Return round frequencies in Hz across the ``valid`` ones, or those themselves if they are few."""
    known = frequency[valid]
    if known.size <= _MOST_ROUND:
        return known
    low, high = known[0] * (1 - _SAME), known[-1] * (1 + _SAME)
    decades = 10.0 ** np.arange(13)
    steps = np.outer(decades, [1, 2, 5]).ravel()
    step = steps[np.argmax((high - low) / steps < _MOST_ROUND)]
    # The first step of a wide band spans octaves.
    lower = np.outer(decades, [1, 2, 3, 5, 7]).ravel()
    even = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
    return np.concatenate([lower[(lower >= low) & (lower < step)], even])


def at_frequencies(report: xr.Dataset, wanted: Real) -> xr.Dataset:
    """Return the report's levels at the ``wanted`` frequencies in Hz, by linear interpolation in dB.

    A result is valid only between valid neighbours, and is NaN where nothing was measured nearby. What the gain's
    curvature may add between two points joins the uncertainty, and the budget as ``interpolation``. Phases and whatever
    else cannot be interpolated are left out.
    """
    frequency = report["frequency"].values
    lower = np.clip(np.searchsorted(frequency, wanted * (1 + _SAME)) - 1, 0, None)
    upper = np.clip(np.searchsorted(frequency, wanted * (1 - _SAME)), lower, frequency.size - 1)
    step = frequency[upper] - frequency[lower]
    part = np.divide(wanted - frequency[lower], step, out=np.zeros(wanted.size), where=step > 0)
    measured = (wanted >= frequency[0] * (1 - _SAME)) & (wanted <= frequency[-1] * (1 + _SAME))
    measured &= step <= np.maximum(_WIDEST_STEP * frequency[lower], _WIDEST_SHARE * np.ptp(frequency))

    levels = {"frequency": xr.Variable("frequency", wanted, report["frequency"].attrs)}
    for name, variable in report.variables.items():
        if variable.dims[-1:] == ("frequency",) and variable.attrs["units"].startswith("dB"):
            with np.errstate(invalid="ignore"):  # a margin may be infinite
                values = (1 - part) * variable.values[..., lower] + part * variable.values[..., upper]
            levels[str(name)] = xr.Variable(variable.dims, np.where(measured, values, np.nan), variable.attrs)
    found = report.drop_dims("frequency").assign(levels)
    valid = report["valid"].values
    found["valid"] = report["valid"].dims, valid[:, lower] & valid[:, upper] & measured, report["valid"].attrs
    found["antenna_factor"].values = antenna_factor(response_magnitude(wanted, found["realized_gain"].values) + 0j)

    gain = np.where(valid, report["realized_gain"].values, np.nan)
    # The estimate is taken as the limit of a rectangular distribution.
    error = np.nan_to_num(_interpolation_error(frequency, gain, lower, upper, part)) / np.sqrt(3)
    return _with_cause(found, error, coverage_factor(report))


def _interpolation_error(
    frequency: Real, gain: Real, lower: NDArray[np.intp], upper: NDArray[np.intp], part: Real
) -> Real:
    """Return |G''| (f - f0) (f1 - f) / 2 in dB. Two points alone show no curvature, so half their difference stands."""
    curvature = np.full(gain.shape, np.nan)
    if frequency.size > 2:
        curvature[:, 1:-1] = 2 * np.abs(np.diff(np.diff(gain) / np.diff(frequency))) / (frequency[2:] - frequency[:-2])
    midway = np.fmax(curvature[:, lower], curvature[:, upper]) * (frequency[upper] - frequency[lower]) ** 2 / 8
    error: Real = (
        4 * part * (1 - part) * np.where(np.isnan(midway), np.abs(gain[:, upper] - gain[:, lower]) / 2, midway)
    )
    return error


def _with_cause(found: xr.Dataset, error: Real, factor: float) -> xr.Dataset:
    standard = found["realized_gain_uncertainty"]
    standard.values = np.hypot(standard.values, error)
    expanded = {"units": "dB", "long_name": "expanded uncertainty of the realized gain"}
    found["realized_gain_expanded_uncertainty"] = standard.dims, factor * standard.values, expanded
    if "uncertainty_budget" not in found:
        return found
    budget, names = found["uncertainty_budget"], found["cause_name"]
    found = found.drop_dims("cause").assign_coords(cause_name=("cause", [*names.values, INTERPOLATION], names.attrs))
    return found.assign(uncertainty_budget=(budget.dims, np.concatenate([budget.values, [error]]), budget.attrs))
