"""IQ captures: SigMF, iq.tar, NumPy arrays and raw interleaved samples. They may be far larger than memory."""

import io
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from chirpproc.errors import InputError
from chirpproc.readers.common.files import require_file
from chirpproc.readers.common.names import chosen_name

from .numpy_files import is_table, open_npy, open_npz
from .rohde_schwarz import is_iq_tar, open_iq_tar
from .sigmf import is_sigmf, open_sigmf, sigmf_files
from .stream import IQ, SAMPLE_FORMAT_HINT, Layout, file_opener, layout_of, reading, unpacked_length, whole_samples

__all__ = ["IQ", "describes_itself", "iq_files", "iq_from_array", "is_sigmf", "open_iq"]

_DESCRIBED = {"sigmf": open_sigmf, "iq.tar": open_iq_tar}


def open_iq(
    path: Path | str,
    *,
    sample_format: str | None = None,
    sample_rate: float | None = None,
    center_frequency: float | None = None,
    channel: str | None = None,
) -> IQ:
    """Open a capture without loading it. ``channel`` names one of several, or an array of an .npz file.

    The other arguments supply what the file does not state, and must agree with what it does.
    """
    path = Path(path)
    capture = open_channels(path, sample_format, channel)
    if len(channels := capture.channels) > 1:
        capture = channels[chosen_name(path, list(channels), channel)]
    return completed(capture, sample_rate, center_frequency)


def open_channels(path: Path, sample_format: str | None = None, array: str | None = None) -> IQ:
    """Open a capture without choosing among its ``channels``."""
    require_file(path)
    stated = layout_of(path, sample_format) if sample_format else None
    interleaved = stated is not None and stated.is_complex
    with reading(path):
        container = _container(path)
        if container in _DESCRIBED:
            capture = _DESCRIBED[container](path)
            if stated and (stated.component, interleaved) != (capture.layout.component, capture.layout.is_complex):
                raise InputError(path, "the metadata gives another sample format", "Remove `sample_format`")
        elif container:
            capture = open_npy(path, interleaved) if container == "npy" else open_npz(path, array, interleaved)
        elif stated:
            layout = replace(stated, count=whole_samples(path, unpacked_length(path), stated))
            capture = IQ(path, "raw-samples", layout, file_opener(path))
        else:
            cause = "the file is not SigMF, iq.tar or NumPy, so its sample format is unknown"
            raise InputError(path, cause, f"Set `sample_format`, {SAMPLE_FORMAT_HINT}")
    return capture


def completed(capture: IQ, sample_rate: float | None, center_frequency: float | None) -> IQ:
    """Return the capture with the rate and centre frequency that its file does not state."""
    given: dict[str, Any] = {"sample_rate": sample_rate, "center_frequency": center_frequency}
    for key, value in given.items():
        own = getattr(capture, key)
        # Some recorders write a centre of 0 for one that they do not know.
        if own and value is not None and not math.isclose(own, value, rel_tol=1e-5):
            cause = f"the file gives its {key} as {own:.9g} Hz, and the manifest as {value:.9g} Hz"
            raise InputError(capture.path, cause, f"Remove `{key}`, or correct the file")
        given[key] = own if own or value is None else value
    return replace(capture, **given)


def iq_from_array(path: Path, samples: NDArray[Any], sample_rate: float, center_frequency: float | None = None) -> IQ:
    """Return samples that were read from ``path`` in another way, such as an oscilloscope's record."""
    content = samples.tobytes()
    layout = Layout(samples.real.dtype, samples.dtype.kind == "c", samples.size)
    return IQ(path, "array", layout, lambda: io.BytesIO(content), sample_rate, center_frequency)


def describes_itself(path: Path) -> bool:
    """Say whether the file is a capture for which ``open_iq`` needs no sample format."""
    require_file(path)
    with reading(path):
        container = _container(path)
        return container in _DESCRIBED or (container is not None and not is_table(path, container))


def iq_files(path: Path) -> list[Path]:
    """Return every file that a capture is read from."""
    return sigmf_files(path) if is_sigmf(path) else [path]


def _container(path: Path) -> str | None:
    if is_sigmf(path):
        return "sigmf"
    if is_iq_tar(path):
        return "iq.tar"
    with file_opener(path)() as file:
        start = file.read(256)
    if start.startswith(b"\x93NUMPY"):
        return "npy"
    return "npz" if start.startswith(b"PK\x03\x04") and b".npy" in start else None
