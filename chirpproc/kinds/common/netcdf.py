"""Reports as netCDF-4 files."""

import threading
from pathlib import Path
from typing import Any

import netCDF4
import xarray as xr

from chirpproc.errors import InputError
from chirpproc.readers.common.files import require_file

from .files import replacing
from .variables import FORMAT_VERSION

# The netCDF library crashes the interpreter when threads use it at once, even on separate files.
_LOCK = threading.RLock()


def write_report(report: xr.Dataset, path: Path | str) -> None:
    """Write a report atomically."""
    # CF allows no missing values in a coordinate.
    encoding = {name: {"_FillValue": None} for name in report.coords}
    # `to_netcdf` would import dask.distributed, which takes a tenth of a whole run, only to choose a lock.
    with replacing(Path(path)) as draft, _LOCK, netCDF4.Dataset(draft, "w", format="NETCDF4") as file:
        store = xr.backends.NetCDF4DataStore(file)  # type: ignore[no-untyped-call]
        report.compute().dump_to_store(store, encoding=encoding)


def open_report(path: Path | str) -> xr.Dataset:
    """Return a whole report in memory, with its file closed."""
    path = Path(path)
    if read_attributes(path)["format_version"] > FORMAT_VERSION:
        raise InputError(path, "the report was written by a later version of chirpproc", "Upgrade chirpproc to read it")
    with _LOCK:
        return xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)


def read_attributes(path: Path) -> dict[str, Any]:
    """Return a report's global attributes without reading its data."""
    require_file(path)
    try:
        with _LOCK, netCDF4.Dataset(path) as file:
            attributes = {name: file.getncattr(name) for name in file.ncattrs()}
    except OSError as error:
        raise InputError(path, "the file cannot be opened as netCDF", "Copy it again, or process it anew") from error
    if "chirpproc_version" not in attributes:
        raise InputError(path, "this netCDF file is not a chirpproc report", "Name a file that `chirpproc run` wrote")
    return attributes


def is_netcdf(path: Path) -> bool:
    """Say whether a file starts as netCDF does."""
    try:
        with path.open("rb") as file:
            return file.read(4) in (b"\x89HDF", b"CDF\x01", b"CDF\x02")
    except OSError:
        return False
