"""Simulated radar signals for the tests, made in the time domain and sharing no code with the product."""

import time as clock

import numpy as np

from chirpproc import batch
from chirpproc.analyses import analyse
from support import write_manifest

CARRIER = 2705.02e6
# NTIA's worked example.
PULSE = {
    "carrier": "2705.02 MHz",
    "width": "55 us",
    "rise": "1 us",
    "fall": "1 us",
    "chirp_bandwidth": "1.3 MHz",
    "peak_power": "72.4 dBm",
    "repetition_rate": "1000 Hz",
}
RSEC_D = {"type": "rsec", "criterion": "D", "edition": "legacy"}


def pulse(time, width=55e-6, rise=1e-6, fall=1e-6, sweep=1.3e6, offset=0.0):
    """A trapezoid whose base starts at t = 0, with its width at 50 % and its edges from 10 to 90 %."""
    base = width + 0.625 * (rise + fall)
    envelope = np.interp(time, [0, 1.25 * rise, base - 1.25 * fall, base], [0, 1, 1, 0], left=0, right=0)
    centred = time - base / 2
    return envelope * np.exp(1j * np.pi * centred * (sweep / base * centred + 2 * offset))


def noise(size, level, seed=0):
    """Complex noise whose rms is ``level`` dB."""
    return 10 ** (level / 20) * (np.random.default_rng(seed).normal(size=(size, 2)) @ [1, 1j]) / np.sqrt(2)


def spectrum(offset, **shape):
    """The pulse's spectrum in dB from its peak, by an FFT sampled far more finely than it is shown."""
    time = np.arange(2**19) * 1e-9
    size = np.abs(np.fft.fftshift(np.fft.fft(pulse(time, **shape))))
    return np.interp(offset, np.fft.fftshift(np.fft.fftfreq(time.size, 1e-9)), 20 * np.log10(size / size.max() + 1e-15))


def trace(low=-25e6, high=25e6, points=2001, floor=-100.0, scatter=1.0, spurs=(), seed=0, **shape):
    """Offsets and levels: the powers of the pulse, of a floor that scatters in dB, and of (offset, level) spurs."""
    offset = np.linspace(low, high, points)
    power = 10 ** (spectrum(offset, **shape) / 10)
    power += 10 ** ((floor + scatter * np.random.default_rng(seed).normal(size=points)) / 10)
    for place, level in spurs:
        power[np.argmin(np.abs(offset - place))] = 10 ** (level / 10)
    return offset, 10 * np.log10(power)


def write_columns(path, heading, *columns):
    np.savetxt(path, np.column_stack(columns), "%.12g", ",", header=heading, comments="")
    return path.name


def write_trace(path, offset, level, unit="dBm"):
    return write_columns(path, f"frequency (Hz),level ({unit})", CARRIER + offset, level)


def emission(folder, **keys):
    return analyse(write_manifest(folder, {"kind": "emission", "name": "radar", **keys}))


RATE = 50e6


def train(starts=(20e-6,), duration=100e-6, level=-90, rate=RATE, **shape):
    """Pulses whose bases start at those times, in noise of ``level`` dB."""
    time = np.arange(round(duration * rate)) / rate
    return sum(pulse(time - start, **shape) for start in starts) + noise(time.size, level)


def tone(offset, duration, rate=RATE):
    return np.exp(2j * np.pi * offset * np.arange(round(duration * rate)) / rate)


def captured(folder, samples, rate=RATE, picked=None, **keys):
    """Return the report of samples about the carrier, with the further ``picked`` keys under `iq`."""
    np.save(folder / "iq.npy", samples)
    iq = {"file": "iq.npy", "sample_rate": f"{rate} Hz", "center_frequency": f"{CARRIER} Hz"} | (picked or {})
    return emission(folder, **{"iq": iq, "masks": [RSEC_D]} | keys)


def write_two_port(path, frequency, forward, backward):
    """Write a matched two-port whose S21 and S12 are so many dB."""
    columns = np.broadcast_arrays(frequency, -60, 0, forward, -70, backward, -70, -60, 0)
    np.savetxt(path, np.transpose(columns), "%.12g", header="Hz S DB R 50")
    return path.name


def write_limit(path, level, unit="dBm"):
    """Write a mask that is flat from 3 to 5 GHz, and return its entry."""
    return {"type": "table", "file": write_columns(path, f"frequency (GHz),limit ({unit})", [3, 5], [level, level])}


def write_tone(path, level=-30):
    """Write a trace from 3 to 5 GHz with one line, of ``level`` dBm, at 4 GHz."""
    frequency = np.linspace(3e9, 5e9, 201)
    return write_trace(path, frequency - CARRIER, np.where(frequency == 4e9, level, -120))


def run_later(path, out, **options):
    """Return the outcome of one manifest, once its files are old enough for a run to go by their dates."""
    clock.sleep(0.1)
    (outcome,) = batch.run(path, out, **options)
    return outcome
