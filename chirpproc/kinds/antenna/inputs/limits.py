"""The tables of a specification's limits."""

import re

import numpy as np
import xarray as xr

from chirpproc.errors import InputError
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.specification import LimitTable, Requirement, conversion
from chirpproc.kinds.common.inputs import noted
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.readers.common.quantities import named_quantity
from chirpproc.readers.selection import select_trace
from chirpproc.readers.stepped_tables import read_stepped_table

_SIDES = {
    "min": r"(?<![a-z])(min|minimum|lower|low|lsl)(?![a-z])",
    "max": r"(?<![a-z])(max|maximum|upper|high|usl)(?![a-z])",
}
_QUANTITIES = {"dBi": "gain", "dB/m": "antenna factor"}


def read_limits(manifest: AntennaManifest, warnings: Warnings) -> dict[tuple[str, str, LimitTable], xr.DataArray]:
    """Return each table's limit in the unit of its result, by that result, ``min`` or ``max``, and the table."""
    return {
        (requirement.result, key, table): _read(requirement, key, table, manifest, warnings)
        for requirement in manifest.specification
        for key in _SIDES
        if isinstance(table := getattr(requirement, key), LimitTable)
    }


def _read(
    requirement: Requirement, key: str, entry: LimitTable, manifest: AntennaManifest, warnings: Warnings
) -> xr.DataArray:
    path = manifest.locate(entry.file)
    table = noted(read_stepped_table(path, **entry.read_options), entry.file, warnings)
    sides = {side: [one for one in table if re.search(words, str(one).lower())] for side, words in _SIDES.items()}
    column = select_trace(table if entry.channel or not sides[key] else table[sides[key]], path, entry.channel)
    name, written, wanted = str(column.name), column.attrs["units"], requirement.unit
    if name not in sides[key] and any(name in names for names in sides.values()):
        raise InputError(path, f"the column {name!r} is the other limit, not `{key}`", "Swap `min` and `max`")
    found = conversion(written or wanted, wanted)
    if found is None or {named_quantity(name), _QUANTITIES.get(wanted)} == set(_QUANTITIES.values()):
        cause = f"the column {name!r} in {written!r} does not suit `result: {requirement.result}`"
        raise InputError(path, cause, f"Give the limit in {wanted or 'plain numbers'}, or choose it with `channel`")
    if wanted and not written:
        if not wanted.startswith("d"):
            raise InputError(path, "the limit has no unit", f"Head its column like `limit ({wanted})`")
        warnings.add(
            f"the limit has no unit and is read in {wanted}; head it `limit ({wanted})` to confirm", entry.file
        )
    limit = column.copy(data=column.values * found[0] + found[1])
    if fault := requirement.wrong_sign(key, float(np.max(limit.values)), float(np.min(limit.values))):
        raise InputError(path, fault, "Correct the table")
    return limit
