"""The few numbers with which a page opens, and which the index gives."""

import math
from collections.abc import Mapping

import xarray as xr

from .quantities import shown

# Each value with its unit, by its label, the most telling first.
Headline = dict[str, str]


def scalars(report: xr.Dataset, labels: Mapping[str, str], digits: int = 3) -> Headline:
    """Return those of the named scalar variables that the report has a value of, each under its label."""
    return {
        label: shown(report[name].item(), report[name].attrs["units"], digits)
        for name, label in labels.items()
        if name in report.variables and report[name].size == 1 and math.isfinite(report[name].item())
    }
