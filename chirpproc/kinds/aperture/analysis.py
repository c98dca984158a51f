"""From a manifest of ``kind: aperture`` to its report."""

import json
import math
from typing import Any

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.scales import in_scale
from chirpproc.kinds.common.variables import build_report
from chirpproc.models.transient import first_null, region_boundaries, response_regions, settling_time
from chirpproc.signal.pattern import Lobes
from chirpproc.units import format_quantity

from .manifest import ApertureManifest
from .radiator import ApertureResponse, Radiator, power_level
from .sources import load_waveform, make_source
from .variables import METRICS, VARIABLES

_NULLS_SHOWN = 5
_ANGLES_PER_LOBE = 6
_FEWEST_ANGLES, _MOST_ANGLES = 80, 600


def analyse(manifest: ApertureManifest) -> xr.Dataset:
    with in_scale(manifest):
        return _report(manifest)


def _report(manifest: ApertureManifest) -> xr.Dataset:
    warnings = list(manifest.notes)
    waveform = load_waveform(manifest, manifest, warnings)
    try:
        radiator = Radiator(manifest, make_source(manifest, waveform))
        angle, cuts = _angles(manifest, radiator, warnings)
        response = radiator.response(angle)
    except ValueError as error:
        raise InputError(manifest.path, str(error), "Check the sizes, or set a smaller `largest_angle`") from error

    aperture, source = radiator.aperture, radiator.source
    variables: dict[str, Any] = {
        "angle": angle,
        "retarded_time": response.time,
        "field": response.field.real.astype(np.float32),
        "resolved": response.resolved,
        "region": response_regions(aperture, source.start, source.stop, response.time, angle),
        "region_boundary": region_boundaries(aperture, source.start, source.stop, angle),
        "settling_time": settling_time(aperture, angle),
        "steady_duration": np.maximum(radiator.duration - settling_time(aperture, angle), 0),
        "cut_angle": cuts,
    }
    if np.iscomplexobj(response.field):
        variables["envelope"] = np.abs(response.field).astype(np.float32)
    if radiator.scan:
        variables["steered_angle"] = radiator.scan.beam_angle(response.time)
    else:
        variables |= _patterns(radiator, response, angle)
    variables |= {name: value for name in METRICS if not math.isnan(value := getattr(radiator, name))}
    attributes = {
        "verdict": "none",
        "summary": _summary(radiator),
        "warnings": json.dumps(warnings + radiator.warnings(), ensure_ascii=False),
    }
    return build_report(VARIABLES, variables, attributes)


def _angles(manifest: ApertureManifest, radiator: Radiator, warnings: list[str]) -> tuple[Real, Real]:
    """Return angles evenly spaced in their sine, with broadside and those whose waveforms are drawn."""
    null = math.sin(math.radians(first_null(radiator.aperture, manifest.carrier or radiator.source.frequency)))
    reach = min(_NULLS_SHOWN * null + math.sin(math.radians(manifest.scan_angle or 0)), 1)
    reach = math.sin(math.radians(manifest.largest_angle)) if manifest.largest_angle else reach
    wanted = _ANGLES_PER_LOBE * reach * radiator.fill_time * (manifest.carrier or radiator.source.frequency)
    if wanted > _MOST_ANGLES:
        warnings.append("The angles are too far apart to follow every lobe; set a smaller `largest_angle`.")
    count = int(np.clip(wanted, _FEWEST_ANGLES, _MOST_ANGLES))
    angle = np.degrees(np.arcsin(reach * np.arange(-count, count + 1) / count))
    cuts = np.unique(manifest.angles or np.degrees(np.arcsin(np.minimum([0, null, 3.5 * null], reach))))
    # A cut replaces an angle that it all but repeats.
    return np.union1d(
        angle[np.abs(np.subtract.outer(angle, cuts[cuts != 0])).min(axis=1, initial=1) > 1e-9], cuts
    ), cuts


def _patterns(radiator: Radiator, response: ApertureResponse, angle: Real) -> dict[str, Any]:
    powers = {"peak": response.peak**2}
    if radiator.duration < math.inf:
        powers["energy"] = response.energy
    if radiator.settings.carrier:
        powers["steady"] = radiator.steady(angle) ** 2
    broadside = int(np.argmin(np.abs(angle)))
    found: dict[str, Any] = {}
    for name, power in powers.items():
        found[f"{name}_pattern"] = power_level(power / power[broadside])
        found[f"{name}_beamwidth"] = Lobes(angle, np.sqrt(power), broadside).width(-10 * math.log10(2))
    return found


def _summary(radiator: Radiator) -> str:
    def time(value: float) -> str:
        return format_quantity(value, "s", 3)

    text = f"The field settles within {time(radiator.fill_time)} at every angle."
    if radiator.steady_angle < 90:
        text = f"The signal of {time(radiator.duration)} gives a steady field out to {radiator.steady_angle:.3g} deg."
    if radiator.scan:
        return f"{text} The scan is at {100 * radiator.scan_ratio:.2g} % of its limit."
    if radiator.settings.carrier:
        return f"{text} A steady main beam needs a pulse of {time(radiator.shortest_pulse)} or more."
    return text
