"""The manifest of an antenna measurement, as far as a folder's files tell it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chirpproc.kinds.common.drafting import Draft, Line, Question, Seen, one_of
from chirpproc.kinds.common.manifest.patterns import ANGLE
from chirpproc.readers.common.quantities import named_quantity

from .series import Series, find_series

Entry = tuple[Line, ...]

_SOURCE = ("source", "src", "pulser", "input", "drive", "excitation", "incident")
_THROUGH = ("through", "thru")
_STANDARD = ("standard", "sgh", "sga", "std")
_CROSS = ("cross", "xpol", "xp", "crosspol")
# Two antennas lose at least 10 dB between them, so a record that is so much larger than all others is the source.
_SOURCE_RATIO = 3.0
_PAD = Line("attenuation", "20 dB", "no pad or amplifier is assumed; give one on each entry that had it", likely=False)
_METHODS = {
    "identical": "two like antennas",
    "reference": "the other antenna's gain is known",
    "three-antenna": "three antennas in three pairings",
    "substitution": "a gain standard was measured in the antenna's place",
}


def draft(files: Sequence[Seen]) -> Draft | None:
    """Return the manifest of oscilloscope records or of VNA sweeps, whichever there are more of."""
    waveforms = [file for file in files if file.holds == "waveform"]
    networks = [file for file in files if file.holds == "scan" or _parameters(file, reflection=False)]
    by_scope = sum(len(file.traces) for file in waveforms) > 1 and len(waveforms) >= len(networks)
    records = waveforms if by_scope else networks
    through, standard = (
        _named(records, words) if len(records) > 1 + by_scope else [] for words in (_THROUGH, _STANDARD)
    )
    records = [file for file in records if file not in (*through, *standard)]
    if not records:
        return None
    lines = _set_up(files, through, standard, by_scope)
    if by_scope:
        source, received = _scope_entries(records)
        lines.append(Line("source", (*source, _PAD), "the pulser's own waveform"))
    else:
        received = _vna_entries(records)
    lines += _received([(*received[0], _PAD), *received[1:]])
    reflections = [] if by_scope else [file for file in files if file not in networks and _is_reflection(file)]
    if len(reflections) in (1, 2):
        entries = [(Line("file" if _is_complex(one) else "magnitude", one.name), *one.unstated) for one in reflections]
        lines.append(
            Line("reflection", entries, "each antenna's S11; keep the measured antenna's alone if they differ")
        )
    if by_scope:
        lines.append(
            Line("cables", [(Line("file", "cable.s2p"),)], "if they are not in the source's record", likely=False)
        )
    lines.append(Line("aperture", "30 cm", "the antenna's size, to check the far field and the gain", likely=False))
    # A reflection's phase is not needed, so it is not missed.
    used = _mentioned(lines, files) | {
        file.name
        for file in files
        if reflections and file not in networks and _parameters(file, reflection=True) and _is_phase(file)
    }
    return Draft(tuple(lines), used, len(records) + len(through) + len(standard))


def _received(entries: list[Entry]) -> list[Line]:
    """Three records are either a choice of one, or the pairings of three antennas."""
    first, *reading = entries[0]
    if (
        len(entries) > 1
        or first.key != "file"
        or not isinstance(first.value, Question)
        or len(first.value.choices) != 3
    ):
        return [Line("received", entries)]
    pairings = [
        (Line("file", replace(first.value, text=f"Which file holds the pairing {pairing}?")), *reading)
        for pairing in ("A-B", "A-C", "B-C")
    ]
    return [
        Line("received", entries, when=("method", [name for name in _METHODS if name != "three-antenna"])),
        Line("received", pairings, when=("method", ["three-antenna"]), likely=False),
    ]


def _set_up(files: Sequence[Seen], through: list[Seen], standard: list[Seen], by_scope: bool) -> list[Line]:
    tables = [file for file in files if file.holds == "spectrum" and _is_gain_table(file)]
    several = any(sum(named_quantity(name) in ("gain", None) for name in table.traces) > 1 for table in tables)
    methods = "; ".join(f"{name}: {meaning}" for name, meaning in _METHODS.items())
    known = one_of(
        tables,
        "Which file holds the known antenna's gain or antenna factor?",
        "the only table of gain",
        with_channel=several,
    )
    measured = one_of(standard, "Which file was recorded with the gain standard?", "by its name", with_channel=by_scope)
    distance = Question("How far apart were the antennas, as in 3 m?", dimension="length")
    lines = [
        Line("method", Question(f"How was it measured? {methods}.", list(_METHODS))),
        Line("distance", distance, when=("method", ["identical", "reference", "three-antenna"]), likely=not standard),
        Line("standard", measured, when=("method", ["substitution"]), likely=bool(standard)),
        Line("reference_gain", known, when=("method", ["reference", "substitution"]), likely=bool(tables or standard)),
    ]
    if through:
        question = "Which file holds the path without the antennas?"
        lines.append(Line("through", one_of(through, question, "by its name", with_channel=by_scope)))
    return lines


def _scope_entries(records: list[Seen]) -> tuple[Entry, list[Entry]]:
    """Return the source and what was received."""
    traces = [(file, trace) for file in records for trace in file.traces]
    swings = np.array([np.ptp(file.dataset[trace].values) for file, trace in traces])
    named = [index for index, (file, trace) in enumerate(traces) if _has_word(f"{file.name} {trace}", _SOURCE)]
    largest = int(np.argmax(swings))
    sources = list(dict.fromkeys(traces[index][0] for index in named))
    if len(named) == 1:
        chosen, reason = named[0], "by its name"
    elif len(sources) == len(named) > 1 and len(repeats := find_series([one.name for one in sources])) == 1:
        pattern = Line("files", repeats[0].pattern.replace(ANGLE, "*"), "by their names, taken as repeats")
        return (pattern, *sources[0].reading_keys()), _entries([file for file in records if file not in sources])
    elif not named and swings[largest] > _SOURCE_RATIO * np.delete(swings, largest).max():
        chosen, reason = (
            largest,
            f"{swings[largest] / np.delete(swings, largest).max():.0f} times the size of the next record",
        )
    else:
        in_series = {name for series in find_series([file.name for file in records]) for name in series.names}
        alone = [file for file in records if file.name not in in_series]
        if len(alone) != 1 or not in_series:
            return one_of(alone or records, "Which file holds the source?"), _entries(records)
        rest = _entries([file for file in records if file not in alone])
        return one_of(alone, "", "the only record outside the series"), rest
    file, trace = traces[chosen]
    if len(file.traces) == 1:
        return one_of([file], "", reason), _entries([other for other in records if other is not file])
    source = (Line("file", file.name), Line("channel", trace, reason), *file.unstated)
    if len(file.traces) > 2 or any(other.traces != file.traces for other in records):
        return source, _entries(records)
    (second,) = set(file.traces) - {trace}
    other = Line("channel", second, "the other of the two")
    return source, _entries(
        [replace(one, dataset=one.dataset[[second]], unstated=(other, *one.unstated)) for one in records]
    )


def _vna_entries(records: list[Seen]) -> list[Entry]:
    if scans := [file for file in records if file.holds == "scan"]:
        return [
            _labelled(one_of([one], "", "holds every angle", with_channel=False), one.name, len(scans)) for one in scans
        ]
    if whole := [file for file in records if _is_complex(file)]:
        return _entries(whole, with_channel=False)
    phases = [file for file in records if _is_phase(file)]
    magnitudes = _entries([file for file in records if file not in phases] or records, with_channel=False)
    partners = _entries(phases, with_channel=False) if phases else []
    if len(partners) != len(magnitudes):
        asked = Line("phase", Question("Which file holds the phase of S21?", [file.name for file in phases]))
        partners = [(asked,) if phases else ()] * len(magnitudes)
    return [
        (replace(entry[0], key="magnitude"), *(replace(line, key="phase") for line in partner[:1]), *entry[1:])
        for entry, partner in zip(magnitudes, partners, strict=True)
    ]


def _entries(records: list[Seen], *, with_channel: bool = True) -> list[Entry]:
    """Return an entry for each scan among the names, or else for the one record."""
    by_name = {file.name: file for file in records}
    series = sorted(find_series(list(by_name)), key=lambda one: one.pattern)
    turning = any(one.is_turning for one in series)
    if not series:
        return [one_of(records, "Which file was received through the antennas?", with_channel=with_channel)]
    return [
        _labelled(
            (_files(one, turning), *by_name[one.names[0]].reading_keys(with_channel=with_channel)),
            one.pattern,
            len(series),
        )
        for one in series
    ]


def _files(series: Series, beside_scan: bool) -> Line:
    """A second cut need not pass through zero, since the first has boresight."""
    span = f"{len(series.names)} files, from {min(series.numbers):g} to {max(series.numbers):g}"
    if series.is_turning or (beside_scan and not series.is_count):
        return Line("files", series.pattern, f"{span}, taken as degrees")
    question = f"Is the number in {span}, an angle in degrees (the first pattern) or a count of repeats (the second)?"
    return Line("files", Question(question, [series.pattern, series.pattern.replace(ANGLE, "*")]))


def _labelled(entry: Entry, name: str, count: int) -> Entry:
    """Add the cut and the polarization, without which two scans would be taken as repeats of one."""
    planes = [plane for plane in "EH" if _has_word(name, (plane.lower(), f"{plane.lower()}plane"))]
    cross = (Line("polarization", "cross", "by its name"),) if _has_word(name, _CROSS) else ()
    if len(planes) == 1:
        return (*entry, Line("plane", planes[0], "by its name"), *cross)
    asked = (Line("plane", Question(f"What is the cut of {name} called, such as E or H?")),) if count > 1 else ()
    return (*entry, *asked, *cross)


def _mentioned(lines: Sequence[Line], files: Sequence[Seen]) -> frozenset[str]:
    patterns = {series.pattern: series.names for series in find_series([file.name for file in files])}
    patterns |= {pattern.replace(ANGLE, "*"): names for pattern, names in patterns.items()}
    found: set[str] = set()
    for value in (line.value for line in lines):
        if isinstance(value, str | Question):
            for text in [value] if isinstance(value, str) else value.choices:
                found.update(patterns.get(text, [text]))
        else:
            found.update(*(_mentioned(entry, files) for entry in (value if isinstance(value, list) else [value])))
    return frozenset(found)


def _has_word(name: str, words: Sequence[str]) -> bool:
    return not set(re.findall(r"[a-z]+", name.replace(ANGLE, " ").lower())).isdisjoint(words)


def _named(files: Sequence[Seen], words: Sequence[str]) -> list[Seen]:
    return [file for file in files if _has_word(file.name, words)]


def _parameters(file: Seen, *, reflection: bool) -> list[str]:
    names = [re.search(r"(?i)S(\d)(\d)", name) for name in file.traces] if file.holds in ("network", "spectrum") else []
    return [name.string for name in names if name and (name[1] == name[2]) == reflection]


def _is_complex(file: Seen) -> bool:
    return any(file.dataset[name].dtype.kind == "c" for name in file.traces)


def _is_phase(file: Seen) -> bool:
    return all(str(file.dataset[name].attrs["units"]).startswith(("deg", "rad")) for name in file.traces)


def _is_reflection(file: Seen) -> bool:
    return bool(_parameters(file, reflection=True)) and not _is_phase(file)


def _is_gain_table(file: Seen) -> bool:
    headings = " ".join(f"{name} {file.dataset[name].attrs['units']}" for name in file.traces)
    return _has_word(f"{file.name} {headings}", ("gain", "dbi", "dbd", "af", "factor", "certificate"))
