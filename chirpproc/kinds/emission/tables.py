"""The tables of an emission report."""

import json

import numpy as np
import xarray as xr

from chirpproc.kinds.common.page.mask_tables import MOST_ROWS, mask_tables
from chirpproc.kinds.common.page.quantities import metrics_table
from chirpproc.kinds.common.page.table import Table
from chirpproc.masks.verdict import joined_bands
from chirpproc.units import format_bands, format_quantity

from .train_page import train_tables

_SPECTRUM = (
    *("carrier", "peak_frequency", "peak_level", "peak_eirp", "peak_field"),
    *("bandwidth_3db", "bandwidth_20db", "bandwidth_40db", "occupied_bandwidth", "roll_off"),
    *("resolution_bandwidth", "capture_start", "capture_stop"),
)
_MEASURED = (
    *("pulse_count", "pulse_carrier", "pulse_width", "pulse_width_scatter", "pulse_rise", "pulse_fall", "pulse_droop"),
    *("chirp_rate", "chirp_frequency_error", "chirp_phase_error", "repetition_rate"),
    *("pulse_chirp_bandwidth", "pulse_overshoot", "pulse_peak_power"),
)
_COMPRESSED = ("compressed_width", "peak_sidelobe_level", "integrated_sidelobe_level")
_THEORY = (
    *("skirt_center", "newhouse_second", "newhouse_third", "newhouse_a", "newhouse_b"),
    *("newhouse_energy_density", "peak_energy_density", "rsec_spectral_level"),
)


def tables(report: xr.Dataset) -> list[Table]:
    spectrum = metrics_table("Spectrum", report, _SPECTRUM)
    if "exceeds_bound" in report:
        frequency = report["frequency"].values
        bands = joined_bands(frequency, report["exceeds_bound"].values, 0.01 * float(np.ptp(frequency)))
        spectrum.rows.append(["Above the theoretical bound", format_bands(bands) if bands else "nowhere"])
    return [
        *mask_tables(report),
        spectrum,
        _spurs(report),
        _measured(report),
        metrics_table("Pulse compression", report, _COMPRESSED),
        *train_tables(report),
        Table(
            "Pulse used for masks and theory",
            ["Key", "Value", "Origin"],
            json.loads(report.attrs["pulse"]),
            _widening(report),
        ),
        metrics_table("Theory", report, _THEORY),
    ]


def _measured(report: xr.Dataset) -> Table:
    table = metrics_table("Measured pulse", report, _MEASURED)
    if "stagger_interval" in report:
        intervals = [format_quantity(one, "s", 5) for one in report["stagger_interval"].values]
        table.rows.append(["Staggered PRIs", ", ".join(intervals)])
    return table


def _widening(report: xr.Dataset) -> str:
    causes = [f"{what} ({origin})" for what, origin in json.loads(report.attrs.get("mask_widening", "[]"))]
    return f"The RSEC mask is widened by {', '.join(causes)}." if causes else ""


def _spurs(report: xr.Dataset) -> Table:
    rows = []
    if "spur" in report.dims:
        frequency, level = report["spur_frequency"].values, report["spur_level"].values
        for index in np.argsort(-level)[:MOST_ROWS]:
            offset = format_quantity(frequency[index] - report["carrier"].item(), "Hz")
            rows.append([format_quantity(frequency[index], "Hz", 7), offset, f"{level[index]:.1f}"])
    return Table("Spurs, strongest first", ["Frequency", "From the carrier", "Level (dB)"], rows)
