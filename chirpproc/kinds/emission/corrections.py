"""From the level at the instrument back to the level in the air."""

import numpy as np

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.as_input import open_antenna_report
from chirpproc.kinds.common.cables import model_cables
from chirpproc.kinds.common.inputs import read_columns
from chirpproc.kinds.common.lookup import gain_at, look_up
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import gain_to_antenna_factor
from chirpproc.readers.table_columns import select_antenna, select_loss

from .manifest import EmissionManifest
from .trace_entry import ReceivingAntenna


def cable_loss(frequency: Real, manifest: EmissionManifest, warnings: Warnings) -> Real:
    run = model_cables(manifest.cables, manifest, warnings)
    run.warn_beyond(frequency[-1], warnings)
    return run.cable.loss(frequency)


def tabulated_loss(
    frequency: Real, name: str, frequency_unit: str | None, manifest: EmissionManifest, warnings: Warnings
) -> Real:
    """Return the dB to add for a table of loss or gain, or for a two-port's S21; NaN outside its frequencies."""
    return look_up(
        frequency, read_columns(name, manifest, warnings, select_loss, frequency_unit=frequency_unit)["loss"]
    )


def antenna_factor(frequency: Real, entry: ReceivingAntenna, manifest: EmissionManifest, warnings: Warnings) -> Real:
    """Return dB/m, and NaN wherever the antenna is not known."""
    return antenna_calibration(frequency, entry, manifest, warnings)[0]


def antenna_calibration(
    frequency: Real, entry: ReceivingAntenna, manifest: EmissionManifest, warnings: Warnings
) -> tuple[Real, Real]:
    """Return the antenna factor in dB/m, and its standard uncertainty in dB, which is 0 where none is given."""
    exact = np.zeros(frequency.size)
    if entry.factor is not None:
        return exact + entry.factor, exact
    if entry.gain is not None:
        return gain_to_antenna_factor(frequency, entry.gain), exact
    if entry.report:
        antenna = open_antenna_report(entry.report, manifest, warnings)
        gain = look_up(frequency, antenna["realized_gain"].where(antenna["valid"]))
        return gain_to_antenna_factor(frequency, gain), look_up(frequency, antenna["realized_gain_uncertainty"])

    name = entry.file or ""
    table = read_columns(name, manifest, warnings, select_antenna, entry.channel, entry.unit, **entry.read_options)
    if not table.attrs["stated"]:
        cause = "the table does not say whether it holds gain or antenna factor"
        mend = "Head the column `gain (dBi)` or `factor (dB/m)`, or set `unit`"
        raise InputError(manifest.locate(name), cause, mend)
    uncertainty = look_up(frequency, table["uncertainty"]) if "uncertainty" in table else exact
    return gain_to_antenna_factor(frequency, gain_at(frequency, table)), uncertainty
