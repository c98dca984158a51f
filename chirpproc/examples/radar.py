"""The radar example's analyser trace, from the exact spectrum with seeded noise."""

import numpy as np

from chirpproc.models.chirp import Chirp
from chirpproc.models.chirp_spectrum import exact_spectrum

_CARRIER = 2705.02e6
_PULSE = Chirp.from_datasheet(55e-6, 1e-6, 1e-6, 1.3e6)
_STEP, _POINTS, _WITHIN_STEP = 40e3, 1201, 16


def radar_files() -> dict[str, str]:
    """A peak detector's view of NTIA's worked example, with a spur 86 dB down and noise 100 dB down."""
    random = np.random.default_rng(1982)
    offset = _STEP * (np.arange(_POINTS) - _POINTS // 2)
    within = offset[:, None] + _STEP * np.linspace(-0.5, 0.5, _WITHIN_STEP)
    voltage = np.abs(exact_spectrum(_PULSE, within)) + 10 ** (-86 / 20) * np.abs(exact_spectrum(_PULSE, within - 21e6))
    noise = random.normal(size=(2, *within.shape)) * 10 ** (-110 / 20)
    level = 20 * np.log10(np.hypot(voltage / voltage.max() + noise[0], noise[1]).max(axis=1)) - 2
    rows = "".join(f"{hertz / 1e6:.2f},{dbm:.2f}\n" for hertz, dbm in zip(_CARRIER + offset, level, strict=True))
    return {"trace.csv": f"# Simulated by chirpproc, not measured\nfrequency (MHz),level (dBm)\n{rows}"}


SIMULATIONS = {"radar": radar_files}
