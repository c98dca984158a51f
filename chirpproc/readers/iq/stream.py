"""Samples that stay in their file and are read a block at a time."""

import bz2
import gzip
import lzma
import math
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from chirpproc.errors import InputError
from chirpproc.readers.common.traces import check_count

BLOCK = 2**19
MAXIMUM_UNPACKED_BYTES = 2**35
SAMPLE_FORMAT = re.compile(r"([cr])(?:([iu]8)(?:_[lb]e)?|(f32|f64|[iu]16|[iu]32)_([lb])e)")
SAMPLE_FORMAT_HINT = "such as ci16_le, cf32_le, cu8 or rf32_le"
_PACKERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open}

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


@dataclass(frozen=True)
class Layout:
    """``count`` samples of one or two numbers of type ``component``, from byte ``offset`` on.

    I and Q alternate, unless all of Q follows all of I (``planar``); ``polar`` pairs are magnitude and radians. Where
    the samples of several ``channels`` alternate, those of ``channel``, counted from 0, are read.
    """

    component: np.dtype[Any]
    is_complex: bool
    count: int = 0
    offset: int = 0
    planar: bool = False
    polar: bool = False
    channels: int = 1
    channel: int = 0

    @property
    def sample_bytes(self) -> int:
        """The bytes from one sample of a channel to its next."""
        return self.component.itemsize * (2 if self.is_complex else 1) * self.channels


@dataclass(frozen=True)
class Gap:
    """A break that a recording declares, in which ``lost`` samples are missing; None if it does not say how many.

    It lies just before the stored sample ``start``, or somewhere in the stored samples from there to before ``stop``.
    """

    start: int
    stop: int
    lost: int | None = None


@dataclass(frozen=True)
class IQ:
    """A capture of complex, or real, samples. The rate and centre frequency (Hz) are None where the file has none.

    It is not ``continuous`` if it joins separate records or has ``gaps``, so that a sample's place is not its time.
    A sample of 1 is ``volts`` V, if the file says so; a complex sample's magnitude is then the carrier's peak, or with
    ``rms`` its root mean square. ``notes`` say what the reader assumed or left out.
    """

    path: Path
    format: str
    layout: Layout
    opener: Opener
    sample_rate: float | None = None
    center_frequency: float | None = None
    continuous: bool = True
    gaps: tuple[Gap, ...] = ()
    volts: float | None = None
    rms: bool = False
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.layout.count < 2:
            raise InputError(self.path, "the file holds fewer than two samples", "Save or copy it again")
        check_count(self.path, self.layout.channels)

    @property
    def full_scale(self) -> float | None:
        """The size of the largest integer that I or Q can be; None for floating-point samples."""
        component = self.layout.component
        return None if component.kind == "f" else 2.0 ** (8 * component.itemsize - 1) - 1

    @property
    def peak_volts(self) -> float | None:
        """The peak, in V, of a carrier whose complex or analytic samples have a magnitude of 1; None if unknown."""
        return self.volts and self.volts * (math.sqrt(2) if self.rms else 1)

    @property
    def channels(self) -> dict[str, "IQ"]:
        """Each channel of the file under its name: ``samples``, or ``channel 1``, ``channel 2`` and so on."""
        count = self.layout.channels
        return {
            f"channel {place + 1}" if count > 1 else "samples": replace(
                self, layout=replace(self.layout, channel=place)
            )
            for place in range(count)
        }

    def blocks(self, size: int = BLOCK) -> Iterator[NDArray[Any]]:
        """Yield the samples in order, in the file's own scale and with unsigned integers centred on zero."""
        layout = self.layout
        starts = [layout.offset, layout.offset + layout.count * layout.component.itemsize][: 1 + layout.planar]
        with reading(self.path), ExitStack() as stack:
            files = [stack.enter_context(self.opener()) for _ in starts]
            for file, start in zip(files, starts, strict=True):
                file.seek(start)
            for first in range(0, layout.count, size):
                length = min(size, layout.count - first) * layout.sample_bytes // len(files)
                parts = [self._numbers(file, length) for file in files]
                numbers = np.column_stack(parts).ravel() if layout.planar else parts[0]
                if layout.polar:
                    numbers = numbers[::2] * np.exp(1j * numbers[1::2])
                elif layout.is_complex:
                    numbers = numbers.view(np.result_type(numbers, 1j))
                yield np.ascontiguousarray(numbers[layout.channel :: layout.channels])

    def _numbers(self, file: IO[bytes], length: int) -> NDArray[Any]:
        content, component = file.read(length), self.layout.component
        if len(content) < length:
            raise InputError(self.path, "the file is shorter than its header promises", "Copy it again")
        stored = np.frombuffer(content, component)
        if component.kind == "f" and not (np.abs(stored) < 1e15).all():
            cause = "some samples are NaN, infinite or absurdly large"
            raise InputError(self.path, cause, "Check the sample format and its byte order")
        numbers = stored.astype(np.result_type(component, np.float32))
        if component.kind == "u":
            numbers -= np.iinfo(component).max / 2
        return numbers


def layout_of(path: Path, sample_format: str) -> Layout:
    """Read a SigMF data type: c or r, then f, i or u with its bits, then the byte order."""
    match = SAMPLE_FORMAT.fullmatch(sample_format)
    if not match:
        cause = f"the sample format {sample_format[:40]!r} is not known"
        raise InputError(path, cause, f"Use a SigMF name, {SAMPLE_FORMAT_HINT}")
    number = match[2] or match[3]
    return Layout(np.dtype(f"{'>' if match[4] == 'b' else '<'}{number[0]}{int(number[1:]) // 8}"), match[1] == "c")


def whole_samples(path: Path, length: int, layout: Layout) -> int:
    """Return the number of samples in ``length`` bytes."""
    count, rest = divmod(length, layout.sample_bytes)
    if rest:
        cause = f"its {length} bytes are not a whole number of {layout.sample_bytes}-byte samples"
        raise InputError(path, cause, "Check the sample format, or copy the file again")
    return count


def plain_name(path: Path) -> str:
    """Return the file's name in lower case, without the ending of gzip or bzip2."""
    return (path.stem if path.suffix.lower() in _PACKERS else path.name).lower()


def file_opener(path: Path) -> Opener:
    """Samples have no signature and may start like a packed file, so only the name says that one is."""
    return lambda: _PACKERS.get(path.suffix.lower(), open)(path, "rb")


def unpacked_length(path: Path) -> int:
    if path.suffix.lower() not in _PACKERS:
        return path.stat().st_size
    length = 0
    with file_opener(path)() as file:
        while content := file.read(2**22):
            length += len(content)
            check_length(path, length)
    return length


def check_length(path: Path, length: int) -> None:
    if length > MAXIMUM_UNPACKED_BYTES:
        cause = f"the file unpacks to over {MAXIMUM_UNPACKED_BYTES >> 30} GB"
        raise InputError(path, cause, "Unpack it, or save a shorter capture")


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn what a damaged file or archive raises into our own error."""
    try:
        yield
    except (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError) as error:
        cause = f"the file cannot be read ({getattr(error, 'strerror', None) or str(error)[:100]})"
        raise InputError(path, cause, "Check its permissions, or copy it again") from error
