"""Siglent oscilloscopes: CSV and .bin."""

from dataclasses import replace
from pathlib import Path

from chirpproc.readers.common.binary import parsing
from chirpproc.readers.common.traces import Trace
from chirpproc.readers.text.delimited import Dialect

from .channels import SECONDS_AND_VOLTS
from .library import library_channels
from .tektronix import lift_settings

_HEADER_BYTES = {"v2": 2048, "v3": 2048, "v4": 4096}


def is_bin(path: Path, start: bytes) -> bool:
    """These files have no signature, so the library judges whether a header is plausible."""
    from RigolWFM.siglent import detect_revision_from_bytes

    try:
        return bool(detect_revision_from_bytes(start, path.stat().st_size))
    except Exception:  # it reads past the end of a short file
        return False


def read_bin(path: Path) -> list[Trace]:
    """The scale in these files leaves out the probe, and the library applies its factor only in version 4."""
    from RigolWFM.siglent import detect_revision

    traces = []
    with parsing(path, "Siglent .bin"):
        revision = detect_revision(str(path))
        for trace, probe in library_channels(path, "Siglent"):
            if revision in ("v2", "v3") and probe != 1:
                note = (
                    f"{trace.column.name} is multiplied by its probe's factor of {probe:g}; check it against the screen"
                )
                trace = replace(trace, values=probe * trace.values, note=note)
            elif revision not in ("v2", "v3", "v4"):
                trace = replace(trace, note="no probe factor is read from this version of Siglent's format")
            traces.append(trace)
    if traces and revision in _HEADER_BYTES:
        count, held = sum(trace.values.size for trace in traces), path.stat().st_size - _HEADER_BYTES[revision]
        # A sample has one byte or two.
        if held not in (count, 2 * count):
            note = f"its header states {count} analog samples and it holds {held} bytes of them; the rest are left out"
            traces[-1] = replace(traces[-1], note="; ".join(filter(None, [traces[-1].note, note])))
    return traces


CSV = Dialect(
    "siglent-csv", (r"\bSecond\W+(Volt|Value)", r"^Record Length|^Source\W"), SECONDS_AND_VOLTS, prepare=lift_settings
)
