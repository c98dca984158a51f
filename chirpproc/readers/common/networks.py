"""Columns such as ``S21 (dB)`` and ``S21 (deg)`` as network parameters."""

import re

import numpy as np
import xarray as xr

from .columns import Column

_PARAMETER = re.compile(r"(?i)(?:(re|im|db|ang|mag|phase)[:_ ]?)?(?:Trc\d+_)?(S\d\d)(?![\d,])[:_ ]*([a-z ]*?)(?: \d+)?")
_PARTS = {"re": "real", "real": "real", "im": "imaginary", "imag": "imaginary", "imaginary": "imaginary"}
_PARTS |= {"db": "dB", "mag": "magnitude", "lin": "magnitude", "linmag": "magnitude", "u": "magnitude", "ang": "degree"}


def as_network(dataset: xr.Dataset, from_analyser: bool) -> xr.Dataset:
    """Return a spectrum's S-parameters as a network, if it has any; each is complex where both parts are there.

    A lone column in dB makes a network only in an analyser's own file: in a typed table it may head a gain.
    """
    if dataset.attrs["kind"] != "spectrum" or len(dataset.dims) > 1:
        return dataset
    parts: dict[str, dict[str, np.ndarray]] = {}
    others = {}
    for name, trace in dataset.data_vars.items():
        match = _PARAMETER.fullmatch(str(name))
        part, factor = _part(trace.attrs["units"], match[1] or match[3]) if match else (None, 1)
        if match and part and part not in parts.setdefault(match[2].upper(), {}):
            parts[match[2].upper()][part] = trace.values * factor
        else:
            others[name] = trace.variable
    parameters = {name: _parameter(found) for name, found in parts.items()}
    whole = any(variable is not None and variable.dtype.kind == "c" for variable in parameters.values())
    if not parameters or any(variable is None for variable in parameters.values()) or not (whole or from_analyser):
        return dataset
    return xr.Dataset(others | parameters, dataset.coords, dataset.attrs | {"kind": "network"})[
        [*(parameters | others)]
    ]


def _part(unit: str, word: str) -> tuple[str | None, float]:
    if factor := Column(unit=unit).factor("angle"):
        return "degree", factor
    return ("complex" if unit == "1" else _PARTS.get((unit or word).lower().replace(" ", ""))), 1


def _parameter(parts: dict[str, np.ndarray]) -> xr.Variable | None:
    if "complex" in parts:
        values = parts["complex"]
    elif {"real", "imaginary"} <= parts.keys():
        values = parts["real"] + 1j * parts["imaginary"]
    elif "degree" in parts and parts.keys() & {"dB", "magnitude"}:
        magnitude = 10 ** (np.minimum(parts["dB"], 600) / 20) if "dB" in parts else parts["magnitude"]
        values = magnitude * np.exp(1j * np.radians(parts["degree"]))
    else:
        part = next((part for part in ("dB", "degree") if part in parts), None)
        return xr.Variable("frequency", parts[part], {"units": part}) if part else None
    return xr.Variable("frequency", values, {"units": "1"})
