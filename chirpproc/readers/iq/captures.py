"""IQ captures as Datasets, without loading long ones."""

import zipfile
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from chirpproc.errors import InputError
from chirpproc.readers.common.columns import parse_heading
from chirpproc.readers.common.traces import Units

from .opening import IQ, describes_itself, is_sigmf, open_iq
from .stream import SAMPLE_FORMAT

_LONGEST_LOADED = 2**22


def find_capture(path: Path, format: str | None, units: Units) -> IQ | None:
    """Return the capture in a SigMF recording, in raw samples of the type ``format``, or in a complex NumPy array."""
    rate = 1 / units.sample_interval if units.sample_interval else None
    if format and SAMPLE_FORMAT.fullmatch(format):
        return open_iq(path, sample_format=format, sample_rate=rate)
    if format == "sigmf" or (format is None and is_sigmf(path)):
        return open_iq(path, sample_rate=rate)
    if format in (None, "numpy") and units == Units():
        # What is no capture is read as a table, which gives the better message.
        with suppress(InputError, zipfile.BadZipFile):
            if describes_itself(path) and _holds_iq(capture := open_iq(path)):
                return capture
    return None


def capture_dataset(capture: IQ) -> xr.Dataset:
    """Return the samples in the file's own scale; as a dask array, read when it is used, if they are many."""
    count, rate = capture.layout.count, capture.sample_rate
    if count <= _LONGEST_LOADED:
        samples, index = np.concatenate(list(capture.blocks())), np.arange(count)
    else:
        samples, index = _lazily(capture)
    stated = {"center_frequency": capture.center_frequency, "sample_rate": rate}
    attributes = {"units": "1"} | {key: value for key, value in stated.items() if value is not None}
    times = {"time": ("time", index / rate, {"units": "s"})} if rate else {}
    coordinates = xr.Coordinates(times, indexes=None if count <= _LONGEST_LOADED else {})
    notes = [] if rate else ["the file gives no sample rate; set `sample_rate` for it in the manifest"]
    return xr.Dataset(
        {"samples": ("time", samples, attributes)},
        coordinates,
        {"format": capture.format, "kind": "iq", "notes": notes},
    )


def _holds_iq(capture: IQ) -> bool:
    """Complex arrays beside a time or a frequency are a table."""
    if not capture.layout.is_complex or not zipfile.is_zipfile(capture.path):
        return capture.layout.is_complex
    with zipfile.ZipFile(capture.path) as archive:
        long = [one.filename.removesuffix(".npy") for one in archive.infolist() if one.file_size > 200]
    return not any(parse_heading(name).dimension for name in long)


def _lazily(capture: IQ) -> tuple[Any, Any]:
    import dask.array

    array: Any = dask.array
    layout = capture.layout
    edges = np.linspace(0, layout.count, layout.count // _LONGEST_LOADED + 2).astype(int).tolist()
    index = array.arange(layout.count, chunks=(tuple(stop - start for start, stop in pairwise(edges)),))
    dtype = next(capture.blocks(2)).dtype
    return index.map_blocks(lambda part: _part(capture, int(part[0]), part.size), meta=np.zeros(0, dtype)), index


def _part(capture: IQ, first: int, count: int) -> NDArray[Any]:
    layout = capture.layout
    if layout.planar:
        real = replace(capture, layout=replace(layout, is_complex=False, planar=False))
        return np.asarray(_part(real, first, count) + 1j * _part(real, layout.count + first, count))
    part = replace(layout, count=count, offset=layout.offset + first * layout.sample_bytes)
    return next(replace(capture, layout=part).blocks(count))
