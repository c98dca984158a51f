"""Rohde & Schwarz iq.tar: an archive of one XML file of settings and one binary file of samples."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from chirpproc.errors import InputError
from chirpproc.readers.common.files import read_start
from chirpproc.readers.common.traces import cut_off

from .archives import MOST_METADATA_BYTES, files_in, opened
from .stream import IQ, Layout, plain_name, whole_samples

FORMAT = "rohde-schwarz-iq-tar"

_TYPES = {"int8": "i1", "int16": "<i2", "int32": "<i4", "float32": "<f4", "float64": "<f8"}
_MEND = "Save or copy it again"


def is_iq_tar(path: Path) -> bool:
    """Say whether a file is named as an iq.tar, or is a tar archive."""
    if plain_name(path).endswith(".iq.tar"):
        return True
    return read_start(path, 262)[257:] == b"ustar"


def open_iq_tar(path: Path) -> IQ:
    """Return the capture. Its volts are rms ones: these analysers show a power of (I^2 + Q^2) / 50 ohm."""
    members = files_in(path)
    described = [member for member in members if member.name.lower().endswith(".xml")]
    if len(described) != 1 or described[0].size > MOST_METADATA_BYTES:
        raise InputError(path, "the archive does not hold just one XML file, as an iq.tar does", _MEND)
    with opened(path, described[0]) as file:
        stated = _settings(path, file.read())
    name = stated.get("DataFilename", "").replace("\\", "/").rpartition("/")[2]
    data = next((member for member in members if member.name.rpartition("/")[2] == name), None)
    if data is None:
        raise InputError(path, f"the archive is cut off, or lacks its file of samples {name[:80]!r}", _MEND)
    form, number = stated.get("Format", "").lower(), stated.get("DataType", "").lower()
    if form not in ("complex", "real", "polar") or number not in _TYPES or (form == "polar" and "int" in number):
        raise InputError(path, f"samples of the form {form[:20]!r} and the type {number[:20]!r} are not known", _MEND)
    channels = math.ceil(_positive(path, stated, "NumberOfChannels", "1"))
    layout = Layout(np.dtype(_TYPES[number]), form != "real", polar=form == "polar", channels=channels)
    count, promised = whole_samples(path, data.size, layout), _positive(path, stated, "Samples")
    if count < promised:
        raise cut_off(path, promised, count)
    if count > promised:
        raise InputError(path, f"its header states {promised:.0f} samples, and it holds {count}", _MEND)
    center = _positive(path, stated, "CenterFrequency") if stated.get("CenterFrequency", "").strip("0.eE+") else None
    return IQ(
        path,
        FORMAT,
        replace(layout, count=count),
        partial(opened, path, data),
        _positive(path, stated, "Clock"),
        center,
        volts=_positive(path, stated, "ScalingFactor", "1"),
        rms=layout.is_complex,
    )


def _settings(path: Path, content: bytes) -> dict[str, str]:
    """Return the text of the first element of each name."""
    if b"<!ENTITY" in content.replace(b"\0", b""):
        raise InputError(path, "its XML defines entities, which no analyser writes", _MEND)
    try:
        elements = list(ElementTree.fromstring(content).iter())
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(path, f"its XML is damaged ({error})", _MEND) from error
    return {element.tag.rpartition("}")[2]: (element.text or "").strip() for element in elements[::-1]}


def _positive(path: Path, stated: dict[str, str], key: str, default: str = "") -> float:
    try:
        if 0 < (value := float(stated.get(key, default))) < 1e30:
            return value
    except ValueError:
        pass
    raise InputError(path, f"its {key} is missing or not a positive number", _MEND)
