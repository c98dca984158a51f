"""Touchstone 1 and 2 network files.

They are parsed here, since scikit-rf takes the rows after a fall in frequency for noise data, accepts rows of any
length, and takes longer to import than a scan takes to read. It converts Z, Y, G and H parameters.
"""

import re
import warnings
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from chirpproc.arrays import Complex, Real
from chirpproc.errors import InputError
from chirpproc.readers.common.columns import Column
from chirpproc.readers.common.files import as_utf8, read_start, read_text
from chirpproc.readers.common.networks import impedance_note
from chirpproc.readers.common.traces import check_rising, cut_off, surplus
from chirpproc.readers.text.body import is_shortened

from .correction import with_correction
from .rows import plain_rows

_MOST_PORTS = 64
_NOISE_COLUMNS = 5
_ENDING = re.compile(r"\.[szy](\d{1,6})p|\.ts")
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
# Each option with its default. A file may have them in any order, and leave some out. Version 1.1 has a resistance for
# each port, and scikit-rf may write one as `(50+0j)`.
_OPTIONS = {"[kmg]?hz": "ghz", "[szygh]": "s", "ri|ma|db": "ma", rf"r(?: ?\(?{_NUMBER}(?:[-+]{_NUMBER}j\)?)?)+": "r 50"}
_OPTION = re.compile(rf"(?<!\S)(?:{'|'.join(f'({option})' for option in _OPTIONS)})(?!\S)")
_PORT_IMPEDANCE = re.compile(r"! ?Port Impedance([^\n]*(?:\n[\" ]*![-+.,;\deE \t\"]+(?=\n|$))*)", re.IGNORECASE)
_MEND = "Save it again from the network analyser"

_Rows = list[list[str]]


@dataclass(frozen=True)
class _Header:
    """The four options, with the resistances in ohm, and the words after each keyword of version 2."""

    unit: str
    parameter: str
    form: str
    resistances: list[complex]
    keywords: dict[str, list[str]]

    def word(self, keyword: str) -> str:
        return "".join(self.keywords.get(keyword, [])[:1])


def recognises(path: Path) -> bool:
    """Say whether a text is Touchstone: by its ending, its version or an option line."""
    if _ENDING.fullmatch(path.suffix.lower()):
        return True
    start = read_start(path, 2**16)
    if b"#" not in start and b"[" not in start:
        return False
    marked = "\n".join(line for line in as_utf8(start).decode().lower().splitlines() if "#" in line or "[" in line)
    for line in map(" ".join, plain_rows(marked)):
        options = _options(line[1:]) if line[0] == "#" else None
        if re.match(r"\[version\] ?2", line) or (options and options[1] and options.count("") < 2):
            return True
    return False


def read(path: Path) -> xr.Dataset:
    """Return complex variables ``S11``, ``S21`` and so on against frequency."""
    text = read_text(path)
    notes: list[str] = []
    try:
        header, rows = _parted(path, text, notes)
        ports = _ports(path, header, rows, notes)
        table = _table(path, header, _without_noise(rows, ports), ports, notes)
        if "version" not in header.keywords and not text[-1].isspace():
            _check_end(path, rows)
        frequency, parameters = (
            table[:, 0] * (Column(unit=header.unit).factor("frequency") or 1),
            _matrices(header, table[:, 1:], ports),
        )
        notes += filter(None, [impedance_note(_port_impedances(text, ports) or header.resistances)])
    except InputError:
        raise
    except ValueError as error:
        raise InputError(path, f"this is not a whole Touchstone file ({str(error).strip()[:100]})", _MEND) from error
    if not (np.isfinite(frequency).all() and np.isfinite(parameters).all()):
        raise InputError(path, "the file holds NaN or infinite values", _MEND)
    order = -1 if frequency[0] > frequency[-1] and (np.diff(frequency) < 0).all() else 1
    check_rising(path, frequency[::order])
    dataset = _blank(frequency[::order].tobytes(), ports)
    traces = parameters[::order].transpose(2, 1, 0).reshape(ports**2, -1)
    dataset = dataset.copy(data=dict(zip(dataset.data_vars, traces, strict=True)))
    dataset.attrs["notes"] = notes
    return with_correction(dataset, "\n".join(re.findall(r"![^\n]*", text[:20000])))


