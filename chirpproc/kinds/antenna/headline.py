"""The few numbers with which an antenna's page opens."""

import numpy as np
import xarray as xr

from chirpproc.kinds.common.page.headline import Headline
from chirpproc.kinds.common.page.rounding import rounded
from chirpproc.signal.runs import runs
from chirpproc.units import format_quantity

from .curves import coverage_factor, expanded_uncertainty, leading_captures

_MOST_CUTS = 2


def headline(report: xr.Dataset) -> Headline:
    """Return the highest valid gain with its uncertainty, the valid band, and the beamwidths at that gain."""
    frequency, captures = report["frequency"].values, leading_captures(report)
    valid, gain = report["valid"].values, report["realized_gain"].values
    if not valid[captures[0]].any():
        return {"Valid band": "none"}
    peaks = {index: int(np.argmax(np.where(valid[index], gain[index], -np.inf))) for index in captures}
    found, expanded, factor = {}, expanded_uncertainty(report).values, coverage_factor(report)
    for index, peak in peaks.items():
        if valid[index, peak]:
            value, uncertainty = rounded(gain[index, peak], expanded[index, peak])
            of = f" of {report['antenna'].values[index]}" if "antenna" in report.coords else ""
            found[f"Highest gain{of}"] = f"{value} ± {uncertainty} dBi (k = {factor:g}) at {_hertz(frequency[peak])}"
    ends = " to ".join(dict.fromkeys(map(_hertz, frequency[valid[captures[0]]][[0, -1]])))
    found["Valid band"] = ends + (", with gaps" if len(runs(valid[captures[0]])) > 1 else "")
    if "beamwidth" in report:
        peak = peaks[captures[0]]
        for cut, widths in list(zip(report["cut_plane"].values, report["beamwidth"].values, strict=True))[:_MOST_CUTS]:
            if (known := np.flatnonzero(np.isfinite(widths))).size:
                at = known[np.argmin(np.abs(known - peak))]
                found[f"Beamwidth, {cut}"] = f"{widths[at]:.3g} deg at {_hertz(frequency[at])}"
    return found


def _hertz(frequency: float) -> str:
    return format_quantity(frequency, "Hz")
