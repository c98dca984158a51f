"""Warnings about the valid band: none at all, too short a range, or cables known over too little of it."""

import numpy as np

from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.kinds.antenna.inputs.captures import Capture
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.cables import CableRun
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.antenna import far_field_limit
from chirpproc.units import format_quantity

from .plausibility import aperture_limit, excess_over
from .response import Response


def check_band(
    manifest: AntennaManifest, response: Response, captures: list[Capture], cables: CableRun, warnings: Warnings
) -> None:
    for capture, valid in zip(captures, response.valid, strict=True):
        if not valid.any():
            warnings.add("no frequency is valid, so none of its results can be trusted", capture.record.name)
    if not response.valid.any():
        return
    top = response.axis.frequency[response.valid.any(axis=0)][-1]
    if manifest.distance:
        _check_range(manifest, manifest.distance, response, top, warnings)
    if top > 2 * cables.known_up_to:
        known, reach = format_quantity(cables.known_up_to, "Hz"), format_quantity(top, "Hz")
        warnings.add(f"The cable loss is known up to {known}; its fitted model is extended from there to {reach}.")


def _check_range(
    manifest: AntennaManifest, distance: float, response: Response, top: float, warnings: Warnings
) -> None:
    if distance < SPEED_OF_LIGHT / top:
        warnings.add(
            f"The range of {distance:.4g} m is under one wavelength even at {format_quantity(top, 'Hz')}, "
            "so it is not in the far field. Check `distance` and the files' time unit."
        )
    if manifest.aperture:
        size, basis = manifest.aperture, f"an aperture of {manifest.aperture:.3g} m"
    elif manifest.theory:
        size, basis = manifest.theory.diameter, f"the model's diameter of {manifest.theory.diameter:.3g} m"
    else:
        # No aperture is smaller than its effective area, which is |h_N|^2.
        frequency = response.axis.frequency
        area = np.where(response.valid, np.abs(response.plain) ** 2, 0).max(axis=0)
        worst = int(np.argmax(area * frequency))
        size, top = float(2 * np.sqrt(area[worst] / np.pi)), frequency[worst]
        basis = f"an aperture of {size:.3g} m (the least that gives this gain; set `aperture` to the true size)"
    limit = far_field_limit(distance, size)
    # A gain that is too high for its aperture has another fault than the range, and its own warning.
    wavelength = SPEED_OF_LIGHT / np.maximum(response.axis.frequency, 1e-9)
    too_high = (manifest.aperture or manifest.theory) and excess_over(
        response, aperture_limit(size, wavelength)
    ).max() > 0
    if limit < top and not too_high:
        warnings.add(
            f"The range of {distance:.4g} m is too short for the far field above "
            f"{format_quantity(limit, 'Hz')}, for {basis}. The gain reads low there."
        )
