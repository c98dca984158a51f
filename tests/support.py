"""A simulated range for the tests, written from the equations and sharing no code with the product."""

import subprocess
import sysconfig
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pytest
import yaml

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the measurements in ../shared/data are absent")

C = 299_792_458.0
RADIUS = 0.115
ROUND_TRIP = 2 * 0.3778 * 0.23 / C
HEIGHT = RADIUS / np.sqrt(400 / 376.7303)


def ira(frequency, angle=0.0, round_trip=ROUND_TRIP):
    """h_N of a four-arm reflector in its E plane (Farr and Frost 1996, 2.E.5), with the impulse at t = 0."""
    theta = np.radians(angle)
    impulse = np.sinc(frequency * np.sqrt(2) * RADIUS * np.sin(theta) / C)
    prepulse = np.cos(theta) * np.sinc(frequency * round_trip) * np.exp(1j * np.pi * frequency * round_trip)
    return HEIGHT * (impulse - prepulse)


def lens(frequency, angle=0.0, round_trip=1.902e-9):
    """h_N on boresight of the paper's lens (3.E.1), whose plateau follows its impulse."""
    area = 0.84721 * 0.113 * 2 / (1 + np.sqrt(2.31)) / np.sqrt(0.5 / np.sqrt(2.31))
    return area * (1 - np.sinc(frequency * round_trip) * np.exp(-1j * np.pi * frequency * round_trip))


def gain_of(frequency, response):
    return 10 * np.log10(4 * np.pi * (frequency / C) ** 2 * np.abs(response) ** 2)


def skin(beta):
    return lambda frequency: np.exp(-2 * np.sqrt(2j * np.pi * frequency * beta))


def echoes(*pairs):
    """A path with echoes given as (size, delay)."""
    return lambda frequency: 1 + sum(size * np.exp(-2j * np.pi * frequency * delay) for size, delay in pairs)


@dataclass(frozen=True)
class Sampling:
    start: float = 0.0
    interval: float = 4e-12
    count: int = 2048

    @property
    def time(self):
        return self.start + self.interval * np.arange(self.count)


@dataclass(frozen=True)
class Range:
    """The source's edge is at 1 ns, and the received impulse at 14 ns."""

    antenna: object = ira
    fixed: object = None
    path: object = np.ones_like
    pulser: object = np.ones_like
    step: bool = True
    rise: float = 50e-12
    distance: float = 3.0
    signal_to_noise: float = 60.0
    seed: int = 0
    source_sampling: Sampling = field(default_factory=Sampling)
    sampling: Sampling = field(default_factory=lambda: Sampling(10e-9))

    def drive(self, frequency):
        """The spectrum of dV/dt for a 4 V step or impulse."""
        edge = (
            4 * np.exp(-np.pi * (frequency * self.rise) ** 2 - 2j * np.pi * frequency * 1e-9) * self.pulser(frequency)
        )
        return edge if self.step else edge * 2j * np.pi * frequency * self.rise

    def source(self):
        sampling = self.source_sampling
        return sampling.time, self._noisy(_sampled(self.drive, sampling, integrate=True), 0)

    def clean(self, angle=0.0, delay=0.0):
        def spectrum(frequency):
            pair = (self.fixed or self.antenna)(frequency) * self.antenna(frequency, angle) * self.path(frequency)
            flight = np.exp(-2j * np.pi * frequency * (13e-9 + delay))
            return pair * flight * self.drive(frequency) / (2 * np.pi * self.distance * C)

        return _sampled(spectrum, self.sampling)

    def received(self, angle=0.0, delay=0.0, draw=0):
        level = np.abs(self.clean(delay=delay)).max()
        return self.sampling.time, self._noisy(self.clean(angle, delay), 1000 + int(10 * angle) + 10_000 * draw, level)

    def _noisy(self, values, stream, level=None):
        deviation = (level or np.abs(values).max()) * 10 ** (-self.signal_to_noise / 20)
        return values + np.random.default_rng([self.seed, stream]).normal(0, deviation, values.size)

    def write(self, folder, angles=(0,), **keys):
        """Write the waveforms and a manifest, whose keys can be overridden, and return the manifest's path."""
        folder.mkdir(parents=True, exist_ok=True)
        write_waveform(folder / "source.csv", *self.source())
        for angle in angles:
            write_waveform(folder / f"e_{angle}.csv", *self.received(angle))
        manifest = {
            "kind": "antenna",
            "name": folder.name,
            "method": "identical",
            "distance": f"{self.distance} m",
            "source": {"file": "source.csv"},
            "received": [{"file": f"e_{angle}.csv", "plane": "E", "angle": f"{angle} deg"} for angle in angles],
        }
        return write_manifest(folder, manifest | keys)

    def but(self, **changes):
        return replace(self, **changes)


