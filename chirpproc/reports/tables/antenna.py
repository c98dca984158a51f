"""The tables of an antenna report."""

import numpy as np
import xarray as xr

from ...units import format_quantity
from .table import Table, bands, number


def tables(report: xr.Dataset) -> list[Table]:
    found = [_captures(report), _gains(report)]
    if "cut" in report.dims:
        rows = [
            [
                str(cut["cut_plane"].item()),
                number(cut["peak_beamwidth"].item(), ".3g"),
                number(cut["energy_beamwidth"].item(), ".3g"),
                "one, mirrored" if cut["beamwidth_mirrored"] else "both",
            ]
            for cut in (report.isel(cut=index) for index in range(report.sizes["cut"]))
        ]
        found.append(Table("Half-power beamwidths", ["Plane", "By peak (deg)", "By energy (deg)", "Sides"], rows))
    return found


def _captures(report: xr.Dataset) -> Table:
    frequency = report["frequency"].values
    columns = {
        "Plane": list(report["plane"].values),
        "Angle (deg)": [f"{angle:g}" for angle in report["angle"].values],
        "Polarization": list(report["polarization"].values),
        "Valid": [bands(frequency, valid) for valid in report["valid"].values],
        "Peak (m/ns)": [f"{peak / 1e9:.3g}" for peak in report["peak"].values],
        "Width": [format_quantity(width, "s", 3) for width in report["width"].values],
        "Ringing": [format_quantity(ringing, "s", 3) for ringing in report["ringing"].values],
        "Records": [str(count) for count in report["repeats"].values],
    }
    if "peak_cross_polar_level" in report:
        columns["Cross-polar peak (dB)"] = [
            number(level, ".1f", "") for level in report["peak_cross_polar_level"].values
        ]
    return Table("Captures", list(columns), [list(map(str, row)) for row in zip(*columns.values(), strict=True)])


def _gains(report: xr.Dataset) -> Table:
    """Return the main capture's results at the bins nearest to round frequencies."""
    main = report.isel(capture=int(report.attrs["main_capture"]))
    frequency, valid = main["frequency"].values, main["valid"].values
    round_values = np.outer(10.0 ** np.arange(12), [1, 1.5, 2, 3, 5, 7]).ravel()
    round_values = round_values[(round_values >= frequency[0]) & (round_values <= frequency[-1])]
    bins = [
        index for index in np.unique([np.argmin(np.abs(frequency - value)) for value in round_values]) if valid[index]
    ]
    values = [main[name].values for name in ("realized_gain", "realized_gain_uncertainty", "antenna_factor")]
    rows = [[format_quantity(frequency[index], "Hz"), *(f"{column[index]:.2f}" for column in values)] for index in bins]
    headings = ["Frequency", "Realized gain (dBi)", "Standard uncertainty from noise (dB)", "Antenna factor (dB/m)"]
    return Table(f"Gain at {main['angle'].item():g} deg", headings, rows)
