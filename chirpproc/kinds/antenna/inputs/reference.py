"""The known antenna of the reference method."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from chirpproc.arrays import Complex, Mask, Real
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.readers import read, select_gain
from chirpproc.signal.antenna import response_magnitude
from chirpproc.units import format_quantity


@dataclass(frozen=True, eq=False)
class Reference:
    """The known antenna's h_N in m, held constant outside its table, and where the table ``covers``.

    ``window`` is one inside the table and falls smoothly to zero outside it, for the response in time.
    """

    response: Complex
    covers: Mask
    window: Real
    has_phase: bool


def read_reference(manifest: AntennaManifest, warnings: Warnings) -> xr.Dataset | None:
    """Return the known antenna's table, if the manifest has one."""
    entry = manifest.reference_gain
    if entry is None:
        return None
    path = manifest.locate(entry.name)
    table = select_gain(read(path, **entry.read_options), path, entry.channel)
    for note in table.attrs["notes"]:
        warnings.add(note, entry.name)
    if np.abs(table["gain"].values).max() > 200:
        raise InputError(path, "a gain is beyond 200 dB", "Give the realized gain in dBi in the second column")
    return table


def load_reference(
    manifest: AntennaManifest, frequency: Real, warnings: Warnings, table: xr.Dataset | None = None
) -> Reference | None:
    """Return the known antenna at these frequencies. Its ``table`` is read unless it is given."""
    entry = manifest.reference_gain
    table = read_reference(manifest, warnings) if table is None else table
    if entry is None or table is None:
        return None
    path = manifest.locate(entry.name)
    known = table["frequency"].values
    low, high = known[known > 0][0], known[-1]
    covers = (frequency >= low) & (frequency <= high)
    if covers.sum() < 2:
        cause = (
            f"the table covers {format_quantity(low, 'Hz')} to {format_quantity(high, 'Hz')}, and the measurement "
            f"{format_quantity(frequency[frequency > 0][0], 'Hz')} to {format_quantity(frequency[-1], 'Hz')}"
        )
        raise InputError(path, cause, "Check `frequency_unit` and the waveforms' time unit")

    held = np.clip(frequency, low, high)
    response = response_magnitude(held, np.interp(held, known, table["gain"].values)).astype(complex)
    if "phase" in table:
        response *= np.exp(1j * np.interp(held, known, np.unwrap(np.radians(table["phase"].values))))
    else:
        message = (
            "only the magnitude of the reference antenna is known, so the gain is unaffected but the phase, "
            "group delay and pulse shape are those of both antennas together"
        )
        warnings.add(message, entry.name)
    outside = np.clip(np.maximum((low - frequency) / (0.5 * low), (frequency - high) / (0.2 * high)), 0, 1)
    return Reference(response, covers, np.cos(np.pi / 2 * outside) ** 2, "phase" in table)
