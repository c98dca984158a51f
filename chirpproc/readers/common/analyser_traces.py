"""What the traces of all spectrum analysers need: bandwidth and detector, and the unused ones left out."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from chirpproc.errors import InputError
from chirpproc.units import format_quantity

from .axes import rounding
from .cells import is_number
from .columns import Column, is_unit
from .layout import ColumnSet
from .networks import is_parameter
from .traces import Trace

# Analysers fill what they have not swept with a level such as -893 or -1000 dB.
_UNSWEPT = -400
_MOST_JOINTS = 10
_DETECTORS = {
    "quasi-peak": r"(cispr)?(quasi(peak)?|qp(ea)?k?|qpd)",
    "negative peak": r"(neg(ative)?|min(us)?|-)(peak|pk)?",
    "peak": r"(pos(itive)?|max|auto|plus|\+|cispr\+?)?(peak|pk)|pos(itive)?|ape",
    "rms": r"rms(av(g|erage))?|av(g|erage)(rms|vrms|power)",
    "average": r"(cispr|emi|volt(age)?|video)?av(g|er|erage)(oflogs|log|volt(age)?)?",
    "sample": r"samp(le)?",
}


def detector_name(word: str) -> str:
    """Return peak, rms, average, sample, quasi-peak, or the instrument's word in lower case; for a code, nothing."""
    if is_number(word):
        return ""
    plain = re.sub(r"[\s_()/]|(?<=\w)-", "", word.lower())
    return next((name for name, pattern in _DETECTORS.items() if re.fullmatch(pattern, plain)), word.lower())


def trace_attributes(section: ColumnSet, traces: list[Trace], notes: list[str]) -> list[Trace]:
    """Give each trace its bandwidth and detector, and mark the blank ones."""
    settings = section.settings
    if not traces:
        return traces
    _check_stop(section, traces[0])
    bandwidth, unit = settings.quantity("bandwidth") or (0, "")
    # A bare number is in Hz, unless the axis shows that the file prefers another unit.
    scaled_axis = traces[0].axis.column.factor("frequency") not in (None, 1)
    bandwidth *= Column(unit=unit).factor("frequency") or (0 if unit or scaled_axis else 1)
    if "bandwidth" in settings.varied:
        notes.append("the header gives several resolution bandwidths, so none is taken from it")
        bandwidth = 0
    elif re.match(
        rf"[1-9]\d{{0,2}}[{',' if section.mark == '.' else '.'}]\d{{3}}(?![\d.,])", settings.text("bandwidth")
    ):
        notes.append("the header's resolution bandwidth could have a decimal mark or a thousands separator; set `rbw`")
        bandwidth = 0
    traces = _with_stated_frequencies(section, traces, notes)
    described = []
    words, modes = settings.each("detector", len(traces)), settings.each("mode", len(traces))
    for trace, word, mode in zip(traces, words, modes, strict=True):
        if trace.column.unit and not is_unit(trace.column.unit) and not trace.column.unit.lower().startswith("db"):
            # In `Trace1(VIEW)` the brackets hold the mode.
            mode, trace = trace.column.unit, replace(trace, column=Column(trace.column.name, _unit(section, trace)))
        detector = "" if "detector" in settings.varied else detector_name(word)
        # An average detector is an rms one when it averages power.
        if detector == "average" and re.search(r"rms|^power$", settings.text("averaging").lower()):
            detector = "rms"
        blank = "blank" in f"{mode} {trace.column.name}".lower()
        described.append(trace.having(resolution_bandwidth=max(bandwidth, 0), detector=detector, blank=blank))
    if len(described) == 2 and _is_minimum(described[0], described[1], words[0]):
        name = described[1].column.name if described[1].column.name != described[0].column.name else ""
        minimum = described[1].named(name or f"{described[0].column.name} minimum".strip())
        described[1] = minimum.having(detector="negative peak", auxiliary=1)
    return described


def is_list(section: ColumnSet) -> bool:
    """Say whether numbered rows without headings list peaks or ranges, far from the frequencies that were swept."""
    first, settings = section.values[0], section.settings
    highest = settings.number("stop", "frequency") or settings.number("center", "frequency") or 0
    numbered = first[0] in (0, 1) and (np.diff(first) == 1).all() and highest > 100 * first[-1]
    in_hertz = settings.text("axis unit").lower() in ("", "hz")
    return bool(
        numbered and in_hertz and len(section.columns) > 2 and not any(one.dimension for one in section.columns)
    )


