"""The pages that list reports: an output folder's index, and a measurement's history."""

import base64
import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from .pages import render

_LARGEST_INDEX = 4_500_000


@dataclass(frozen=True)
class IndexRow:
    """One measurement in the index. ``stem`` names its report files, if it has any.

    ``state`` is its verdict, or why it has none. ``history`` is the address of the list of its earlier reports.
    """

    name: str
    state: str
    text: str
    stem: str | None = None
    warnings: Sequence[str] = ()
    date: str = ""
    kind: str = ""
    margin: float | None = None
    stale: bool = False
    history: str | None = None


def render_index(rows: Sequence[IndexRow], table: str | None = None) -> str:
    """Return the index, which links to the CSV file ``table``.

    To stay under 5 MB it first gives only the number of each row's warnings, and then only the first rows.
    """
    script = render("filter.html")
    # The page may run this script and no other.
    allowed = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    values = {"counts": Counter(row.state for row in rows), "table": table, "script": script, "allowed": allowed}
    shown, brief = len(rows), False
    while True:
        page = render("index.html", rows=rows[:shown], total=len(rows), brief=brief, **values)
        size = len(page.encode(errors="replace"))
        if size <= _LARGEST_INDEX:
            return page
        shown, brief = int(0.98 * shown * _LARGEST_INDEX / size) if brief else shown, True


def render_history(name: str, rows: Sequence[IndexRow]) -> str:
    return render("history.html", name=name, rows=rows)
