"""A measured gain less that of any model, a theory or a table, and the verdict on it."""

from dataclasses import replace
from typing import Any

import numpy as np

from chirpproc.arrays import Mask, Real
from chirpproc.constants import DECIBELS_PER_NEPER
from chirpproc.kinds.antenna.inputs.captures import Capture
from chirpproc.kinds.antenna.theory import Comparison
from chirpproc.signal.ripple import FittedEcho, fit_echo

from .measuring import ECHO_CAUSES
from .response import Response
from .results import Variables
from .verdict import Deviation, failing_guard_band, judge

_FEWEST_FOR_ECHO = 16  # frequencies, since an echo's four parameters would explain any handful


def judge_gain(
    model: Comparison, gain: Real, response: Response, results: Variables, captures: list[Capture], main: int
) -> tuple[Variables, dict[str, Any]]:
    """Return the deviation from a model's ``gain``, in dBi on (capture, frequency), and the verdict's attributes.

    The gain is NaN where there is no model. The verdict is on the modelled captures on boresight, or else the main one.
    """
    modelled = [np.isfinite(row).any() for row in gain]
    judged = [index for index, one in enumerate(captures) if modelled[index] and one.is_boresight]
    judged = judged or [main] * bool(modelled[main])
    shown = main if main in judged or not judged else judged[0]
    difference, used = results["realized_gain"] - gain, compared_band(model, gain, results)
    variables: Variables = {
        "model_gain": gain,
        "gain_deviation": difference,
        "mean_deviation": _mean(difference, used),
        "rms_deviation": np.sqrt(_mean(difference**2, used)),
    }
    if model.band:
        variables |= {"band_start": model.band[0], "band_stop": model.band[1]}
    if model.tolerance:
        variables["tolerance"] = model.tolerance

    axis, factor = response.axis, results["coverage_factor"]
    expanded = results["realized_gain_expanded_uncertainty"][judged]
    echoes = results["uncertainty_budget"][np.isin(results["cause_name"], ECHO_CAUSES)][:, judged]
    noise, bias = (one[judged][:, axis.reported] for one in (response.uncertainty, response.bias))
    independent = used[judged].sum() * min(response.received[shown].duration / axis.period, 1)
    hidden = (
        DECIBELS_PER_NEPER
        * np.abs(response.powers)
        @ np.array([one.hidden + 0 * axis.frequency for one in response.received])
    )
    deviation = Deviation(
        frequency=results["frequency"],
        values=difference[judged],
        valid=(results["valid"] & np.isfinite(gain))[judged],
        expanded=expanded,
        from_echoes=np.maximum(factor * np.linalg.norm(echoes, axis=0), hidden[judged][:, axis.reported]),
        guard_band=failing_guard_band(expanded, factor, noise, bias, independent),
    )
    verdict = judge(model, deviation, lambda row, band: _echo(response, judged[row], deviation, row, band))
    return variables, verdict | {"model_capture": np.int32(shown)}


def compared_band(model: Comparison, gain: Real, results: Variables) -> Mask:
    """Return where, on (capture, frequency), a valid gain in the model's band has a modelled one."""
    low, high = model.band or (0, np.inf)
    used: Mask = results["valid"] & (results["frequency"] >= low) & (results["frequency"] <= high) & np.isfinite(gain)
    return used


def _echo(response: Response, capture: int, deviation: Deviation, row: int, band: Mask) -> FittedEcho | None:
    """Return the echo that best explains a deviation, unless it is known not to be the range's."""
    if np.count_nonzero(band) < _FEWEST_FOR_ECHO:
        return None
    spectra, scale = response.spectra, DECIBELS_PER_NEPER * response.powers[capture].sum()
    echo = fit_echo(deviation.frequency[band], deviation.values[row, band] / scale, response.received[capture].duration)
    if echo.size > 2 * (spectra.reflectivity or 1) or abs(echo.delay - spectra.own_reflection) < echo.delay / 10:
        return None
    return replace(echo, ripple=scale * echo.ripple)


def _mean(values: Real, used: Mask) -> Real:
    count = used.sum(axis=1)
    return np.where(count > 0, np.sum(values, axis=1, where=used) / np.maximum(count, 1), np.nan)
