"""The analysis of long records and of a full scan, beside pandas reading the same files and doing nothing with them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from chirpproc.analyses import analyse
from chirpproc.models import Reflector
from chirpproc.signal import realized_gain

from .inputs import as_csv_files, write_long_pair, write_vna_scan
from .timing import Row, agree, race, race_commands, run, slower

_SAMPLES = 10**6
_READ_BOTH = "import sys, pandas; [pandas.read_csv(name) for name in sys.argv[1:]]"


def rows(folder: Path) -> Iterator[Row]:
    pair = write_long_pair(folder / "pair", _SAMPLES)
    files = sorted(pair.parent.glob("*.csv"))
    _check_gain(analyse(pair))
    ours, theirs = race(lambda: analyse(pair), lambda: [pd.read_csv(file) for file in files], rounds=5)
    row = slower("Analysing a pair of million-sample records", "pandas reading the two files", ours, theirs, 3)
    yield row.also("allocates {} times the samples", ours.megabytes / (2 * _SAMPLES * 8 / 1e6), 5)

    pair = write_long_pair(folder / "longer", 10 * _SAMPLES)
    reading = ("-c", _READ_BOTH, *sorted(pair.parent.glob("*.csv")))
    ours, theirs = race_commands(run(pair, "--out", folder / "out"), reading, rounds=1)
    row = Row("`run` on a pair of 10-million-sample records", "pandas reading the two files", ours, theirs, ())
    yield row.also("{} MB", ours.megabytes, 800)

    yield _scan("Analysing a scan of 361 VNA sweeps of 201 points", write_vna_scan(folder / "scan", 361))
    yield _scan("The same with an echo, off the turntable's axis", write_vna_scan(folder / "room", 361, imperfect=True))
    yield _scan("The first scan as CSV files", as_csv_files(write_vna_scan(folder / "tables", 361)))


def _scan(work: str, scan: Path) -> Row:
    files = sorted(scan.parent.glob("turn_*"))
    layout: dict[str, Any] = {"sep": " ", "comment": "#", "header": None} if files[0].suffix == ".s2p" else {}
    agree("the beamwidth", abs(float(analyse(scan)["beamwidth"].median()) - 61.2), 1)
    ours, theirs = race(lambda: analyse(scan), lambda: [pd.read_csv(file, **layout) for file in files], rounds=5)
    return slower(work, "pandas reading the files", ours, theirs, 10)


def _check_gain(report: xr.Dataset) -> None:
    band = report.isel(capture=0).sel(frequency=slice(1e9, 8e9))
    frequency = band["frequency"].values
    error = band["realized_gain"].values - realized_gain(frequency, Reflector(0.23, 0.3778).response(frequency))
    agree("the gain", float(np.sqrt(np.mean(error**2))), 0.5)
    agree("the part of the band that is not valid", 1 - float(band["valid"].mean()), 0.1)
