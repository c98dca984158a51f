"""The variables of every kind of report: their dimensions, units and meaning."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import xarray as xr

FORMAT_VERSION = 1


class Variable(NamedTuple):
    dimensions: str
    units: str
    long_name: str
    is_coordinate: bool = False


_SPECTRUM = "capture frequency"

ANTENNA = {
    "frequency": Variable("frequency", "Hz", "frequency"),
    "time": Variable("time", "s", "time from the main impulse"),
    "angle": Variable("capture", "degree", "angle from boresight", True),
    "plane": Variable("capture", "1", "plane of the cut, E or H", True),
    "polarization": Variable("capture", "1", "polarization, co or cross", True),
    "realized_gain": Variable(_SPECTRUM, "dBi", "realized gain"),
    "realized_gain_uncertainty": Variable(
        _SPECTRUM, "dB", "standard uncertainty of the realized gain from noise alone"
    ),
    "valid": Variable(_SPECTRUM, "1", "whether noise, gate and filter leave the result trustworthy"),
    "impulse_response": Variable("capture time", "m s-1", "normalised impulse response h_N, filtered"),
    "transfer_function_real": Variable(_SPECTRUM, "m", "real part of h_N"),
    "transfer_function_imaginary": Variable(_SPECTRUM, "m", "imaginary part of h_N"),
    "antenna_factor": Variable(_SPECTRUM, "dB", "antenna factor relative to 1/m"),
    "group_delay": Variable(_SPECTRUM, "s", "group delay from the main impulse"),
    "peak": Variable("capture", "m s-1", "largest magnitude of h_N"),
    "width": Variable("capture", "s", "full width of h_N at half its peak"),
    "ringing": Variable("capture", "s", "time from the peak of h_N until it stays under a tenth of it"),
    "pattern": Variable(_SPECTRUM, "dB", "realized gain relative to boresight"),
    "peak_pattern": Variable("capture", "dB", "peak of h_N relative to boresight"),
    "energy_pattern": Variable("capture", "dB", "energy of h_N relative to boresight"),
    "cut_plane": Variable("cut", "1", "plane of a beamwidth", True),
    "beamwidth": Variable("cut frequency", "degree", "half-power beamwidth"),
    "peak_beamwidth": Variable("cut", "degree", "half-power beamwidth of the peak pattern"),
    "energy_beamwidth": Variable("cut", "degree", "half-power beamwidth of the energy pattern"),
    "beamwidth_mirrored": Variable("cut", "1", "whether a one-sided cut was taken as symmetric"),
    "cross_polar_level": Variable(_SPECTRUM, "dB", "cross-polar gain relative to co-polar"),
    "peak_cross_polar_level": Variable("capture", "dB", "cross-polar peak of h_N relative to co-polar"),
    "distance": Variable("", "m", "distance between the antennas"),
    "file": Variable("capture", "1", "first file of the capture"),
    "repeats": Variable("capture", "1", "number of records averaged"),
    "gate_start": Variable("capture", "s", "time at which the gate opens"),
    "gate_stop": Variable("capture", "s", "time at which the gate has closed"),
    "received_time": Variable("capture sample", "s", "time in the received record"),
    "received_voltage": Variable("capture sample", "V", "received voltage around the gate, without offset or pad"),
    "source_gate_start": Variable("", "s", "time at which the source's gate opens"),
    "source_gate_stop": Variable("", "s", "time at which the source's gate has closed"),
    "source_time": Variable("source_sample", "s", "time in the source record"),
    "source_voltage": Variable("source_sample", "V", "source voltage around the gate, without offset or pad"),
    "source_spectrum": Variable("frequency", "dB", "gated source spectrum relative to 1 V/Hz"),
    "source_noise": Variable("frequency", "dB", "rms noise of the source spectrum relative to 1 V/Hz"),
    "received_spectrum": Variable(_SPECTRUM, "dB", "gated received spectrum relative to 1 V/Hz"),
    "received_noise": Variable(_SPECTRUM, "dB", "rms noise of the received spectrum relative to 1 V/Hz"),
    "cable_loss": Variable("frequency", "dB", "cable loss that was corrected"),
    "filter_gain": Variable("frequency", "dB", "gain of the noise filter"),
    "filter_strength": Variable("", "1", "strength of the noise filter"),
    "strength": Variable("strength", "1", "trial strength of the noise filter"),
    "strength_error": Variable("strength", "1", "estimated rms error of the deconvolution over its rms"),
}

_SCHEMAS = {"antenna": ANTENNA}


def build_report(kind: str, values: Mapping[str, Any], attributes: Mapping[str, Any]) -> xr.Dataset:
    """Return the Dataset of these values, each labelled as the kind's schema says."""
    schema = _SCHEMAS[kind]
    variables = {
        name: xr.Variable(
            schema[name].dimensions.split(),
            values[name],
            {"units": schema[name].units, "long_name": schema[name].long_name},
        )
        for name in sorted(values, key=list(schema).index)
    }
    report = xr.Dataset(variables, attrs=dict(attributes))
    return report.set_coords([name for name in variables if schema[name].is_coordinate])


def warnings_of(attributes: Mapping[str, Any]) -> list[str]:
    """Return the warnings in a report's attributes."""
    warnings: list[str] = json.loads(attributes["warnings"])
    return warnings
