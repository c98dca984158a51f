"""The curves by which two antenna reports are compared."""

import xarray as xr

from chirpproc.constants import COVERAGE_FACTOR
from chirpproc.kinds.common.curves import Curve, curve_of


def leading_captures(report: xr.Dataset) -> list[int]:
    """Return the captures whose results are the report's: the main one, or one for each of three antennas."""
    return list(range(report.sizes["capture"])) if "antenna" in report.coords else [int(report.attrs["main_capture"])]


def coverage_factor(report: xr.Dataset) -> float:
    """Return the factor k of the report's expanded uncertainty, which is 2 where it states none."""
    return float(report["coverage_factor"]) if "coverage_factor" in report else COVERAGE_FACTOR


def expanded_uncertainty(report: xr.Dataset) -> xr.DataArray:
    """Return the gain's expanded uncertainty in dB."""
    return coverage_factor(report) * report["realized_gain_uncertainty"]


def capture_name(capture: xr.Dataset) -> str:
    """Return the direction of one capture, and its polarization if that is cross."""
    angle = capture["angle"].item()
    # Boresight is the same direction in every cut.
    name = "boresight" if angle == 0 else f"{capture['plane'].item()} {angle:g} deg"
    return name + (", cross-polar" if capture["polarization"].item() == "cross" else "")


def gain_curves(report: xr.Dataset) -> dict[str, Curve]:
    """Return the valid realized gain of each capture, the main one first."""
    main = int(report.attrs["main_capture"])
    curves: dict[str, Curve] = {}
    for index in dict.fromkeys([main, *range(report.sizes["capture"])]):
        capture = report.isel(capture=index)
        angle = capture["angle"].item()
        # Boresight is the same direction in both planes.
        name = "boresight" if angle == 0 else f"{capture['plane'].item()} {angle:g} deg"
        if capture["polarization"].item() == "cross":
            name += ", cross-polar"
        if "antenna" in capture.coords:
            name += f" of antenna {capture['antenna'].item()}"
        if name in curves:
            name += f" ({capture['plane'].item()}, capture {index + 1})"
        gain = capture["realized_gain"].where(capture["valid"])
        curves[name] = curve_of(gain, COVERAGE_FACTOR * capture["realized_gain_uncertainty"])
    return curves
