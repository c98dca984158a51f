"""Reading a network analyser's sweeps as captures."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from chirpproc.arrays import Complex, Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.recordings import Received
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.fourier import delay_factor
from chirpproc.signal.vna import MINIMUM_POINTS, bulk_delay, frequency_step, pulse_record, sweep_noise
from chirpproc.units import format_quantity

from .captures import Capture, Record, check_repeat, group_entries
from .parameters import read_network, select_magnitude, select_phase, select_transmission


@dataclass(frozen=True, eq=False)
class VnaSweep(Record):
    """S21 ahead of any pad, its expected |noise|^2 and the ``delay`` of its strongest path (s).

    ``waveform`` is the same against time, to find the pulse in. ``reflections`` are |S11| and |S22|, if measured.
    """

    frequency: Real
    transmission: Complex
    noise_power: Real
    delay: float
    reflections: tuple[Real | None, Real | None]
    repeated: Complex | None = None
    obstacle: str | None = None
    has_phase: bool = True


def load_vna_sweeps(manifest: AntennaManifest, warnings: Warnings) -> list[Capture]:
    """Return the captures in manifest order, with repeats averaged. All share their frequencies and their time axis."""
    groups = group_entries(manifest)
    read = [[_read(entry, manifest, warnings) for entry in dict.fromkeys(group)] for group in groups]
    first = read[0][0]
    frequency = first["frequency"].values
    for network in (network for group in read for network in group):
        _check_frequencies(network["frequency"].values, frequency, network.attrs["path"], first.attrs["name"])
    strongest = max((group[0]["S21"].values for group in read), key=lambda values: float(np.linalg.norm(values)))
    delay = bulk_delay(frequency, strongest, (manifest.distance or 0) / SPEED_OF_LIGHT)
    return [
        Capture(
            _average(networks, frequency, delay, warnings), one.plane, round(one.angle, 9), one.polarization, one.pair
        )
        for (one, *_), networks in zip(groups, read, strict=True)
    ]


def _average(networks: list[xr.Dataset], frequency: Real, delay: float, warnings: Warnings) -> VnaSweep:
    first = networks[0]
    sweeps = np.array([network["S21"].values for network in networks])
    advance = delay_factor(frequency, -delay)
    for network, values in zip(networks[1:], sweeps[1:], strict=True):
        excess = np.sum(abs(values - sweeps[0]) ** 2 - 2 * sweep_noise((values - sweeps[0]) * advance + 1e-100))
        misfit = float(np.sqrt(max(excess, 0) / max(np.vdot(one, one).real for one in (values, sweeps[0]))))
        check_repeat(network.attrs["path"], network.attrs["name"], first.attrs["name"], misfit, warnings)
    values = sweeps.mean(axis=0)
    noise_power = sweep_noise(values * advance)
    waveform, noise = pulse_record(frequency, values, noise_power, delay)
    sending, receiving = (abs(first[name].values) if name in first else None for name in ("S11", "S22"))
    return VnaSweep(
        name=first.attrs["name"],
        path=first.attrs["path"],
        waveform=waveform,
        noise=noise,
        repeats=len(networks),
        clipped=False,
        frequency=frequency,
        transmission=values,
        noise_power=noise_power,
        delay=bulk_delay(frequency, values, delay),
        reflections=(sending, receiving),
        repeated=sweeps,
    )


def _read(entry: Received, manifest: AntennaManifest, warnings: Warnings) -> xr.Dataset:
    """Return S21 above zero frequency, with S11 and S22 where the file has them and no pad lies before them."""
    paths = [manifest.locate(name) for name in entry.names]
    datasets = [read_network(name, entry, manifest, warnings) for name in entry.names]
    if entry.magnitude:
        magnitude = select_magnitude(datasets[0], paths[0], entry.channel, entry.names[0], warnings, reflection=False)
        phase = select_phase(datasets[1], paths[1], entry.channel, entry.names[1], warnings)
        _check_frequencies(phase["frequency"].values, magnitude["frequency"].values, paths[1], entry.names[0])
        network = xr.Dataset({"S21": magnitude * np.exp(1j * phase.values)})
    else:
        network = select_transmission(datasets[0], paths[0], entry.channel)
    network = network.isel(frequency=network["frequency"].values > 0)
    values = network["S21"].values * 10 ** (entry.attenuation / 20)
    if values.size < MINIMUM_POINTS:
        cause = f"the sweep has {values.size} frequencies, and {MINIMUM_POINTS} are needed"
        raise InputError(paths[0], cause, "Sweep more points, or copy the file again")
    if not values.any():
        raise InputError(paths[0], "S21 is zero everywhere", "Measure the transmission, or choose it with `channel`")
    if np.abs(values).max() > 1:
        cause = f"S21 reaches {20 * np.log10(np.abs(values).max()):+.1f} dB, which two antennas cannot give"
        raise InputError(paths[0], cause, "Check the calibration, and give an amplifier as a negative `attenuation`")
    kept = network[["S21"]] if entry.attenuation else network
    return kept.assign(S21=("frequency", values)).assign_attrs(name=entry.names[0], path=paths[0])


def _check_frequencies(frequency: Real, wanted: Real, path: Path, other: str) -> None:
    if frequency.size != wanted.size or np.abs(frequency - wanted).max() > 0.02 * frequency_step(wanted):
        own, others = (
            f"{axis.size} frequencies from {format_quantity(axis[0], 'Hz')} to {format_quantity(axis[-1], 'Hz')}"
            for axis in (frequency, wanted)
        )
        raise InputError(path, f"its {own} are not the {others} of {other}", "Use one sweep setting for all of them")
