"""Every format by its name, and how each is recognised by its content."""

import re
from collections.abc import Callable
from pathlib import Path

import xarray as xr

from chirpproc.errors import InputError

from .common.files import is_text, read_start
from .common.packing import companion
from .common.traces import Trace, Units, assemble
from .iq.rohde_schwarz import FORMAT as IQ_TAR
from .scopes import dialects as oscilloscopes
from .scopes import scope_binary, tektronix_binary
from .spectrum_analysers import dialects as analysers
from .text.delimited import PLAIN
from .text.table import Table
from .vna import touchstone
from .vna.correction import with_correction

# The first that recognises a text reads it, so those that ask for least come last.
_DIALECTS = {dialect.name: dialect for dialect in (*oscilloscopes.DIALECTS, *analysers.DIALECTS, PLAIN)}
_SCOPES: dict[str, Callable[[Path], list[Trace]]] = {
    "tektronix-isf": tektronix_binary.read_isf,
    "tektronix-wfm": tektronix_binary.read_wfm,
    "keysight-bin": scope_binary.read_keysight,
    "lecroy-trc": scope_binary.read_lecroy,
    "rigol-binary": scope_binary.read_by_library,
    "siglent-bin": scope_binary.read_siglent,
    "rohde-schwarz-bin": scope_binary.read_rohde_schwarz,
}
_CONTAINERS = ("netcdf", "hdf5", "keysight-hdf5", "matlab")
_SIGNATURES = {
    "tektronix-wfm": rb"(\x0f\x0f|\xf0\xf0):WFM#|.{0,3}LLWFM",
    "keysight-bin": rb"AG(01|03|10).{0,8}\0",
    "lecroy-trc": rb".{0,50}WAVEDESC\0",
    "rigol-binary": rb"RG0[13].{0,8}\0|\xa5\xa5(\xa4\x01|\x38\0|\0\0)|\xa1\xa5\0\0|\x01\xff\xff\xff",
    "rohde-schwarz-bin": rb".{0,3}<\?xml.*<Database",
    "netcdf": rb"CDF[\x01\x02\x05]",
    "hdf5": rb"\x89HDF",
    "matlab": rb"MATLAB \d\.\d MAT",
    "numpy": rb"\x93NUMPY|PK\x03\x04.{26}[^\0/]*\.npy",
    "xlsx": rb"PK\x03\x04.*(\[Content_Types\]|_rels/|docProps/|xl/)",
    "tektronix-isf": rb"(?i:[^\n]{0,2000}BYT_N[^\n]{0,4000}:CURVE? )",
}
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an .xls workbook",
    b"PK\x03\x04": "a zip archive or an .ods workbook",
    b"\xfd7zXZ": "packed with xz",
    b"%PDF": "a PDF",
    b"<DataFile": "a Tektronix .tiq capture",
    b"version https://git-lfs": "a Git LFS pointer in place of the data",
}

FORMATS = (*_DIALECTS, "touchstone", *_SCOPES, *_CONTAINERS, "numpy", "xlsx", "sigmf", IQ_TAR)


def read_format(path: Path, format: str | None, units: Units, sheet: str | None) -> xr.Dataset:
    """Read a file that is not compressed, in ``format`` or else in the one that its content shows."""
    found = _recognise(path) if format is None or format in _DIALECTS else format
    if sheet is not None and found != "xlsx":
        raise InputError(path, "the file is not a workbook, and has no sheets", "Remove `sheet`")
    if found == "xlsx":
        from .text.workbook import read_sheet

        dataset = _read_table(read_sheet(path, sheet), format, units)
        return dataset.assign_attrs(format="xlsx") if dataset.attrs["format"] == PLAIN.name else dataset
    if found is None or format in _DIALECTS:
        return _read_table(Table.read(path), format, units)
    if found == "touchstone":
        return touchstone.read(path)
    if found in _SCOPES:
        return assemble(path, found, _SCOPES[found](path), units)
    from .containers.opening import read_container, read_numpy

    return read_numpy(path, units) if found == "numpy" else read_container(path, found, units)


def _read_table(table: Table, format: str | None, units: Units) -> xr.Dataset:
    if format in _DIALECTS:
        dialect = _DIALECTS[format]
    elif ".wfm.csv" in table.path.name.lower() and companion(table.path):
        dialect = oscilloscopes.ROHDE_SCHWARZ_PAIR
    else:
        dialect = next(dialect for dialect in _DIALECTS.values() if dialect.recognises(table))
    dataset = dialect.read(table, units)
    return with_correction(dataset, table.head) if dataset.attrs["kind"] == "network" else dataset


def _recognise(path: Path) -> str | None:
    """Return the name of a file's format, or None for delimited text."""
    start, name = read_start(path), path.name.lower()
    if name.endswith(".wfm.bin"):
        return "rohde-schwarz-bin"
    for format, signature in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return format
    for signature, what in _UNSUPPORTED.items():
        if start.startswith(signature):
            raise InputError(path, f"the file is {what}, which is not read", "Save the data as CSV, .xlsx or .mat")
    if is_text(start):
        return "touchstone" if touchstone.recognises(path) else None
    # These have no signature: MATLAB's version 4, which PicoScope writes, Rigol's DHO and Siglent.
    if name.endswith((".mat", ".wfm")):
        return "matlab" if name.endswith(".mat") else "rigol-binary"
    return "siglent-bin" if len(start) > 2048 and scope_binary.is_siglent(path, start) else None
