"""Simulated inputs for the commands that are timed."""

from pathlib import Path
from typing import Any

import numpy as np
import yaml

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
