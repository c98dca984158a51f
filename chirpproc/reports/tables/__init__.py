"""A report's figures as tables of text, for its page and for the terminal. Each kind has a module."""

import xarray as xr

from ...kinds import part
from .antenna import tables as antenna_tables
from .table import Table

__all__ = ["Table", "antenna_tables", "tables_of"]


def tables_of(report: xr.Dataset) -> list[Table]:
    return [table for table in part(report.attrs["kind"], "tables")(report) if table.rows]
