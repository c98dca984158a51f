"""The gated S21 between the two antennas' ports, with its phase, which ``export`` writes as Touchstone."""

from typing import TYPE_CHECKING, Any

import numpy as np

from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.kinds.common.variables import Variable

if TYPE_CHECKING:
    from chirpproc.signal.cable import Cable

    from .steps.gates import Gating
    from .steps.response import Response

TRANSMISSION_VARIABLES = {
    "s21_real": Variable("capture frequency", "1", "real part of the gated S21 between the antennas' ports"),
    "s21_imaginary": Variable("capture frequency", "1", "imaginary part of the gated S21 between the antennas' ports"),
}


def transmission_results(
    response: "Response", gating: "Gating", cable: "Cable", distance: float | None
) -> dict[str, Any]:
    """Return S21 = V_rec / V_src on (capture, frequency), without pads, cables and through. ``distance`` is in m.

    Substitution knows none of those, so its S21 is as it was recorded, and waveforms give none.
    A VNA's keeps its measured delay. An oscilloscope's two records share no time origin, so it gets the flight time.
    """
    from chirpproc.signal.deconvolution import divide
    from chirpproc.signal.fourier import delay_factor

    frequency, kept = response.axis.frequency, response.axis.reported
    delay = (distance or 0) / SPEED_OF_LIGHT if gating.source else gating.delay
    sent = response.source.values * cable.response(frequency) * response.measured_path
    if np.isnan(sent).all():
        return {}
    s21 = np.array(
        [
            divide(2j * np.pi * frequency * spectrum.values, sent) * delay_factor(frequency, delay + gated.shift)
            for spectrum, gated in zip(response.received, gating.received, strict=False)
        ]
    )[:, kept]
    return {"s21_real": s21.real.astype(np.float32), "s21_imaginary": s21.imag.astype(np.float32)}