def finish_traces(path: Path, traces: list[Trace], notes: list[str]) -> list[Trace]:
    """Leave out the traces that hold no measurement, keeping the numbers of the others."""
    # A part of an S-parameter may well be zero throughout.
    if any(map(is_parameter, traces)):
        return traces
    named = [trace if trace.column.name else trace.named(f"trace {number}") for number, trace in enumerate(traces, 1)]
    swept = [replace(trace, values=_swept(trace)) for trace in named]
    swept = [trace for trace in swept if np.nan_to_num(trace.values).any()]
    varying = [trace for trace in swept if np.nanmin(trace.values) < np.nanmax(trace.values)] or swept
    # A trace that was blanked after it was measured is better than none.
    shown = [trace for trace in varying if "blank" not in trace.attributes] or varying
    if traces and not shown:
        raise InputError(path, "every trace in the file is blank", "Measure a trace, and save it again")
    plain = [replace(one, attributes={k: v for k, v in one.attributes.items() if k != "blank"}) for one in shown]
    return [_joined(trace, notes) for trace in plain]


def _swept(trace: Trace) -> np.ndarray:
    level = trace.column.unit == "" or trace.column.unit.startswith("dB")
    unswept = np.isfinite(trace.values) & (trace.values < _UNSWEPT)
    return np.where(unswept, np.nan, trace.values) if level else trace.values


def _unit(section: ColumnSet, trace: Trace) -> str:
    """Return the header's unit, or the bracketed word if it may be one that is not known here."""
    mode = re.search(r"view|blank|hold|write|clear|max|min|av[eg]", trace.column.unit, re.IGNORECASE)
    return section.settings.text("trace unit") if mode else trace.column.unit


def _is_minimum(first: Trace, second: Trace, detector: str) -> bool:
    """An auto peak detector saves the lowest level of each point beside the highest."""
    paired = "auto" in detector.lower() or re.match(r"min(imum)?$", second.column.name.lower())
    return bool(paired and first.axis is second.axis and (second.values <= first.values).all())


def _check_stop(section: ColumnSet, trace: Trace) -> None:
    """Refuse a trace that starts as its header says and ends early."""
    settings = section.settings
    start, stop = settings.number("start", "frequency"), settings.number("stop", "frequency")
    center, span = settings.number("center", "frequency"), settings.number("span", "frequency")
    if stop is None and center and span:
        start, stop = center - span / 2, center + span / 2
    if start is None or stop is None or settings.number("points") or section.size < 2:
        return
    frequency = trace.axis.values * (trace.axis.column.factor("frequency") or 1)
    step = np.abs(np.diff(frequency)).max()
    if abs(frequency[0] - start) < 0.5 * step and frequency[-1] < stop - 1.5 * step:
        ends = (format_quantity(float(value), "Hz", 7) for value in (stop, frequency[-1]))
        cause = "the file is cut off: its header promises a trace up to {} and it ends at {}".format(*ends)
        raise InputError(section.path, cause, "Save the whole trace, or copy the file again")


def _with_stated_frequencies(section: ColumnSet, traces: list[Trace], notes: list[str]) -> list[Trace]:
    """Replace frequencies that a spreadsheet rounded until they repeat with the header's, if they are its roundings."""
    axis, settings = traces[0].axis, section.settings
    start, stop = settings.number("start", "frequency"), settings.number("stop", "frequency")
    repeats = np.count_nonzero(np.diff(axis.values) == 0)
    if start is None or stop is None or repeats <= _MOST_JOINTS or section.size != settings.number("points"):
        return traces
    even = np.linspace(start, stop, section.size) / (axis.column.factor("frequency") or 1)
    if not start < stop or not np.abs(even - axis.values).max() <= 0.501 * rounding(axis.values):
        return traces
    notes.append("the frequencies are rounded by more than a step, and are taken from the header's start and stop")
    stated = replace(axis, values=even)
    return [replace(trace, axis=stated) if trace.axis is axis else trace for trace in traces]


def _joined(trace: Trace, notes: list[str]) -> Trace:
    """A receiver measures the frequency at which two ranges meet twice; keep the higher level."""
    first = np.flatnonzero(np.diff(trace.axis.values, prepend=np.nan) != 0)
    repeats = trace.values.size - first.size
    if not 0 < repeats <= min(_MOST_JOINTS, first.size / 10) or trace.axis.column.dimension == "time":
        return trace
    notes.append(f"{repeats} frequencies are listed twice, and the higher level of each is kept")
    axis = replace(trace.axis, values=trace.axis.values[first])
    return replace(trace, values=np.maximum.reduceat(trace.values, first), axis=axis)
