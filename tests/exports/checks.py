"""Comparing what is read with what the exports hold."""

import numpy as np

from chirpproc.readers import read, select_waveform
from exports import TIME, VOLTS


def check_waveform(path, channel=None, format=None, **options):
    dataset = read(path, **options)
    trace = select_waveform(dataset, path, channel)
    assert dataset.attrs == {"format": format or dataset.attrs["format"], "kind": "waveform", "notes": []}
    np.testing.assert_allclose(trace["time"], TIME, rtol=0, atol=1e-16)
    np.testing.assert_allclose(trace, VOLTS, rtol=0, atol=1e-7)
