"""Picking scattering parameters out of a file's Dataset: whole, or as magnitude and phase."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.readers.selection import select_trace
from chirpproc.units import format_quantity, unit_factor

from .inputs import noted
from .warnings import Warnings


def require_network(dataset: xr.Dataset, path: Path, name: str, warnings: Warnings) -> xr.Dataset:
    """Return a file's traces if they lie against frequency, once its notes are among the warnings."""
    if "frequency" not in dataset.dims:
        mend = "Name a network analyser's file here; received waveforms need the pulser's as `source`"
        raise InputError(path, "the file holds a waveform, not network parameters", mend)
    return noted(dataset, name, warnings)


def holds_phase(dataset: xr.Dataset) -> bool:
    return any(variable.dtype.kind == "c" for variable in dataset.variables.values())


def is_uncorrected(trace: xr.DataArray | xr.Variable, dataset: xr.Dataset) -> bool:
    """Say whether the file's header has the VNA's error correction off for a trace."""
    return bool(trace.attrs.get("correction", dataset.attrs.get("correction")) == "off")


def check_frequencies(frequency: Real, wanted: Real, path: Path, other: str) -> None:
    """Refuse a sweep whose frequencies are not those of the file ``other``, but for rounding."""
    step = np.median(np.diff(wanted)) if wanted.size > 1 else wanted[0]
    if frequency.size != wanted.size or np.abs(frequency - wanted).max() > min(0.02 * step, 1e-3 * wanted[-1]):
        own, others = (
            f"{axis.size} frequencies from {format_quantity(axis[0], 'Hz')} to {format_quantity(axis[-1], 'Hz')}"
            for axis in (frequency, wanted)
        )
        raise InputError(path, f"its {own} are not the {others} of {other}", "Use one sweep setting for all of them")


def select_transmission(
    dataset: xr.Dataset, path: Path, channel: str | None
) -> tuple[xr.DataArray, tuple[Real | None, Real | None]]:
    """Return the complex trace, and the magnitude of the reflection at its sending and its receiving port."""
    trace = select_trace(dataset, path, channel or ("S21" if "S21" in dataset else None))
    _check_role(trace, path, reflection=False)
    if trace.dtype.kind != "c":
        mend = "Name the two parts as {magnitude: ..., phase: ...}, or the magnitude alone as {magnitude: ...}"
        raise InputError(path, "the trace is only one part of S21", mend)

    def reflection(port: str) -> Real | None:
        found = dataset.variables.get(f"S{port}{port}")
        # For what it has not measured, a VNA writes zeros or repeats the trace that it has.
        if found is None or np.abs(found.values).max() <= 1e-9 or np.array_equal(found.values, trace.values):
            return None
        usable = found.attrs["units"] != "degree" and not is_uncorrected(found, dataset)
        return _linear(found.values, found.attrs["units"]) if usable else None

    ports = _ports(trace)
    return trace, (reflection(ports[1:]), reflection(ports[:1]))


def _linear(values: Real, unit: str) -> Real:
    return 10 ** (np.minimum(values, 200) / 20) if unit == "dB" else np.abs(values)


def select_magnitude(
    dataset: xr.Dataset,
    path: Path,
    channel: str | None,
    name: str,
    warnings: Warnings,
    *,
    reflection: bool,
    unit: str | None = None,
) -> xr.DataArray:
    """Return the linear magnitude of a transmission, or of a ``reflection``. ``unit`` is for a trace with none."""
    trace = _select_part(dataset, path, channel, "S11" if reflection else "S21", phase=False)
    _check_role(trace, path, reflection=reflection)
    unit = trace.attrs["units"] or unit
    unit = "1" if unit and unit.lower() in ("linear", "lin", "u") else unit
    if not unit:
        unit = "dB" if trace.values.min() < 0 else "1"
        meaning = "dB" if unit == "dB" else "a linear ratio of voltages"
        warnings.add(f"the magnitude has no unit and is read as {meaning}; head it `S21 ({unit})` to confirm", name)
    if unit not in ("dB", "1"):
        raise InputError(path, f"the trace is in {unit!r}, which is no magnitude of a ratio", "Name the file in dB")
    return trace.copy(data=_linear(trace.values, unit))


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
