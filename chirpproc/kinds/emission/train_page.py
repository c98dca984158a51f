"""A capture's pulse types and single pulses, as a page shows them."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.kinds.common.page.mask_tables import MOST_ROWS
from chirpproc.kinds.common.page.quantities import shown
from chirpproc.kinds.common.page.table import Table
from chirpproc.units import format_quantity

_TYPES = {
    "type_count": "Pulses",
    "type_carrier": "Carrier",
    "type_width": "Width",
    "type_rise": "Rise",
    "type_fall": "Fall",
    "type_chirp_bandwidth": "Chirp bandwidth",
    "type_repetition_rate": "PRF",
    "type_compressed_width": "Compressed width",
    "type_peak_sidelobe_level": "Peak sidelobe",
}
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


@dataclass(frozen=True)
class PulseColumn:
    """One metric of every pulse, in the unit that its ``heading`` names, and written to so many ``decimals``."""

    heading: str
    values: Real
    decimals: int

    @property
    def step(self) -> float:
        return 10.0**-self.decimals

    def text(self, value: float) -> str:
        return f"{round(value, self.decimals) + 0:.{self.decimals}f}" if np.isfinite(value) else ""


def columns(report: xr.Dataset) -> list[PulseColumn]:
    """Return the time, and the nine metrics of each pulse."""

    def times(heading: str, name: str, decimals: int) -> PulseColumn:
        values = report[name].values
        largest = np.nanmax(values, initial=0)
        unit = next((unit for unit, size in _SECONDS.items() if largest >= size), "ns")
        return PulseColumn(f"{heading} ({unit})", values / _SECONDS[unit], decimals)

    absolute, offset = "train_power" in report, report["train_frequency"].values - report["carrier"].item()
    return [
        times("Time", "train_time", 6),
        times("Interval", "train_interval", 4),
        times("Width", "train_width", 3),
        times("Rise", "train_rise", 3),
        times("Fall", "train_fall", 3),
        PulseColumn("Overshoot (%)", report["train_overshoot"].values, 2),
        PulseColumn("Droop (dB)", report["train_droop"].values, 3),
        PulseColumn(
            f"Power ({'dBm' if absolute else 'dB'})", report["train_power" if absolute else "train_level"].values, 3
        ),
        PulseColumn("From the carrier (kHz)", offset / 1e3, 3),
        PulseColumn("Phase step (deg)", report["train_phase_step"].values, 2),
    ]


def train_tables(report: xr.Dataset) -> list[Table]:
    """Return the tables of types, statistics and pulses; none for a report without a row for each pulse."""
    if "train_time" not in report:
        return []
    metrics, kinds = columns(report), report["train_type"].values
    several = report.sizes["pulse_type"] > 1
    rows = [
        [str(row + 1), *[str(kinds[row] + 1)] * several, *(column.text(column.values[row]) for column in metrics)]
        for row in range(min(kinds.size, MOST_ROWS))
    ]
    found = int(report["type_count"].sum())
    note = f"The first {len(rows)} of {found} pulses; the netCDF file has {kinds.size}." if found > len(rows) else ""
    headings = ["Pulse", *["Type"] * several, *(column.heading for column in metrics)]
    return [
        *([_types(report)] if several else []),
        _statistics(metrics[1:], kinds),
        Table("Pulses", headings, rows, note),
    ]


def _types(report: xr.Dataset) -> Table:
    def text(name: str, kind: int) -> str:
        value, units = report[name].values[kind], report[name].attrs["units"]
        return format_quantity(value, units, 7) if name == "type_carrier" else shown(value, units)

    rows = [[str(kind + 1), *(text(name, kind) for name in _TYPES)] for kind in range(report.sizes["pulse_type"])]
    return Table("Pulse types", ["Type", *_TYPES.values()], rows)


def _statistics(metrics: list[PulseColumn], kinds: Real) -> Table:
    rows = []
    for kind in np.unique(kinds).tolist():
        for column in metrics:
            values = column.values[(kinds == kind) & np.isfinite(column.values)]
            if values.size > 1:
                if column is metrics[-1]:
                    # Steps on both sides of 180 degrees are near each other.
                    middle = np.degrees(np.angle(np.exp(1j * np.radians(values)).sum()))
                    values = middle + (values - middle + 180) % 360 - 180
                numbers = values.mean(), values.std(ddof=1), values.min(), values.max()
                name = f"Type {kind + 1}: {column.heading}" if kinds.any() else column.heading
                rows.append([name, *map(column.text, numbers)])
    return Table("Statistics of the pulses", ["Metric", "Mean", "Standard deviation", "Least", "Most"], rows)
