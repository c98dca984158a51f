"""From a manifest of ``kind: radiated-emission`` to its report."""

import json
from typing import Any

import numpy as np
import xarray as xr

from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.kinds.common.compliance import mask_values, verdict_attributes
from chirpproc.kinds.common.masks import Subject, requirements
from chirpproc.kinds.common.variables import build_report
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks.verdict import known_bands
from chirpproc.signal.antenna import decibels
from chirpproc.signal.metrics import band_figures
from chirpproc.units import format_bands, format_quantity

from .judging import LEVEL_UNITS, eirp, judge_train
from .manifest import RadiatedEmissionManifest
from .transmitter import Spectrum, Transmitter, read_transmitter
from .variables import VARIABLES

_AVERAGE_BANDWIDTH, _PEAK_BANDWIDTH = 1e6, 50e6


def analyse(manifest: RadiatedEmissionManifest) -> xr.Dataset:
    warnings = Warnings(manifest.notes)
    transmitter = read_transmitter(manifest, warnings)
    spectrum, rate = transmitter.spectrum(manifest.repetition_rate), manifest.repetition_rate
    average, peak = eirp(spectrum, rate, _AVERAGE_BANDWIDTH, "rms"), eirp(spectrum, rate, _PEAK_BANDWIDTH, "peak")
    strongest = float(spectrum.frequency[np.nanargmax(average)])
    values = _field_values(transmitter, spectrum, manifest.distance, warnings)
    values |= {
        "average_eirp": average,
        "peak_eirp": peak,
        "eirp_uncertainty": spectrum.uncertainty,
        "highest_average_eirp": np.nanmax(average),
        "highest_peak_eirp": np.nanmax(peak),
        "peak_frequency": strongest,
        "repetition_rate": rate,
        "measurement_uncertainty": manifest.uncertainty,
    }
    needs = requirements(manifest.masks, Subject(strongest, 0.0), manifest, warnings)
    results = [judge_train(need.limit, spectrum, transmitter.duration, manifest) for need in needs]
    judged = [(need, judgement) for need, (_, judgement) in zip(needs, results, strict=True)]
    if judged:
        level = np.array([level for level, _ in results])
        values |= mask_values(judged, level)
        values |= {"level": level, "mask_unit": np.array([LEVEL_UNITS[need.limit.quantity] for need in needs])}

    attributes = verdict_attributes(judged)
    sentence = (
        f"The field peaks at {format_quantity(values['peak_field'], 'V/m', 3)} at {manifest.distance:g} m, and the "
        f"average EIRP at {values['highest_average_eirp']:.1f} dBm in 1 MHz at {format_quantity(strongest, 'Hz')}. "
        f"It is valid over {format_bands(known_bands(spectrum.frequency, spectrum.valid))}."
    )
    attributes["summary"] = f"{attributes['summary']} {sentence}".strip()
    attributes["warnings"] = json.dumps(warnings.messages(), ensure_ascii=False)
    return build_report(VARIABLES, values, attributes)


def _field_values(transmitter: Transmitter, spectrum: Spectrum, distance: float, warnings: Warnings) -> dict[str, Any]:
    frequency, size = spectrum.frequency, np.abs(spectrum.field) / distance
    known = np.where(spectrum.valid, size, np.nan)
    half_power, tenth_power = band_figures(frequency, known), band_figures(frequency, known, drop=10)
    if np.isnan(half_power.band_ratio):
        warnings.add("The field does not fall by 3 dB within the valid band on both sides, so it has no band ratio.")
    if (outside := 1 - np.nansum(known**2) / np.nansum(size**2)) > 0.05:
        warnings.add(f"{outside:.0%} of the field's energy is outside the valid band, so its waveform is uncertain.")
    # No aperture of gain G is smaller than a disc of diameter sqrt(G) wavelength / pi.
    strong = known > np.nanmax(known) / 3
    reach = np.max(2 * 10 ** (transmitter.gain(frequency[strong]) / 10) * SPEED_OF_LIGHT / frequency[strong]) / np.pi**2
    if distance < reach:
        warnings.add(f"The far field begins beyond {reach:.3g} m, so the field at {distance:g} m is overstated.")
    time, field = transmitter.waveform()
    return {
        "frequency": frequency,
        "valid": spectrum.valid,
        "distance": distance,
        "field_spectrum": np.where(np.isnan(size), np.nan, decibels(size)),
        "field_time": time,
        "field": field / distance,
        "peak_field": float(np.abs(field).max() / distance),
        "low_frequency": half_power.low,
        "high_frequency": half_power.high,
        "band_ratio": half_power.band_ratio,
        "percent_bandwidth": half_power.percent_bandwidth,
        "low_frequency_10db": tenth_power.low,
        "high_frequency_10db": tenth_power.high,
    }
