"""The measurement beside its model: overlays in frequency, time and angle, and the figures that compare them."""

from typing import Any

import numpy as np

from chirpproc.arrays import Complex, Mask, Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.kinds.antenna.inputs.captures import Capture
from chirpproc.kinds.antenna.theory import ComparedModel
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.models.impulse_antenna import ImpulseAntenna
from chirpproc.signal.antenna import decibels, realized_gain
from chirpproc.signal.fourier import Grid, inverse
from chirpproc.signal.metrics import fidelity
from chirpproc.units import format_quantity

from .deviation import compared_band, judge_gain
from .model_fit import fit_results
from .response import Response, centring
from .results import Variables, to_time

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
    antenna = model.build()
    modelled = own = np.ones(len(captures), bool)
    if "antenna" in results:
        main = results["antenna"].index(model.antenna) if model.antenna else main
        modelled = own = np.arange(len(captures)) == main
    modelled = modelled & [one.polarization == "co" and _is_modelled(one.angle, one.plane) for one in captures]
    gain, in_time = _modelled(antenna, response, results, captures, modelled)
    variables, verdict = judge_gain(model, gain, response, results, captures, main)
    shown = int(verdict["model_capture"])
    used, on_boresight = compared_band(model, gain, results)[shown], captures[shown].is_boresight
    variables |= in_time | _sizes(antenna, variables["mean_deviation"][shown] if on_boresight else np.nan)
    variables |= _against_aperture(antenna, results, own, warnings)
    if "cut_plane" in results:
        variables |= _patterns(antenna, response, results, captures, normalizations, used)
    if model.fit:
        variables |= fit_results(model, response, results, shown, used & on_boresight, warnings)
    return variables, verdict | {"model": model.type}


def _modelled(
    antenna: ImpulseAntenna, response: Response, results: Variables, captures: list[Capture], modelled: Mask
) -> tuple[Real, Variables]:
    """Return the model's gain for each capture, and its pulse through the measurement's filter with its fidelity."""
    axis = response.axis
    theory = np.full(response.plain.shape, np.nan, complex)
    pulses, likeness = np.full(results["impulse_response"].shape, np.nan), np.full(len(captures), np.nan)
    # Within a limited band the plateau pulls the peak aside, in the model as in the measurement.
    shaping = response.shaping * centring(antenna.response(axis.frequency) * response.shaping, axis)
    for index in np.flatnonzero(modelled):
        theory[index] = _response(antenna, axis.frequency, captures[index].angle, captures[index].plane)
        pulses[index] = to_time(axis, theory[[index]] * shaping, results["time"])[0]
        if response.has_phase and response.valid[index].any():
            pair = response.filtered[index], theory[index] * shaping
            likeness[index] = fidelity(*(axis.on_grid(one * response.valid[index]) for one in pair))
    gain = realized_gain(results["frequency"], theory[:, axis.reported])
    return gain, {"model_impulse_response": pulses, "fidelity": likeness}


def _sizes(antenna: ImpulseAntenna, mean_deviation: float) -> Variables:
    """Return the model's effective height and impulse area, and those that give the mean measured gain."""
    scale = 10 ** (mean_deviation / 20)
    return {
        "model_effective_height": antenna.effective_height,
        "model_impulse_area": antenna.impulse_area,
        "model_aperture_efficiency": antenna.aperture_efficiency,
        "effective_height": scale * antenna.effective_height,
        "impulse_area": scale * antenna.impulse_area,
    }


def _is_modelled(angle: float, plane: str) -> bool:
    """The models hold in front of the antenna, in its two principal planes."""
    return _wrapped(angle) == 0 or (abs(_wrapped(angle)) <= 90 and plane in ("E", "H"))


def _wrapped(angle: float) -> float:
    """Return a turntable's angle in degrees between -180 and 180."""
    return (angle + 180) % 360 - 180


def _response(antenna: ImpulseAntenna, frequency: Real, angle: float, plane: str) -> Complex:
    return antenna.response(frequency, np.radians(_wrapped(angle)), "H" if plane == "H" else "E")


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
        if not _is_modelled(angle, plane):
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
