"""Binary files that the RigolWFM library reads whole."""

import gc
from pathlib import Path
from typing import Any

from chirpproc.readers.common.binary import parsing
from chirpproc.readers.common.columns import Column
from chirpproc.readers.common.files import require_size
from chirpproc.readers.common.traces import Axis, Trace

_UNITS = {"v": "V", "a": "A", "w": "W"}


def read_by_library(path: Path, model: str = "auto") -> list[Trace]:
    """Return the analog channels, with the probe factors that the library applies."""
    with parsing(path, "oscilloscope"):
        return [trace for trace, _ in library_channels(path, model)]


def library_channels(path: Path, model: str) -> list[tuple[Trace, float]]:
    """Return each channel with its probe's factor."""
    from RigolWFM.wfm import Wfm

    require_size(path)
    try:
        return [
            (_channel_trace(channel), channel.probe_value)
            for channel in Wfm.from_file(str(path), model).channels
            if channel.volts is not None and channel.volts.size > 1
        ]
    except Exception as error:
        cause = str(error) or type(error).__name__
    finally:
        # The library leaves the file open in objects that refer to each other, and an error's frames would keep them.
        gc.collect()
    raise ValueError(cause)


def _channel_trace(channel: Any) -> Trace:
    times, size = channel.times, channel.volts.size
    interval = (times[-1] - times[0]) / (size - 1)
    # For the older Rigol models the library spreads n samples over n intervals.
    if abs(interval * (size - 1) / size - channel.seconds_per_point) < 1e-9 * interval:
        interval = channel.seconds_per_point
    unit = _UNITS.get(getattr(channel.unit, "name", "").lower(), "")
    return Trace(Column(channel.name.replace("CH ", "CH"), unit), channel.volts, Axis.even(times[0], interval, size))
