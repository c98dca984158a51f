"""A range that is too short for the far field: what it may cost the gain, and the warning."""

from dataclasses import replace

import numpy as np

from chirpproc.arrays import Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.antenna import far_field_limit, near_field_loss
from chirpproc.units import format_quantity

from .plausibility import aperture_limit, excess_over
from .response import Response

NEAR_FIELD = "near field"


def with_near_field(manifest: AntennaManifest, response: Response, warnings: Warnings) -> Response:
    """Return the response with what the range may lose beyond the loss at 2 D^2 / wavelength, which is accepted.

    Uniform apertures lose most, so the true loss lies between none and theirs, and its rms is theirs over root 3.
    """
    distance, frequency = manifest.distance, response.axis.frequency
    if not distance or not response.valid.any():
        return response
    top = frequency[response.valid.any(axis=0)][-1]
    if distance < SPEED_OF_LIGHT / top:
        warnings.add(
            f"The range of {distance:.4g} m is under one wavelength even at {format_quantity(top, 'Hz')}, "
            "so it is not in the far field. Check `distance` and the files' time unit."
        )
    sizes, basis = _sizes(manifest, response)
    worst = int(np.argmax(sizes**2 * frequency * (frequency <= top)))
    limit = far_field_limit(distance, float(sizes[worst]))
    if limit >= frequency[worst]:
        return response
    # A gain that is too high for its aperture has another fault than the range, and its own warning.
    greatest = aperture_limit(float(sizes[worst]), SPEED_OF_LIGHT / np.maximum(frequency, 1e-9))
    if not (manifest.aperture or manifest.theory) or excess_over(response, greatest).max() <= 0:
        warnings.add(
            f"The range of {distance:.4g} m is too short for the far field above {format_quantity(limit, 'Hz')}, for "
            f"{basis.format(sizes[worst])}. The gain reads low there, and its uncertainty is raised."
        )
    loss = near_field_loss(sizes**2 * frequency / (SPEED_OF_LIGHT * distance))
    error = np.maximum(loss - near_field_loss(np.array(0.5)), 0) / np.sqrt(3)
    return replace(response, source=response.source.with_error(NEAR_FIELD, error))


def _sizes(manifest: AntennaManifest, response: Response) -> tuple[Real, str]:
    """Return the antennas' size in m at each frequency, and the words for it."""
    everywhere = np.ones(response.axis.frequency.size)
    if manifest.aperture:
        return manifest.aperture * everywhere, "an aperture of {:.3g} m"
    if manifest.theory:
        return manifest.theory.diameter * everywhere, "the model's diameter of {:.3g} m"
    # No aperture is smaller than its effective area, which is |h_N|^2.
    area = np.where(response.valid, np.abs(response.plain) ** 2, 0).max(axis=0)
    basis = "an aperture of {:.3g} m (the least that gives this gain; set `aperture` to the true size)"
    return 2 * np.sqrt(area / np.pi), basis
