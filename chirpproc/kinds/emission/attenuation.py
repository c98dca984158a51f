"""The attenuation before an analyser: one value, or one for each point of a stepped measurement."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.inputs import noted, read_columns
from chirpproc.kinds.common.lookup import look_up
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.readers.common.quantities import named_quantity
from chirpproc.readers.table_columns import select_loss
from chirpproc.units import format_quantity

from .manifest import EmissionManifest
from .trace_entry import Span, SteppedAttenuation

UNPLACED = (
    "the file has a column of attenuation, and `attenuation: {included: true}` or `false` must say if it is added"
)


@dataclass(frozen=True)
class Attenuation:
    """In dB at each point: the ``total``, and how much of it the file's levels have ``included``.

    ``unplaced`` is a column of the file of which nothing says whether it is included.
    """

    total: Real
    included: Real
    unplaced: Real
    stepped: bool = False


def attenuation_columns(dataset: xr.Dataset, span: Span) -> list[str]:
    """Return the columns of a trace's file that hold attenuation, and so are no trace."""
    entry = span.attenuation
    named = (entry.channel or "").lower() if isinstance(entry, SteppedAttenuation) and not entry.file else None
    return [
        str(name)
        for name, column in dataset.data_vars.items()
        if str(name).lower() == named or (named_quantity(str(name)) == "loss" and column.attrs["units"] in ("dB", ""))
    ]


def attenuation_of(
    frequency: Real, dataset: xr.Dataset, span: Span, manifest: EmissionManifest, warnings: Warnings
) -> Attenuation:
    """Return the attenuation at each ``frequency`` (Hz) of the trace in ``dataset``; NaN where a table ends."""
    entry, none, path = span.attenuation, np.zeros(frequency.size), manifest.locate(span.file)
    columns = attenuation_columns(dataset, span) if len(dataset) > 1 else []
    if not isinstance(entry, SteppedAttenuation):
        own = [dataset[name].values for name in columns if dataset[name].size == frequency.size]
        # A value in the manifest is taken for that of the column.
        return Attenuation(none + entry, none, np.maximum(sum(own, none) - entry, 0))
    if entry.file:
        unit = entry.frequency_unit or span.frequency_unit
        path = manifest.locate(entry.file)
        table = read_columns(entry.file, manifest, warnings, select_loss, entry.channel, frequency_unit=unit)
    elif columns:
        table = noted(select_loss(dataset[columns], path, entry.channel), span.file, warnings)
    else:
        raise InputError(path, "the file has no column of attenuation", "Give its `channel`, or a `file` that has it")
    total, known, values = (
        look_up(frequency, table["loss"]),
        np.round(table["frequency"].values, 3),
        table["loss"].values,
    )
    after = np.clip(np.searchsorted(known, frequency), 1, known.size - 1)
    between = (known[after - 1] < frequency) & (frequency < known[after]) & (values[after - 1] != values[after])
    if between.any():
        at = format_quantity(float(frequency[np.argmax(between)]), "Hz", 7)
        cause = f"the attenuation steps between two rows, and it is not clear on which side the point at {at} lies"
        raise InputError(path, cause, "Give a row for the last point before each step, and for the first after it")
    return Attenuation(total, np.nan_to_num(total) if entry.included else none, none, stepped=True)
