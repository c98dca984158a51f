"""One of our antenna reports as the input of another analysis."""

import xarray as xr

from ..errors import InputError
from ..manifests.base import Manifest
from ..reports import open_report, warnings_of
from .cautions import Cautions


def open_antenna_report(name: str, manifest: Manifest, cautions: Cautions) -> xr.Dataset:
    return main_capture(open_report(manifest.locate(name)), name, manifest, cautions)


def main_capture(report: xr.Dataset, name: str, manifest: Manifest, cautions: Cautions) -> xr.Dataset:
    """Return the capture that set the report's gate, which is boresight where that was measured."""
    path = manifest.locate(name)
    if report.attrs["kind"] != "antenna":
        raise InputError(path, f"this is of the kind `{report.attrs['kind']}`", "Name one of the kind `antenna`")
    capture = report.isel(capture=int(report.attrs["main_capture"]))
    if capture["valid"].sum() < 2:
        raise InputError(path, "the antenna's response is valid nowhere", "Measure the antenna again")
    if angle := capture["angle"].item():
        cautions.add(f"it has no boresight capture, so the one at {angle:g} deg is used", name)
    if report.attrs.get("method") == "three-antenna":
        cautions.add("it holds three antennas, and the first is used", name)
    if count := len(warnings_of(report.attrs)):
        cautions.add(f"the antenna's measurement has {count} warning(s) of its own", name)
    return capture
