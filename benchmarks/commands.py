"""Whole commands, against the imports that any such program needs."""

from collections.abc import Iterator
from pathlib import Path

from .inputs import write_measurements
from .timing import IMPORTS, Row, race_commands, run, slower


def rows(folder: Path) -> Iterator[Row]:
    one = run(write_measurements(folder / "one"), "--out", folder / "out", "--force")
    ours, imports = race_commands(one, IMPORTS)
    yield slower("`run`, one measurement of 4 captures, with its page", "the imports", ours, imports, 3)

    forty = run(write_measurements(folder / "forty", 40), "--out", folder / "idle")
    race_commands(forty, rounds=1)
    ours, imports = race_commands(forty, IMPORTS)
    yield slower("Idle rerun of 40 measurements", "the imports", ours, imports, 2)
