"""From a manifest of ``kind: antenna-model`` to its report."""

import json
from typing import Any

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.kinds.common.scales import in_scale
from chirpproc.kinds.common.variables import build_report
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.models.drives import Drive, GaussianStep
from chirpproc.models.impulse_antenna import ImpulseAntenna, Plane
from chirpproc.models.lens import Lens
from chirpproc.models.radiation import flat_level, radiated_field, radiated_spectrum, received_voltage
from chirpproc.models.reflector import Reflector
from chirpproc.signal.antenna import decibels, far_field_limit, realized_gain
from chirpproc.signal.metrics import band_figures
from chirpproc.signal.pattern import beamwidth
from chirpproc.units import format_quantity

from .drive import Driven
from .manifest import AntennaModelManifest
from .variables import VARIABLES

Variables = dict[str, Any]
Places = list[tuple[float, Plane]]

_FREQUENCIES = 2000
_SAMPLES_PER_RISE = 25
_MOST_SAMPLES = 2**16
_THINNEST_WIRES = 250.0  # ohm


def analyse(manifest: AntennaModelManifest) -> xr.Dataset:
    with in_scale(manifest):
        return _report(manifest)


def _report(manifest: AntennaModelManifest) -> xr.Dataset:
    warnings, antenna = Warnings(manifest.notes), manifest.model.build()
    resolution = manifest.resolution or antenna.diameter / SPEED_OF_LIGHT / 15
    driven = manifest.drive.build(manifest, resolution, warnings)
    planes, angles = list(dict.fromkeys(manifest.planes)), [angle for angle in dict.fromkeys(manifest.angles) if angle]
    places: Places = [(0.0, planes[0]), *((np.radians(angle), plane) for plane in planes for angle in angles)]
    distance = manifest.distance or 1.0

    variables = _design(antenna) | _spectra(manifest, antenna, driven, places, distance)
    variables |= _waveforms(manifest, antenna, driven, places, resolution, warnings)
    variables |= {
        "angle": [0.0, *angles * len(planes)],
        "plane": [plane for _, plane in places],
        "distance": distance,
        "resolution": resolution,
    }
    _check(manifest, antenna, variables, warnings)
    attributes = {
        "verdict": "none",
        "summary": _summary(manifest, variables),
        "warnings": json.dumps(warnings.messages(), ensure_ascii=False),
        "model": manifest.model.type,
        "drive": manifest.drive.type,
    }
    return build_report(VARIABLES, variables, attributes)


def _design(antenna: ImpulseAntenna) -> Variables:
    names = ["input_impedance", "voltage_gain", "effective_height", "impulse_area", "aperture_efficiency", "round_trip"]
    position = np.linspace(-1, 1, 801)
    variables: Variables = {
        "position": position,
        "e_plane_potential": antenna.e_plane_potential(position),
        "h_plane_potential": antenna.h_plane_potential(position),
    }
    if isinstance(antenna, Reflector):
        names.append("focal_length")
        edges = "arm_inner_angle", "arm_centre_angle", "arm_outer_angle"
        variables |= dict(zip(edges, np.degrees(antenna.feed_angles), strict=True))
    if isinstance(antenna, Lens):
        names += ["semi_major_axis", "semi_minor_axis", "focal_distance", "horn_length", "spherical_error"]
    return variables | {name: getattr(antenna, name) for name in names}


def _spectra(
    manifest: AntennaModelManifest, antenna: ImpulseAntenna, driven: Driven, places: Places, distance: float
) -> Variables:
    at, drive = manifest.drive.at, driven.drive
    whole = min(0.02 / antenna.round_trip, driven.top / 300), driven.top
    frequency = np.geomspace(*(manifest.band or whole), _FREQUENCIES)
    response = np.array([antenna.response(frequency, *place) for place in places])
    field = np.array([radiated_spectrum(antenna, drive, frequency, distance, *place, at=at) for place in places])

    # The band is sought apart from the frequencies shown, finely enough for every ripple.
    fine = np.geomspace(*whole, 10 * _FREQUENCIES)
    known = np.where(driven.valid(fine), 1, np.nan)
    largest = np.nan_to_num(known * np.abs(drive.slope_spectrum(fine))).max() or np.nan
    level = manifest.flat_level or largest * flat_level(antenna, distance, at=at)
    magnitude = known * np.abs(radiated_spectrum(antenna, drive, fine, distance, at=at))
    # A drive too slow for the antenna never reaches the flat part.
    level = level if manifest.flat_level else min(level, np.nan_to_num(magnitude).max())
    band = band_figures(fine, magnitude, level)
    return {
        "frequency": frequency,
        "realized_gain": realized_gain(frequency, response),
        "transfer_function_real": response.real,
        "transfer_function_imaginary": response.imag,
        "radiated_spectrum": np.abs(field),
        "radiated_phase": np.degrees(np.angle(field)),
        "valid": driven.valid(frequency),
        "flat_level": level,
        "lower_frequency": band.low,
        "upper_frequency": band.high,
        "unbroken_upper_frequency": band.unbroken_high,
        "band_ratio": band.band_ratio,
        "relative_bandwidth": band.relative_bandwidth,
        "percent_bandwidth": band.percent_bandwidth,
    }


