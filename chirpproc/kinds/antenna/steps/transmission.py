"""The gated S21 between the two antennas' ports, with its phase, which ``export`` writes as Touchstone."""

import numpy as np

from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.signal.cable import Cable
from chirpproc.signal.deconvolution import divide
from chirpproc.signal.fourier import delay_factor

from .gates import Gating
from .response import Response
from .results import Variables


def transmission_results(response: Response, gating: Gating, cable: Cable, distance: float | None) -> Variables:
    """Return S21 = V_rec / V_src on (capture, frequency), without pads, cables and through. ``distance`` is in m.

    Substitution knows none of those, so its S21 is as it was recorded, and waveforms give none.
    A VNA's keeps its measured delay. An oscilloscope's two records share no time origin, so it gets the flight time.
    """
    frequency, kept = response.axis.frequency, response.axis.reported
    delay = (distance or 0) / SPEED_OF_LIGHT if gating.source else gating.delay
    sent = response.source.values * cable.response(frequency) * response.measured_path
    if np.isnan(sent).all():
        return {}
    s21 = np.array(
        [
            divide(2j * np.pi * frequency * spectrum.values, sent) * delay_factor(frequency, delay + gated.shift)
            for spectrum, gated in zip(response.received, gating.received, strict=True)
        ]
    )[:, kept]
    return {"s21_real": s21.real.astype(np.float32), "s21_imaginary": s21.imag.astype(np.float32)}
