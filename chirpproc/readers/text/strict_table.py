"""Tables that people type, such as masks and corrections, in which every row counts: it is read, or it is refused."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from chirpproc.errors import InputError
from chirpproc.readers.common.cells import Row, is_comment, is_meant_as_number, split_quantity
from chirpproc.readers.common.columns import is_unit, parse_heading
from chirpproc.readers.common.quantities import named_quantity
from chirpproc.readers.common.settings import key_of

from .headings import names_axis
from .lines import Lines
from .table import Table

_OPEN_ENDS = {
    1: re.compile(
        r"(?:>=?|≥|above|over|beyond) ?(.+)|(.+?) ?(?:\+|(?:and|or) (?:above|up|more|higher))", re.IGNORECASE
    ),
    -1: re.compile(r"(?:<=?|≤|below|under|up to) ?(.+)|(.+?) (?:and|or) (?:below|less|lower)", re.IGNORECASE),
}
_FLAGS = {"true": "1", "yes": "1", "false": "0", "no": "0"}
# A line of text that could change what the numbers mean, or be a row itself.
_STATES_VALUE = re.compile(r"(?i)\bdB|\d ?[kMG]?Hz\b|\bin [kMG]?Hz\b|[(\[][kMG]?Hz")
# Numbers with another delimiter than the table's, or a level among words.
_LIKE_ROW = re.compile(r"^\W*\d[\d.,]*\W+\d[\d\W]*$|(?<![^\s,;:=|])[-−\N{EN DASH}]\d")
_NAMES_DETECTOR = re.compile(r"(?i)\b(peak|qp|rms|average|mean)\b")
_LIKE_FREQUENCY = re.compile(r"(?i)\W*(dc|.*\d.*|[-+]?inf\w*)")
_MEND = "Give a number in each column of that line, or start it with # if it is a remark"


@dataclass(frozen=True)
class StrictTable:
    """A ``table`` whose every line under the headings is a full row of numbers or blank, and those ``rows``.

    ``open_ends`` gives 1 for the line of a frequency such as ``>15``, and -1 for ``<15``. ``title`` is the text above
    the headings. A ``logarithmic`` table says that it is to be interpolated on such an axis.
    """

    table: Table
    rows: list[Row]
    open_ends: dict[int, int]
    title: str
    logarithmic: bool


def strict_table(table: Table, *, several: bool = False) -> StrictTable:
    """Account for every line of a table. With ``several``, further tables may follow under headings of their own."""
    table, logarithmic = _without_receiver_header(table)
    open_ends: dict[int, int] = {}
    written = {row.number: row for row in table.rows() if not is_comment(row)}
    rows = [_as_numbers(row, open_ends) for row in written.values()]
    shapes = Counter(places for row in rows if len(places := _number_places(row)) > 1)
    if not shapes:
        raise InputError(table.path, "no rows of two or more numbers were found", "Give a frequency and a value a row")
    # Among equally common shapes the last is the data's, as settings stand above it.
    places = max(reversed(shapes), key=shapes.__getitem__)
    start = next(index for index, row in enumerate(rows) if set(places) <= set(_number_places(row)))
    top = next((index for index in reversed(range(start)) if _is_heading(rows[index])), None)
    heading = Row(0, []) if top is None else rows[top]
    if top is None and start and _is_damaged(rows[start - 1], places):
        raise _refusal(table, rows[start - 1])
    last = max(row.number for row in rows if _number_places(row))
    side_by_side = several and sum(map(names_axis, heading.cells)) > 1

    changed: dict[int, list[str]] = {}
    data: list[Row] = []
    for row in rows[start if top is None else top + 1 :]:
        row = _filled(row, heading, places)
        if set(places) <= set(_number_places(row)) or (side_by_side and len(_number_places(row)) > 1):
            data.append(row)
            changed |= {row.number: row.cells} if row != written[row.number] else {}
        elif not data and not _is_damaged(row, places) and (_is_units(row) or _is_setting(row) or not places[0] < 1):
            continue
        elif row.cells == heading.cells or _is_remark(table, row, bool(data), row.number > last):
            changed[row.number] = []
        elif not (several and _is_heading(row)):
            raise _refusal(table, row)
    title = " ".join(cell for row in table.rows(1, heading.number or data[0].number - 1) for cell in row.cells)
    ends = {row.number: open_ends[row.number] for row in data if row.number in open_ends}
    return StrictTable(_rewritten(table, changed), data, ends, title, logarithmic)


def _as_numbers(row: Row, open_ends: dict[int, int]) -> Row:
    """Return a row with flags as 1 and 0, and with the bare frequency of an open end, whose direction is noted."""
    cells = [_FLAGS.get(cell.lower(), cell) for cell in row.cells] if any(map(split_quantity, row.cells)) else row.cells
    for place, cell in enumerate(cells):
        for direction, pattern in _OPEN_ENDS.items():
            if not split_quantity(cell) and (match := pattern.fullmatch(cell)) and split_quantity(match[1] or match[2]):
                cells, open_ends[row.number] = [*cells[:place], match[1] or match[2], *cells[place + 1 :]], direction
    return Row(row.number, cells)


def _number_places(row: Row) -> tuple[int, ...]:
    return tuple(place for place, cell in enumerate(row.cells) if split_quantity(cell) and cell.lower() != "nan")


def _filled(row: Row, heading: Row, places: tuple[int, ...]) -> Row:
    """A row that is marked as not valid need have no values."""
    flags = [place for place, cell in enumerate(heading.cells) if named_quantity(cell) == "valid"]
    if not flags or row.cell(flags[0]) != "0":
        return row
    known = _number_places(row)
    empty = [place for place in places if place not in known and not names_axis(heading.cell(place))]
    width = max(len(row.cells), places[-1] + 1)
    return Row(row.number, ["0" if place in empty else row.cell(place) for place in range(width)])


def _is_setting(row: Row) -> bool:
    return bool(key_of(re.split("[:=]", row.cells[0])[0]))


def _is_heading(row: Row) -> bool:
    named = any(names_axis(cell) or "offset" in cell.lower() for cell in row.cells)
    return named and len(row.cells) > 1 and not _number_places(row) and not _is_setting(row) and not _is_units(row)


def _is_units(row: Row) -> bool:
    return any(is_unit(cell.strip("()[] ")) for cell in row.cells) and not _number_places(row)


def _is_damaged(row: Row, places: tuple[int, ...]) -> bool:
    """Say whether a row above the first full one is data too, and no setting such as ``Serial,1234``."""
    cells = [row.cell(place) for place in places]
    numeric = all(not cell or _LIKE_FREQUENCY.fullmatch(cell) for cell in cells[:1])
    return numeric and any(map(is_meant_as_number, cells)) and len(row.cells) > 1 and not _is_setting(row)


def _is_remark(table: Table, row: Row, under_data: bool, at_end: bool) -> bool:
    """Say whether a row is a sub-heading or a footnote that leaves the meaning of the numbers as it is."""
    cells = [" ".join(row.cells)] if table.delimiter == " " else [cell for cell in row.cells if cell]
    text = " ".join(cells)
    if _is_setting(row) and at_end and not _STATES_VALUE.search(text):
        return True
    if _number_places(row) or any(map(is_meant_as_number, cells)):
        return False
    if _STATES_VALUE.search(text) or _LIKE_ROW.search(text):
        return False
    worded = not re.search(r"\w", text) or len(cells) == 1 or at_end
    return worded and not (under_data and not at_end and _NAMES_DETECTOR.search(text))


def _refusal(table: Table, row: Row) -> InputError:
    cause = f"line {row.number} ({table.lines.line(row.number).strip()[:60]!r}) is not a full row of numbers"
    return InputError(table.path, f"{cause}, and no row of this table may be left out", _MEND)


def _rewritten(table: Table, changed: dict[int, list[str]]) -> Table:
    """Return the table with those lines replaced, so that all keep their numbers."""
    if not changed:
        return table

    def line(cells: list[str]) -> str:
        return table.delimiter.join(f'"{cell}"' if table.delimiter in cell else cell for cell in cells)

    numbers = range(1, len(table.lines) + 1)
    text = "\n".join(line(changed[number]) if number in changed else table.lines.line(number) for number in numbers)
    return replace(table, lines=Lines(text.encode()))


def is_receiver_table(table: Table) -> bool:
    """Say whether this is a Keysight amplitude correction or an R&S transducer factor."""
    return bool(re.match(r"(?i)amplitude correction\W*\n|(sep=.\n)?type.RS_TransducerFactor", table.head))


def _without_receiver_header(table: Table) -> tuple[Table, bool]:
    """Replace the settings of a receiver's table by the headings that they stand for."""
    if not is_receiver_table(table):
        return table, False
    header: dict[str, str] = {}
    for row in table.rows():
        key, *values = re.split("[,;]", table.lines.line(row.number).replace('"', "").strip())
        header[key.lower().replace(" ", "")] = "".join(values[:1]).strip()
        if key.lower() in ("data", "noofpoints"):
            break
    else:
        raise InputError(table.path, "the file is cut off in its header", "Save or copy it again")
    count, promised = len(list(table.rows(row.number + 1))), header.get("noofpoints", "")
    if promised.isdecimal() and int(promised) != count:
        cause = f"its header promises {promised} rows, and it holds {count}"
        raise InputError(table.path, cause, "Save or copy it again")
    gives = (header.get("antennaunit") or header.get("yaxisunit") or "none").lower().removeprefix("level_")
    column = "correction (dB)" if gives in ("none", "db", "dbm") else f"correction (to {gives})"
    if parse_heading(gives.replace("_", "/")).unit in ("dBuV/m", "dBuV/M"):
        column = "antenna factor (dB/m)"
    changed: dict[int, list[str]] = {number: [] for number in range(1, row.number)}
    changed[row.number] = [f"frequency ({header.get('frequencyunit') or 'Hz'})", column]
    scale = header.get("frequencyinterpolation") or header.get("xaxisscaling") or ""
    return _rewritten(table, changed), scale.lower().startswith("log")
