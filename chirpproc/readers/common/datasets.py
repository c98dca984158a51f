"""From a table's traces to its Dataset, of whichever kind they make."""

from pathlib import Path

import xarray as xr

from .networks import as_parameters
from .traces import Trace, Units, as_iq, assemble


def table_dataset(
    path: Path, format: str, traces: list[Trace], units: Units, notes: list[str], from_vna: bool = False
) -> xr.Dataset:
    """Return the Dataset, with I and Q joined against time, and the parts of S-parameters against frequency."""
    timed = not traces or traces[0].axis.column.dimension in (("time", None) if units.time_unit else ("time",))
    if timed or (parameters := as_parameters(traces, from_vna, notes)) is None:
        return assemble(path, format, as_iq(traces), units, notes)
    dataset = assemble(path, format, parameters, units, notes)
    if "frequency" in dataset.dims:
        dataset.attrs["kind"] = "network"
    return dataset
