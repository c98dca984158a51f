"""Reports as netCDF-4 files."""

import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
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
    """Write a report as netCDF-4, so that a reader sees the old file or the whole new one.

    Parameters
    ----------
    report
        The report, as ``analyse`` or ``open_report`` returns it.
    path
        The file to write or replace. Its folder must exist.

    Raises
    ------
    OSError
        If the file cannot be written, or another program holds it open on Windows.
    """
    # CF allows no missing values in a coordinate.
    encoding = {name: {"_FillValue": None} for name in report.coords}
    # `to_netcdf` would import dask.distributed, which takes a tenth of a whole run, only to choose a lock.
    with replacing(Path(path)) as draft, _LOCK, _creating(draft) as file:
        store = xr.backends.NetCDF4DataStore(file)  # type: ignore[no-untyped-call]
        report.compute().dump_to_store(store, encoding=encoding)


def open_report(path: Path | str) -> xr.Dataset:
    """Read a whole report into memory, and close its file.

    Parameters
    ----------
    path
        A netCDF file that this or an earlier release wrote.

    Returns
    -------
    xarray.Dataset
        The report. Each variable has its unit in the attribute ``units``.

    Raises
    ------
    InputError
        If the file is missing or damaged, is not a report, or has a later format.
    """
    path = Path(path)
    if read_attributes(path)["format_version"] > FORMAT_VERSION:
        raise InputError(path, "the report was written by a later version of chirpproc", "Upgrade chirpproc to read it")
    # xarray's own reader asks each variable for its compression. That has the netCDF library load and unload all its
    # plug-ins each time, which on Windows takes most of a run, and under wine soon ends in a crash.
    with _LOCK, _opened(path) as file:
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
        variables = {
            name: xr.Variable(stored.dimensions, stored[...], _attributes(stored), {"dtype": stored.dtype})
            for name, stored in file.variables.items()
        }
        attributes = _attributes(file)
    report = xr.decode_cf(xr.Dataset(variables, attrs=attributes), decode_timedelta=False).load()
    report.encoding["source"] = str(path.absolute())
    return report


def read_attributes(path: Path) -> dict[str, Any]:
    """Return a report's global attributes without reading its data."""
    require_file(path)
    try:
        with _LOCK, _opened(path) as file:
            attributes = _attributes(file)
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


def _attributes(holder: "netCDF4.Dataset | netCDF4.Variable[Any]") -> dict[str, Any]:
    return {name: holder.getncattr(name) for name in holder.ncattrs()}


def _library_can_name(path: Path | str) -> bool:
    """On Windows the netCDF library refuses or garbles a path outside ASCII. One rule serves every system."""
    return str(Path(path).absolute()).isascii()


def _opened(path: Path) -> netCDF4.Dataset:
    return netCDF4.Dataset(path) if _library_can_name(path) else netCDF4.Dataset("report", memory=path.read_bytes())


@contextmanager
def _creating(path: Path) -> Iterator[netCDF4.Dataset]:
    if _library_can_name(path):
        with netCDF4.Dataset(path, "w") as file:
            yield file
    elif _library_can_name(tempfile.gettempdir()):
        with tempfile.TemporaryDirectory() as folder:
            with netCDF4.Dataset(Path(folder, "report.nc"), "w") as file:
                yield file
            shutil.copyfile(Path(folder, "report.nc"), path)
    else:
        # The last resort, as a file that is made in memory lists its variables by name and cannot be appended to.
        file = netCDF4.Dataset("report", "w", memory=0)
        try:
            yield file
        finally:
            content = file.close()
        path.write_bytes(content)
