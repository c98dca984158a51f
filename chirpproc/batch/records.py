"""When a pass writes the index, the ledger and its own times."""

import time
from contextlib import suppress
from types import TracebackType
from typing import Self

from chirpproc.errors import InputError

from .index import write_index
from .ledger import Ledger
from .passes import Passes

_INDEX_SECONDS = 20


class Records:
    """Stores the ledger and the index now and then during a pass, and at any end of it."""

    def __init__(self, ledger: Ledger, passes: Passes) -> None:
        self._ledger, self._passes = ledger, passes
        self._due = time.monotonic() + _INDEX_SECONDS

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> None:
        if error:
            self.store_meanwhile()
        else:
            self._passes.end()
            self._store()

    def store_if_due(self) -> None:
        if time.monotonic() > self._due:
            self.store_meanwhile()

    def store_meanwhile(self) -> None:
        with suppress(InputError):  # said at the end, if it lasts
            self._store()
        self._due = time.monotonic() + _INDEX_SECONDS

    def _store(self) -> None:
        write_index(self._ledger, self._passes.statuses())
        self._ledger.save()
        self._passes.save()
