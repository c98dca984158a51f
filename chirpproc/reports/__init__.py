"""Reports: netCDF files, and the pages drawn from them."""

from chirpproc.kinds.common.netcdf import open_report, write_report
from chirpproc.kinds.common.variables import FORMAT_VERSION, warnings_of

from .export import export_csv
from .pages import render_page

__all__ = ["FORMAT_VERSION", "export_csv", "open_report", "render_page", "warnings_of", "write_report"]
