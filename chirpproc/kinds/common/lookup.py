"""Reading a table against frequency."""

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.masks import gain_to_antenna_factor

# A frequency in Hz and the same one in GHz times 1e9 can differ in their last bit.
_ROUNDING = 1e-12


def look_up(frequency: Real, table: xr.DataArray) -> Real:
    """Interpolate linearly, or over the logarithm of frequency if the table says so; NaN outside the table."""
    known = table["frequency"].values
    held = np.clip(frequency, known[0], known[-1])
    outside = np.abs(held - frequency) > _ROUNDING * np.abs(frequency)
    if table.attrs.get("interpolation") == "log" and known[0] > 0:
        held, known = np.log(held), np.log(known)
    return np.where(outside, np.nan, np.interp(held, known, table.values))


def gain_at(frequency: Real, antenna: xr.Dataset) -> Real:
    """Return dBi from what ``select_antenna`` gave, interpolated in the quantity that the table holds."""
    if "antenna_factor" in antenna:
        # The relation between gain and antenna factor is its own inverse.
        return gain_to_antenna_factor(frequency, look_up(frequency, antenna["antenna_factor"]))
    return look_up(frequency, antenna["gain"])
