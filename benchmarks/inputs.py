"""Simulated inputs for the commands that are timed."""

from pathlib import Path
from typing import Any

import numpy as np
import yaml

from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.models import Chirp, Reflector, gaussian_step, gaussian_step_slope, received_waveform
from chirpproc.signal import Grid
from chirpproc.signal.fourier import delay_factor

ARRAY = {"elements": 133, "spacing": "1.5 cm", "carrier": "10 GHz", "pulse_width": "0.1 us"}


def write_manifest(folder: Path, name: str, **keys: Any) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump({"name": name, **keys}, sort_keys=False))
    return path


def write_measurements(folder: Path, count: int = 1, samples: int = 2048, captures: int = 4) -> Path:
    """Write ``count`` measurements of two 23 cm reflectors, each in a folder of its own with its own noise."""
    antenna, grid = Reflector(0.23, 0.3778), Grid(4 * samples, 4e-12)
    time, frequency = grid.interval * np.arange(samples), grid.frequency
    slope = gaussian_step_slope(frequency, 50e-12) * delay_factor(frequency, 1e-9)
    records = {"source": (time, gaussian_step(time - 1e-9, 50e-12))}
    for angle in np.linspace(0, 20, captures):
        pair = antenna.response(frequency) * antenna.response(frequency, np.radians(angle), "E")
        record = received_waveform(slope, pair, 8.0, grid, 25e-9)
        records[f"e_{angle:.2f}"] = record.time[:samples], record.values[:samples]
    keys = {"method": "identical", "distance": "8 m", "source": {"file": "source.csv"}}
    for number in range(count):
        own, random = folder / str(number), np.random.default_rng(number)
        write_manifest(own, f"pair-{number}", kind="antenna", received={"files": "e_{angle}.csv"}, **keys)
        for name, (seconds, volts) in records.items():
            noisy = volts + random.normal(0, 1e-3 if name == "source" else 3e-5, samples)
            columns = np.column_stack([seconds, noisy])
            np.savetxt(own / f"{name}.csv", columns, "%.8e", ",", header="time (s),voltage (V)", comments="")
    return folder


def write_long_pair(folder: Path, samples: int) -> Path:
    """Write a source and a received record of so many samples, with one short pulse 50 dB over the noise."""
    short = write_measurements(folder, captures=1) / "0"
    random = np.random.default_rng(1)
    for name in ("source.csv", "e_0.00.csv"):
        time, volts = np.loadtxt(short / name, delimiter=",", skiprows=1).T
        before, noise = samples // 3, np.ptp(volts) * 10 ** (-50 / 20)
        levels = volts[:100].mean(), volts[-100:].mean()
        values = np.pad(volts, (before, samples - before - volts.size), constant_values=levels)
        values += random.normal(0, noise, samples)
        with (short / name).open("w") as file:
            file.write("time (s),voltage (V)\n")
            for part in np.array_split(np.arange(samples), max(samples // 100_000, 1)):
                stamps = time[0] + (part - before) * 4e-12
                file.writelines(map("{:.10e},{:.5e}\n".format, stamps.tolist(), values[part].tolist()))
    return short / "pair-0.yaml"


def write_vna_scan(folder: Path, angles: int, points: int = 201, *, imperfect: bool = False) -> Path:
    """Write a Touchstone file for each angle of a full turn of an antenna with a 60 degree beam and a back lobe.

    On an ``imperfect`` range the antenna stands 15 cm off the axis, and a wall sends an echo of up to 10 %.
    """
    frequency, random = np.linspace(2e9, 6e9, points), np.random.default_rng(0)
    received = {"files": "turn_{angle}.s2p"}
    path = write_manifest(folder, "scan", kind="antenna", method="identical", distance="3 m", received=received)
    boresight = 0.02 * (2e9 / frequency) * delay_factor(frequency, 3 / SPEED_OF_LIGHT)
    for angle in np.linspace(-180, 180, angles, endpoint=angles % 2 == 1):
        through = boresight * (0.03 + 0.97 * 0.5 ** (2 * (angle / 60) ** 2))
        if imperfect:
            through *= delay_factor(frequency, 0.15 * (1 - np.cos(np.radians(angle))) / SPEED_OF_LIGHT)
            through += boresight * (0.03 + 0.07 * np.cos(np.radians(angle - 35)) ** 2) * delay_factor(frequency, 8e-9)
        through += random.normal(0, 1e-5, (points, 2)) @ [1, 1j]
        columns = [frequency, *(part for one in (0.1 + 0 * through, through) for part in (one.real, one.imag))]
        rows = np.transpose([*columns, *columns[3:], *columns[1:3]])
        np.savetxt(folder / f"turn_{angle:.1f}.s2p", rows, "%.9g", header="Hz S RI R 50")
    return path


def as_csv_files(scan: Path) -> Path:
    """Replace each Touchstone file of a ``scan`` by a table of its S21, as magnitude and phase."""
    for file in list(scan.parent.glob("*.s2p")):
        frequency, real, imaginary = np.loadtxt(file, usecols=(0, 3, 4), unpack=True)
        rows = np.transpose(
            [frequency, 20 * np.log10(np.hypot(real, imaginary)), np.angle(real + 1j * imaginary, True)]
        )
        np.savetxt(file.with_suffix(".csv"), rows, "%.9g", ",", header="frequency (Hz),S21 (dB),S21 (deg)", comments="")
        file.unlink()
    scan.write_text(scan.read_text().replace(".s2p", ".csv"))
    return scan


def write_capture(folder: Path, megabytes: int) -> Path:
    """Write 16-bit IQ of a chirp radar at 100 MS/s, with a pulse each millisecond."""
    time = np.arange(100_000) / 100e6 - 1e-4
    pulse = 20000 * Chirp.from_datasheet(55e-6, 1e-6, 1e-6, 1.3e6).waveform(time)
    block = np.tile(pulse, 5).view(float) + np.random.default_rng(0).normal(0, 1, 10**6)
    iq = {"file": "iq.dat", "sample_format": "ci16_le", "sample_rate": "100 MHz", "center_frequency": "2.8 GHz"}
    masks = [{"type": "rsec", "criterion": "D", "edition": "legacy"}]
    path = write_manifest(folder, "capture", kind="emission", iq=iq, masks=masks)
    with (folder / "iq.dat").open("wb") as file:
        for _ in range(megabytes // 2):
            file.write(block.round().astype("<i2").tobytes())
    return path


def write_array_sweep(folder: Path, angles: int, **keys: Any) -> Path:
    grid = {
        "scan_angle": {"start": "5 deg", "stop": "60 deg", "count": angles},
        "chirp_bandwidth": {"start": "100 MHz", "stop": "700 MHz", "count": 50},
    }
    return write_manifest(folder, "arrays", kind="sweep", model="phased-array", fixed=ARRAY, grid=grid, **keys)