def _waveforms(
    manifest: AntennaModelManifest,
    antenna: ImpulseAntenna,
    driven: Driven,
    places: Places,
    resolution: float,
    warnings: Warnings,
) -> Variables:
    at, distance, drive = manifest.drive.at, manifest.distance or 1.0, driven.in_time
    margin = antenna.diameter / 2 / SPEED_OF_LIGHT
    start = min(driven.start, -3 * resolution) - margin
    stop = max(driven.stop, 3 * resolution) + 2 * antenna.round_trip + margin
    fastest = min(driven.rise, resolution)
    interval = max(fastest / _SAMPLES_PER_RISE, (stop - start) / _MOST_SAMPLES)
    if interval > fastest / 4:
        warnings.add(
            f"The waveforms last {format_quantity(stop - start, 's')}, too long to resolve an edge of "
            f"{format_quantity(fastest, 's')}, so their peaks read low. The spectra are unaffected."
        )
    # The impulse is on a sample, so that its peak is not missed.
    steps = np.arange(np.floor((start - antenna.impulse_delay) / interval), (stop - antenna.impulse_delay) / interval)
    time = antenna.impulse_delay + interval * steps

    def field(drive: Drive, angle: float, plane: Plane) -> Real:
        return radiated_field(antenna, drive, time, distance, angle, plane, at=at)

    fields = np.array([field(drive, *place) for place in places])
    to_response = antenna.impulse_area / flat_level(antenna, distance, at=at)
    planes, angles = list(dict.fromkeys(manifest.planes)), 90 * np.linspace(0, 1, 41) ** 2
    peaks = np.array([[np.abs(field(drive, np.radians(angle), plane)).max() for angle in angles] for plane in planes])
    pattern = decibels(np.maximum(peaks / peaks[:, :1], 1e-6))
    return {
        "retarded_time": time,
        "drive_voltage": drive.voltage(time),
        "impulse_response": to_response * np.array([field(GaussianStep(1, resolution), *place) for place in places]),
        "radiated_field": fields,
        "received_voltage": [received_voltage(antenna, drive, time, distance, *place, at=at) for place in places],
        "peak_field": np.abs(fields).max(axis=1),
        "cut_plane": planes,
        "pattern_angle": angles,
        "peak_pattern": pattern,
        "peak_beamwidth": [beamwidth(angles, levels) for levels in pattern],
    }


def _check(manifest: AntennaModelManifest, antenna: ImpulseAntenna, results: Variables, warnings: Warnings) -> None:
    if isinstance(antenna, Reflector) and antenna.impedance < _THINNEST_WIRES:
        warnings.add(
            f"The model takes the arms as thin wires, which those of {antenna.impedance:g} ohm are not, so its gain "
            "is too high. `impedance` is that of one pair of arms, usually 400 ohm."
        )
    limit = far_field_limit(manifest.distance or np.inf, antenna.diameter)
    if limit < np.nan_to_num(results["unbroken_upper_frequency"], nan=results["frequency"][-1]):
        warnings.add(
            f"The model is of the far field, which {manifest.distance:.4g} m is only up to "
            f"{format_quantity(limit, 'Hz')}. Above that the true field is weaker."
        )
    if np.isnan(results["lower_frequency"]) or (np.isnan(results["upper_frequency"]) and manifest.drive.type != "step"):
        cause = "`flat_level` is too high, or the" if manifest.flat_level else "The"
        warnings.add(f"{cause} spectrum is not known as far as both 3 dB points, so no bandwidth is given.")


def _summary(manifest: AntennaModelManifest, results: Variables) -> str:
    low, high = (format_quantity(results[f"{end}_frequency"], "Hz", 3) for end in ("lower", "upper"))
    if manifest.drive.type == "step":
        efficiency = f"{results['aperture_efficiency']:.0%}"
        return f"Predicted: a step radiates a flat spectrum from {low} up, at an aperture efficiency of {efficiency}."
    peak = (
        f"Predicted: a peak field of {format_quantity(results['peak_field'][0], 'V/m', 3)} at {results['distance']:g} m"
    )
    if np.isnan(results["band_ratio"]):
        return f"{peak}."
    return f"{peak}, with 3 dB points at {low} and {high}, a band ratio of {results['band_ratio']:.3g}."
