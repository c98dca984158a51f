"""Picking the waveform or gain table that a manifest asks for out of a file's Dataset."""

from pathlib import Path

import xarray as xr

from chirpproc.errors import InputError
from chirpproc.units import unit_factor

from .common.names import chosen_name

_KINDS = {"waveform": "a waveform", "spectrum": "a spectrum", "network": "network parameters", "iq": "IQ samples"}
_DIPOLE_GAIN = 2.15
# Fewer samples out of range than this leave no flat top by which an analysis could see that the record is clipped.
_FEWEST_CLIPPED = 3


def require_kind(dataset: xr.Dataset, path: Path, kind: str, mend: str) -> None:
    if dataset.attrs["kind"] != kind:
        raise InputError(path, f"the file holds {_KINDS[dataset.attrs['kind']]}, not {_KINDS[kind]}", mend)


def select_trace(dataset: xr.Dataset, path: Path, channel: str | int | None) -> xr.DataArray:
    """Return the trace of that name, in any case. A number picks ``CH2`` where there are such names, else by place.

    Without a ``channel`` it is the only trace, apart from any that only go with it, such as a detector's minimum.
    """
    names = [str(name) for name in dataset.data_vars]
    auxiliary = [name for name in names if "auxiliary" in dataset.variables[name].attrs]
    trace = dataset[chosen_name(path, names, channel, auxiliary)]
    own = str(trace.dims[0])
    return trace.rename({own: own.partition("_")[0]}) if "_" in own else trace


def select_waveform(dataset: xr.Dataset, path: Path, channel: str | int | None = None) -> xr.DataArray:
    """Return one trace in volts against time."""
    require_kind(dataset, path, "waveform", "Name the file of voltage against time")
    trace = select_trace(dataset, path, channel)
    if trace.attrs["units"] != "V":
        cause = f"the trace is in {trace.attrs['units']!r}, which is not a voltage"
        raise InputError(path, cause, "Name the file or channel of voltage against time")
    if 0 < trace.attrs.get("over_range", 0) < _FEWEST_CLIPPED:
        cause = f"{trace.name} has an out-of-range (over-range) mark in {trace.attrs['over_range']} of its samples"
        raise InputError(path, cause, "Record it again with the whole signal on the screen")
    return trace


def select_gain(dataset: xr.Dataset, path: Path, channel: str | int | None = None) -> xr.Dataset:
    """Return ``gain`` in dBi against frequency, with ``phase`` in degrees if a column is headed so."""
    require_kind(dataset, path, "spectrum", "Name a table of frequency and gain in dBi")
    phases = [name for name in dataset.data_vars if "phase" in str(name).lower()]
    if len(phases) > 1 or len(phases) == len(dataset.data_vars):
        raise InputError(path, "the table needs a gain column and at most one of phase", "Correct its headings")
    trace = select_trace(dataset.drop_vars(phases), path, channel)
    if any("over_range" in dataset[name].attrs for name in (trace.name, *phases)):
        raise InputError(path, "the table holds an infinite or out-of-range value", "Correct or remove that row")
    unit = trace.attrs["units"] or ("dBi" if "dbi" in str(trace.name).lower() else "")
    if unit not in ("", "dB", "dBi", "dBd"):
        raise InputError(path, f"the gain is in {unit!r}", "Give the realized gain in dBi")
    notes = list(dataset.attrs["notes"])
    notes += [] if unit else ["the gain column has no unit and is read as dBi; head it `gain (dBi)` to confirm"]
    gain = (trace + (_DIPOLE_GAIN if unit == "dBd" else 0)).assign_attrs(units="dBi")
    table = xr.Dataset({"gain": gain}, attrs={"notes": notes})
    for name in phases:
        factor = unit_factor(dataset[name].attrs["units"], "angle", any_case=True)
        if factor is None:
            raise InputError(path, "the phase column has no unit", "Head it `phase (deg)` or `phase (rad)`")
        if dataset[name].dims != dataset[trace.name].dims:
            raise InputError(path, "the gain and the phase do not cover the same rows", "Give both in every row")
        table["phase"] = (select_trace(dataset, path, str(name)) * factor).assign_attrs(units="degree")
    return table
