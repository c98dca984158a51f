"""One of our antenna reports as the input of another analysis."""

import numpy as np
import xarray as xr

from chirpproc.errors import InputError
from chirpproc.kinds.common.manifest.base import Manifest
from chirpproc.kinds.common.netcdf import open_report
from chirpproc.kinds.common.variables import warnings_of
from chirpproc.kinds.common.warnings import Warnings


def open_antenna_report(name: str, manifest: Manifest, warnings: Warnings) -> xr.Dataset:
    return main_capture(_opened(name, manifest), name, manifest, warnings)


def _opened(name: str, manifest: Manifest) -> xr.Dataset:
    path = manifest.locate(name)
    report = open_report(path)
    if report.attrs["kind"] != "antenna":
        raise InputError(path, f"this is of the kind `{report.attrs['kind']}`", "Name one of the kind `antenna`")
    return report


def main_capture(report: xr.Dataset, name: str, manifest: Manifest, warnings: Warnings) -> xr.Dataset:
    """Return the capture that set the report's gate, which is boresight where that was measured, with its h_N."""
    if report.attrs.get("phase") == "none":
        cause = "the antenna's measurement has a gain and no impulse response"
        raise InputError(manifest.locate(name), cause, "Measure it with phase, in a sweep fine enough to gate")
    if report.attrs.get("method") == "three-antenna":
        warnings.add("it holds three antennas, and the first is used", name)
    return _capture(report, int(report.attrs["main_capture"]), name, manifest, warnings, fewest=2)


def gain_table(name: str, antenna: str | None, manifest: Manifest, warnings: Warnings) -> xr.Dataset:
    """Return the valid ``gain`` (dBi), its standard ``uncertainty`` (dB) and, if its own, ``phase`` (degrees)."""
    report = _opened(name, manifest)
    names = [str(one) for one in report["antenna"].values] if "antenna" in report.coords else []
    if (names or antenna) and antenna not in names:
        mend = f"Set `antenna` to one of {', '.join(names)}" if names else "Remove `antenna`"
        raise InputError(
            manifest.locate(name), f"the report holds {'three antennas' if names else 'one antenna'}", mend
        )
    index = names.index(antenna) if antenna else int(report.attrs["main_capture"])
    capture = _capture(report, index, name, manifest, warnings, fewest=1)
    columns = {"gain": capture["realized_gain"].values, "uncertainty": capture["realized_gain_uncertainty"].values}
    if report.attrs["phase"] == "antenna":
        parts = capture["transfer_function_imaginary"].values, capture["transfer_function_real"].values
        columns["phase"] = np.degrees(np.arctan2(*parts))
    valid = capture["valid"].values
    known = {key: ("frequency", np.where(valid, values, np.nan)) for key, values in columns.items()}
    return xr.Dataset(known, {"frequency": capture["frequency"].values})


def _capture(
    report: xr.Dataset, index: int, name: str, manifest: Manifest, warnings: Warnings, *, fewest: int
) -> xr.Dataset:
    capture = report.isel(capture=index)
    if capture["valid"].sum() < fewest:
        raise InputError(manifest.locate(name), "the antenna's response is valid nowhere", "Measure the antenna again")
    if angle := capture["angle"].item() % 360 and capture["angle"].item():
        warnings.add(f"it has no boresight capture, so the one at {angle:g} deg is used", name)
    if count := len(warnings_of(report.attrs)):
        warnings.add(f"the antenna's measurement has {count} warning(s) of its own", name)
    return capture
