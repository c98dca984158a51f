"""The manifest keys that describe the range: where the antennas stood, how it reflects, and the trigger's jitter."""

import math
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator

from chirpproc.kinds.common.manifest.fields import Length, Section, reads, writes
from chirpproc.units import parse_quantity


def _two_heights(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return value, value
    if len(value) != 2:
        raise ValueError("write one height for both antennas, or two as in [1.5 m, 2 m]; give each position an entry")
    return value


def _read_reflectivity(value: Any) -> float:
    text = str(value).strip()
    try:
        size = float(text[:-1]) / 100 if text.endswith("%") else 10 ** (parse_quantity(text, "level") / 20)
    except (ValueError, OverflowError):
        size = math.nan
    if not 0 < size < 1:
        raise ValueError("write the echoes' level under the direct wave, such as -30 dB, or their size, such as 3 %")
    return size


Heights = Annotated[tuple[Length, Length], BeforeValidator(_two_heights)]
Reflectivity = Annotated[
    float,
    PlainValidator(_read_reflectivity, json_schema_input_type=str),
    PlainSerializer(lambda size: f"{20 * math.log10(size):.15g} dB", return_type=str, when_used="json"),
]


class RangeKeys(Section):
    """The ``height`` of both antennas over the ground, and the ``reflectivity``: the echoes over the direct wave."""

    height: Heights | None = None
    reflectivity: Reflectivity | None = None


class JitterKeys(Section):
    """The rms ``jitter`` of the trigger, in a record that the instrument averaged."""

    jitter: Annotated[float, Field(ge=0), reads("time"), writes("time")] | None = None


class PositionKeys(JitterKeys):
    """Where the antennas stood for one entry, if not as the top of the manifest says."""

    height: Heights | None = None
    distance: Length | None = None