@lru_cache(1)
def _blank(frequency: bytes, ports: int) -> xr.Dataset:
    """Return the Dataset of a sweep without its values. A scan's files share it, and a copy costs less than another."""
    joint, axis = "_" if ports > 9 else "", np.frombuffer(frequency).copy()
    traces = {
        f"S{row + 1}{joint}{column + 1}": ("frequency", np.broadcast_to(0j, axis.shape), {"units": "1"})
        for column in range(ports)
        for row in range(ports)
    }
    attributes = {"format": "touchstone", "kind": "network"}
    return xr.Dataset(traces, {"frequency": ("frequency", axis, {"units": "Hz"})}, attributes)


def _options(line: str) -> list[str] | None:
    """Return the four options of a line, each empty where it is left out; None if it holds anything else."""
    if _OPTION.sub("", line).strip(" .0"):
        return None
    found = _OPTION.findall(line)
    return [next((one[place] for one in found if one[place]), "") for place in range(len(_OPTIONS))]


def _parted(path: Path, text: str, notes: list[str]) -> tuple[_Header, _Rows]:
    """Return the header, and the rows of the network's numbers."""
    text = re.sub(r"(?s)\[begin information\].{0,100000}?\[end information\]", "", text.lower(), count=1)
    written: list[str] = []
    keywords: dict[str, list[str]] = {}
    rows: _Rows = []
    keyword = ""
    for row in plain_rows(text):
        if row[0][0] == "#":
            written.append(" ".join(row)[1:])
        elif row[0][0] == "[":
            keyword, _, rest = " ".join(row)[1:].partition("]")
            keywords[keyword] = rest.split()
        elif keyword == "reference" and len(keywords[keyword]) < int("".join(keywords.get("number of ports", "0"))):
            keywords[keyword] += row
        # Titles and headings that were typed without their `!` stand above the first numbers.
        elif keyword not in ("noise data", "end") and (rows or re.fullmatch(rf"[-+]?{_NUMBER}", row[0])):
            rows.append(row)
    options = next(filter(None, map(_options, written)), None)
    if options is None and written:
        cause = f"the option line '#{written[0][:40]}' is not understood"
        raise InputError(path, cause, "Write it as `# GHz S DB R 50`")
    if options is None:
        notes.append("it has no option line such as `# GHz S DB R 50`, so GHz, magnitude and angle are assumed")
    unit, parameter, form, reference = (
        one or usual for one, usual in zip(options or [""] * 4, _OPTIONS.values(), strict=True)
    )
    resistances = [complex(word) for word in keywords.get("reference") or reference[1:].split()]
    # A decimal comma among decimal points leaves `R 50 0`.
    return _Header(unit, parameter, form, [*filter(None, resistances)] or resistances, keywords), rows


def _ports(path: Path, header: _Header, rows: _Rows, notes: list[str]) -> int:
    """Return the number of ports: as stated, else as the numbers of the first frequency show, else by the ending."""
    if any(keyword.startswith("mixed-mode") for keyword in header.keywords):
        raise InputError(path, "the file holds mixed-mode parameters", "Save single-ended S-parameters")
    # Only the first line of a frequency has an odd count of numbers.
    counts = [len(row) for row in rows[:5000]]
    end = next((place for place, count in enumerate(counts[1:], 1) if count % 2), len(counts))
    counted = (max(sum(counts[:end]) - 1, 0) / 2) ** 0.5
    ending = _ENDING.fullmatch(path.suffix.lower())
    named = int(ending[1]) if ending and ending[1] else 0
    ports = int(header.word("number of ports") or 0) or (int(counted) if counted % 1 == 0 else 0) or named
    if not 0 < ports <= _MOST_PORTS or not rows:
        raise InputError(path, f"this is not a whole Touchstone file of 1 to {_MOST_PORTS} ports", _MEND)
    if named not in (0, ports):
        if len(rows) == end and ports < named:
            raise InputError(path, "the file is cut off in its first row", "Save or copy it again")
        notes.append(f"its name is that of {named} ports, and it is read by its columns as having {ports}")
    return ports


