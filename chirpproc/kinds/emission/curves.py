"""The curves by which two emission reports are compared."""

from dataclasses import replace

import numpy as np
import xarray as xr

from chirpproc.kinds.common.curves import Curve, curve_of

# The variable that holds the peak, with the name and unit of the level that it makes absolute.
_PEAKS = {"peak_level": ("power", "dBm"), "peak_eirp": ("EIRP", "dBm"), "peak_field": ("field strength", "dBuV/m")}


def level_curves(report: xr.Dataset) -> dict[str, Curve]:
    """Return the absolute level where it is known, and the level relative to the peak, which shows the shape."""
    relative = curve_of(report["level"], report.get("measurement_uncertainty", np.nan))
    absolute = {
        name: replace(relative, quantity=name[0].upper() + name[1:], units=units, values=relative.values + float(peak))
        for variable, (name, units) in _PEAKS.items()
        if (peak := report.get(variable)) is not None and np.isfinite(peak)
    }
    return absolute | {"level": replace(relative, quantity="Level relative to the peak", is_relative=True)}
