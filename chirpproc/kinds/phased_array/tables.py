"""The tables of a phased-array report."""

import xarray as xr

from chirpproc.kinds.common.page.quantities import scalar_table, shown
from chirpproc.kinds.common.page.table import Table

from .variables import METRICS


def tables(report: xr.Dataset) -> list[Table]:
    rows = [
        [name, *(shown(value, figure.units) for value in report[name].values), figure.long_name]
        for name, figure in METRICS.items()
        if name in report
    ]
    headings = ["Name", *(f"At {angle:g} deg" for angle in report["scan_angle"].values), "Meaning"]
    pulse = scalar_table("Pulse", report, ("carrier", "pulse_width", "chirp_bandwidth"))
    return [Table(f"Figures under {report.attrs['steering']} steering", headings, rows), pulse]
