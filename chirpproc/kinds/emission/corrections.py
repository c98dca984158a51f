"""From the level at the instrument back to the level in the air."""

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.as_input import open_antenna_report
from chirpproc.kinds.common.cables import model_cables
from chirpproc.kinds.common.lookup import look_up
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import gain_to_antenna_factor
from chirpproc.readers import read, select_gain, select_trace
from chirpproc.readers.selection import require_kind

from .manifest import EmissionManifest
from .trace_entry import ReceivingAntenna


def cable_loss(frequency: Real, manifest: EmissionManifest, warnings: Warnings) -> Real:
    run = model_cables(manifest.cables, manifest, warnings)
    run.warn_beyond(frequency[-1], warnings)
    return run.cable.loss(frequency)


def tabulated_loss(frequency: Real, name: str, frequency_unit: str | None, manifest: EmissionManifest) -> Real:
    """Return the dB of a table of loss, or of a two-port's S21; NaN outside the file's frequencies."""
    path = manifest.locate(name)
    dataset = read(path, frequency_unit=frequency_unit)
    if dataset.attrs["kind"] == "network":
        trace = select_trace(dataset, path, "S21")
        loss = -20 * np.log10(np.maximum(np.abs(trace), 1e-15)) if np.iscomplexobj(trace) else -trace
    else:
        require_kind(dataset, path, "spectrum", "Name a table of frequency and loss in dB")
        trace = loss = select_trace(dataset, path, None)
    if trace.attrs["units"] not in ("dB", "1", ""):
        raise InputError(path, f"the correction is in {trace.attrs['units']!r}", "Give the loss in dB")
    return look_up(frequency, xr.DataArray(loss))


def antenna_factor(frequency: Real, entry: ReceivingAntenna, manifest: EmissionManifest, warnings: Warnings) -> Real:
    """Return dB/m, and NaN wherever the antenna is not known."""
    if entry.factor is not None:
        return np.full(frequency.size, entry.factor)
    if entry.gain is not None:
        return gain_to_antenna_factor(frequency, entry.gain)
    if entry.report:
        antenna = open_antenna_report(entry.report, manifest, warnings)
        return gain_to_antenna_factor(frequency, look_up(frequency, antenna["realized_gain"].where(antenna["valid"])))

    path = manifest.locate(entry.file or "")
    dataset = read(path, **entry.read_options)
    require_kind(dataset, path, "spectrum", "Name a table of frequency and gain or antenna factor")
    phases = [name for name in dataset.data_vars if "phase" in str(name).lower()]
    trace = select_trace(dataset.drop_vars(phases), path, entry.channel)
    written = trace.attrs["units"].lower().replace(" ", "")
    stated = "dBi" if written in ("dbi", "dbd") else "dB/m" if written.startswith("db") and "m" in written[3:] else None
    units = {stated, entry.unit} - {None}
    if len(units) != 1:
        cause = "the table does not say whether it holds gain or antenna factor, or contradicts `unit`"
        raise InputError(path, cause, "Head the column `gain (dBi)` or `factor (dB/m)`, or set `unit`")
    if units == {"dB/m"}:
        return look_up(frequency, trace)
    return gain_to_antenna_factor(frequency, look_up(frequency, select_gain(dataset, path, entry.channel)["gain"]))
