"""Two like antennas of known gain on an imperfect range, recorded by an oscilloscope or a VNA.

Between 50 ohm ports S21 = j f h^2 / (r c), and the realized gain is 4 pi (f |h| / c)^2.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray

Array = NDArray[Any]
LIGHT = 299_792_458.0
_INTERVAL, _SAMPLES, _TRIGGER, _RISE = 25e-12, 3600, 18e-9, 70e-12
_PERIOD = 2**14  # samples that are simulated, so that no echo wraps into the record
_SWEEP = np.linspace(0.4e9, 11e9, 1401)


def _late(frequency: Array, delay: Array | float) -> Array:
    return np.asarray(np.exp(-2j * np.pi * frequency * delay))


def _band(frequency: Array, gain: float, low: float, high: float) -> Array:
    """Return h for a gain in dBi that is level between two third-order Butterworth corners."""
    up, down = low / (1j * frequency), 1j * frequency / high
    edges = (1 + up) * (1 + up + up**2) * (1 + down) * (1 + down + down**2)
    return np.asarray(LIGHT * 10 ** (gain / 20) / (np.sqrt(4 * np.pi) * 1j * frequency * edges))


def _tuned(frequency: Array, centre: float, quality: float) -> Array:
    turn = 1j * frequency / centre
    return np.asarray(turn / quality / (1 + turn / quality + turn**2))


def _plateau(frequency: Array, length: float) -> Array:
    return np.asarray((1 - _late(frequency, length)) / (2j * np.pi * frequency * length))


def _reflector(frequency: Array) -> Array:
    """Farr and Frost (1996): 30 cm across with F/D 0.35, and four arms of 400 ohm."""
    round_trip = 2 * 0.105 / LIGHT
    return np.asarray(0.15 * np.sqrt(376.7303 / 400) * (_late(frequency, round_trip) - _plateau(frequency, round_trip)))


def _log_periodic(frequency: Array) -> Array:
    """Each cell, smaller by 0.85, turns the phase by half a cycle, so the low frequencies come last."""
    cells = np.log1p((frequency / 0.2e9) ** 2) / 2 / np.log(1 / 0.85)
    return np.asarray(_band(frequency, 6.5, 0.6e9, 6.5e9) * np.exp(-1j * np.pi * cells))


@dataclass(frozen=True)
class Antenna:
    """The ``response`` h in m against frequency, the ``band`` of use in Hz, and the ``size`` that narrows its beam."""

    response: Callable[[Array], Array]
    band: tuple[float, float]
    size: float = 0.0


ANTENNAS = {
    "IRA": Antenna(_reflector, (1e9, 8e9), 0.2),
    "TEM horn": Antenna(lambda f: 0.05 * (1 - _plateau(f, 1.7e-9)) / (1 + 1j * f / 9e9) ** 2, (0.6e9, 8e9), 0.07),
    "ridged horn": Antenna(lambda f: _band(f, 10, 1e9, 12e9) * (1 + 0.06 * _late(f, 1.1e-9)), (1.2e9, 7e9), 0.05),
    "log-periodic": Antenna(_log_periodic, (0.7e9, 5e9)),
    "dipole": Antenna(lambda f: 0.09 * _tuned(f, 1.2e9, 6), (1.1e9, 1.3e9)),
    "patch": Antenna(lambda f: 0.06 * _tuned(f, 3.1e9, 30), (3.05e9, 3.15e9)),
}
MODEL = {"type": "reflector", "diameter": "30 cm", "f_over_d": 0.35, "tolerance": "1 dB", "band": ["1 GHz", "8 GHz"]}


@dataclass(frozen=True)
class Setup:
    """A simulated measurement, in SI units. Sizes are parts of the direct pulse.

    ``places`` are (distance, height), and the true heights are up to 4 % off. ``stated`` puts heights and jitter in
    the manifest. ``inside`` is a reflection in each antenna and ``walls`` are echoes, each (size, delay); ``notch`` is
    (depth, frequency, Q); ``room`` is a diffuse tail's energy and decay time; and ``radio`` holds (rms, frequency).
    """

    antenna: str = "IRA"
    vna: bool = False
    seed: int = 0
    places: tuple[tuple[float, float], ...] = ((7.0, 1.2),)
    stated: bool = False
    noise: float = 10 ** (-56 / 20)
    scale: float = 1.0
    inside: tuple[float, float] = (0.0, 0.0)
    notch: tuple[float, float, float] = (0.0, 1.0, 1.0)
    phase_center: float = 0.0
    ground: float = 0.0
    walls: tuple[tuple[float, float], ...] = ()
    room: tuple[float, float] | None = None
    radio: tuple[tuple[float, float], ...] = ()
    burst: bool = False
    repeats: int = 1
    wander: float = 0.0
    jitter: float = 0.0
    compression: float = 0.0
    keys: dict[str, Any] = field(default_factory=dict)

    def but(self, **changes: Any) -> "Setup":
        return replace(self, **changes)

    def response(self, frequency: Array) -> Array:
        faults = (1 + self.inside[0] * _late(frequency, self.inside[1])) * (
            1 - self.notch[0] * _tuned(frequency, *self.notch[1:])
        )
        return np.asarray(self.scale * faults * ANTENNAS[self.antenna].response(frequency))

    def gain(self, frequency: Array) -> Array:
        """Return the true realized gain in dBi."""
        return np.asarray(10 * np.log10(4 * np.pi * np.abs(self.response(frequency) * frequency / LIGHT) ** 2))

    def write(self, folder: Path) -> Path:
        """Write the files and their manifest, and return the manifest's path."""
        folder.mkdir(parents=True, exist_ok=True)
        random = np.random.default_rng(self.seed)
        frequency = _SWEEP if self.vna else np.fft.rfftfreq(_PERIOD, _INTERVAL)[1:]
        received = []
        for index, (distance, height) in enumerate(self.places):
            paths = self._paths(frequency, distance, height * random.uniform(0.96, 1.04), random)
            pair = 1j * frequency * self.response(frequency) ** 2 / ((distance + 2 * self.phase_center) * LIGHT)
            for shot in range(self.repeats):
                save = self._save_sweep if self.vna else self._save_pulse
                save(folder / f"received_{index}_{shot}", frequency, pair * paths, distance / LIGHT, random)
            entry = {"files": f"received_{index}_*", "distance": f"{distance} m"}
            entry |= {"height": f"{height} m"} if self.stated and self.ground else {}
            entry |= {"jitter": f"{self.jitter * random.uniform(0.9, 1.1)} s"} if self.stated and self.jitter else {}
            received.append(entry)
        manifest: dict[str, Any] = {"kind": "antenna", "name": "range", "method": "identical", "received": received}
        if not self.vna:
            for shot in range(self.repeats):
                self._save_source(folder / f"source_{shot}", random)
            manifest["source"] = {"files": "source_*"}
        manifest |= {"model": MODEL} if self.antenna == "IRA" else {}
        (folder / "range.yaml").write_text(yaml.safe_dump(manifest | self.keys), encoding="utf-8")
        return folder / "range.yaml"

    def _paths(self, frequency: Array, distance: float, height: float, random: np.random.Generator) -> Array:
        """Return the sum of all paths over the direct one. An echo that leaves off boresight loses its top."""

        def beam(sine: float) -> Array:
            return np.asarray(1 / (1 + (2.5 * frequency * ANTENNAS[self.antenna].size * sine / LIGHT) ** 2))

        bounced = np.hypot(distance, 2 * height)
        total = 1 - self.ground * beam(2 * height / bounced) * _late(frequency, (bounced - distance) / LIGHT)
        for size, delay in self.walls:
            total += size * beam(0.4) * _late(frequency, delay * random.uniform(0.9, 1.1))
        if self.room:
            energy, decay = self.room
            delays = 2.5e-9 + random.exponential(decay, 150)
            signs = random.choice([-1, 1], delays.size) * np.sqrt(energy / delays.size)
            total += np.sqrt(beam(0.4)) * (_late(frequency[:, None], delays) @ signs)
        return total

    def _save_sweep(self, path: Path, frequency: Array, s21: Array, flight: float, random: np.random.Generator) -> None:
        s21 = s21 * _late(frequency, flight) * (1 + self.wander * random.normal())
        s21 += self.noise * np.abs(s21).max() * np.sqrt(0.5) * random.normal(size=2 * s21.size).view(complex)
        parts = np.column_stack([frequency, *[0 * frequency] * 2, *[s21.real, s21.imag] * 2, *[0 * frequency] * 2])
        np.savetxt(path.with_suffix(".s2p"), parts, "%.9g", header="Hz S RI R 50")

    def _save_pulse(self, path: Path, frequency: Array, s21: Array, flight: float, random: np.random.Generator) -> None:
        smeared = np.exp(-2 * (np.pi * frequency * self.jitter) ** 2)
        volts = np.fft.irfft(np.append(0, s21 * smeared * _step(frequency)))[:_SAMPLES] / _INTERVAL
        peak, time = np.abs(volts).max(), _INTERVAL * np.arange(_SAMPLES)
        volts *= 1 + self.wander * random.normal()
        volts *= 1 - self.compression * (volts / peak) ** 2
        for rms, carrier in self.radio:
            # Twelve subcarriers in 20 MHz, which beat as a modulated signal does.
            offsets = np.linspace(-10e6, 10e6, 12)[:, None]
            signal = np.sin(2 * np.pi * ((carrier + offsets) * time + random.random((12, 1)))).sum(axis=0) / np.sqrt(6)
            switch = np.tanh((time - random.uniform(12e-9, 45e-9)) / 3e-9) * random.choice([-1, 1])
            volts += peak * rms * signal * ((1 + switch) / 2 if self.burst else 1)
        _save(path, time + flight, volts + random.normal(0, self.noise * peak, _SAMPLES))

    def _save_source(self, path: Path, random: np.random.Generator) -> None:
        time = _INTERVAL * np.arange(_SAMPLES)
        volts = 2.5 * (1 + np.tanh((time - _TRIGGER) / _RISE * 2)) * (1 + self.wander * random.normal())
        _save(path, time, volts + random.normal(0, self.noise, _SAMPLES))


def _step(frequency: Array) -> Array:
    """Return the spectrum of the 5 V step 2.5 (1 + tanh(2 t / rise))."""
    angle = np.pi**2 * frequency * _RISE / 2
    return np.asarray(5 * angle / np.sinh(angle) / (2j * np.pi * frequency) * _late(frequency, _TRIGGER))


def _save(path: Path, time: Array, volts: Array) -> None:
    rows = np.column_stack([time, volts])
    np.savetxt(path.with_suffix(".csv"), rows, "%.8e", ",", header="time (s),voltage (V)", comments="")
