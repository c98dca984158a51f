"""The variables of every kind of report: their dimensions, units and meaning. Each kind has a module."""

import json
from collections.abc import Mapping
from typing import Any

import xarray as xr

from ...kinds import part
from .antenna import VARIABLES as ANTENNA
from .variable import Variable

__all__ = ["ANTENNA", "FORMAT_VERSION", "Variable", "build_report", "warnings_of"]

FORMAT_VERSION = 1


def build_report(kind: str, values: Mapping[str, Any], attributes: Mapping[str, Any]) -> xr.Dataset:
    """Return the Dataset of these values, each labelled as the kind's schema says."""
    schema = part(kind, "VARIABLES")
    variables = {
        name: xr.Variable(
            schema[name].dimensions.split(),
            values[name],
            {"units": schema[name].units, "long_name": schema[name].long_name},
        )
        for name in sorted(values, key=list(schema).index)
    }
    report = xr.Dataset(variables, attrs=dict(attributes))
    return report.set_coords([name for name in variables if schema[name].is_coordinate])


def warnings_of(attributes: Mapping[str, Any]) -> list[str]:
    """Return the warnings in a report's attributes."""
    warnings: list[str] = json.loads(attributes["warnings"])
    return warnings
