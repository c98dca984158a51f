"""Two dask workers against one process, and what a sweep adds to its model's own time."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from chirpproc.analyses import analyse
from chirpproc.models import ArrayFigures, IdealChirp, PhasedArray
from chirpproc.reports import open_report
from chirpproc.signal import cable_from_geometry

from .inputs import write_array_sweep, write_manifest, write_measurements
from .timing import Row, agree, faster, race, race_commands, run, slower


def rows(folder: Path) -> Iterator[Row]:
    grid = {
        "length": {"start": "1 m", "stop": "10 m", "count": 1000},
        "frequency": {"start": "1 GHz", "stop": "10 GHz", "count": 100},
    }
    fixed = {"inner_radius": "0.1 mm", "conductivity": "6.1e7 S/m"}
    cables = write_manifest(folder, "cables", kind="sweep", model="cable", fixed=fixed, grid=grid, figures="cable_loss")
    agree("the cable's loss", np.abs(analyse(cables)["cable_loss"].values.ravel() - _cable_loop()).max(), 1e-9)
    ours, loop = race(lambda: analyse(cables), _cable_loop)
    yield slower("Sweep of 100,000 cables' loss", "a bare loop", ours, loop, 1.2)

    cheap = write_array_sweep(folder / "cheap", 2000, figures="peak_loss")
    agree("the peak loss", np.abs(analyse(cheap)["peak_loss"].values.ravel() - _array_loop()).max(), 1e-5)
    ours, loop = race(lambda: analyse(cheap), _array_loop, rounds=3)
    yield slower("Sweep of 100,000 arrays' peak loss", "a bare loop", ours, loop, 1.2)

    for work, path, variable in (
        ("Sweep of 8000 phased arrays", write_array_sweep(folder / "grid", 160), "peak_loss"),
        ("200 measurements", write_measurements(folder / "batch", 200), "realized_gain"),
    ):
        outs = [folder / f"{variable}-{workers}" for workers in (2, 1)]
        two, one = race_commands(*(run(path, "--out", out, "--workers", out.name[-1]) for out in outs), rounds=1)
        for report in outs[0].glob("*.nc"):
            first, second = (open_report(out / report.name)[variable] for out in outs)
            agree(report.name, float(np.abs(first - second).max()), 1e-6)
        yield faster(f"{work}, 2 workers", "1 worker", two, one, 1.7)


def _cable_loop() -> list[float]:
    points = product(np.linspace(1, 10, 1000).tolist(), np.linspace(1e9, 10e9, 100).tolist())
    return [float(cable_from_geometry(length, 1e-4, 6.1e7).loss(np.array(frequency))) for length, frequency in points]


def _array_loop() -> list[float]:
    points = product(np.linspace(5, 60, 2000).tolist(), np.linspace(100e6, 700e6, 50).tolist())
    return [
        ArrayFigures(PhasedArray(133, 0.015, 10e9, angle), IdealChirp(1e-7, band)).peak_loss for angle, band in points
    ]
