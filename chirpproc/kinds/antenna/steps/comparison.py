"""The measurement beside its model: overlays in frequency, time and angle, and the figures that compare them."""

from typing import Any, cast

import numpy as np

from chirpproc.arrays import Complex, Mask, Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.kinds.antenna.inputs.captures import Capture
from chirpproc.kinds.antenna.theory import ComparedModel
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.models.impulse_antenna import ImpulseAntenna, Plane
from chirpproc.signal.antenna import decibels, realized_gain
from chirpproc.signal.fourier import Grid, inverse
from chirpproc.signal.metrics import fidelity
from chirpproc.units import format_quantity

from .model_fit import fit_results
from .response import Response, centring
from .results import Variables, to_time
from .verdict import allowance, judge

_ANGLES = 61
_CLEAR = 3  # standard uncertainties by which a gain must exceed the physical limit


def compare(
    model: ComparedModel,
    response: Response,
    results: Variables,
    captures: list[Capture],
    normalizations: list[int],
    main: int,
    warnings: Warnings,
) -> tuple[Variables, dict[str, Any]]:
    """Return the comparison's variables, and the report's attributes that it decides."""
    antenna, axis, frequency = model.build(), response.axis, results["frequency"]
    modelled = np.array([one.polarization == "co" and abs(_wrapped(one.angle)) <= 90 for one in captures])
    if "antenna" in results:
        main = results["antenna"].index(model.antenna) if model.antenna else main
        modelled = np.arange(len(captures)) == main
    theory = np.full(response.plain.shape, np.nan, complex)
    pulses, likeness = np.full(results["impulse_response"].shape, np.nan), np.full(len(captures), np.nan)
    # Within a limited band the plateau pulls the peak aside, in the model as in the measurement.
    shaping = response.shaping * centring(antenna.response(axis.frequency) * response.shaping, axis)
    for index in np.flatnonzero(modelled):
        theory[index] = _response(antenna, axis.frequency, captures[index].angle, captures[index].plane)
        pulses[index] = to_time(axis, theory[index] * shaping, results["time"])
        if response.has_phase and response.valid[index].any():
            pair = response.filtered[index], theory[index] * shaping
            likeness[index] = fidelity(*(axis.on_grid(one * response.valid[index]) for one in pair))
    gain = realized_gain(frequency, theory[:, axis.reported])
    deviation = results["realized_gain"] - gain

    judged = [index for index, one in enumerate(captures) if modelled[index] and one.is_boresight]
    judged = judged or [main] * bool(modelled[main])
    shown = main if main in judged or not judged else judged[0]
    low, high = model.band or (0, np.inf)
    used = results["valid"] & (frequency >= low) & (frequency <= high) & modelled[:, None]
    variables: Variables = {
        "model_gain": gain,
        "gain_deviation": deviation,
        "mean_deviation": _mean(deviation, used),
        "rms_deviation": np.sqrt(_mean(deviation**2, used)),
        "model_impulse_response": pulses,
        "fidelity": likeness,
        "model_effective_height": antenna.effective_height,
        "model_impulse_area": antenna.impulse_area,
        "model_aperture_efficiency": antenna.aperture_efficiency,
    }
    scale = 10 ** (variables["mean_deviation"][shown] / 20) if captures[shown].is_boresight else np.nan
    variables |= {"effective_height": scale * antenna.effective_height, "impulse_area": scale * antenna.impulse_area}
    own = modelled if "antenna" in results else np.ones(len(captures), bool)
    variables |= _against_aperture(antenna, results, own, warnings)
    if "cut_plane" in results:
        variables |= _patterns(antenna, response, results, captures, normalizations, used[shown])
    if model.fit:
        variables |= fit_results(model, response, results, shown, used[shown] & captures[shown].is_boresight, warnings)
    if model.band:
        variables |= {"band_start": low, "band_stop": high}
    if model.tolerance:
        variables["tolerance"] = model.tolerance
    uncertainty = results["realized_gain_uncertainty"][judged]
    noise, bias = (one[judged][:, axis.reported] for one in (response.uncertainty, response.bias))
    independent = used[judged].sum() * min(response.received[shown].duration / axis.period, 1)
    allowed = allowance(uncertainty, noise, bias, independent)
    verdict = judge(model, frequency, deviation[judged], results["valid"][judged], 2 * uncertainty, allowed)
    return variables, verdict | {"model": model.type, "model_capture": np.int32(shown)}


