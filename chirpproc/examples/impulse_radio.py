"""The impulse radio example: its pulser with seeded noise, and a measurement of its antenna."""

import numpy as np

from .simulation import reflector_files, waveform_text

_ANTENNA = """\
# Simulated, not measured. The antenna of measurement.yaml: one capture of the example reflector-pair.
kind: antenna
name: impulse-radio-antenna
description: Simulated data. The 23 cm reflector of the impulse radio, measured against a second one.
method: identical
distance: 8 m
height: 2.11 m
source: {file: source.csv, attenuation: 20 dB}
received:
  - {file: boresight_1.csv}
cables:
  - {length: 1 m, inner_radius: 0.1 mm, conductivity: 6.1e7 S/m}
"""


def radio_files() -> dict[str, str]:
    """A 400 mV wavelet about 6.5 GHz."""
    time = 8e-12 * np.arange(500)
    wavelet = 0.4 * np.exp(-(((time - 1.5e-9) / 0.2e-9) ** 2)) * np.sin(2 * np.pi * 6.5e9 * (time - 1.5e-9))
    pulser = waveform_text(time, wavelet + np.random.default_rng(2002).normal(0, 2e-4, time.size))
    measured = {name: text for name, text in reflector_files().items() if name in _ANTENNA}
    return {"pulser.csv": pulser, "antenna.yaml": _ANTENNA, **measured}


SIMULATIONS = {"impulse-radio": radio_files}
