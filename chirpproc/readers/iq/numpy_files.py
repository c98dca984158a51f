"""Captures in NumPy's .npy and .npz files. Only the header goes through NumPy, so nothing is ever unpickled."""

import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from chirpproc.errors import InputError
from chirpproc.readers.common.axes import agree, other_rate
from chirpproc.readers.common.columns import parse_heading
from chirpproc.readers.common.layout import is_ordered

from .stream import IQ, Layout, Opener, check_length, file_opener

_RATE_NAMES = ("sample_rate", "samp_rate", "sampling_rate", "fs")
_INTERVAL_NAMES = ("sample_interval", "dt")
_CENTER_NAMES = ("center_frequency", "centre_frequency", "center_freq", "fc")
_FEWEST_SAMPLES = 16


@dataclass(frozen=True)
class _Array:
    opener: Opener
    shape: tuple[int, ...]
    by_column: bool
    dtype: np.dtype[Any]
    offset: int

    @property
    def size(self) -> int:
        return math.prod(self.shape)


def open_npy(path: Path, interleaved: bool) -> IQ:
    return _capture(path, _header(path, file_opener(path)), interleaved)


def open_npz(path: Path, key: str | None, interleaved: bool) -> IQ:
    """Take the array ``key``, or the only one that can be a capture. Scalars may give the rate and the centre."""
    arrays = _members(path)
    long = [name for name, array in arrays.items() if array.size >= _FEWEST_SAMPLES and not array.dtype.hasobject]
    candidates = [name for name in long if arrays[name].dtype.kind == "c"] or long
    if key is None and len(candidates) == 1:
        key = candidates[0]
    if key not in arrays:
        cause = f"the file has no array {key!r}" if key else "the file does not hold just one array of samples"
        raise InputError(path, cause, f"Set `channel` to one of {', '.join(map(repr, list(arrays)[:12]))}")
    rate, interval, center = (_scalar(arrays, wanted) for wanted in (_RATE_NAMES, _INTERVAL_NAMES, _CENTER_NAMES))
    if rate and interval and not agree(1 / rate, interval):
        raise other_rate(path, rate, interval, "Save only the one that is right")
    rate = rate or (interval and 1 / interval)
    return replace(_capture(path, arrays[key], interleaved), sample_rate=rate, center_frequency=center)


def is_table(path: Path, container: str) -> bool:
    """Say whether real numbers stand beside their times or frequencies, or I and Q are arrays of their own."""
    arrays = _members(path) if container == "npz" else {"": _header(path, file_opener(path))}
    long = {name.lower(): one for name, one in arrays.items() if one.size >= _FEWEST_SAMPLES or not name}
    if any(one.dtype.kind == "c" or one.dtype.hasobject for one in long.values()):
        return False
    if len(long) != 1:
        return {"i", "q"} <= long.keys() or any(parse_heading(name).dimension for name in long)
    (array,) = long.values()
    columns = len(array.dtype.names or ()) or array.size // max((*array.shape, 1))
    if columns != 2:
        return columns > 2
    first = next(_capture(path, array, interleaved=False).blocks(5000))
    return is_ordered(first.real) or is_ordered(first.imag)


def _members(path: Path) -> dict[str, _Array]:
    with file_opener(path)() as file, zipfile.ZipFile(file) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
    return {name[:-4]: _header(path, partial(_member, path, name)) for name in names}


@contextmanager
def _member(path: Path, name: str) -> Iterator[IO[bytes]]:
    with file_opener(path)() as file, zipfile.ZipFile(file) as archive, archive.open(name) as member:
        yield member


def _header(path: Path, opener: Opener) -> _Array:
    with opener() as file:
        try:
            first_version = np.lib.format.read_magic(file) == (1, 0)
            read = np.lib.format.read_array_header_1_0 if first_version else np.lib.format.read_array_header_2_0
            with warnings.catch_warnings(action="ignore"):
                return _Array(opener, *read(file), file.tell())
        except Exception as error:  # NumPy parses the header as Python source, and raises what that does
            raise InputError(path, "this is not a whole NumPy file", "Save it again with numpy.save") from error


def _scalar(arrays: dict[str, _Array], wanted: tuple[str, ...]) -> float | None:
    for name, array in arrays.items():
        if name.lower() in wanted and array.size == 1 and array.dtype.kind in "fiu":
            with array.opener() as file:
                file.seek(array.offset)
                content = file.read(array.dtype.itemsize)
            value = float(np.frombuffer(content.ljust(array.dtype.itemsize, b"\0"), array.dtype)[0])
            return value if 0 < value < math.inf else None
    return None


def _capture(path: Path, array: _Array, interleaved: bool) -> IQ:
    dtype = array.dtype
    if dtype.hasobject:
        cause = "the array holds pickled Python objects, which are not loaded as they could run code"
        raise InputError(path, cause, "Save a plain array of numbers")
    check_length(path, array.size * dtype.itemsize)
    # In the order of storage, with the axis that runs fastest last.
    shape = [length for length in (array.shape[::-1] if array.by_column else array.shape) if length != 1]
    paired = dtype.names and len(dtype.names) == 2 and dtype[0] == dtype[1] and dtype.itemsize == 2 * dtype[0].itemsize
    component = dtype[0] if paired else np.zeros(0, dtype).real.dtype
    if component.kind in "fiu" and component.itemsize <= 8:
        # Rows of records can be joined; columns of them would come out shuffled.
        if (paired or dtype.kind == "c") and (len(shape) < 2 or (len(shape) == 2 and shape[0] <= shape[1])):
            layout = Layout(component, True, array.size, array.offset)
            return IQ(path, "numpy", layout, array.opener, continuous=len(shape) < 2)
        if component == dtype and len(shape) == 2 and 2 in shape:
            return IQ(path, "numpy", Layout(dtype, True, array.size // 2, array.offset, shape[1] != 2), array.opener)
        if component == dtype and len(shape) < 2:
            layout = Layout(dtype, interleaved, array.size // (1 + interleaved), array.offset)
            return IQ(path, "numpy", layout, array.opener)
    cause = f"an array of {dtype} with the shape {array.shape} is not a capture"
    raise InputError(path, cause, "Save one row of complex samples, or two columns of I and Q")
