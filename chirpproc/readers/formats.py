"""Every format by its name, and how each is recognised by its content."""

import re
from collections.abc import Callable
from pathlib import Path

import xarray as xr

from chirpproc.errors import InputError

from .common.files import is_text, read_start
from .common.packing import companion
from .common.traces import Trace, Units, assemble
from .iq.keysight import RECORDING
from .iq.rohde_schwarz import FORMAT as IQ_TAR
from .scopes import (
    gw_instek,
    keysight,
    lecroy,
    picoscope,
    rigol,
    rohde_schwarz,
    siglent,
    tektronix,
    tektronix_binary,
    yokogawa,
)
from .spectrum_analysers import anritsu as anritsu_analysers
from .spectrum_analysers import keysight as keysight_analysers
from .spectrum_analysers import rigol as rigol_analysers
from .spectrum_analysers import rohde_schwarz as rohde_schwarz_analysers
from .spectrum_analysers import siglent as siglent_analysers
from .spectrum_analysers import tektronix as tektronix_analysers
from .text.delimited import ANY_ANALYSER, PLAIN, Dialect
from .text.strict_table import is_receiver_table
from .text.table import Table
from .vna import anritsu as anritsu_vnas
from .vna import ansys, citifile, cst, touchstone
from .vna import keysight as keysight_vnas
from .vna import rohde_schwarz as rohde_schwarz_vnas
from .vna import siglent as siglent_vnas
from .vna.correction import with_correction

# The first that recognises a text reads it, so those that ask for least come last.
_DIALECTS = {
    dialect.name: dialect
    for dialect in (
        rohde_schwarz.PAIR,
        gw_instek.CSV,
        yokogawa.CSV,
        siglent.CSV,
        tektronix.CSV,
        tektronix.MATHCAD,
        lecroy.TEXT,
        keysight.INFINIIUM,
        keysight.INFINIIVISION,
        rigol.CSV,
        rohde_schwarz.CSV,
        picoscope.TEXT,
        RECORDING,
        keysight_vnas.FIELDFOX,
        keysight_vnas.PNA,
        siglent_vnas.SVA,
        keysight_vnas.ENA,
        anritsu_vnas.CSV,
        anritsu_vnas.POINT_DATA,
        rohde_schwarz_vnas.CSV,
        cst.TEXT,
        ansys.CSV,
        anritsu_analysers.SPA,
        tektronix_analysers.RSA,
        rohde_schwarz_analysers.DAT,
        siglent_analysers.SSA,
        keysight_analysers.X_SERIES,
        keysight_analysers.HANDHELD,
        keysight_analysers.ESA,
        rigol_analysers.DSA,
        ANY_ANALYSER,
        PLAIN,
    )
}
_NETWORKS = {"touchstone": touchstone.read, "citifile": citifile.read}
_SCOPES: dict[str, Callable[[Path], list[Trace]]] = {
    "tektronix-isf": tektronix_binary.read_isf,
    "tektronix-wfm": tektronix_binary.read_wfm,
    "keysight-bin": keysight.read_bin,
    "lecroy-trc": lecroy.read_trc,
    "rigol-binary": rigol.read_binary,
    "siglent-bin": siglent.read_bin,
    "rohde-schwarz-bin": rohde_schwarz.read_bin,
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

# The names that `format` may take.
FORMATS = (*_DIALECTS, *_NETWORKS, *_SCOPES, *_CONTAINERS, "numpy", "xlsx", "sigmf", IQ_TAR)


def read_format(path: Path, format: str | None, units: Units, sheet: str | None) -> xr.Dataset:
    """Read a file that is not compressed, in ``format`` or else in the one that its content shows."""
    found = recognise(path) if format is None or format in _DIALECTS else format
    if sheet is not None and found != "xlsx":
        raise InputError(path, "the file is not a workbook, and has no sheets", "Remove `sheet`")
    if found == "xlsx":
        from .text.workbook import read_sheet

        dataset = read_dialect(read_sheet(path, sheet), format, units)
        return dataset.assign_attrs(format="xlsx") if dataset.attrs["format"] == PLAIN.name else dataset
    if found is None or format in _DIALECTS:
        return read_dialect(Table.read(path), format, units)
    if found in _NETWORKS:
        return _NETWORKS[found](path)
    if found in _SCOPES:
        return assemble(path, found, _SCOPES[found](path), units)
    from .containers.opening import read_container

    return read_container(path, found, units)


def _dialect(table: Table) -> Dialect:
    if ".wfm.csv" in table.path.name.lower() and companion(table.path):
        return rohde_schwarz.PAIR
    return next(dialect for dialect in _DIALECTS.values() if dialect.recognises(table))


def read_dialect(table: Table, format: str | None, units: Units) -> xr.Dataset:
    """Read text in the dialect that ``format`` names, or else in the one that it shows."""
    dialect = _DIALECTS[format] if format in _DIALECTS else _dialect(table)
    dataset = dialect.read(table, units)
    return with_correction(dataset, table.head) if dataset.attrs["kind"] == "network" or dialect.vna else dataset


def typed_table(path: Path, format: str | None, sheet: str | None) -> Table | None:
    """Return the text of a file or sheet, unless it is in an instrument's format."""
    found = recognise(path) if format in (None, PLAIN.name) else format
    if found == "xlsx":
        from .text.workbook import read_sheet

        table = read_sheet(path, sheet)
    elif found is None and sheet is None:
        table = Table.read(path)
    else:
        return None
    return table if format == PLAIN.name or is_receiver_table(table) or _dialect(table) is PLAIN else None


def recognise(path: Path) -> str | None:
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
        return "citifile" if citifile.recognises(start) else "touchstone" if touchstone.recognises(path) else None
    # These have no signature: MATLAB's version 4, which PicoScope writes, Rigol's DHO and Siglent.
    if name.endswith((".mat", ".wfm")):
        return "matlab" if name.endswith(".mat") else "rigol-binary"
    return "siglent-bin" if len(start) > 2048 and siglent.is_bin(path, start) else None