def _without_noise(rows: _Rows, ports: int) -> _Rows:
    """A two-port's noise parameters follow in shorter rows, from a frequency that is not above the last."""
    end = len(rows)
    while ports == 2 and end > 1 and len(rows[end - 1]) == _NOISE_COLUMNS:
        end -= 1
    last = next((row for row in rows[end - 1 :: -1] if len(row) % 2), rows[0])
    return rows[:end] if end < len(rows) and float(rows[end][0]) <= float(last[0]) else rows


def _table(path: Path, header: _Header, rows: _Rows, ports: int, notes: list[str]) -> Real:
    """Return a row of numbers for each frequency, each of which must start a line."""
    width = 1 + (ports * (ports + 1) if header.word("matrix format") in ("upper", "lower") else 2 * ports**2)
    ends = {*accumulate(map(len, rows))}
    count, rest = divmod(max(ends), width)
    if (broken := next((row for row in range(1, count + 1) if row * width not in ends), count + 1)) <= count:
        raise InputError(path, f"data row {broken} does not have the {width} numbers of {ports} ports", _MEND)
    if count < (promised := int(header.word("number of frequencies") or 0)) or rest:
        raise cut_off(path, max(promised, count + 1), count)
    notes += filter(None, [surplus(promised, count)])
    return np.fromiter(map(float, chain.from_iterable(rows)), float).reshape(count, width)


def _check_end(path: Path, rows: _Rows) -> None:
    *above, last = (row[-1] for row in rows[-50:])
    if is_shortened(last, above):
        raise InputError(path, "the file is cut off in its last line", "Save or copy it again")


def _matrices(header: _Header, pairs: Real, ports: int) -> Complex:
    """Return the scattering matrix at each frequency."""
    first, second = pairs[:, ::2], pairs[:, 1::2]
    magnitude = 10 ** (first / 20) if header.form == "db" else first
    values: NDArray[Any] = first + 1j * second if header.form == "ri" else magnitude * np.exp(1j * np.radians(second))
    matrices: Complex
    if values.shape[1] == ports**2:
        matrices = values.reshape(-1, ports, ports)
        by_column = ports == 2 and header.word("two-port data order") != "12_21"
        matrices = matrices.transpose(0, 2, 1) if by_column else matrices
    else:
        rows, columns = (np.triu_indices if header.word("matrix format") == "upper" else np.tril_indices)(ports)
        matrices = np.empty((len(values), ports, ports), complex)
        matrices[:, rows, columns] = matrices[:, columns, rows] = values
    if header.parameter == "s":
        return matrices
    import skrf.network

    convert: Any = getattr(skrf.network, f"{header.parameter}2s")
    # Version 1 holds them for 1 ohm.
    reference = header.resistances if "version" in header.keywords else 1
    with warnings.catch_warnings(action="ignore"):
        return np.asarray(convert(matrices, np.broadcast_to(reference, matrices.shape[:2]).astype(complex)))


def _port_impedances(text: str, ports: int) -> list[complex]:
    """Return the impedances that HFSS writes in a comment after each frequency, unless it renormalized its data."""
    if "mpedance" not in text.lower() or re.search(r"(?i)! ?Data is renormalized", text):
        return []
    found: list[complex] = []
    for comment in _PORT_IMPEDANCE.findall(text):
        words = [word for row in plain_rows(comment.lower().replace("!", "")) for word in row]
        if len(words) in (2 * ports, 2 * ports**2) and all(re.fullmatch(rf"[-+]?{_NUMBER}", word) for word in words):
            values = np.array(words, float).view(complex)
            # For terminals it writes the whole matrix.
            found += values[:: 1 if values.size == ports else ports + 1].tolist()
    return found
