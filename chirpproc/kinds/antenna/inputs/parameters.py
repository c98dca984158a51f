"""Picking scattering parameters out of a file's Dataset: whole, or as magnitude and phase."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from chirpproc.errors import InputError
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.manifest.instrument import InstrumentFile
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.readers import read
from chirpproc.readers.selection import select_trace
from chirpproc.units import unit_factor


def read_network(name: str, entry: InstrumentFile, manifest: AntennaManifest, warnings: Warnings) -> xr.Dataset:
    """Return the traces of a file against frequency."""
    dataset = read(manifest.locate(name), **entry.read_options)
    if "frequency" not in dataset.dims:
        mend = "Name a network analyser's file here; received waveforms need the pulser's as `source`"
        raise InputError(manifest.locate(name), "the file holds a waveform, not network parameters", mend)
    for note in dataset.attrs["notes"]:
        warnings.add(note, name)
    return dataset


def select_transmission(dataset: xr.Dataset, path: Path, channel: str | None) -> xr.Dataset:
    """Return the complex trace as ``S21``, with its two ports' reflections as ``S11`` and ``S22`` if measured."""
    trace = select_trace(dataset, path, channel or ("S21" if "S21" in dataset else None))
    _check_role(trace, path, reflection=False)
    if not np.iscomplexobj(trace):
        mend = "Name the two parts as {magnitude: ..., phase: ...}, or save a Touchstone file"
        raise InputError(path, "the trace is only one part of S21", mend)
    network = xr.Dataset({"S21": trace})
    for name, port in zip(("S22", "S11"), _ports(trace), strict=False):
        # An analyser that measures one way only writes zeros for the rest.
        if f"S{port}{port}" in dataset and np.abs(dataset[f"S{port}{port}"].values).max() > 1e-9:
            network[name] = dataset[f"S{port}{port}"]
    return network


def select_magnitude(
    dataset: xr.Dataset, path: Path, channel: str | None, name: str, warnings: Warnings, *, reflection: bool
) -> xr.DataArray:
    """Return the linear magnitude of a transmission, or of a ``reflection``."""
    trace = _select_part(dataset, path, channel, "S11" if reflection else "S21", phase=False)
    _check_role(trace, path, reflection=reflection)
    unit = trace.attrs["units"]
    if not unit:
        unit = "dB" if trace.values.min() < 0 else "1"
        meaning = "in dB" if unit == "dB" else "a linear ratio of voltages"
        warnings.add(f"the magnitude has no unit and is read as {meaning}; head it `S21 ({unit})` to confirm", name)
    if unit not in ("dB", "1"):
        raise InputError(path, f"the trace is in {unit!r}, which is no magnitude of a ratio", "Name the file in dB")
    return trace.copy(data=10 ** (np.minimum(trace.values, 200) / 20) if unit == "dB" else np.abs(trace.values))


def select_phase(dataset: xr.Dataset, path: Path, channel: str | None, name: str, warnings: Warnings) -> xr.DataArray:
    """Return the phase of a transmission in radians. It may be wrapped or not."""
    trace = _select_part(dataset, path, channel, "S21", phase=True)
    _check_role(trace, path, reflection=False)
    if np.iscomplexobj(trace):
        return trace.copy(data=np.angle(trace.values))
    unit = trace.attrs["units"]
    if not unit and (np.ptp(trace.values) <= 2 * np.pi or np.abs(np.diff(trace.values)).max() > 2 * np.pi):
        unit = "rad" if np.ptp(trace.values) <= 2 * np.pi else "deg"
        warnings.add(f"the phase has no unit and is read in {unit}; head it `phase ({unit})` to confirm", name)
    factor = unit_factor(unit, "angle", any_case=True)
    if factor is None:
        cause = f"the trace is in {unit!r}, which is no phase" if unit else "the phase has no unit"
        raise InputError(path, cause, "Name the file of the phase, headed `phase (deg)` or `phase (rad)`")
    return trace.copy(data=np.radians(trace.values * factor))


def _select_part(dataset: xr.Dataset, path: Path, channel: str | None, usual: str, *, phase: bool) -> xr.DataArray:
    """Return the named trace, or the usual one, or the only one whose unit suits."""
    angular = {name: unit_factor(dataset[name].attrs["units"], "angle", any_case=True) for name in dataset.data_vars}
    suitable = dataset[[name for name, factor in angular.items() if bool(factor) == phase] or list(angular)]
    return select_trace(suitable, path, channel or (usual if usual in suitable else None))


def _ports(trace: xr.DataArray) -> str:
    """Return the receiving and the sending port of a trace named like S21, and nothing for another name."""
    match = re.match(r"[Ss](\d\d)\b", str(trace.name))
    return match[1] if match else ""


def _check_role(trace: xr.DataArray, path: Path, *, reflection: bool) -> None:
    ports = _ports(trace)
    if ports and (ports[0] == ports[1]) != reflection:
        found, wanted = ("transmission", "S11 or S22") if reflection else ("reflection", "S21")
        raise InputError(path, f"the trace S{ports} is a {found}", f"Name the file or the `channel` of {wanted}")
