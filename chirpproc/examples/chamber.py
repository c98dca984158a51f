"""A horn's scan in a chamber, with the sweep and the certificate of the gain standard that stood in its place."""

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.signal.antenna import decibels
from chirpproc.signal.fourier import delay_factor

_LABEL = "Simulated by chirpproc, not measured\n"
_FREQUENCY = np.linspace(4e9, 8e9, 81)
_ANGLES = np.arange(0.0, 360, 5)
_WIDTH, _HEIGHT = 0.15, 0.1  # m, of the horn's aperture


def chamber_files() -> dict[str, str]:
    """A horn with a cosine across its aperture, 3 m from the fixed antenna, behind 20 dB of gain with ripple."""
    random = np.random.default_rng(149)
    wavelength = SPEED_OF_LIGHT / _FREQUENCY
    amplifier = 10 * (1 + 0.05 * delay_factor(_FREQUENCY, 4e-9)) * (_FREQUENCY / 4e9) ** -0.5
    path = 3 * amplifier * wavelength / (4 * np.pi * 3.0) * delay_factor(_FREQUENCY, 31e-9)

    def measured(amplitude: Real | Complex) -> Complex:
        noisy: Complex = path * amplitude + random.normal(0, 1e-4, (*np.shape(amplitude), 2)) @ [1, 1j]
        return noisy

    reflection = 0.12 + 0.1 * np.cos(2 * np.pi * _FREQUENCY / 2.6e9) ** 2
    gain = 0.81 * 4 * np.pi * _WIDTH * _HEIGHT / wavelength**2 * (1 - reflection**2)
    theta = np.radians(_ANGLES)[:, None]
    across = _WIDTH * np.sin(theta) / wavelength
    # A little of the aperture's field leaks backwards.
    pattern = np.pi / 4 * (np.sinc(across + 0.5) + np.sinc(across - 0.5)) * (0.52 + 0.48 * np.cos(theta))
    scan = measured(np.sqrt(gain) * pattern)
    standard = measured(10 ** (_standard_gain(_FREQUENCY) / 20) * delay_factor(_FREQUENCY, 0.4e-9))

    megahertz, certified = _FREQUENCY / 1e6, np.linspace(4e9, 8e9, 17)
    columns = np.repeat(_ANGLES, megahertz.size), np.tile(megahertz, _ANGLES.size), *_parts(scan.ravel())
    certificate = certified / 1e6, _standard_gain(certified), 0 * certified, np.full(certified.size, 0.4)
    unmeasured = np.full(megahertz.size, -200.0), np.zeros(megahertz.size)
    touchstone = _rows(" ", megahertz, *unmeasured, *_parts(standard), *unmeasured, *unmeasured)
    return {
        "scan.csv": _table("angle (deg),frequency (MHz),S21 (dB),S21 phase (deg)", *columns),
        "standard.s2p": f"! {_LABEL}# MHz S DB R 50\n{touchstone}",
        "certificate.csv": _table("frequency (MHz),gain (dBi),phase (deg),expanded uncertainty k=2 (dB)", *certificate),
        "s11.csv": _table("frequency (MHz),S11 (dB)", megahertz, decibels(reflection)),
        "minimum-gain.csv": _table(
            "frequency (MHz),minimum (dBi)", np.array([4500, 6000, 7500]), np.array([14, 16.5, 18])
        ),
    }


def _standard_gain(frequency: Real) -> Real:
    gain: Real = 16 + 15 * np.log10(frequency / 4e9)
    return gain


def _parts(values: Complex) -> tuple[Real, Real]:
    return decibels(np.abs(values)), np.degrees(np.angle(values))


def _rows(delimiter: str, *columns: Real) -> str:
    return "".join(delimiter.join(f"{round(value, 2):g}" for value in row) + "\n" for row in zip(*columns, strict=True))


def _table(headings: str, *columns: Real) -> str:
    return f"# {_LABEL}{headings}\n{_rows(',', *columns)}"


SIMULATIONS = {"chamber-scan": chamber_files}
