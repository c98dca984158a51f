"""SigMF recordings. The sigmf package would map the whole file and narrow 64-bit samples, so the data is streamed."""

import hashlib
import json
import math
import re
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from chirpproc.errors import InputError
from chirpproc.readers.common.files import read_text, require_file
from chirpproc.readers.common.packing import unpacked
from chirpproc.readers.common.traces import cut_off

from .archives import MOST_METADATA_BYTES, files_in, opened
from .stream import IQ, Gap, Opener, file_opener, layout_of, plain_name, unpacked_length, whole_samples

_META, _DATA = ".sigmf-meta", ".sigmf-data"
_ARCHIVES = (".sigmf", ".sigmf.xz")
# SigMF has no key for an overflow, so recorders say it in words.
_LOSS = re.compile(
    r"^(?!no\b).*(overflow|overrun|discontinu|dropout|(drop|los[st]|missing)\w* (\d+ )?(sample|packet|data)"
    r"|(sample|packet|data)s? (were |was )?(drop|los[st]|missing|gap))|^(gap|dropped|lost)$",
    re.IGNORECASE,
)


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
        return read_text(plain, MOST_METADATA_BYTES)


def open_sigmf(path: Path) -> IQ:
    meta, *data = sigmf_files(path)
    if data:
        require_file(data[0])
        text, opener, length = _metadata(meta), file_opener(data[0]), unpacked_length(data[0])
    else:
        text, opener, length = _from_archive(path)
    document = _parse(meta, text)
    overall, captures = document["global"], document.get("captures") or [{}]
    centers = {_number(meta, capture, "core:frequency") for capture in captures} - {None}
    if len(centers) > 1 or any(capture.get("core:header_bytes") for capture in captures[1:]):
        cause = "the receiver is retuned, or a header stands, between the recording's captures"
        raise InputError(meta, cause, "Save each capture on its own")
    channels = math.ceil(_number(meta, overall, "core:num_channels") or 1)
    layout = replace(layout_of(meta, str(overall.get("core:datatype"))), channels=channels)
    offset = int(_number(meta, captures[0], "core:header_bytes") or 0)
    count = whole_samples(path, length - offset - int(_number(meta, overall, "core:trailing_bytes") or 0), layout)
    if "core:sha512" in overall:
        _check_digest(path, opener, str(overall["core:sha512"]))
    rate = _number(meta, overall, "core:sample_rate") or None
    layout = replace(layout, count=count, offset=offset)
    if (last := max(_start(meta, one) for one in captures)) > count + (_number(meta, overall, "core:offset") or 0):
        raise cut_off(path, last, count)
    # SDRangel appends captures to a recording, each with a rate of its own.
    own = {_number(meta, one, key) for one in captures for key in one if key.endswith(":sample_rate")} - {None}
    if len(own | ({rate} if rate else set())) > 1:
        raise InputError(
            meta, "the recording and its captures give several sample rates", "Save each capture on its own"
        )
    gaps = _gaps(meta, document, rate, count)
    return IQ(path, "sigmf", layout, opener, rate, next(iter(centers), None), not gaps, gaps)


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


def _gaps(path: Path, document: dict[str, Any], rate: float | None, count: int) -> tuple[Gap, ...]:
    """Return the joints of captures that do not follow on, and the annotations that speak of lost samples."""
    captures = sorted(document.get("captures") or [], key=lambda capture: _start(path, capture))
    # Indices count from the start of the whole recording, of which this file may be a later part.
    first = min(int(_number(path, document["global"], "core:offset") or 0), _start(path, (captures or [{}])[0]))
    gaps = [
        Gap(_start(path, later) - first, _start(path, later) - first, lost)
        for earlier, later in pairwise(captures)
        if (lost := _lost_between(path, earlier, later, rate)) != 0
    ]
    annotations = document.get("annotations")
    for annotation in annotations if isinstance(annotations, list) else []:
        if isinstance(annotation, dict) and _tells_of_loss(annotation):
            start = _start(path, annotation) - first
            gap = Gap(start, min(start + int(_number(path, annotation, "core:sample_count") or 0), count))
            gaps += [] if any(known.start == start == gap.stop for known in gaps) else [gap]
    return tuple(sorted((gap for gap in gaps if gap.stop > 0 and gap.start < count), key=lambda gap: gap.start))


def _start(path: Path, section: dict[str, Any]) -> int:
    return int(_number(path, section, "core:sample_start") or 0)


def _lost_between(path: Path, earlier: dict[str, Any], later: dict[str, Any], rate: float | None) -> int | None:
    """Return the samples that are missing between two captures, or None if that is not known."""
    stored = _start(path, later) - _start(path, earlier)
    if _number(path, later, "core:global_index") is not None:
        # These may be counts of 19 digits, which a float would round.
        indices = [one.get("core:global_index", _start(path, one)) for one in (earlier, later)]
        if all(isinstance(index, int | float) and math.isfinite(index) for index in indices):
            lost = int(indices[1] - indices[0]) - stored
            return lost if lost >= 0 else None
    try:
        begun, resumed = (datetime.fromisoformat(one["core:datetime"]) for one in (earlier, later))
        elapsed = (resumed - begun).total_seconds()
    except (KeyError, TypeError, ValueError):
        return None
    # Most stamps are the computer's clock, too rough to count lost samples by.
    return 0 if rate and abs(elapsed * rate - stored) < 0.5 else None


def _tells_of_loss(annotation: dict[str, Any]) -> bool:
    words = [str(annotation.get(f"core:{key}", "")) for key in ("label", "comment", "description")]
    words += [key.partition(":")[2] for key, value in annotation.items() if value]
    return any(_LOSS.search(re.sub(r"[\W_]+", " ", text[:200])) for text in words)


def _from_archive(path: Path) -> tuple[str, Opener, int]:
    members = files_in(path)
    metas, datas = ([member for member in members if member.name.endswith(ending)] for ending in (_META, _DATA))
    if len(metas) != 1 or len(datas) != 1 or metas[0].size > MOST_METADATA_BYTES:
        raise InputError(path, "the archive does not hold just one recording", "Unpack it and name one")
    with opened(path, metas[0]) as file:
        return file.read().decode(errors="replace"), partial(opened, path, datas[0]), datas[0].size


def _check_digest(path: Path, opener: Opener, expected: str) -> None:
    digest = hashlib.sha512()
    with opener() as file:
        while content := file.read(2**22):
            digest.update(content)
    if digest.hexdigest() != expected.lower():
        raise InputError(path, "the samples do not match the checksum in the metadata", "Copy the recording again")
