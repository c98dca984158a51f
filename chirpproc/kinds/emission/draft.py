"""The manifest of an emission, as far as a folder's files tell it."""

from collections.abc import Sequence

from chirpproc.kinds.common.drafting import Draft, Line, Question, Seen, one_of
from chirpproc.readers.common.levels import level_unit

_DETECTORS = ("peak", "rms", "average", "sample", "quasi-peak")
_TYPES = {
    "rsec": "NTIA's radar criteria",
    "radar": "your own bandwidth, slope and floor",
    "table": "a file of corner points",
    "fcc-uwb": "FCC part 15",
    "eu-uwb": "the European ultra-wideband limits",
}


def draft(files: Sequence[Seen]) -> Draft | None:
    """Return the manifest of a capture or of analyser traces, whichever there are more of."""
    traces = [file for file in files if file.holds == "spectrum" and _is_absolute(file)]
    captures = [file for file in files if file.holds == "iq"]
    evidence = max(len(traces), len(captures))
    if not evidence:
        # With nothing else in the folder, a table in plain dB is a trace and a single record is a capture.
        traces = [file for file in files if file.holds == "spectrum"]
        captures = [file for file in files if file.holds == "waveform"]
    tables = [file for file in files if file.holds == "mask"]
    if len(captures) > len(traces):
        used, measured = captures, Line("iq", _capture(captures))
    elif traces:
        used, measured = traces, Line("spectrum", [_span(file) for file in traces], "all of one transmitter")
    else:
        return None
    lines = (
        measured,
        Line("masks", [_mask(tables)], "remove this for a report with no verdict"),
        *(() if used is captures else (_pulse(),)),
        Line("antenna", (Line("gain", "10 dBi"),), "the receiving antenna, for a mask of EIRP or field", likely=False),
        Line("distance", "3 m", "from the transmitter, for the same", likely=False),
        Line("uncertainty", "2 dB", "of the levels, taken as a guard band", likely=False),
    )
    return Draft(lines, frozenset(file.name for file in (*used, *tables)), evidence)


def _is_absolute(file: Seen) -> bool:
    traces = [file.dataset[name] for name in file.traces]
    units = [level_unit(trace.attrs["units"]) for trace in traces]
    stated = any("resolution_bandwidth" in trace.attrs for trace in traces)
    return stated or any(unit and unit.quantity != "relative" for unit in units)


def _span(file: Seen) -> tuple[Line, ...]:
    stated = file.dataset[file.traces[0]].attrs
    asked = {
        "unit": Question(f"What unit are the levels of {file.name} in, such as dBm?"),
        "rbw": Question(f"What was the RBW of {file.name}, as in 100 kHz?", dimension="frequency"),
        "detector": Question(f"What was the detector of {file.name}?", _DETECTORS),
    }
    known = {"unit": stated["units"], "rbw": stated.get("resolution_bandwidth"), "detector": stated.get("detector")}
    pad = Line("attenuation", "20 dB", "of a pad ahead of the analyser; none is assumed", likely=False)
    return (*one_of([file], ""), *(Line(key, question) for key, question in asked.items() if not known[key]), pad)


def _capture(captures: list[Seen]) -> tuple[Line, ...]:
    asked = {
        "sample_rate": Question("What is the capture's sample rate, as in 100 MS/s?", dimension="frequency"),
        "center_frequency": Question("What frequency was the receiver tuned to, as in 2.8 GHz?", dimension="frequency"),
    }
    stated = [
        {key for trace in file.dataset.values() for key in trace.attrs} for file in captures if file.holds == "iq"
    ]
    lacking = (Line(key, question) for key, question in asked.items() if any(key not in keys for keys in stated))
    chosen = one_of(captures, "Which capture is meant? Each needs a manifest of its own.")
    return (*(line for line in chosen if line.key != "sample_interval" or not stated), *lacking)


def _mask(tables: list[Seen]) -> tuple[Line, ...]:
    types = "; ".join(f"{name}: {meaning}" for name, meaning in _TYPES.items())
    questions = {
        "rsec": {
            "edition": Question("Which edition?", ("legacy", "fy2020")),
            "criterion": Question("Which criterion? A also needs `floor`.", tuple("ABCDE")),
        },
        "radar": {
            "bandwidth": Question("What is the mask's -40 dB bandwidth, as in 20 MHz?", dimension="frequency"),
            "slope": Question("How does it fall, as in 20 dB/decade?", dimension="slope"),
            "floor": Question("How deep is its floor, as in 60 dB?", dimension="level"),
        },
        "fcc-uwb": {"section": Question("Which section, such as 15.517?")},
    }
    lines = [Line("type", Question(f"Which mask applies? {types}.", list(_TYPES)))]
    for line in one_of(tables, "Which file holds the mask?", "the only table of limits", with_channel=False):
        lines.append(Line(line.key, line.value, line.reason, ("type", ["table"]), likely=bool(tables)))
    for name, keys in questions.items():
        lines += [Line(key, question, when=("type", [name]), likely=False) for key, question in keys.items()]
    return tuple(lines)


def _pulse() -> Line:
    keys = {
        "carrier": Question("What is the carrier, as in 2.8 GHz?", dimension="frequency"),
        "width": Question("How wide is the pulse at 50 % voltage, as in 1 us?", dimension="time"),
        "rise": Question("What is its rise time, 10 to 90 %, as in 50 ns?", dimension="time"),
        "fall": Question("What is its fall time?", dimension="time"),
        "chirp_bandwidth": Question("Over what band does it chirp? 0 Hz if it does not.", dimension="frequency"),
        "peak_power": Question("What is its peak power, as in 25 kW?", dimension="power"),
        "repetition_rate": Question("What is its PRF, as in 1 kHz?", dimension="frequency"),
    }
    return Line("pulse", tuple(Line(*item) for item in keys.items()), when=("type", ["rsec"]), likely=False)
