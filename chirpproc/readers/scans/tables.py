"""Scans in delimited text and workbooks: long, with a row for each point, or wide, with a column for each sweep."""

import re
from dataclasses import replace
from itertools import count, islice
from pathlib import Path

import numpy as np

from chirpproc.errors import InputError
from chirpproc.readers.common.cells import Row, is_comment, is_number, split_quantity, to_number
from chirpproc.readers.common.columns import Column, is_unit, parse_heading, spelling
from chirpproc.readers.text.body import is_shortened
from chirpproc.readers.text.table import Table

from .long_form import axes_among, long_scans
from .scan import Scan, ScanKeys, Values, assemble_scan, names_angle, names_frequency, names_part, words_of

_MOST_ROWS_ABOVE = 200
_FEWEST_SWEEPS = 3
_NUMBER = r"(?<![\d.])(?<![sS])(?<![sS]\d)[-+\N{MINUS SIGN}]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_PLACE = re.compile(rf"({_NUMBER})[ _]?(?:(°|degrees?|deg|rad|[kMG]?Hz)(?![a-z]))?", re.IGNORECASE)
_COMPLEX = re.compile(r"\(?[-+]?[\d.,]+(e[-+]?\d+)? ?[-+] ?[\d.,]+(e[-+]?\d+)?[ij]\)?", re.IGNORECASE)


def table_scans(table: Table, keys: ScanKeys) -> list[Scan]:
    """Return the scans of a table, or none if it is another kind of table."""
    rows, top = islice(table.rows(), _MOST_ROWS_ABOVE), list[Row]()
    for index in count():
        # Most files are settled by their first rows, so no more are split than the next step looks at.
        top += islice(rows, index + 4 - len(top))
        if index + 1 >= len(top):
            break
        row, below = top[index : index + 2]
        units = len(below.cells) > 1 and all(is_unit(cell.strip("()[]")) for cell in below.cells if cell)
        first = top[index + 2] if units and index + 2 < len(top) else below
        if len(row.cells) < 3 or len(first.cells) < len(row.cells) or not _is_data(first):
            continue
        cells = [f"{cell} {below.cell(place)}" if units else cell for place, cell in enumerate(row.cells)]
        if places := _places(cells[1:], keys):
            if _is_corner(cells[0], keys):
                title = " ".join(cell for one in top[:index] for cell in one.cells)
                return [_wide(table, cells[0], title, places, first, keys)]
        elif not _is_data(row) and all(axes_among(columns := _distinct(cells), keys)):
            body = _body(table, first, row)
            values = [_column(table, body, place, text=True) for place in range(len(columns))]
            return long_scans(table.path, dict(zip(columns, values, strict=True)), keys)
        if len(first.cells) == len(top[min(index + 3, len(top) - 1)].cells):
            break
    return []


def _distinct(headings: list[str]) -> list[Column]:
    columns = [parse_heading(heading) for heading in headings]
    return [replace(one, name=f"{one.name} {n + 1}") if one in columns[:n] else one for n, one in enumerate(columns)]


def _is_value(cell: str) -> bool:
    return is_number(cell) or _COMPLEX.fullmatch(cell) is not None


def _is_data(row: Row) -> bool:
    return not is_comment(row) and 2 * sum(map(_is_value, row.cells[:20])) > len(row.cells[:20])


def _is_corner(cell: str, keys: ScanKeys) -> bool:
    """A table without headings has a number there, and is a scan only if the manifest says how it lies."""
    return not split_quantity(cell) or cell.lower() == "nan" or keys.rows is not None


def _places(headings: list[str], keys: ScanKeys) -> list[tuple[float, str, Column]]:
    """Return the number in each heading of a wide table, its unit, and what the rest says of the column.

    ``Trace 1`` names no sweep, so a number counts only if it stands alone or beside a word of angle or frequency,
    or beside a part of S21 if the numbers do more than count.
    """
    places, numbered = [], False
    for heading in headings:
        found = list(_PLACE.finditer(heading))
        match = next((one for one in found if one[2]), found[-1] if found else None)
        if match is None:
            return []
        rest = f"{heading[: match.start()]} {heading[match.end() :]}".strip(" _@=")
        word = re.search(r"(?i)(?<![a-z])(angle|theta|phi|az|azimuth|el|elevation|f|freq|frequency)(?![a-z])", rest)
        if rest and not (match[2] or word or keys.rows):
            if not names_part(rest):
                return []
            numbered = True
        # Beside a number with its own unit, `angle` is the phase.
        rest = (
            rest.replace(word[0], "", 1)
            if word and (word[0].lower() != "angle" or "=" in heading or not match[2])
            else rest
        )
        places.append((to_number(match[1]), spelling(match[2] or ""), parse_heading(" ".join(words_of(rest)))))
    numbers = sorted({place[0] for place in places})
    if numbered and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all():
        return []
    return places if len(numbers) >= _FEWEST_SWEEPS - bool(places[0][1]) else []


