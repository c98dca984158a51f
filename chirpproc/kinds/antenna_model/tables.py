"""The tables of an antenna model's report."""

import numpy as np
import xarray as xr

from chirpproc.kinds.common.page.quantities import metrics_table
from chirpproc.kinds.common.page.table import Table, number
from chirpproc.units import format_quantity

from .variables import BAND, DESIGN


def tables(report: xr.Dataset) -> list[Table]:
    columns = [report[name].values for name in ("plane", "angle", "peak_field", "received_voltage")]
    peaks = [
        [str(plane), f"{angle:g}", format_quantity(field, "V/m", 3), format_quantity(np.abs(received).max(), "V", 3)]
        for plane, angle, field, received in zip(*columns, strict=True)
    ]
    cuts = zip(report["cut_plane"].values, report["peak_beamwidth"].values, strict=True)
    widths = [[str(plane), number(width, ".3g")] for plane, width in cuts]
    return [
        metrics_table(f"Design of the {report.attrs['model']}", report, DESIGN),
        metrics_table("Radiated spectrum on boresight", report, BAND),
        Table("Peaks", ["Plane", "Angle (deg)", "Radiated field", "Received voltage"], peaks),
        Table("Half-power beamwidths", ["Plane", "By peak field (deg)"], widths),
    ]