@dataclass(frozen=True)
class Analyser:
    """The same range swept by a network analyser. ``noise`` is the rms error of S21, and ``late`` a further delay."""

    antenna: object = ira
    fixed: object = None
    path: object = np.ones_like
    frequency: np.ndarray = field(default_factory=lambda: np.linspace(0.3e9, 12e9, 801))
    distance: float = 3.0
    noise: float = 1e-5
    late: float = 0.0
    reflections: tuple = (0, 0)
    seed: int = 0

    def transmission(self, angle=0.0):
        frequency = self.frequency
        pair = (self.fixed or self.antenna)(frequency) * self.antenna(frequency, angle) * self.path(frequency)
        flight = np.exp(-2j * np.pi * frequency * (self.distance / C + self.late))
        noise = np.random.default_rng([self.seed, 1000 + int(10 * angle)]).normal(size=(frequency.size, 2)) @ [1, 1j]
        return 1j * frequency * pair * flight / (self.distance * C) + self.noise * noise / np.sqrt(2)

    def write_sweep(self, path, angle=0.0):
        through = self.transmission(angle)
        values = np.broadcast_arrays(self.reflections[0], through, through, self.reflections[1])
        columns = [self.frequency, *(part(value) for value in values for part in (np.real, np.imag))]
        np.savetxt(path, np.transpose(columns), fmt="%.12g", header="Hz S RI R 50")

    def write(self, folder, angles=(0,), **keys):
        folder.mkdir(parents=True, exist_ok=True)
        for angle in angles:
            self.write_sweep(folder / f"e_{angle}.s2p", angle)
        manifest = {
            "kind": "antenna",
            "name": folder.name,
            "method": "identical",
            "distance": f"{self.distance} m",
            "received": [{"file": f"e_{angle}.s2p", "angle": f"{angle} deg"} for angle in angles],
        }
        return write_manifest(folder, manifest | keys)

    def but(self, **changes):
        return replace(self, **changes)


def _sampled(spectrum, sampling, integrate=False):
    """Sample on a grid eight times finer and thin it out, so that a coarse record aliases as a real one does."""
    count = 2 ** int(np.ceil(np.log2(64 * sampling.count)))
    interval = sampling.interval / 8
    lead = count // 4
    frequency = np.fft.rfftfreq(count, interval)
    shifted = spectrum(frequency) * np.exp(2j * np.pi * frequency * (sampling.start - lead * interval))
    if integrate:
        ramp = shifted[0].real * np.arange(count) / count
        values = np.fft.irfft(np.r_[0, shifted[1:] / (2j * np.pi * frequency[1:])]) / interval + ramp
        values -= values[0]
    else:
        values = np.fft.irfft(shifted) / interval
    return values[lead::8][: sampling.count]


def write_waveform(path, time, values, header="time (s),voltage (V)"):
    np.savetxt(path, np.column_stack([time, values]), fmt="%.9e", delimiter=",", header=header, comments="")


def write_manifest(folder, manifest):
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "measurement.yaml"
    path.write_text(yaml.safe_dump(manifest, sort_keys=False), encoding="utf-8")
    return path


def write_horn_manifest(folder, **keys):
    horn = SHARED / "horn-pulse"
    manifest = {
        "kind": "antenna",
        "name": "horn",
        "method": "reference",
        "distance": "9.11 m",
        "source": {"file": str(horn / "AVTECH_PULSE_20220819_2cables_R2A_Ch1.csv")},
        "received": [{"files": str(horn / "UCLA_to_R2A_VPOL_E_{angle}_01_Ch1.csv"), "plane": "E"}],
        "reference_gain": {"file": str(horn / "uclahorn_gain_10m.csv"), "frequency_unit": "MHz"},
    }
    return write_manifest(folder, manifest | keys)


def horn_error(report):
    """The rms difference in dB between the boresight gain and the published curve, over 300 to 1200 MHz."""
    gigahertz, published = np.loadtxt(SHARED / "horn-pulse" / "RFSpin_digitized.txt", delimiter=",").T
    gain = report["realized_gain"][list(report["angle"].values).index(0)].sel(frequency=slice(300e6, 1200e6))
    return rms(gain.values - np.interp(gain["frequency"], gigahertz * 1e9, published))


def rms(values):
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))


def transfer_function(report):
    return report["transfer_function_real"].values + 1j * report["transfer_function_imaginary"].values


def script(name):
    return str(Path(sysconfig.get_path("scripts")) / name)


def chirpproc(*arguments, **options):
    """Run the installed command."""
    command = [script("chirpproc"), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
