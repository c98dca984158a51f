"""Reading the tables that chirpproc writes."""

import csv
import io

import numpy as np


def columns(content):
    headings, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    return dict(zip(headings, map(np.array, zip(*rows, strict=True)), strict=True))
