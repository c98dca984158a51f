"""The sweeps of S21 in an entry's files: one sweep, or one for every angle of a scan."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import xarray as xr

from chirpproc.arrays import Complex, Real
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.recordings import Received, Transmission
from chirpproc.kinds.common.networks import (
    check_frequencies,
    is_uncorrected,
    require_network,
    select_magnitude,
    select_phase,
    select_transmission,
)
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.readers.scans import Scan, ScanKeys, read_sweeps

Contents = list[Scan] | xr.Dataset


@dataclass(frozen=True, eq=False)
class Sweep:
    """S21 ahead of any pad, above zero ``frequency``. ``reflections`` are |S11| and |S22|, if measured.

    A sweep of a scan has its own ``angle`` (degrees), and may have its own ``plane`` and ``polarization``.
    """

    name: str
    path: Path
    frequency: Real
    values: Complex
    has_phase: bool
    reflections: tuple[Real | None, Real | None] = (None, None)
    uncorrected: bool = False
    angle: float | None = None
    plane: str | None = None
    polarization: str | None = None


def read_contents(entry: Received, manifest: AntennaManifest) -> list[Contents]:
    """Return what an entry's file holds, or its magnitude's and its phase's."""
    keys = ScanKeys(
        entry.channel,
        entry.angles,
        entry.frequencies,
        entry.rows,
        entry.frequency_unit,
        entry.angle_unit,
        entry.magnitude_unit,
        entry.phase_unit,
    )
    parts = [replace(keys, holds="magnitude"), replace(keys, holds="phase")] if entry.magnitude else [keys]
    options = entry.read_options
    return [read_sweeps(manifest.locate(name), part, **options) for name, part in zip(entry.names, parts, strict=False)]


def sweeps_of(entry: Received, contents: list[Contents], manifest: AntennaManifest, warnings: Warnings) -> list[Sweep]:
    """Return the sweeps in what ``read_contents`` gave."""
    datasets = [one for one in contents if isinstance(one, xr.Dataset)]
    if len(datasets) == len(contents):
        return [single_sweep(entry, datasets, manifest, warnings, entry.magnitude_unit)]
    path, scans = manifest.locate(entry.names[0]), [one for one in contents if isinstance(one, list)]
    for name, cuts in zip(entry.names, scans, strict=False):
        for note in cuts[0].notes:
            warnings.add(note, name)
    if datasets or not _alike(scans[0], scans[-1]):
        cause = f"its angles and frequencies are not those of {entry.names[-1]}"
        raise InputError(path, cause, "Name the `magnitude` and the `phase` of one scan")
    if entry.angle or manifest.antennas:
        key = "`method: three-antenna`" if manifest.antennas else "`angle`"
        raise InputError(path, f"the `file` holds every angle, and {key} says one", "Name one sweep, or remove that")
    sweeps = []
    for scan, beside in zip(scans[0], scans[-1], strict=True):
        magnitude = np.zeros(1) if scan.magnitude is None else scan.magnitude
        values = np.asarray(magnitude * np.exp(1j * (0 if beside.phase is None else beside.phase)), complex)
        whole = _finished(Sweep(entry.names[0], path, scan.frequency, values, beside.phase is not None), entry)
        plane = scan.plane and Received(file=entry.names[0], plane=scan.plane[:40]).plane
        sweeps += [
            replace(whole, values=row, angle=float(angle), plane=plane, polarization=scan.polarization)
            for angle, row in sorted(zip(scan.angle, whole.values, strict=True), key=lambda pair: pair[0])
        ]
    return sweeps


def _alike(first: list[Scan], second: list[Scan]) -> bool:
    return len(first) == len(second) and all(
        np.array_equal(one.angle, other.angle) and np.array_equal(one.frequency, other.frequency)
        for one, other in zip(first, second, strict=True)
    )


def single_sweep(
    entry: Transmission,
    datasets: list[xr.Dataset],
    manifest: AntennaManifest,
    warnings: Warnings,
    unit: str | None = None,
) -> Sweep:
    """Return the sweep of a file, or of a magnitude's and a phase's. ``unit`` is that of a magnitude without one."""
    name, paths = entry.names[0], [manifest.locate(one) for one in entry.names]
    for one, dataset, path in zip(entry.names, datasets, paths, strict=True):
        require_network(dataset, path, one, warnings)
    reflections: tuple[Real | None, Real | None] = None, None
    if entry.magnitude:
        trace = select_magnitude(datasets[0], paths[0], entry.channel, name, warnings, reflection=False, unit=unit)
    else:
        trace, reflections = select_transmission(datasets[0], paths[0], entry.channel)
    frequency, values = trace.coords.variables["frequency"].values, trace.values.astype(complex)
    if entry.phase:
        phase = select_phase(datasets[1], paths[1], entry.channel, entry.phase, warnings)
        check_frequencies(phase["frequency"].values, frequency, paths[1], name)
        values *= np.exp(1j * phase.values)
    # A program that has no phase to save writes zeros for it.
    has_phase = bool(values.imag.any() or (values.real < 0).any())
    sweep = Sweep(name, paths[0], frequency, values, has_phase, reflections, is_uncorrected(trace, datasets[0]))
    return _finished(sweep, entry)


def _finished(sweep: Sweep, entry: Transmission) -> Sweep:
    """Drop zero frequency and take the pad out. Behind a pad, the reflections are not the antennas'."""
    kept = sweep.frequency > 0
    values = sweep.values[..., kept] * 10 ** (entry.attenuation / 20)
    if not values.any(axis=-1).all():
        raise InputError(sweep.path, "S21 is zero everywhere", "Measure the transmission, or choose it with `channel`")
    sending, receiving = (None if one is None or entry.attenuation else one[kept] for one in sweep.reflections)
    return replace(sweep, frequency=sweep.frequency[kept], values=values, reflections=(sending, receiving))
