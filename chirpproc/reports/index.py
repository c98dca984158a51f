"""The pages that list reports: an output folder's index, and a measurement's history."""

import base64
import hashlib
import re
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime

from .headline import IDENTIFICATION_LABELS
from .pages import render

# The groups of rows, as the index lists them.
URGENCY = ("away", "error", "fail", "inconclusive", "stale", "waiting", "pass", "none", "deleted")

_LARGEST_INDEX = 4_500_000
# A row shows so many figures, or else so many characters of its summary or error; the rest folds out.
_MOST_FIGURES = 2
_LONGEST_SUMMARY = 110
_LONGEST_REASON = 320
# The identification fields that get a column when some report has them. The others fold out.
_COLUMNS = ("item", "serial_number", "customer", "operator", "date")


@dataclass(frozen=True)
class IndexRow:
    """One measurement in the index. ``stem`` names its report files, if it has any.

    ``state`` is its verdict, or why it has none. ``history`` is the address of the list of its earlier reports.
    ``figures`` are the report's few numbers, as text by label. A report outlives a measurement that is ``deleted``.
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
    figures: Mapping[str, str] = field(default_factory=dict)
    identification: Mapping[str, str] = field(default_factory=dict)
    deleted: bool = False

    @property
    def group(self) -> str:
        return "deleted" if self.deleted else self.state if self.state in URGENCY else "none"

    @property
    def short_text(self) -> str:
        """The first sentence of a report's summary, or the start of the reason that there is no current report."""
        is_reason = not self.stem or self.stale or self.deleted
        text = self.text if not self.stem or self.stale else re.split(r"(?<=\.) (?=[A-Z])", self.text, maxsplit=1)[0]
        most = _LONGEST_REASON if is_reason else _LONGEST_SUMMARY
        return text if len(text) <= most else f"{text[:most].rsplit(' ', 1)[0]} …"


@dataclass
class PassStatus:
    """The passes over one inbox, with times in seconds since 1970.

    One is ``running_since`` some time, or the last has ``ended``. With a schedule, whose ``period`` is in seconds, the
    next is ``due``, and later ``overdue``. ``away`` says so if the last one did not find the inbox.
    """

    inbox: str
    ended: float | None = None
    running_since: float | None = None
    due: float | None = None
    overdue: float | None = None
    period: float | None = None
    away: str = ""


def render_index(
    rows: Sequence[IndexRow],
    table: str | None = None,
    passes: Sequence[PassStatus] = (),
    *,
    table_is_current: bool = True,
) -> str:
    """Return the index, which links to the CSV file ``table``.

    To stay under 5 MB it first leaves out what folds out of each row, and then gives only the first rows.
    """
    rows = [row for row in rows if row.state != "away"]  # the page says that above its table
    script = render("filter.html")
    given = {key for row in rows for key in row.identification}
    values = {
        "counts": Counter(row.group for row in rows),
        "table": table,
        "table_is_current": table_is_current,
        "passes": passes,
        "now": time.time(),
        "utc": lambda seconds: datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d %H:%M:%S UTC"),
        "urgency": URGENCY,
        "labels": IDENTIFICATION_LABELS,
        "columns": [key for key in _COLUMNS if key in given],
        "most_figures": _MOST_FIGURES,
        "script": script,
        # The page may run this script and no other.
        "allowed": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    shown, brief = len(rows), False
    while True:
        page = render("index.html", rows=rows[:shown], total=len(rows), brief=brief, **values)
        size = len(page.encode(errors="replace"))
        if size <= _LARGEST_INDEX:
            return page
        shown, brief = int(0.98 * shown * _LARGEST_INDEX / size) if brief else shown, True


def render_history(name: str, rows: Sequence[IndexRow]) -> str:
    """Return the page that lists a measurement's earlier reports."""
    return render("history.html", name=name, rows=rows)


def render_notice(name: str) -> str:
    """Return what stands in a report's page while its data is being replaced."""
    return render("notice.html", name=name)
