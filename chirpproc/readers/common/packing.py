"""Files inside gzip or bzip2, and files that come in pairs."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from chirpproc.errors import InputError

from .files import MAXIMUM_BYTES, read_start

# Measurements shrink by a factor of 3 to 30. A file that shrank by this much is refused before it is all unpacked.
MAXIMUM_RATIO = 500
_ALWAYS_ALLOWED = 2**26
_PACKED = re.compile(rb"\x1f\x8b\x08|BZh[1-9](1AY&SY|\x17rE8P)")
_ENDINGS = ("", ".gz", ".bz2")
_PAIRS = ((".Wfm.csv", ".csv"), (".Wfm.bin", ".bin"))


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """Yield the file itself, or a temporary copy if it or its companion is compressed. Errors name the original."""
    files = [path, *filter(None, [companion(path)])]
    if not any(_PACKED.match(read_start(file, 10)) for file in files):
        yield path
        return
    from tempfile import TemporaryDirectory

    with TemporaryDirectory(prefix="chirpproc-", ignore_cleanup_errors=True) as folder:
        originals = {Path(folder) / _inner_name(file): file for file in files}
        for copy, file in originals.items():
            _unpack(file, copy)
        try:
            yield next(iter(originals))
        except InputError as error:
            raise InputError(originals.get(Path(error.file), error.file), error.cause, error.mend) from error


def companion(path: Path) -> Path | None:
    """Return the other file of a pair of settings and samples, if it is there."""
    name = _inner_name(path)
    for samples, settings in _PAIRS:
        for own, other in ((samples, settings), (settings, samples)):
            if name.lower().endswith(own.lower()):
                spellings = dict.fromkeys((other, other.lower(), other.upper()))
                names = (name[: -len(own)] + one + ending for one in spellings for ending in _ENDINGS)
                return next((path.parent / one for one in names if _is_file(path.parent / one)), None)
    return None


def size_limit(path: Path) -> int:
    """Return the most that a compressed file may expand to."""
    return min(MAXIMUM_BYTES, max(_ALWAYS_ALLOWED, MAXIMUM_RATIO * path.stat().st_size))


def check_archive(path: Path) -> None:
    """Refuse a zip archive that would expand beyond the limit. A member is never read past its stated size."""
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > size_limit(path):
            raise too_large(path)


def too_large(path: Path) -> InputError:
    cause = f"the file expands to over the limit of {size_limit(path) / 2**20:.0f} MB for one of its size"
    return InputError(path, cause, "Check that it is the right one, or save it without compression")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # the name is too long to exist
        return False


def _inner_name(path: Path) -> str:
    return re.sub(r"(?<=[^.])\.(gz|gzip|bz2)$", "", path.name, flags=re.IGNORECASE)


def _unpack(path: Path, copy: Path) -> None:
    import bz2
    import gzip

    start, limit = read_start(path, 10), size_limit(path)
    opener = open if not _PACKED.match(start) else bz2.open if start.startswith(b"B") else gzip.open
    try:
        with opener(path, "rb") as source, copy.open("wb") as target:
            while piece := source.read(2**22):
                if target.tell() + len(piece) > limit:
                    raise too_large(path)
                target.write(piece)
    except (OSError, EOFError, zlib.error) as error:
        cause = f"the compressed file is cut off or cannot be unpacked ({error})"
        raise InputError(path, cause, "Copy it again") from error
