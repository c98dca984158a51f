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

from .opening import IQ, completed, describes_itself, is_sigmf, open_channels
from .rohde_schwarz import FORMAT as IQ_TAR
from .rohde_schwarz import is_iq_tar
from .stream import SAMPLE_FORMAT

_LONGEST_LOADED = 2**22


def find_capture(path: Path, format: str | None, units: Units) -> IQ | None:
    """Return the capture in SigMF or iq.tar, in raw samples of the type ``format``, or in a complex NumPy array."""
    rate = 1 / units.sample_interval if units.sample_interval else None
    if format and SAMPLE_FORMAT.fullmatch(format):
        return completed(open_channels(path, format), rate, None)
    if format in ("sigmf", IQ_TAR) or (format is None and (is_sigmf(path) or is_iq_tar(path))):
        return completed(open_channels(path), rate, None)
    if format in (None, "numpy") and units == Units():
        # What is no capture is read as a table, which gives the better message.
        with suppress(InputError, zipfile.BadZipFile):
            if describes_itself(path) and _holds_iq(capture := open_channels(path)):
                return capture
    return None


def capture_dataset(capture: IQ) -> xr.Dataset:
    """Return the samples in V, or else in the file's own scale; as dask arrays, read when used, if they are many."""
    rate, loaded = capture.sample_rate, capture.layout.count * capture.layout.channels <= _LONGEST_LOADED
    stated = {"center_frequency": capture.center_frequency, "sample_rate": rate}
    attributes = {"units": "V" if capture.volts else "1"} | {key: one for key, one in stated.items() if one is not None}
    variables = {}
    for name, one in capture.channels.items():
        samples, index = (np.concatenate(list(one.blocks())), np.arange(one.layout.count)) if loaded else _lazily(one)
        variables[name] = ("time", samples * capture.volts if capture.volts else samples, attributes)
    times = {"time": ("time", index / rate, {"units": "s"})} if rate else {}
    notes = [] if rate else ["the file gives no sample rate; set `sample_rate` for it in the manifest"]
    if capture.gaps:
        places = ", ".join(str(gap.start) for gap in capture.gaps[:5]) + " and more" * (len(capture.gaps) > 5)
        notes.append(f"the recording declares a break at sample {places}; the times leave out what was lost there")
    coordinates = xr.Coordinates(times, indexes=None if loaded else {})
    return xr.Dataset(variables, coordinates, {"format": capture.format, "kind": "iq", "notes": notes})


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
