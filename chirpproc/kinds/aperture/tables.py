"""The tables of an aperture report."""

import math

import xarray as xr

from chirpproc.kinds.common.page.quantities import scalar_table, shown
from chirpproc.kinds.common.page.table import Table

from .variables import VARIABLES


def tables(report: xr.Dataset) -> list[Table]:
    scalars = [name for name, variable in VARIABLES.items() if not variable.dimensions]
    rows = []
    for angle in report["cut_angle"].values:
        cut = report.sel(angle=angle)
        times = [shown(time, "s", 6) if time < math.inf else "never" for time in cut["region_boundary"].values]
        lengths = [shown(cut[name].item(), "s") for name in ("settling_time", "steady_duration")]
        rows.append([shown(angle, "degree"), *times, *lengths])
    headings = ["Angle", "Build-up from", "until", "Decay from", "until", "Settling time", "Steady for"]
    return [scalar_table("Figures", report, scalars), Table("Regions", headings, rows)]
