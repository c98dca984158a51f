"""Ten times the usual size, timed without start-up; the large size as a command; and an idle pass over a full inbox."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from chirpproc.analyses import analyse

from .inputs import write_array_sweep, write_capture, write_long_pair, write_measurements, write_vna_scan
from .timing import IMPORTS, Cost, Row, growth, race_commands, run, slower


class _Case(NamedTuple):
    usual: int
    write: Callable[[Path, int], Path]
    rounds: int = 3


_CASES = {
    "samples a record": _Case(100_000, write_long_pair),
    "oscilloscope captures": _Case(20, lambda folder, size: write_measurements(folder, captures=size)),
    "VNA sweeps": _Case(36, write_vna_scan),
    "points a VNA sweep": _Case(2001, lambda folder, size: write_vna_scan(folder, 3, size)),
    "measurements": _Case(10, write_measurements, 1),
    "grid points": _Case(200, lambda folder, size: write_array_sweep(folder, size // 50), 1),
    "MB of IQ": _Case(200, write_capture, 1),
}


def rows(folder: Path) -> Iterator[Row]:
    for name, case in _CASES.items():
        homes = [folder / name / str(size) for size in (10 * case.usual, case.usual)]
        for home in homes:
            case.write(home / "in", int(home.name))
        # A page costs the same at any size, and would hide growth as the start-up does.
        seconds = growth(partial(_analyse_all, homes[0]), partial(_analyse_all, homes[1]), case.rounds)
        commands = [run(home / "in", "--out", home / "out", "--workers", 1) for home in homes]
        large, small = (
            Cost(own, whole.megabytes) for own, whole in zip(seconds, race_commands(*commands, rounds=1), strict=True)
        )
        page = max(page.stat().st_size for page in (homes[0] / "out").glob("*.html"))
        row = slower(f"Analysing {10 * case.usual:,} {name}", "a tenth of them", large, small, 13)
        row = row.also("page of {} MB", page / 1e6, 5)
        if name == "measurements":
            row = row.also("{} times the memory", large.megabytes / small.megabytes, 1.2)
        yield row.also("{} MB", large.megabytes, 500) if name == "MB of IQ" else row

    thousand = run(write_measurements(folder / "inbox", 1000, captures=1), "--out", folder / "reports")
    race_commands(thousand, rounds=1)
    ours, imports = race_commands(thousand, IMPORTS)
    yield slower("Idle rerun of 1000 measurements", "the imports", ours, imports, 2.5)


def _analyse_all(home: Path) -> None:
    for manifest in (home / "in").rglob("*.yaml"):
        analyse(manifest)
