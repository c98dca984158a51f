"""How a report's variables are declared, and the Dataset made of them."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import xarray as xr
import yaml

FORMAT_VERSION = 1


class Variable(NamedTuple):
    """``dimensions`` are split by spaces; a scalar has none."""

    dimensions: str
    units: str
    long_name: str
    is_coordinate: bool = False


def build_report(
    schema: Mapping[str, Variable], values: Mapping[str, Any], attributes: Mapping[str, Any]
) -> xr.Dataset:
    """Return the Dataset of these values, each labelled as the kind's schema says."""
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


def manifest_of(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the resolved manifest in a report's attributes, as dictionaries, lists and text."""
    # A scan's has thousands of lines, and the parser in C is ten times as fast.
    document: dict[str, Any] = yaml.load(attributes["manifest"], getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return document


def warnings_of(attributes: Mapping[str, Any]) -> list[str]:
    """Return the warnings of a report.

    Parameters
    ----------
    attributes
        The report's global attributes, ``report.attrs``.

    Returns
    -------
    list of str
        One sentence or more for each warning; empty for a clean measurement.
    """
    warnings: list[str] = json.loads(attributes["warnings"])
    return warnings
