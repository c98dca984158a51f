"""Reading a long CSV record, beside pandas.read_csv, which makes none of the checks."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from chirpproc.readers import read

from .timing import Row, agree, race, slower

_ROWS, _ROWS_AT_ONCE = 10_000_000, 100_000


def rows(folder: Path) -> Iterator[Row]:
    path = folder / "record.csv"
    random = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("time (s),voltage (V)\n")
        for first in range(0, _ROWS, _ROWS_AT_ONCE):
            stamps = 4e-11 * np.arange(first, first + _ROWS_AT_ONCE)
            volts = random.normal(0, 0.1, stamps.size)
            file.writelines(map("{:.9e},{:.5f}\n".format, stamps.tolist(), volts.tolist()))
    agree("a sample", np.abs(read(path)["voltage"].values - pd.read_csv(path)["voltage (V)"].to_numpy()).max(), 0)
    ours, theirs = race(lambda: read(path), lambda: pd.read_csv(path), rounds=5)
    yield slower("Reading a CSV file of 10 million rows", "pandas.read_csv", ours, theirs, most=2)
