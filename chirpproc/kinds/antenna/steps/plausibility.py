"""Gains that cannot be true, however clean their records: a misplaced pad, swapped records, an uncalibrated VNA."""

from dataclasses import replace

import numpy as np

from chirpproc.arrays import Real
from chirpproc.constants import COVERAGE_FACTOR, SPEED_OF_LIGHT
from chirpproc.kinds.antenna.inputs.measurement import Measurement
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.antenna import decibels
from chirpproc.units import format_quantity

from .response import Response

# A uniform aperture's field on its axis peaks at twice its own (Fresnel), so at a range r no antenna that is not
# focused can seem to have a larger effective area than 4 / pi times wavelength times r.
_LARGEST_AREA = 4 / np.pi
# An echo as strong as the direct wave adds this much (dB). A greater excess is an error of scale, at every frequency.
_LARGEST_RIPPLE = 6.0
# A short dipole with a small loop has this directivity, however small it is.
_SMALL_ANTENNA = 3.0


def plausible(manifest: AntennaManifest, response: Response, measurement: Measurement, warnings: Warnings) -> Response:
    """Return the response with nothing valid that cannot be true."""
    valid = response.valid
    # A through or a standard may hold an amplifier.
    if measurement.source and not (manifest.through or manifest.standard):
        sent = np.ptp(measurement.source.waveform.values)
        for record in (one.record for one in measurement.captures if np.ptp(one.record.waveform.values) > sent):
            message = (
                "it is larger than the source, which antennas cannot make it, so no gain is valid; check that the "
                "two are not swapped, and give each pad or amplifier as `attenuation`"
            )
            warnings.add(message, record.name)
            valid = np.zeros_like(valid)
    for name in measurement.uncorrected:
        effect = "so the gain holds the VNA's own response and is not valid"
        warnings.add(f"its header says that the VNA's correction was off, {effect}; calibrate, or give `through`", name)
        valid = np.zeros_like(valid)

    wavelength = SPEED_OF_LIGHT / np.maximum(response.axis.frequency, 1e-9)
    limits = {}
    if size := manifest.aperture:
        limits[f"an aperture of {size:.3g} m can have"] = aperture_limit(size, wavelength)
    if distance := manifest.distance:
        limits[f"any antenna can show at {distance:.4g} m"] = 4 * np.pi * _LARGEST_AREA * distance / wavelength
    for what, limit in limits.items():
        excess = excess_over(response, limit)
        if excess.max() <= 0:
            continue
        capture, worst = np.unravel_index(np.argmax(excess), excess.shape)
        gain = decibels(np.sqrt(4 * np.pi) * np.abs(response.plain[capture, worst]) / wavelength[worst])
        everywhere = excess.max() > _LARGEST_RIPPLE
        swapped = ", and that `source` and `received` are not swapped" if manifest.source else ""
        warnings.add(
            f"A gain of {gain:.1f} dBi at {format_quantity(response.axis.frequency[worst], 'Hz')} is impossible: "
            f"it exceeds the physical limit, as it is more than {what} ({10 * np.log10(limit[worst]):.1f} dBi). "
            f"{'No gain is valid' if everywhere else 'It is not valid there'}. "
            f"Check which record each `attenuation` belongs to, `distance`, `cables` and the units{swapped}."
        )
        return replace(response, valid=valid & (excess <= 0) & (not everywhere))
    return replace(response, valid=valid)


def aperture_limit(size: float, wavelength: Real) -> Real:
    """Return the greatest gain, as a ratio, of an antenna ``size`` m across: (ka)^2 + 2 ka, with a its radius."""
    # This is the directivity of all spherical modes up to the order ka, which is as many as can radiate.
    radians = np.pi * size / wavelength
    limit: Real = radians**2 + np.maximum(2 * radians, _SMALL_ANTENNA)
    return limit


def excess_over(response: Response, limit: Real) -> Real:
    """Return by how many dB each valid gain exceeds a ``limit`` (a ratio) beyond its own errors."""
    gain = decibels(np.sqrt(4 * np.pi / limit) * np.abs(response.plain) * response.axis.frequency / SPEED_OF_LIGHT)
    return np.where(response.valid, gain - COVERAGE_FACTOR * response.uncertainty - response.bias, -np.inf)
