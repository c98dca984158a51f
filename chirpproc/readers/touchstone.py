"""Touchstone 1 and 2 network files, parsed by scikit-rf."""

import io
import re
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

from ..errors import InputError
from .body import is_shortened
from .text import as_utf8, read_start, read_text
from .traces import check_rising, cut_off

_MOST_PORTS = 64
_ENDING = re.compile(r"\.[szy](\d{1,6})p|\.ts")
_OPTIONS = re.compile(
    r"^[ \t]*(\[version\]\s*2|#\s*([kmg]?hz\s+)?[szygh]\s+(ri|ma|db)\b)", re.IGNORECASE | re.MULTILINE
)
_MEND = "Save it again from the network analyser"


def recognises(path: Path) -> bool:
    if _ENDING.fullmatch(path.suffix.lower()):
        return True
    start = read_start(path)
    marked = b"#" in start or b"[" in start
    return marked and _OPTIONS.search(as_utf8(start).decode().replace("\r", "\n")) is not None


def read(path: Path) -> xr.Dataset:
    """Return complex variables ``S11``, ``S21`` and so on against frequency."""
    # skrf.Network would first try to unpickle the file, which can run code.
    from skrf.io.touchstone import Touchstone

    text = read_text(path)
    lines = _plain_lines(text)
    ports = _ports(path, lines)
    _check_end(path, text, lines)
    stream = io.StringIO("\n".join([*_rising(lines), ""]))
    stream.name = f"network.s{ports}p"
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = Touchstone(stream)
            frequency, parameters = parsed.get_sparameter_arrays()
            noise_width = 5 if parsed.noise is None else np.shape(parsed.noise)[1]
    except Exception as error:  # the parser raises whatever its arithmetic happens to
        raise InputError(path, f"this is not a whole Touchstone file ({str(error)[:100]})", _MEND) from error
    if len(frequency) < (promised := _keyword(lines, "number of frequencies") or 0):
        raise cut_off(path, promised, len(frequency))
    if len(frequency) < 2:
        raise InputError(path, "the file holds fewer than two frequencies", _MEND)
    if noise_width != 5:
        raise InputError(path, f"the frequency turns back after data row {len(frequency)}", "Keep one sweep in it")
    if not (np.isfinite(frequency).all() and np.isfinite(parameters).all()):
        raise InputError(path, "the file holds NaN or infinite values", _MEND)
    check_rising(path, frequency)
    joint = "_" if ports > 9 else ""
    traces = {
        f"S{row + 1}{joint}{column + 1}": ("frequency", parameters[:, row, column], {"units": "1"})
        for column in range(ports)
        for row in range(ports)
    }
    notes = [] if np.allclose(parsed.z0, 50) else ["its reference impedance is not 50 ohm, and is not converted"]
    attributes = {"format": "touchstone", "kind": "network", "notes": notes}
    return xr.Dataset(traces, {"frequency": ("frequency", frequency, {"units": "Hz"})}, attributes)


def _plain_lines(text: str) -> list[str]:
    """Return the lines without comments, and with spaces and decimal points whatever a spreadsheet made of them."""
    lines = [line.partition("!")[0].replace('"', "").strip(" \t;,") for line in text.split("\n")]
    numbers = "\n".join(line for line in lines[:5000] if line[:1] not in "#[")
    comma = "." if "." not in numbers and re.search(r"\d[ \t;]+[-+\d]", numbers) else " "
    plain = (" ".join(line.replace(",", comma).replace(";", " ").replace("−", "-").split()) for line in lines)
    return [line for line in plain if line]


def _keyword(lines: list[str], name: str) -> int | None:
    matches = (re.match(rf"\[{name}\] ?(\d{{1,9}})", line, re.IGNORECASE) for line in lines[:100])
    return next((int(match[1]) for match in matches if match), None)


def _ports(path: Path, lines: list[str]) -> int:
    """Return the number of ports: as stated, else as the numbers of the first frequency show, else by the ending."""
    if any(line.lower().startswith("[mixed-mode") for line in lines[:100]):
        raise InputError(path, "the file holds mixed-mode parameters", "Save single-ended S-parameters")
    # Only the first line of a frequency has an odd count of numbers.
    counts = [len(line.split()) for line in lines[:5000] if line[0] not in "#["]
    end = next((place for place, count in enumerate(counts[1:], 1) if count % 2), len(counts))
    counted = (max(sum(counts[:end]) - 1, 0) / 2) ** 0.5
    ending = _ENDING.fullmatch(path.suffix.lower())
    named = int(ending[1]) if ending and ending[1] else 0
    ports = _keyword(lines, "number of ports") or (int(counted) if counted % 1 == 0 else 0) or named
    if not 0 < ports <= _MOST_PORTS:
        raise InputError(path, f"this is not a whole Touchstone file of 1 to {_MOST_PORTS} ports", _MEND)
    return ports


def _check_end(path: Path, text: str, lines: list[str]) -> None:
    if not lines or lines[0].lower().startswith("[version") or text[-1].isspace():
        return
    *above, last = (line.split()[-1] for line in lines[-50:])
    if is_shortened(last, above):
        raise InputError(path, "the file is cut off in its last line", "Save or copy it again")


def _rising(lines: list[str]) -> list[str]:
    """Reverse a falling sweep, of which scikit-rf would take all but the first row for noise data."""
    rows = [place for place, line in enumerate(lines) if line[0] not in "#["]
    starts = [place for place in rows if len(lines[place].split()) % 2]
    try:
        falls = len(starts) > 1 and (np.diff([float(lines[place].split()[0]) for place in starts]) < 0).all()
    except ValueError:
        return lines
    if not falls or rows[-1] - starts[0] >= len(rows):
        return lines
    records = [lines[start:stop] for start, stop in zip(starts, [*starts[1:], rows[-1] + 1], strict=True)]
    return [*lines[: starts[0]], *(line for record in records[::-1] for line in record), *lines[rows[-1] + 1 :]]