def _wide(
    table: Table, corner: str, title: str, places: list[tuple[float, str, Column]], first: Row, keys: ScanKeys
) -> Scan:
    path, body = table.path, _body(table, first, Row(0, [corner] * (len(places) + 1)))
    if len({unit for _, unit, _ in places}) > 1:
        factors = [Column(unit=unit).factor("frequency") for _, unit, _ in places]
        if not all(factors):
            raise InputError(path, "the headings of its sweeps have different units", "Write them all alike")
        places = [(one[0] * (factor or 1), "Hz", one[2]) for one, factor in zip(places, factors, strict=True)]
    across = np.array(list(dict.fromkeys(number for number, _, _ in places)))
    # A corner such as `angle \ frequency (GHz)` names the rows first.
    named = [
        parse_heading(part) for part in re.split(r"\s*(?:\\|\bvs\.?|/(?= ?(?i:freq|ang|az|theta|phi)))\s*", corner)
    ]
    down = _column(table, body, 0, text=False)
    side, top = named[0], Column(named[-1].name * (len(named) > 1), places[0][1] or named[-1].unit * (len(named) > 1))
    rows = _rows(path, (side, down), (top, across), keys)

    sweeps: dict[Column, dict[float, Values]] = {}
    for position, (number, _, column) in enumerate(places, 1):
        if not column.unit and re.search(r"\bdB\b", f"{title} {corner}") and not keys.magnitude_unit:
            column = column if column.name or keys.holds == "phase" else Column("", "dB")
        if number in sweeps.setdefault(column, {}):
            cause = f"two of its columns are headed {number:g}, and nothing tells them apart"
            raise InputError(
                path, cause, f"Head them like `{number:g} deg magnitude (dB)` and `{number:g} deg phase (deg)`"
            )
        sweeps[column][number] = _column(table, body, position, text=False)
    if any(len(one) < across.size for one in sweeps.values()):
        raise InputError(path, "its sweeps do not all have the same columns", "Give each sweep the same parts of S21")
    matrices = {column: np.array([one[number] for number in across]) for column, one in sweeps.items()}
    if rows == "frequency":
        return assemble_scan(path, (top, across), (side, down), matrices, keys)
    return assemble_scan(path, (side, down), (top, across), {name: one.T for name, one in matrices.items()}, keys)


def _rows(path: Path, down: tuple[Column, Values], across: tuple[Column, Values], keys: ScanKeys) -> str:
    """Return what changes from row to row: by the headings, else by the key, else by what no angle can be."""
    says = {
        "frequency": names_frequency(down[0]) or names_angle(across[0]),
        "angle": names_angle(down[0]) or names_frequency(across[0]),
    }
    stated = [name for name, said in says.items() if said]
    if len(stated) == 1 and keys.rows not in (None, stated[0]):
        raise InputError(
            path, f"each row is one {stated[0]} by its headings, and `rows` says {keys.rows}", "Remove `rows`"
        )
    possible = [
        name
        for name, angle, frequency in (("angle", down[1], across[1]), ("frequency", across[1], down[1]))
        if np.abs(angle).max() <= 360 and frequency.min() > 0
    ]
    found = stated if len(stated) == 1 else [keys.rows] if keys.rows else possible
    if len(found) != 1:
        raise InputError(
            path, "nothing says whether its rows are angles or frequencies", "Set `rows` to `angle` or `frequency`"
        )
    return found[0]


def _body(table: Table, first: Row, headings: Row) -> list[Row]:
    """Return every row of values. Headings may be repeated between sweeps."""
    body = [row for row in table.rows(first.number) if row.cells != headings.cells and not is_comment(row)]
    if body[-1].cells == ["END"]:
        body.pop()
    for row in body:
        if len(row.cells) != len(headings.cells):
            cause = f"line {row.number} has {len(row.cells)} cells under {len(headings.cells)} headings"
            raise InputError(table.path, cause, "Export the file again, or mend that line")
    if body[-1].number == len(table.lines) and is_shortened(
        body[-1].cells[-1], [row.cells[-1] for row in body[-30:-1]]
    ):
        raise InputError(table.path, "the file ends inside its last number", "Save or copy it again")
    return body


def _column(table: Table, body: list[Row], place: int, *, text: bool) -> Values:
    """Return a column's numbers or, if it may be ``text`` and starts so, its words."""
    cells = [row.cells[place] for row in body]
    if text and not _is_value(cells[0]):
        return np.array(cells)
    try:
        return np.array(cells, dtype=float)
    except ValueError:
        for row, cell in zip(body, cells, strict=True):
            if not _is_value(cell):
                cause = f"line {row.number} holds {cell[:40]!r} where a number belongs"
                raise InputError(table.path, cause, "Export the file again, or mend that line") from None
    return np.array(
        [
            to_number(one)
            if is_number(one)
            else complex(re.sub("[ij]", "j", one.lower().replace(" ", "").replace(",", ".")))
            for one in cells
        ]
    )
