"""The tables of what the gates dropped, and of a capture's positions."""

import xarray as xr

from chirpproc.kinds.common.page.table import Table


def range_tables(report: xr.Dataset) -> list[Table]:
    return []
