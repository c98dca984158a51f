"""An antenna report's gain as pages, exports and comparisons take it."""

import json
import math

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.constants import COVERAGE_FACTOR
from chirpproc.kinds.common.curves import Curve, Reference, curve_of
from chirpproc.kinds.common.variables import manifest_of

_REFERENCE_CAUSE = "reference gain"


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
    angle = math.remainder(capture["angle"].item(), 360)
    # Boresight is the same direction in every cut.
    name = "boresight" if angle == 0 else f"{capture['plane'].item()} {angle:g} deg"
    return name + (", cross-polar" if capture["polarization"].item() == "cross" else "")


def gain_curves(report: xr.Dataset) -> dict[str, Curve]:
    """Return the valid realized gain of each capture, the main one first."""
    main, (identity, errors) = int(report.attrs["main_capture"]), _reference(report)
    needed = report[["realized_gain", "realized_gain_uncertainty"]]
    needed["realized_gain"] = needed["realized_gain"].where(report["valid"])
    curves: dict[str, Curve] = {}
    for index in dict.fromkeys([main, *range(report.sizes["capture"])]):
        capture = needed.isel(capture=index)
        name = capture_name(capture)
        if "antenna" in capture.coords:
            name += f" of antenna {capture['antenna'].item()}"
        if name in curves:
            name += f" ({capture['plane'].item()}, capture {index + 1})"
        reference = Reference("reference antenna", identity, errors[index]) if identity else None
        spread = COVERAGE_FACTOR * capture["realized_gain_uncertainty"].values
        curves[name] = curve_of(capture["realized_gain"], spread, reference)
    return curves


def _reference(report: xr.Dataset) -> tuple[str, Real]:
    """Return what identifies the known antenna, or nothing, and its expanded error on (capture, frequency).

    A standard that is better than its table makes a substituted antenna read low, and one that faces it read high.
    """
    causes = list(report["cause_name"].values) if "cause_name" in report.coords else []
    if _REFERENCE_CAUSE not in causes:
        return "", np.array([])
    entry = manifest_of(report.attrs)["reference_gain"]
    digest = json.loads(report.attrs["input_sha256"])[entry.get("file") or entry["report"]]
    identity = str([digest, *(entry.get(key) for key in ("sheet", "channel", "antenna"))])
    sign = -1 if report.attrs["method"] == "substitution" else 1
    return identity, sign * COVERAGE_FACTOR * report["uncertainty_budget"].values[causes.index(_REFERENCE_CAUSE)]
