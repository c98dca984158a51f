"""The part of a long record that holds its pulse, so that no result depends on how much baseline was recorded."""

import numpy as np

from .runs import moving_mean, runs
from .waveform import Waveform

_BLOCK = 256  # samples
_MARGIN = 32  # blocks on each side of the pulse: enough baseline for its noise spectrum, and for a room's echoes
_ACTIVE = 1.6  # times the span of a quiet block, which is 10 standard deviations of noise
_FAINT = 1e-3  # of the largest span, under which a record without noise is quiet
_LIKE_PULSE = 0.7  # of the largest span, over which an earlier pulse or edge is preferred


def around_pulse(record: Waveform) -> Waveform:
    """Return a long record's first strong pulse or step, with all that follows it closely and ample baseline.

    A short record is returned whole, and so is one in which nothing stands out of the noise.
    """
    count = record.values.size // _BLOCK
    if count <= 4 * _MARGIN:
        return record
    blocks = record.values[: count * _BLOCK].reshape(count, _BLOCK)
    # A step may fall between two blocks.
    spans = np.maximum(np.ptp(blocks, axis=1), np.abs(np.diff(blocks[:, 0], append=blocks[-1, -1])))
    active = spans > max(_ACTIVE * float(np.quantile(spans, 0.9)), _FAINT * spans.max())
    if not active.any():
        return record
    pulse = int(np.argmax(active & (spans >= _LIKE_PULSE * spans.max())))
    first, end = next(run for run in runs(moving_mean(active * 1.0, 2 * _MARGIN) > 0) if run[0] <= pulse < run[1])
    # A long pulse has a long faint tail, and noise is estimated from the quiet part.
    more = 2 * max(end - first - 2 * _MARGIN, 0)
    start, stop = max(first - more, 0) * _BLOCK, (end + more) * _BLOCK
    return Waveform(record.values[start:stop].copy(), record.interval, record.start + start * record.interval)
