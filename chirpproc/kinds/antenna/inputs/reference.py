"""The known antenna, from its certificate or from its report, and a model that is given as a table."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from chirpproc.arrays import Complex, Mask, Real
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.as_input import gain_table
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.theory import ComparedTable
from chirpproc.kinds.common.inputs import read_columns
from chirpproc.kinds.common.lookup import gain_at, look_up
from chirpproc.kinds.common.manifest.instrument import InstrumentFile
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.readers.table_columns import select_antenna
from chirpproc.signal.antenna import response_magnitude
from chirpproc.units import format_quantity


@dataclass(frozen=True, eq=False)
class Reference:
    """The known antenna's h_N in m, which is bridged and held constant beyond what its table ``covers``.

    ``uncertainty`` is the standard one of its gain, in dB.
    """

    response: Complex
    covers: Mask
    uncertainty: Real
    has_phase: bool


def read_reference(manifest: AntennaManifest, warnings: Warnings) -> xr.Dataset | None:
    """Return the known antenna's table, if the manifest has one."""
    entry = manifest.reference_gain
    if entry is None:
        return None
    if entry.report:
        return gain_table(entry.report, entry.antenna, manifest, warnings)
    try:
        return _read_gain(entry, entry.name, entry.unit, manifest, warnings)
    except InputError as error:
        if "chirpproc report" in error.cause:
            raise InputError(error.file, error.cause, "Name it as `report`, not as `file`") from error
        raise


def read_model_table(manifest: AntennaManifest, warnings: Warnings) -> xr.Dataset | None:
    """Return the table that is the manifest's ``model``, if it is one."""
    model = manifest.model
    return _read_gain(model, model.file, model.unit, manifest, warnings) if isinstance(model, ComparedTable) else None


def _read_gain(
    entry: InstrumentFile, name: str, unit: str | None, manifest: AntennaManifest, warnings: Warnings
) -> xr.Dataset:
    table = read_columns(name, manifest, warnings, select_antenna, entry.channel, unit, **entry.read_options)
    if not (table.attrs["stated"] or any("read as dBi" in note for note in table.attrs["notes"])):
        warnings.add("nothing says that the table holds gain and not antenna factor; set `unit` to confirm", name)
    table = table.isel(frequency=table["frequency"].values > 0)
    if np.nanmax(np.abs(table["gain"].values), initial=0) > 200:
        mend = "Give the realized gain in dBi in the second column"
        raise InputError(manifest.locate(name), "a gain is beyond 200 dB", mend)
    return table


def covered_gain(table: xr.Dataset, frequency: Real, name: str, manifest: AntennaManifest) -> Real:
    """Return a table's gain in dBi, which is NaN where it has none. It must have some."""
    gain = gain_at(np.maximum(frequency, 1e-9), table) if table.sizes["frequency"] else np.full(frequency.size, np.nan)
    if np.isfinite(gain).sum() < (1 if frequency.size < 100 else 2):
        own, other = (
            " to ".join(format_quantity(edge, "Hz") for edge in axis[[0, -1]]) if axis.size else "nothing"
            for axis in (table["gain"].dropna("frequency")["frequency"].values, frequency[frequency > 0])
        )
        cause = f"the table covers {own}, and the measurement {other}"
        raise InputError(manifest.locate(name), cause, "Check `frequency_unit` and the waveforms' time unit")
    return gain


def reference_at(manifest: AntennaManifest, table: xr.Dataset, frequency: Real) -> Reference:
    """Return the known antenna at these frequencies."""
    name = manifest.reference_gain.name if manifest.reference_gain else ""
    covers = np.isfinite(covered_gain(table, frequency, name, manifest))
    rows = table.dropna("frequency", subset=["gain"])
    known = rows["frequency"].values
    held = np.clip(frequency, known[0], known[-1])
    response = response_magnitude(held, gain_at(held, rows)).astype(complex)
    if "phase" in rows:
        response *= np.exp(1j * np.interp(held, known, np.unwrap(np.radians(rows["phase"].values))))
    uncertainty = look_up(held, rows["uncertainty"]) if "uncertainty" in rows else np.zeros(frequency.size)
    return Reference(response, covers, uncertainty, "phase" in rows)
