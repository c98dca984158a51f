"""Files of named arrays: netCDF, HDF5, MATLAB and NumPy."""

import os
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import xarray as xr

from chirpproc.errors import InputError
from chirpproc.readers.common.binary import MAXIMUM_VALUES, parsing
from chirpproc.readers.common.files import read_start, require_size
from chirpproc.readers.common.packing import check_archive, size_limit
from chirpproc.readers.common.traces import Units

from .named_arrays import NamedArray, from_entries

_SHORTEST_WAIT = 20.0  # s
_SLOWEST_READING = 2e6  # bytes a second


def read_container(path: Path, format: str, units: Units) -> xr.Dataset:
    """Read the traces of a netCDF, HDF5, MATLAB or NumPy file."""
    format, entries, notes = list_arrays(path, format)
    return from_entries(path, format, entries, units, notes)


def list_arrays(path: Path, format: str) -> tuple[str, list[NamedArray], list[str]]:
    """Return a file's format, its arrays and groups, and notes on what is left out."""
    return _list_numpy(path) if format == "numpy" else _list_by_process(path, format)


def _list_by_process(path: Path, format: str) -> tuple[str, list[NamedArray], list[str]]:
    """List a netCDF, HDF5 or MATLAB file.

    Their C libraries can crash or hang on a damaged file and are not safe in threads, so another process runs them.
    """
    require_size(path)
    program = Path(__file__).with_name("container_process.py")
    command = [
        sys.executable,
        "-P",
        str(program),
        str(path.absolute()),
        str(min(MAXIMUM_VALUES, size_limit(path) // 2)),
    ]
    variables = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    # A file could otherwise name a compression plug-in to load.
    variables["HDF5_PLUGIN_PRELOAD"] = "::"
    wait = _SHORTEST_WAIT + path.stat().st_size / _SLOWEST_READING
    try:
        done = subprocess.run(command, capture_output=True, timeout=wait, env=os.environ | variables, check=False)
        # What is unpickled is the other process's own list of plain arrays, never bytes of the file.
        result = pickle.loads(done.stdout) if done.returncode == 0 else "its library crashed on it"
    except subprocess.TimeoutExpired:
        result = f"its library did not finish in {wait:.0f} s"
    if isinstance(result, str):
        raise InputError(path, f"the file is damaged, cut off or cannot be read ({result})", "Save or copy it again")
    entries = [NamedArray(*entry) for entry in result]
    if any("chirpproc_version" in entry.attributes for entry in entries):
        raise InputError(path, "this is a chirpproc report, not a measurement", "Name the instrument's file")
    if format == "hdf5" and any("_NCProperties" in entry.attributes for entry in entries):
        format = "netcdf"
    return format, entries, []


def _list_numpy(path: Path) -> tuple[str, list[NamedArray], list[str]]:
    """List an .npy or .npz file. Arrays of Python objects are never loaded, as they could run code."""
    require_size(path)
    notes = []
    entries = []
    with parsing(path, "NumPy"):
        if read_start(path, 2) != b"PK":
            with path.open("rb") as file:
                entries = [NamedArray("", np.lib.format.read_array(file, allow_pickle=False), {})]
        else:
            check_archive(path)
            with zipfile.ZipFile(path) as archive:
                for name in archive.namelist():
                    with archive.open(name) as member:
                        if b"|O'" in member.read(256):
                            notes.append(f"{name} holds Python objects, and is left out")
                            continue
                        member.seek(0)
                        array = np.lib.format.read_array(member, allow_pickle=False)
                    entries.append(NamedArray(name.removesuffix(".npy"), array, {}))
    return "numpy", entries, notes
