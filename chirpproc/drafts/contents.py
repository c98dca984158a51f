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
_LARGEST_MASK = 20_000  # bytes: people type masks, and a longer table is a trace
_RAW_SAMPLES = (".iq", ".dat", ".bin", ".raw", ".cf32", ".cs16", ".cfile")
_SAMPLE_FORMAT = Question("How are the samples stored, such as ci16_le or cf32_le?")


def look_at(path: Path) -> Seen:
    """Return what a file holds, or raise the reader's ``InputError``."""
    try:
        seen = _as_traces(path)
    except InputError:
        if table := _as_table(path):
            return table
        if path.suffix.lower() in _RAW_SAMPLES and b"\0" in _start(path):
            return Seen(path.name, "iq", unstated=(Line("sample_format", _SAMPLE_FORMAT),))
        raise
    is_record = seen.holds == "iq" or (seen.holds == "waveform" and not seen.unstated)
    return seen if is_record else _as_table(path) or seen


def _as_table(path: Path) -> Seen | None:
    """A scan or a mask is refused as traces, or passes for them."""
    unit = (Line("frequency_unit", _UNSTATED["frequency_unit"][1]),)
    if scan := describe_scan(path):
        return Seen(path.name, "scan", unstated=unit * any("frequency_unit" in note for note in scan["notes"]))
    if path.stat().st_size <= _LARGEST_MASK:
        for trial in (None, _UNSTATED["frequency_unit"][0]):
            if describe_mask(path, trial):
                return Seen(path.name, "mask", unstated=unit * bool(trial))
    return None


def _as_traces(path: Path) -> Seen:
    options: dict[str, Any] = {}
    while True:
        try:
            dataset = read(path, **options)
        except InputError as error:
            wanted = [key for key in re.findall("|".join(_UNSTATED), error.mend) if key not in options]
            if not wanted:
                raise
            key = _likeliest(wanted, path)
            options[key] = _UNSTATED[key][0]
            continue
        return Seen(path.name, dataset.attrs["kind"], dataset, tuple(Line(key, _UNSTATED[key][1]) for key in options))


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
