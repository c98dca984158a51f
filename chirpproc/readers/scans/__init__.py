"""Files that hold a whole scan: S21 at every angle and frequency."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from chirpproc.errors import InputError
from chirpproc.readers import read
from chirpproc.readers.common.files import require_file
from chirpproc.readers.common.packing import unpacked
from chirpproc.readers.common.traces import Units
from chirpproc.readers.formats import read_dialect, recognise
from chirpproc.readers.iq.captures import find_capture
from chirpproc.readers.text.table import Table

from .scan import Scan, ScanKeys
from .tables import table_scans

__all__ = ["Scan", "ScanKeys", "describe_scan", "read_sweeps"]

_OF_ARRAYS = ("netcdf", "hdf5", "matlab", "numpy")


def read_sweeps(path: Path, keys: ScanKeys, **options: Any) -> list[Scan] | xr.Dataset:
    """Return a scan for each cut in a file or, if it holds none, what ``read`` does with those ``options``.

    Raises
    ------
    InputError
        If the file is damaged, or its layout is ambiguous; the error names the key that settles it.
    """
    # A scan may be hundreds of Touchstone files, none of which holds more than one sweep.
    if re.fullmatch(r"(?i)\.s\dp", path.suffix) and not (keys.angles or keys.rows):
        return read(path, **options)
    require_file(path)
    format, sheet = options.get("format"), options.get("sheet")
    units = Units(**{key: value for key, value in options.items() if key not in ("format", "sheet")})
    with np.errstate(all="ignore"), unpacked(path) as plain:
        found = format if format in _OF_ARRAYS else recognise(plain)
        if found in _OF_ARRAYS and sheet is None:
            from chirpproc.readers.containers.named_arrays import from_entries
            from chirpproc.readers.containers.opening import list_arrays

            from .matrices import array_scans

            name, entries, notes = list_arrays(plain, found)
            return array_scans(plain, entries, keys) or from_entries(plain, name, entries, units, notes)
        if found in (None, "xlsx") and (scans := table_scans(table := _table(plain, found, sheet), keys)):
            return scans
        # Where `read` would only parse the same text again, a scan of many such files is spared that.
        if not (found or format or sheet is not None or keys.angles or keys.rows or find_capture(path, None, units)):
            return read_dialect(table, None, units)
    if keys.angles or keys.rows:
        cause = f"`{'angles' if keys.angles else 'rows'}` is for a scan, and no scan is found in the file"
        raise InputError(path, cause, "Remove the key, or head the columns like `angle (deg)` and `frequency (Hz)`")
    return read(path, **options)


def _table(path: Path, format: str | None, sheet: str | None) -> Table:
    if format is None:
        return Table.read(path)
    from chirpproc.readers.text.workbook import read_sheet

    return read_sheet(path, sheet)


def describe_scan(path: Path, **options: Any) -> dict[str, Any] | None:
    """Describe a file as ``inspect`` does, if it holds a scan that needs no further key but ``frequency_unit``."""
    try:
        with unpacked(path) as plain:
            format = recognise(plain)
        if format not in (None, "xlsx", *_OF_ARRAYS):
            return None
        scans = read_sweeps(path, ScanKeys(frequency_unit=options.get("frequency_unit")), **options)
    except (InputError, OSError):
        return None
    if isinstance(scans, xr.Dataset):
        return None
    traces = []
    for scan in scans:
        level = 20 * np.log10(np.maximum(1e-30 if scan.magnitude is None else scan.magnitude, 1e-30))
        trace = {"name": " ".join(filter(None, ("S21", scan.plane, scan.polarization))), "unit": "dB"}
        figures = {"points": scan.frequency.size, "x_first": scan.frequency[0], "x_last": scan.frequency[-1]}
        figures |= {"y_min": level.min(), "y_max": level.max(), "angles": scan.angle.size}
        figures |= {"angle_first": scan.angle.min(), "angle_last": scan.angle.max()}
        traces.append(trace | {name: np.asarray(value).item() for name, value in figures.items()})
    return {"format": format or "delimited-text", "kind": "scan", "notes": list(scans[0].notes), "traces": traces}
