"""Reports: netCDF files, and the pages drawn from them."""

from .export import export_csv
from .netcdf import open_report, write_report
from .pages import render_page
from .schema import FORMAT_VERSION, warnings_of

__all__ = ["FORMAT_VERSION", "export_csv", "open_report", "render_page", "warnings_of", "write_report"]
