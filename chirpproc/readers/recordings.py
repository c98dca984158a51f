"""The samples of any file as one capture: streamed where the format allows it, and else read whole."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from chirpproc.errors import InputError

from . import read, select_trace, select_waveform
from .common.traces import MAY_BE_CODES, READ_AS_VOLTS
from .iq.opening import IQ, completed, describes_itself, iq_from_array, open_iq
from .iq.stream import SAMPLE_FORMAT

_RAW_ENDINGS = (".dat", ".iq", ".raw", ".cfile")


def open_recording(
    path: Path,
    *,
    sample_format: str | None = None,
    sample_rate: float | None = None,
    center_frequency: float | None = None,
    channel: str | None = None,
    **options: Any,
) -> IQ:
    """Open an IQ capture, or an oscilloscope's real record.

    Parameters
    ----------
    path : Path
        A file in any format of ``chirpproc.readers.read``.
    sample_format : str, optional
        The SigMF type of raw samples, such as ``ci16_le``.
    sample_rate, center_frequency : float, optional
        In Hz. They supply what the file does not state, and must agree with what it does.
    channel : str, optional
        The name or number of a channel or array, where the file has several.
    **options
        Those of ``chirpproc.readers.read``.

    Returns
    -------
    IQ
        The capture, with the reader's ``notes``.

    Raises
    ------
    InputError
        If the file cannot be read, or contradicts an argument.
    """
    format, interval = options.get("format"), options.get("sample_interval")
    sample_format = sample_format or (format if format and SAMPLE_FORMAT.fullmatch(format) else None)
    raw = path.suffix.lower() in _RAW_ENDINGS and sample_rate and not format
    if sample_format or raw or describes_itself(path):
        capture = open_iq(path, sample_format=sample_format, sample_rate=interval and 1 / interval, channel=channel)
    else:
        capture = _read_whole(path, channel, sample_rate, options)
    return completed(capture, sample_rate, center_frequency)


def _read_whole(path: Path, channel: str | None, sample_rate: float | None, options: dict[str, Any]) -> IQ:
    key = "sample_interval" if options.get("sample_interval") else "sample_rate"
    if sample_rate and key == "sample_rate":
        options = options | {"sample_interval": 1 / sample_rate}
    try:
        dataset = read(path, **options)
    except InputError as error:
        cause, mend = (text.replace("sample_interval", key) for text in (error.cause, error.mend))
        raise InputError(
            path, cause, mend if key in mend else f"{mend}; for raw samples, set `sample_format`"
        ) from error
    trace = (select_trace if dataset.attrs["kind"] == "iq" else select_waveform)(dataset, path, channel)
    time, notes = trace["time"].values, tuple(dataset.attrs["notes"])
    rate = (time.size - 1) / float(time[-1] - time[0])
    in_volts = trace.attrs["units"] == "V" and not {READ_AS_VOLTS, MAY_BE_CODES} & set(notes)
    capture = iq_from_array(path, trace.values, rate, trace.attrs.get("center_frequency"))
    return replace(capture, volts=1.0 if in_volts else None, notes=notes)
