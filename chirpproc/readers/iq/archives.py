"""Tar archives that hold a capture's description beside its samples. Nothing in one is unpacked to disk."""

import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from .stream import check_length

MOST_METADATA_BYTES = 2**26


def files_in(path: Path) -> list[tarfile.TarInfo]:
    """Return the plain files of an archive, without those in which macOS keeps another's attributes."""
    members = []
    with tarfile.open(path) as archive:
        for member in archive:
            check_length(path, member.offset_data + member.size)
            if member.isfile() and not member.name.rpartition("/")[2].startswith("._"):
                members.append(member)
    return members


@contextmanager
def opened(path: Path, member: tarfile.TarInfo) -> Iterator[IO[bytes]]:
    """Yield one file of an archive."""
    with tarfile.open(path) as archive:
        file = archive.extractfile(member)
        assert file is not None  # it is None only for what is not a file
        yield file
