"""The impulse radio example's pulser, with seeded noise."""

import numpy as np

from .simulation import waveform_text


def pulser_files() -> dict[str, str]:
    """A 400 mV wavelet about 6.5 GHz."""
    time = 8e-12 * np.arange(500)
    wavelet = 0.4 * np.exp(-(((time - 1.5e-9) / 0.2e-9) ** 2)) * np.sin(2 * np.pi * 6.5e9 * (time - 1.5e-9))
    return {"pulser.csv": waveform_text(time, wavelet + np.random.default_rng(2002).normal(0, 2e-4, time.size))}


SIMULATIONS = {"impulse-radio": pulser_files}
