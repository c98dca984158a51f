"""Ten times the usual size, as whole commands in one process; and an idle pass over a large inbox."""

from collections.abc import Callable, Iterator
from pathlib import Path

from .inputs import write_array_sweep, write_capture, write_measurements
from .timing import IMPORTS, Row, race_commands, run, slower

_CASES: dict[str, tuple[int, Callable[[Path, int], Path]]] = {
    "samples a record": (16_384, lambda folder, size: write_measurements(folder, samples=size)),
    "captures": (20, lambda folder, size: write_measurements(folder, captures=size)),
    "measurements": (10, write_measurements),
    "grid points": (200, lambda folder, size: write_array_sweep(folder, size // 50)),
    "MB of IQ": (200, write_capture),
}


def rows(folder: Path) -> Iterator[Row]:
    for name, (usual, write) in _CASES.items():
        homes = [folder / name / str(size) for size in (10 * usual, usual)]
        commands = [run(write(home / "in", int(home.name)), "--out", home / "out", "--workers", 1) for home in homes]
        large, small = race_commands(*commands, rounds=1)
        work = f"{10 * usual:,} {name}"
        yield slower(work, "a tenth of them", large, small, 13)
        page = max(page.stat().st_size for page in (homes[0] / "out").glob("*.html"))
        yield Row(work, "MB in the largest page", page / 1e6, large, most=5)
        if name == "measurements":
            yield Row(work, "memory over a tenth of them", large.megabytes / small.megabytes, large, small, most=1.2)
        if name == "MB of IQ":
            yield Row(work, "MB of memory", large.megabytes, large, most=500)

    thousand = run(write_measurements(folder / "inbox", 1000, captures=1), "--out", folder / "reports")
    race_commands(thousand, rounds=1)
    ours, imports = race_commands(thousand, IMPORTS)
    yield slower("Idle rerun of 1000 measurements", "the imports", ours, imports, 2.5)
