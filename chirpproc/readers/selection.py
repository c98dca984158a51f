"""Picking the waveform or gain table that a manifest asks for out of a file's Dataset."""

from pathlib import Path

import xarray as xr

from ..errors import InputError
from ..units import unit_factor

_KINDS = {"waveform": "a waveform", "spectrum": "a spectrum", "network": "network parameters"}
_DIPOLE_GAIN = 2.15


def require_kind(dataset: xr.Dataset, path: Path, kind: str, mend: str) -> None:
    if dataset.attrs["kind"] != kind:
        raise InputError(path, f"the file holds {_KINDS[dataset.attrs['kind']]}, not {_KINDS[kind]}", mend)


def select_trace(dataset: xr.Dataset, path: Path, channel: str | int | None) -> xr.DataArray:
    """Return the trace of that name, in any case. A number picks ``CH2`` where there are such names, else by place."""
    names = [str(name) for name in dataset.data_vars]
    listed = ", ".join(map(repr, names[:12]))
    if channel is None:
        if len(names) > 1:
            raise InputError(path, f"the file holds several traces ({listed})", "Choose one with the key `channel`")
        return dataset[names[0]]
    wanted = _channel_key(str(channel))
    keys = [_channel_key(name) for name in names]
    if wanted in keys:
        return dataset[names[keys.index(wanted)]]
    # Where channels are numbered, the second column of CH1 and CH3 is not channel 2.
    by_place = str(channel).isdecimal() and not any(key.isdecimal() for key in keys)
    if by_place and 1 <= int(channel) <= len(names):
        return dataset[names[int(channel) - 1]]
    raise InputError(path, f"the file has no channel {channel!r}", f"Set `channel` to one of {listed}")


def select_waveform(dataset: xr.Dataset, path: Path, channel: str | int | None = None) -> xr.DataArray:
    """Return one trace in volts against time."""
    require_kind(dataset, path, "waveform", "Name the file of voltage against time")
    trace = select_trace(dataset, path, channel)
    if trace.attrs["units"] != "V":
        cause = f"the trace is in {trace.attrs['units']!r}, which is not a voltage"
        raise InputError(path, cause, "Name the file or channel of voltage against time")
    return trace


def select_gain(dataset: xr.Dataset, path: Path, channel: str | int | None = None) -> xr.Dataset:
    """Return ``gain`` in dBi against frequency, with ``phase`` in degrees if a column is headed so."""
    require_kind(dataset, path, "spectrum", "Name a table of frequency and gain in dBi")
    phases = [name for name in dataset.data_vars if "phase" in str(name).lower()]
    if len(phases) > 1 or len(phases) == len(dataset.data_vars):
        raise InputError(path, "the table needs a gain column and at most one of phase", "Correct its headings")
    trace = select_trace(dataset.drop_vars(phases), path, channel)
    unit = trace.attrs["units"] or ("dBi" if "dbi" in str(trace.name).lower() else "")
    if unit not in ("", "dB", "dBi", "dBd"):
        raise InputError(path, f"the gain is in {unit!r}", "Give the realized gain in dBi")
    notes = [] if unit else ["the gain column has no unit and is read as dBi; head it `gain (dBi)` to confirm"]
    gain = (trace + (_DIPOLE_GAIN if unit == "dBd" else 0)).assign_attrs(units="dBi")
    table = xr.Dataset({"gain": gain}, attrs={"notes": notes})
    for name in phases:
        factor = unit_factor(dataset[name].attrs["units"], "angle", any_case=True)
        if factor is None:
            raise InputError(path, "the phase column has no unit", "Head it `phase (deg)` or `phase (rad)`")
        table["phase"] = (dataset[name] * factor).assign_attrs(units="degree")
    return table


def _channel_key(name: str) -> str:
    return name.lower().replace(" ", "").removeprefix("channel").removeprefix("ch")
