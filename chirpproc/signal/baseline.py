"""Removing a record's offset."""

import numpy as np

from .gating import Gate
from .waveform import Waveform


def remove_offset(record: Waveform, pulse: Gate | None = None) -> Waveform:
    """Subtract the baseline: the mean just before the ``pulse``, if it is given and has enough samples before it.

    That mean spans two gate lengths at most, so that slow drift does not enter. Otherwise the baseline is the
    record's start for a step, or where a low tail outlasts the record, and the record's median for the rest.
    """
    values = record.values
    if pulse is not None:
        before = values[(record.time < pulse.start + pulse.rise) & (record.time >= pulse.start - 2 * pulse.duration)]
        if before.size >= max(16, 0.1 * pulse.duration / record.interval):
            return record.with_values(values - before.mean())
    first = values[: max(values.size // 20, 1)]
    start, middle = np.median(first), np.median(values)
    low_tail = 4 * first.std() / np.sqrt(first.size) < abs(start - middle) < 0.02 * np.ptp(values)
    return record.with_values(values - (start if low_tail or record.is_step() else middle))
