"""The examples' waveforms and gain table, from the forward model with seeded noise."""

from typing import Literal

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.models import Reflector, gaussian_step, gaussian_step_slope, received_waveform
from chirpproc.models.lens import Lens
from chirpproc.signal import Grid, cable_from_geometry, realized_gain
from chirpproc.signal.antenna import decibels, path_factor
from chirpproc.signal.fourier import delay_factor

_LABEL = "# Simulated by chirpproc, not measured\n"
_RISE = 50e-12
_EDGE = 1e-9
_SAMPLES = 1000
_GRID = Grid(8192, 8e-12)
_REFLECTOR = Reflector(0.23, 0.3778)
_CUTS: dict[Literal["E", "H"], tuple[int, ...]] = {"E": (0, 5, 10), "H": (5, 10)}


def reflector_files() -> dict[str, str]:
    """Two like reflectors 8 m apart, a 10 V step, a lossy cable, a floor echo, offsets and trigger jitter."""
    random = np.random.default_rng(1996)
    frequency, time = _GRID.frequency, _GRID.interval * np.arange(_SAMPLES)
    slope = 10 * gaussian_step_slope(frequency, _RISE) * delay_factor(frequency, _EDGE)
    room = 1 + 0.2 * delay_factor(frequency, 3.5e-9)
    fixed = _REFLECTOR.response(frequency) * cable_from_geometry(1.0, 1e-4, 6.1e7).response(frequency) * room

    def capture(response: Complex, noise: float = 2e-4) -> str:
        record = received_waveform(slope, fixed * response, 8.0, _GRID, 25e-9)
        return waveform_text(record.time[:_SAMPLES], record.values[:_SAMPLES] + random.normal(2e-3, noise, _SAMPLES))

    def turned(angle: float, plane: Literal["E", "H"]) -> Complex:
        return _REFLECTOR.response(frequency, np.radians(angle), plane)

    padded_step = gaussian_step(time - _EDGE, _RISE)  # 10 V behind a 20 dB pad
    files = {"source.csv": waveform_text(time, padded_step + random.normal(-0.01, 3e-4, _SAMPLES))}
    for number, jitter in enumerate((0.0, 11e-12, -7e-12), 1):
        files[f"boresight_{number}.csv"] = capture(turned(0, "E") * delay_factor(frequency, jitter))
    for angle in (-20.0, -10, -5, 5, 10, 20):
        files[f"e_{angle:g}.csv".replace("-", "NEG")] = capture(turned(angle, "E"))
    for angle in (2.5, 5, 10, 20):
        files[f"h_{angle}.csv"] = capture(turned(angle, "H"))
    files["cross.csv"] = capture(0.1 * turned(0, "E"), noise=3e-5)  # on a finer voltage range
    return files


def reference_files() -> dict[str, str]:
    """A 46 cm reflector 30 m from the 23 cm one, whose gain and phase are tabulated; a 100 V impulse."""
    random = np.random.default_rng(1995)
    frequency, time = _GRID.frequency, _GRID.interval * np.arange(_SAMPLES)
    impulse = 100 * _RISE * gaussian_step_slope(frequency, _RISE) * delay_factor(frequency, _EDGE)
    pair = _REFLECTOR.response(frequency) * Reflector(0.46, 0.3778).response(frequency)
    record = received_waveform(2j * np.pi * frequency * impulse, pair, 30.0, _GRID, 97e-9)
    padded_impulse = np.exp(-np.pi * ((time - _EDGE) / _RISE) ** 2)  # 100 V behind a 40 dB pad

    tabulated = 1e8 * np.arange(2, 151)
    known = _REFLECTOR.response(tabulated)
    rows = zip(tabulated / 1e6, realized_gain(tabulated, known), np.degrees(np.angle(known)), strict=True)
    table = "".join(f"{megahertz:.0f},{gain:.3f},{phase:.2f}\n" for megahertz, gain, phase in rows)
    return {
        "source.csv": waveform_text(time, padded_impulse + random.normal(0, 1e-3, _SAMPLES)),
        "received.csv": waveform_text(
            record.time[:_SAMPLES], record.values[:_SAMPLES] + random.normal(0, 1e-3, _SAMPLES)
        ),
        "reference.csv": f"{_LABEL}frequency (MHz),gain (dBi),phase (deg)\n{table}",
    }


def lens_files() -> dict[str, str]:
    """Two like lenses 10 m apart and a 10 V step, with 0.2 m of thin cable that the manifest does not know of."""
    random = np.random.default_rng(396)
    frequency, time, lens = _GRID.frequency, _GRID.interval * np.arange(_SAMPLES), Lens(0.226, 0.2794, 2.31)
    slope = 10 * gaussian_step_slope(frequency, _RISE) * delay_factor(frequency, _EDGE)
    fixed = lens.response(frequency) * cable_from_geometry(0.2, 1e-4, 6.1e7).response(frequency)
    files = {"source.csv": waveform_text(time, gaussian_step(time - _EDGE, _RISE) + random.normal(0, 3e-4, _SAMPLES))}
    for plane, angles in _CUTS.items():
        for angle in angles:
            pair = fixed * lens.response(frequency, np.radians(angle), plane)
            record = received_waveform(slope, pair, 10.0, _GRID, 32.6e-9)
            voltage = record.values[:_SAMPLES] + random.normal(0, 1e-4, _SAMPLES)
            files[f"{plane.lower()}_{angle}.csv"] = waveform_text(record.time[:_SAMPLES], voltage)
    return files


def analyser_files() -> dict[str, str]:
    """Two like reflectors 8 m apart in 301 points, each reflecting a fifth at its port, with a floor echo."""
    random = np.random.default_rng(386)
    frequency = np.linspace(0.3e9, 10.8e9, 301)
    accepted, reflection = 1 - 0.2**2, 0.2 * delay_factor(frequency, 1.01e-10)
    room = (1 + 0.2 * delay_factor(frequency, 3.5e-9)) * delay_factor(frequency, 8 / SPEED_OF_LIGHT)
    fixed = 2j * np.pi * frequency * path_factor(8.0) * room * accepted * _REFLECTOR.response(frequency)
    files = {}
    for plane, angles in _CUTS.items():
        for angle in angles:
            noise = random.normal(0, 2e-5, (frequency.size, 2)) @ [1, 1j]
            through = fixed * _REFLECTOR.response(frequency, np.radians(angle), plane) + noise
            parameters = reflection, through, through, reflection
            parts = [part for one in parameters for part in (decibels(np.abs(one)), np.degrees(np.angle(one)))]
            rows = "".join(
                " ".join(f"{value:.2f}" for value in row) + "\n" for row in np.transpose([frequency / 1e6, *parts])
            )
            files[f"{plane.lower()}_{angle}.s2p"] = f"!{_LABEL[1:]}# MHz S DB R 50\n{rows}"
    return files


def waveform_text(time: Real, voltage: Real) -> str:
    rows = "".join(f"{seconds * 1e9:.3f},{volts * 1e3:.3f}\n" for seconds, volts in zip(time, voltage, strict=True))
    return f"{_LABEL}time (ns),voltage (mV)\n{rows}"


SIMULATIONS = {
    "reflector-pair": reflector_files,
    "against-reference": reference_files,
    "lens-pair": lens_files,
    "reflector-analyser": analyser_files,
}
