"""When each inbox had its last pass and when the next is due, so that the index can tell silence from health.

It is kept apart from the ledger, which an idle pass leaves as it is. All times are in seconds since 1970.
"""

import json
import math
import os
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from pydantic import TypeAdapter

from chirpproc.reports.index import PassStatus

from .folder import STATE, store

NextPass = Callable[[datetime], datetime | None]

# A schedule that does not tell its times is taken to be daily.
_USUAL_PERIOD = 86400
# A pass is overdue when it is late by its period, but by no less than a flow can take to start, and no more than this.
_LEAST_PATIENCE = 60
_MOST_PATIENCE = 900


class Passes:
    """The status of each inbox that has a schedule, and of the ``inbox`` of the pass that begins."""

    def __init__(self, out: Path, inbox: str, settle: float | None, next_pass: NextPass | None) -> None:
        self._file, self._stored = out / STATE / "passes.json", TypeAdapter(list[PassStatus])
        self._settle, self._next_pass, self._start = settle, next_pass, time.time()
        try:
            stored = self._stored.validate_python(json.loads(self._file.read_bytes()))
        except (OSError, ValueError):
            stored = []
        # One inbox may be reached by a link or a drive letter as well as by its path.
        same = [one for one in stored if os.path.realpath(one.inbox) == os.path.realpath(inbox)]
        self.own = same[0] if same else PassStatus(inbox)
        if settle is not None or not self.own.due:
            self.own.inbox = inbox
        self.others = [one for one in stored if one not in same and one.due]
        if not self.own.ended:
            self.own.ended = max((one.ended for one in stored if one.ended and not one.due), default=None)
        self.own.running_since = self._start

    def scheduled_inboxes(self) -> list[str]:
        return [one.inbox for one in (self.own, *self.others) if one.due]

    def forget_moved(self, in_use: Callable[[Path], bool]) -> None:
        """Drop an overdue schedule whose inbox is gone, and whose measurements have all been found elsewhere."""
        self.others = [
            one
            for one in self.others
            if time.time() < (one.overdue or 0) or os.path.exists(one.inbox) or in_use(Path(one.inbox))  # noqa: PTH110
        ]

    def end(self) -> None:
        now = time.time()
        self.own.ended, self.own.running_since = now, None
        if self._settle is None:
            return
        due = None
        with suppress(Exception):  # a schedule that cannot be asked is no reason to lose the pass
            due = self._next_pass(datetime.fromtimestamp(now, UTC)) if self._next_pass else None
        self.own.due = max(due.timestamp(), now) if due else now + _USUAL_PERIOD
        self.own.period = max(self.own.due - self._start, 1)
        # The next pass shows in the index once it has scanned and settled, which takes no longer than all of this one.
        lead = self._settle + min(now - self._start, _MOST_PATIENCE)
        self.own.overdue = self.own.due + lead + min(max(self.own.period, _LEAST_PATIENCE), _MOST_PATIENCE)

    def statuses(self) -> list[PassStatus]:
        """Return them as they stand now."""
        now, own = time.time(), self.own
        if self._settle is not None and own.running_since:
            own.due, own.overdue = self._start, now + _MOST_PATIENCE
        for one in (own, *self.others) if self._settle is None else ():
            # A scheduled pass is skipped while a manual one holds the folder.
            if one.due and one.overdue and one.period and self._start <= one.due <= now:
                skipped = one.period * math.ceil((now - one.due) / one.period)
                one.due, one.overdue = one.due + skipped, one.overdue + skipped
        return sorted((own, *self.others), key=lambda one: one.inbox)

    def save(self) -> None:
        store(self._file, json.dumps(self._stored.dump_python(self.statuses())).encode())