def _wrapped(angle: float) -> float:
    """Return a turntable's angle in degrees between -180 and 180."""
    return (angle + 180) % 360 - 180


def _response(antenna: ImpulseAntenna, frequency: Real, angle: float, plane: str) -> Complex:
    return antenna.response(frequency, np.radians(_wrapped(angle)), cast(Plane, plane))


def _mean(values: Real, used: Mask) -> Real:
    count = used.sum(axis=1)
    return np.where(count > 0, np.sum(values, axis=1, where=used) / np.maximum(count, 1), np.nan)


def _against_aperture(antenna: ImpulseAntenna, results: Variables, own: Mask, warnings: Warnings) -> Variables:
    """Return the efficiency and the limit 4 pi A / wavelength^2, which holds for an aperture a wavelength across."""
    frequency = results["frequency"]
    wavelengths = antenna.diameter * frequency / SPEED_OF_LIGHT
    excess = np.where(own[:, None], results["realized_gain"] - decibels(np.pi * wavelengths), np.nan)
    flagged = results["valid"] & (wavelengths >= 1) & (excess > _CLEAR * results["realized_gain_uncertainty"])
    if flagged.any():
        worst = np.unravel_index(np.argmax(np.where(flagged, excess, 0)), flagged.shape)
        warnings.add(
            f"The gain exceeds the physical limit of a {antenna.diameter:.3g} m aperture, by {excess[worst]:.1f} dB at "
            f"{format_quantity(frequency[worst[1]], 'Hz')}. Check `distance`, `attenuation`, `cables` and `diameter`."
        )
    return {
        "aperture_efficiency": 10 ** (excess / 10),
        "aperture_limit": np.where(wavelengths >= 1, decibels(np.pi * wavelengths), np.nan),
        "exceeds_aperture_limit": flagged,
    }


def _patterns(
    antenna: ImpulseAntenna,
    response: Response,
    results: Variables,
    captures: list[Capture],
    normalizations: list[int],
    used: Mask,
) -> Variables:
    """Return the model's patterns over the measured angles, relative to the capture that the measured ones are."""
    measured = np.clip([_wrapped(one.angle) for one in captures], -90, 90)
    if not np.ptp(measured):
        return {}
    angles = np.linspace(measured.min(), measured.max(), _ANGLES)
    bins = np.flatnonzero(used if used.any() else np.ones(used.size))
    chosen = results["frequency"][np.unique(bins[(np.array([0.15, 0.45, 0.8]) * bins.size).astype(int)])]
    # The model is short, so a coarse grid up to the filter's end gives its peak, however long the records are.
    axis = response.axis
    top = axis.frequency[np.flatnonzero(response.shaping >= 1e-3 * response.shaping.max())[-1]]
    grid = Grid.covering(4 * (antenna.round_trip + antenna.diameter / SPEED_OF_LIGHT) + 128 / top, 0.5 / top)
    shaping = np.interp(grid.frequency, axis.frequency, response.shaping, left=0, right=0)

    def levels(angle: float, plane: str) -> Real:
        if abs(_wrapped(angle)) > 90:
            return np.full(chosen.size + 1, np.nan)
        values = _response(antenna, np.concatenate([chosen, grid.frequency]), angle, plane)
        pulse = inverse(values[chosen.size :] * shaping, grid, 0.0, oversampling=8).values
        return decibels(np.append(np.abs(values[: chosen.size]), np.abs(pulse).max()))

    cuts = []
    for plane in results["cut_plane"]:
        normalization = captures[
            next(normalizations[index] for index, one in enumerate(captures) if one.plane == plane)
        ]
        cuts.append(
            np.array([levels(angle, plane) for angle in angles]) - levels(normalization.angle, normalization.plane)
        )
    return {
        "model_angle": angles,
        "pattern_frequency": chosen,
        "model_pattern": np.array(cuts)[..., :-1],
        "model_peak_pattern": np.array(cuts)[..., -1],
    }
