"""Reading a table against frequency."""

import numpy as np
import xarray as xr

from chirpproc.arrays import Real


def look_up(frequency: Real, table: xr.DataArray) -> Real:
    """Interpolate linearly, and give NaN outside the table."""
    values: Real = np.interp(frequency, table["frequency"].values, table.values, left=np.nan, right=np.nan)
    return values
