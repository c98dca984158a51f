"""The tables of what the gates dropped, and of a capture's positions."""

import numpy as np
import xarray as xr

from chirpproc.kinds.common.page.table import Table, number
from chirpproc.units import format_quantity


def range_tables(report: xr.Dataset) -> list[Table]:
    return [table(report) for name, table in (("dropped", _dropped), ("position", _positions)) if name in report.dims]


def _dropped(report: xr.Dataset) -> Table:
    columns = (report[f"dropped_{name}"].values for name in ("capture", "delay", "size", "origin"))
    rows = [
        [str(report["file"].values[capture]), format_quantity(delay, "s", 3), f"{size:.0%}", str(origin)]
        for capture, delay, size, origin in zip(*columns, strict=True)
    ]
    return Table("Pulses that the gate drops", ["File", "After the direct pulse", "Size", "Whose it is"], rows)


def _positions(report: xr.Dataset) -> Table:
    rows = []
    for position in (report.isel(position=index) for index in range(report.sizes["position"])):
        capture = report.isel(capture=position["position_capture"].item())
        gains = np.array([position[name].values for name in ("position_gain", "position_corrected_gain")])
        apart = (gains - capture["realized_gain"].values)[:, capture["valid"].values & np.isfinite(gains[0])]
        rows.append(
            [
                str(position["position_file"].item()),
                *(number(position[f"position_{name}"].item(), ".4g", "") for name in ("distance", "height")),
                number(position["ground_echo_delay"].item() * 1e9, ".3g", ""),
                number(position["ground_echo_size"].item(), ".0%", ""),
                *(f"{np.sqrt(np.mean(one**2)):.2f}" if one.size else "" for one in apart),
            ]
        )
    headings = ["File", "Distance (m)", "Height (m)", "Ground echo (ns)", "Its size"]
    return Table("Positions", [*headings, "From the result, before (dB rms)", "After (dB rms)"], rows)
