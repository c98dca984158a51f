"""Touchstone network files, parsed by scikit-rf."""

import io
import re
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

from ..errors import InputError
from .text import read_text
from .traces import check_rising


def recognises(path: Path) -> bool:
    return re.fullmatch(r"\.(s\d+p|ts)", path.suffix.lower()) is not None


def read(path: Path) -> xr.Dataset:
    """Return complex variables ``S11``, ``S21`` and so on against frequency."""
    # skrf.Network would first try to unpickle the file, which can run code.
    from skrf.io.touchstone import Touchstone

    stream = io.StringIO(read_text(path))
    stream.name = path.name.lower()
    mend = "Save it again from the network analyser"
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = Touchstone(stream)
            frequency, parameters = parsed.get_sparameter_arrays()
    except Exception as error:  # the parser raises whatever its arithmetic happens to
        raise InputError(path, f"this is not a whole Touchstone file ({str(error)[:100]})", mend) from error
    if len(frequency) < 2:
        raise InputError(path, "the file holds fewer than two frequencies", mend)
    if parsed.noise is not None and np.shape(parsed.noise)[1] != 5:
        raise InputError(path, f"the frequency turns back after data row {len(frequency)}", "Keep one sweep in it")
    if not (np.isfinite(frequency).all() and np.isfinite(parameters).all()):
        raise InputError(path, "the file holds NaN or infinite values", mend)
    check_rising(path, frequency)
    ports = range(parameters.shape[1])
    traces = {
        f"S{row + 1}{column + 1}": ("frequency", parameters[:, row, column], {"units": "1"})
        for column in ports
        for row in ports
    }
    attributes = {"format": "touchstone", "kind": "network", "notes": []}
    return xr.Dataset(traces, {"frequency": ("frequency", frequency, {"units": "Hz"})}, attributes)
