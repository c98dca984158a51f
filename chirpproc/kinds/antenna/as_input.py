"""One of our antenna reports as the input of another analysis."""

import xarray as xr

from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.netcdf import open_report
from chirpproc.kinds.common.variables import warnings_of
from chirpproc.kinds.common.warnings import Warnings


def open_antenna_report(name: str, manifest: Manifest, warnings: Warnings) -> xr.Dataset:
    path = manifest.locate(name)
    report = open_report(path)
    if report.attrs["kind"] != "antenna":
        raise InputError(path, f"this is of the kind `{report.attrs['kind']}`", "Name one of the kind `antenna`")
    return main_capture(report, name, manifest, warnings)


def main_capture(report: xr.Dataset, name: str, manifest: Manifest, warnings: Warnings) -> xr.Dataset:
    """Return the capture that set the report's gate, which is boresight where that was measured."""
    path = manifest.locate(name)
    capture = report.isel(capture=int(report.attrs["main_capture"]))
    if capture["valid"].sum() < 2:
        raise InputError(path, "the antenna's response is valid nowhere", "Measure the antenna again")
    if angle := capture["angle"].item():
        warnings.add(f"it has no boresight capture, so the one at {angle:g} deg is used", name)
    if report.attrs.get("method") == "three-antenna":
        warnings.add("it holds three antennas, and the first is used", name)
    if count := len(warnings_of(report.attrs)):
        warnings.add(f"the antenna's measurement has {count} warning(s) of its own", name)
    return capture
