"""Patterns against angle: normalized levels, cross-polar levels, and the metrics of each cut."""

import numpy as np

from chirpproc.arrays import Real
from chirpproc.constants import DECIBELS_PER_NEPER
from chirpproc.kinds.antenna.inputs.captures import Capture
from chirpproc.signal.antenna import decibels
from chirpproc.signal.beam import Beam, Circle, beam_metrics, wrapped

from .response import Response
from .results import Variables

_METRICS = {
    "beamwidth": "width",
    "beam_direction": "direction",
    "sidelobe_level": "sidelobe",
    "front_to_back": "front_to_back",
}


def pattern_results(results: Variables, captures: list[Capture], normalizations: list[int]) -> Variables:
    """Return normalized patterns, the names of the cuts, and cross-polar levels."""
    gain = results["realized_gain"]
    peak = decibels(results["peak"])
    energy = decibels(np.linalg.norm(results["impulse_response"], axis=1))
    variables: Variables = {
        "pattern": gain - gain[normalizations],
        "peak_pattern": peak - peak[normalizations],
        "energy_pattern": energy - energy[normalizations],
    }
    if cuts := find_cuts(captures, normalizations):
        variables["cut_plane"] = list(cuts)
    cross = np.array([capture.polarization == "cross" for capture in captures])
    if cross.any():
        partners = co_polar_partners(captures, normalizations)
        paired = cross & ~cross[partners]
        variables["cross_polar_level"] = np.where(paired[:, None], gain - gain[partners], np.nan)
        variables["peak_cross_polar_level"] = np.where(paired, peak - peak[partners], np.nan)
    return variables


def co_polar_partners(captures: list[Capture], normalizations: list[int]) -> list[int]:
    """Return for each capture the co-polar one at its angle, else its normalization."""
    places = [(one.plane, round(one.angle % 360, 6)) for one in captures]
    co_polar = {place: index for index, place in enumerate(places) if captures[index].polarization == "co"}
    return [co_polar.get(place, normalization) for place, normalization in zip(places, normalizations, strict=True)]


def find_cuts(captures: list[Capture], normalizations: list[int]) -> dict[str, list[int]]:
    """Return the co-polar captures of each plane that has several angles. One without boresight borrows another's."""
    cuts = {}
    for plane in sorted(dict.fromkeys(one.plane for one in captures), key=lambda name: (name != "E", name != "H")):
        members = {index for index, one in enumerate(captures) if one.plane == plane and one.polarization == "co"}
        members |= {normalizations[index] for index in members if captures[normalizations[index]].is_boresight}
        if len({wrapped(np.array(captures[index].angle)).item() for index in members}) > 1:
            cuts[plane] = sorted(members)
    return cuts


def own_uncertainty(response: Response) -> Real:
    """Return the standard uncertainty in dB of each capture's level, without what is common to all captures."""
    variance = [one.relative_noise**2 / 2 + sum(error**2 for error in one.errors.values()) for one in response.received]
    own: Real = DECIBELS_PER_NEPER * np.sqrt(variance)[:, response.axis.reported]
    return own


def cut_beams(response: Response, results: Variables, cuts: dict[str, list[int]]) -> list[Beam]:
    angle, level, valid, own = (
        np.array(results["angle"]),
        results["pattern"],
        results["valid"],
        own_uncertainty(response),
    )
    return [beam_metrics(angle[cut], level[cut], valid[cut], own[cut]) for cut in cuts.values()]


def cut_results(results: Variables, cuts: dict[str, list[int]], beams: list[Beam]) -> Variables:
    """Return each cut's metrics against frequency, and the beamwidths of its pulses."""
    if not cuts:
        return {}
    angle = np.array(results["angle"])
    variables: Variables = {"beamwidth_mirrored": [Circle.of(angle[cut]).image.any() for cut in cuts.values()]}
    for name, metric in _METRICS.items():
        variables[name] = [getattr(beam, metric).value for beam in beams]
        variables[f"{name}_uncertainty"] = [getattr(beam, metric).uncertainty for beam in beams]
    # A clipped capture has no valid frequency, and its pulse is as wrong as its gain.
    usable = results["valid"].any(axis=1)[:, None].repeat(2, axis=1)
    levels = np.column_stack([results["peak_pattern"], results["energy_pattern"]])
    # What the error bar holds away from the peak is noise; the rest scales every capture alike.
    noise = np.median(results["impulse_response_uncertainty"], axis=1) / np.maximum(results["peak"], 1e-300)
    errors = DECIBELS_PER_NEPER * noise[:, None].repeat(2, axis=1)
    widths = [beam_metrics(angle[cut], levels[cut], usable[cut], errors[cut]).width for cut in cuts.values()]
    for column, name in enumerate(("peak_beamwidth", "energy_beamwidth")):
        variables[name] = [width.value[column] for width in widths]
        variables[f"{name}_uncertainty"] = [width.uncertainty[column] for width in widths]
    return variables
