"""Touchstone 1 and 2 network files, parsed by scikit-rf."""

import io
import re
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

from chirpproc.errors import InputError
from chirpproc.readers.common.files import as_utf8, read_start, read_text
from chirpproc.readers.common.traces import check_rising, cut_off
from chirpproc.readers.text.body import is_shortened

from .correction import with_correction

_MOST_PORTS = 64
_ENDING = re.compile(r"\.[szy](\d{1,6})p|\.ts")
# The options in the order that scikit-rf needs, each with its default. A file may have any order, and leave some out.
_OPTIONS = {"[kmg]?hz": "ghz", "[szygh]": "s", "ri|ma|db": "ma", r"r ?\d+(\.\d*)?(e[-+]?\d+)?": "r 50"}
_OPTION = "|".join(_OPTIONS)
_SIGN = re.compile(rf"\[version\] ?2.*|#(?=.*\b[szygh]\b)( ?({_OPTION})\b){{3,4}}( \d+)?")
_NUMBERS = re.compile(r"[-+.\d][-+.,\deE]*[ ,][-+.\d]")
_MEND = "Save it again from the network analyser"


def recognises(path: Path) -> bool:
    if _ENDING.fullmatch(path.suffix.lower()):
        return True
    start = read_start(path, 2**16)
    if b"#" not in start and b"[" not in start:
        return False
    lines = (_plain(line, " ").lower() for line in as_utf8(start).decode().splitlines() if "#" in line or "[" in line)
    return any(_SIGN.fullmatch(line) for line in lines)


def read(path: Path) -> xr.Dataset:
    """Return complex variables ``S11``, ``S21`` and so on against frequency."""
    # skrf.Network would first try to unpickle the file, which can run code.
    from skrf.io.touchstone import Touchstone

    text = read_text(path)
    notes: list[str] = []
    lines, resistance = _with_full_options(path, _plain_lines(text), notes)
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
        raise InputError(path, f"this is not a whole Touchstone file ({str(error).strip()[:100]})", _MEND) from error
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
    if not np.allclose(parsed.z0 if _is_version_2(lines) else resistance, 50):
        notes.append("its reference impedance is not 50 ohm, and is not converted")
    attributes = {"format": "touchstone", "kind": "network", "notes": notes}
    dataset = xr.Dataset(traces, {"frequency": ("frequency", frequency, {"units": "Hz"})}, attributes)
    return with_correction(dataset, "\n".join(line for line in text[:20000].split("\n") if "!" in line[:3]))


def _plain_lines(text: str) -> list[str]:
    """Return the lines that count, with spaces and decimal points whatever a spreadsheet made of them."""
    text = re.sub(r"(?is)\[begin information\].{0,100000}?\[end information\]", "", text, count=1)
    lines = text.split("\n")
    numbers = "\n".join(line for one in lines[:5000] if _NUMBERS.match(line := _plain(one, ",")))
    comma = "." if "." not in numbers and re.search(r"\d [-+\d]", numbers) else " "
    plain = [line for one in lines if (line := _plain(one, comma))]
    # Titles and headings that were typed without their `!` stand above the first numbers.
    first = next((place for place, line in enumerate(plain) if _NUMBERS.match(line)), 0)
    plain = [line for line in plain[:first] if line[0] in "#[" or line[0].isdigit()] + plain[first:]
    if any(re.match(r"(?i)\[matrix format\] ?(upper|lower)", line) for line in plain[:100]):
        # Half a matrix has no order, but with the other one scikit-rf returns the half that it never filled.
        plain[:100] = [line.replace("21_12", "12_21") for line in plain[:100]]
    return plain


def _plain(line: str, comma: str) -> str:
    kept = line.partition("!")[0].replace('"', "").strip(" \t;,")
    return " ".join(kept.replace(",", comma).replace(";", " ").replace("−", "-").split())


def _with_full_options(path: Path, lines: list[str], notes: list[str]) -> tuple[list[str], float]:
    """Return the lines with one option line that states everything, and its reference resistance."""
    written = [line[1:].lower() for line in lines[:1000] if line[0] == "#"]
    stated = next((line for line in written if not re.sub(rf"\b({_OPTION})\b", "", line).strip(" .0")), None)
    if stated is None and written:
        raise InputError(
            path, f"the option line '#{written[0][:40]}' is not understood", "Write it as `# GHz S DB R 50`"
        )
    if stated is None:
        notes.append("it has no option line such as `# GHz S DB R 50`, so GHz, magnitude and angle are assumed")
    found = [re.search(rf"\b({option})\b", stated or "") for option in _OPTIONS]
    *words, reference = (one[0] if one else default for one, default in zip(found, _OPTIONS.values(), strict=True))
    # Version 1 holds Z, Y, G and H for 1 ohm, and scikit-rf scales them all as it should scale Z.
    resistance, second = float(reference[1:]), _is_version_2(lines)
    others = [line for line in lines if line[0] != "#"]
    return [*others[:second], f"# {' '.join(words)} r {resistance if second else 1}", *others[second:]], resistance


def _is_version_2(lines: list[str]) -> bool:
    return bool(lines) and lines[0].lower().startswith("[version")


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
    if _is_version_2(lines) or text[-1].isspace():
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
