"""Picking the trace that a manifest asks for out of a file's Dataset."""

from pathlib import Path

import xarray as xr

from chirpproc.errors import InputError

from .common.names import chosen_name

_KINDS = {"waveform": "a waveform", "spectrum": "a spectrum", "network": "network parameters", "iq": "IQ samples"}
# Fewer samples out of range than this leave no flat top by which an analysis could see that the record is clipped.
_FEWEST_CLIPPED = 3


def require_kind(dataset: xr.Dataset, path: Path, kind: str, mend: str) -> None:
    """Refuse a file of another ``kind``, with ``mend`` as the advice."""
    if dataset.attrs["kind"] != kind:
        raise InputError(path, f"the file holds {_KINDS[dataset.attrs['kind']]}, not {_KINDS[kind]}", mend)


def select_trace(dataset: xr.Dataset, path: Path, channel: str | int | None) -> xr.DataArray:
    """Pick one trace of a file.

    Parameters
    ----------
    dataset : xarray.Dataset
        What ``read`` gave.
    path : Path
        The file, for messages.
    channel : str, int or None
        Its name, in any case. A number picks ``CH2`` where there are such names, and else by place from 1. None picks
        the only trace, apart from any that only go with it, such as a detector's minimum.

    Returns
    -------
    xarray.DataArray
        The trace in its ``units``, against ``time`` in s or ``frequency`` in Hz.

    Raises
    ------
    InputError
        If no trace or more than one is meant; the message lists them.
    """
    names = [str(name) for name in dataset.data_vars]
    auxiliary = [name for name in names if "auxiliary" in dataset.variables[name].attrs]
    trace = dataset[chosen_name(path, names, channel, auxiliary)]
    own = str(trace.dims[0])
    return trace.rename({own: own.partition("_")[0]}) if "_" in own else trace


def select_waveform(dataset: xr.Dataset, path: Path, channel: str | int | None = None) -> xr.DataArray:
    """Pick one oscilloscope record of a file.

    Parameters
    ----------
    dataset : xarray.Dataset
        What ``read`` gave.
    path : Path
        The file, for messages.
    channel : str, int or None
        Its name or number, as for ``select_trace``.

    Returns
    -------
    xarray.DataArray
        The voltage in V, against an even ``time`` in s.

    Raises
    ------
    InputError
        If the trace is no calibrated voltage against time, or has one or two samples that are marked as over range.
    """
    require_kind(dataset, path, "waveform", "Name the file of voltage against time")
    trace = select_trace(dataset, path, channel)
    if trace.attrs["units"] != "V":
        cause = f"the trace is in {trace.attrs['units']!r}, which is not a voltage"
        raise InputError(path, cause, "Name the file or channel of voltage against time")
    if "uncalibrated" in trace.attrs:
        cause = "the file lacks the scope's calibration, so its volts are uncalibrated and may be off by 20 %"
        raise InputError(path, cause, "Load it on the scope, and save it as CSV")
    if 0 < trace.attrs.get("over_range", 0) < _FEWEST_CLIPPED:
        cause = f"{trace.name} has an out-of-range (over-range) mark in {trace.attrs['over_range']} of its samples"
        raise InputError(path, cause, "Record it again with the whole signal on the screen")
    return trace
