"""Anritsu handheld analysers: the .spa file, and the CSV of the same form."""

import re

from chirpproc.errors import InputError
from chirpproc.readers.text.delimited import Dialect
from chirpproc.readers.text.table import Table

_CODES = {"UNITS": "dBm", "DETECTION": "peak"}


def _as_blocks(table: Table) -> Table:
    """Turn each ``# Begin TRACE A Data`` with its setup and its ``P_0=-79.7 , 10.0 MHz`` into a plain block.

    Every line keeps its number.
    """
    lines = table.lines.content[:].decode().replace('"', "").split("\n")
    setups: dict[str, dict[str, str]] = {}
    setup: dict[str, str] = {}
    plain, is_open = [], False
    for line in lines:
        text = ""
        if match := re.match(r"\W*Begin TRACE (\w+) (Setup|Data)", line, re.IGNORECASE):
            setup = setups.setdefault(match[1], {})
            if is_open := match[2].lower() == "data":
                text = _settings_row(match[1], setup)
        elif re.match(r"\W*(Data|Setup) Done", line, re.IGNORECASE):
            setup, is_open = {}, False
        elif is_open:
            text = re.sub(r"(?i)^P_\d+\s*[=,;\t]\s*", "", line.strip(" \t\r,;"))
            text = re.sub(r"\s*[;\t]\s*|\s+,\s*|,\s+" if re.search(r"[;\t]|\s,", text) else ",", ";", text)
        elif match := re.match(r"(\w+)\s*[=,;\t]\s*([-+]?\d+(?:[.,]\d+)?)", line):
            setup[match[1].upper()] = match[2].replace(",", ".")
        plain.append(text)
    if is_open:
        raise InputError(table.path, "the file is cut off before its `# Data Done` line", "Save or copy it again")
    return Table.parse(table.path, "\n".join([*plain, ""]).encode(), ";")


def _settings_row(name: str, setup: dict[str, str]) -> str:
    # Units and detectors are codes, of which only 0 is known.
    unit, detector = (word if float(setup.get(key, 1)) == 0 else setup.get(key, "1") for key, word in _CODES.items())
    numbers = f"RBW;{setup.get('RBW', 0)} MHz;Points;{setup.get('UI_DATA_POINTS', 0)}"
    numbers += f";Center;{setup.get('CENTER_FREQ', 0)} MHz;Span;{setup.get('SPAN', 0)} MHz"
    return f"Trace Name;Trace {name};Y Unit;{unit};Detector;{detector};{numbers}"


SPA = Dialect("anritsu-spa", (r"Begin (SPA|TRACE \w) (Setup|Data)",), analyser=True, prepare=_as_blocks)
