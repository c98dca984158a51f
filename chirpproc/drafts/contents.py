"""Looking at what each file of a raw folder holds."""

import re
from pathlib import Path
from typing import Any

from chirpproc.errors import InputError
from chirpproc.kinds.common.drafting import Line, Question, Seen
from chirpproc.readers import read
from chirpproc.readers.scans import describe_scan
from chirpproc.readers.tables import describe_mask

# For each key that a reader may ask for: a value to try, which shows what the file holds, and the user's question.
_UNSTATED: dict[str, tuple[Any, Question]] = {
    "frequency_unit": ("MHz", Question("What unit are its frequencies in?", ("Hz", "kHz", "MHz", "GHz"))),
    "time_unit": ("s", Question("What unit are its times in?", ("s", "ms", "us", "ns", "ps"))),
    "voltage_unit": ("V", Question("What unit are its voltages in?", ("V", "mV"))),
    "sample_interval": (1e-10, Question("How far apart are its samples, as in 20 ps?", dimension="time")),
}
_RAW_SAMPLES = (".iq", ".dat", ".bin", ".raw", ".cf32", ".cs16", ".cfile")
_SAMPLE_FORMAT = Question("How are the samples stored, such as ci16_le or cf32_le?")


def look_at(path: Path) -> Seen:
    """Return what a file holds, or raise the reader's ``InputError``."""
    options: dict[str, Any] = {}
    if scan := describe_scan(path):
        assumed = any("frequency_unit" in note for note in scan["notes"])
        return Seen(path.name, "scan", unstated=(Line("frequency_unit", _UNSTATED["frequency_unit"][1]),) * assumed)
    while True:
        unstated = tuple(Line(key, _UNSTATED[key][1]) for key in options)
        try:
            if describe_mask(path, options.get("frequency_unit")):
                return Seen(path.name, "mask", unstated=unstated)
            dataset = read(path, **options)
        except InputError as error:
            wanted = [key for key in re.findall("|".join(_UNSTATED), error.mend) if key not in options]
            if wanted:
                key = _likeliest(wanted, path)
                options[key] = _UNSTATED[key][0]
                continue
            if path.suffix.lower() in _RAW_SAMPLES and b"\0" in _start(path):
                return Seen(path.name, "iq", unstated=(Line("sample_format", _SAMPLE_FORMAT),))
            raise
        return Seen(path.name, dataset.attrs["kind"], dataset, unstated)


def _likeliest(keys: list[str], path: Path) -> str:
    """A bare table may be against time or frequency. The question for its unit shows which it was taken for."""
    is_table = re.search(r"(?i)gain|factor|mask|limit|spectr|trace|loss|s21", path.name)
    return "frequency_unit" if is_table and "frequency_unit" in keys else keys[0]


def _start(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(2**16)
    except OSError:
        return b""
