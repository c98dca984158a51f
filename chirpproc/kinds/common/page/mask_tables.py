"""The tables of any report that is compared with masks."""

import numpy as np
import xarray as xr

from chirpproc.units import format_bands, format_quantity

from .table import Table, number

MOST_ROWS = 40


def mask_tables(report: xr.Dataset) -> list[Table]:
    if "mask" not in report.dims:
        return []
    verdicts, sources = [], []
    for mask in (report.isel(mask=index) for index in range(report.sizes["mask"])):
        name, verdict, reason, source = (
            str(mask[f"mask_{key}"].item()) for key in ("name", "verdict", "reason", "source")
        )
        if report.attrs.get("origin") == "theory":
            verdict = f"{verdict} in theory"
        at = format_quantity(mask["worst_frequency"].item(), "Hz", 7)
        verdicts.append([name, verdict, number(mask["worst_margin"].item(), ".1f"), at, reason])
        start, stop, width, slope, floor = (
            mask[key].item() for key in ("judged_start", "judged_stop", "mask_bandwidth", "mask_slope", "mask_floor")
        )
        shape = f"{format_quantity(width, 'Hz')} at -40 dB, {slope:g} dB a decade to -{floor:.3g} dB"
        judged = format_bands([(start, stop)]) if np.isfinite(start) else "nowhere"
        sources.append([name, judged, shape if np.isfinite(width) else "piecewise", source])
    return [
        Table("Verdicts", ["Limit", "Verdict", "Worst margin (dB)", "At", "Reason"], verdicts),
        _violations(report),
        Table("Masks", ["Limit", "Judged", "Shape", "Source"], sources),
    ]


def _violations(report: xr.Dataset) -> Table:
    count = report.sizes.get("violation", 0)
    rows = []
    for index in np.argsort(-report["violation_excess"].values)[:MOST_ROWS] if count else ():
        mask, at, excess, start, stop = (
            report[f"violation_{key}"].values[index] for key in ("mask", "frequency", "excess", "start", "stop")
        )
        name = str(report["mask_name"].values[mask])
        rows.append([name, format_quantity(at, "Hz", 7), f"{excess:.1f}", format_bands([(start, stop)])])
    title = f"The {MOST_ROWS} largest of {count} violations" if count > MOST_ROWS else "Violations"
    return Table(title, ["Limit", "At", "Excess (dB)", "Extent"], rows)
