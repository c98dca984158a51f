"""SigMF recordings. The sigmf package would map the whole file and narrow 64-bit samples, so the data is streamed."""

import hashlib
import json
import math
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from chirpproc.errors import InputError
from chirpproc.readers.common.files import read_text, require_file
from chirpproc.readers.common.packing import unpacked

from .stream import IQ, Opener, check_length, file_opener, layout_of, plain_name, unpacked_length, whole_samples

_META, _DATA = ".sigmf-meta", ".sigmf-data"
_ARCHIVES = (".sigmf", ".sigmf.xz")
_MOST_METADATA_BYTES = 2**26


def is_sigmf(path: Path) -> bool:
    return plain_name(path).endswith((_META, _DATA, *_ARCHIVES))


def sigmf_files(path: Path) -> list[Path]:
    """Return the archive, or the metadata and data files of the recording that ``path`` is one of."""
    if plain_name(path).endswith(_ARCHIVES):
        return [path]
    stem = path.name[: len(plain_name(path)) - len(_META)]
    named_data = plain_name(path).endswith(_DATA)
    meta = _beside(path, stem + _META) if named_data else path
    other = _parse(meta, _metadata(meta))["global"].get("core:dataset")
    if other:
        return [meta, meta.parent / Path(str(other)).name]
    return [meta, path if named_data else _beside(path, stem + _DATA)]


def _beside(path: Path, name: str) -> Path:
    usual = [path.with_name(name + ending) for ending in ("", ".gz", ".bz2")]
    return next(filter(Path.exists, usual), usual[0])


def _metadata(path: Path) -> str:
    with unpacked(path) as plain:
        return read_text(plain, _MOST_METADATA_BYTES)


def open_sigmf(path: Path) -> IQ:
    meta, *data = sigmf_files(path)
    if data:
        require_file(data[0])
        text, opener, length = _metadata(meta), file_opener(data[0]), unpacked_length(data[0])
    else:
        text, opener, length = _from_archive(path)
    document = _parse(meta, text)
    overall, captures = document["global"], document.get("captures") or [{}]
    if overall.get("core:num_channels", 1) != 1:
        raise InputError(meta, "the recording interleaves several channels", "Save each channel on its own")
    centers = {_number(meta, capture, "core:frequency") for capture in captures} - {None}
    if len(centers) > 1 or any(capture.get("core:header_bytes") for capture in captures[1:]):
        cause = "the receiver is retuned, or a header stands, between the recording's captures"
        raise InputError(meta, cause, "Save each capture on its own")
    layout = layout_of(meta, str(overall.get("core:datatype")))
    offset = int(_number(meta, captures[0], "core:header_bytes") or 0)
    count = whole_samples(path, length - offset - int(_number(meta, overall, "core:trailing_bytes") or 0), layout)
    if "core:sha512" in overall:
        _check_digest(path, opener, str(overall["core:sha512"]))
    rate = _number(meta, overall, "core:sample_rate") or None
    layout = replace(layout, count=count, offset=offset)
    return IQ(path, "sigmf", layout, opener, rate, next(iter(centers), None), len(captures) == 1)


def _parse(path: Path, text: str) -> dict[str, Any]:
    try:
        document: dict[str, Any] = json.loads(text)
        if all(isinstance(part, dict) for part in [document["global"]] + (document.get("captures") or [])):
            return document
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise InputError(path, "this is not SigMF metadata: JSON with `global` and `captures`", "Save it again")


def _number(path: Path, section: dict[str, Any], key: str) -> float | None:
    if section.get(key) is None:
        return None
    try:
        if 0 <= float(section[key]) < math.inf:
            return float(section[key])
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(path, f"`{key}` is negative or not a number", "Correct the metadata")


def _from_archive(path: Path) -> tuple[str, Opener, int]:
    members = []
    with tarfile.open(path) as archive:
        for member in archive:
            check_length(path, member.offset_data + member.size)
            members += [member] if member.isfile() else []
    metas, datas = ([member for member in members if member.name.endswith(ending)] for ending in (_META, _DATA))
    if len(metas) != 1 or len(datas) != 1 or metas[0].size > _MOST_METADATA_BYTES:
        raise InputError(path, "the archive does not hold just one recording", "Unpack it and name one")
    with _member(path, metas[0]) as file:
        return file.read().decode(errors="replace"), partial(_member, path, datas[0]), datas[0].size


@contextmanager
def _member(path: Path, member: tarfile.TarInfo) -> Iterator[IO[bytes]]:
    with tarfile.open(path) as archive:
        file = archive.extractfile(member)
        assert file is not None  # it is None only for what is not a file
        yield file


def _check_digest(path: Path, opener: Opener, expected: str) -> None:
    digest = hashlib.sha512()
    with opener() as file:
        while content := file.read(2**22):
            digest.update(content)
    if digest.hexdigest() != expected.lower():
        raise InputError(path, "the samples do not match the checksum in the metadata", "Copy the recording again")
