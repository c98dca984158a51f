"""The one path from columns such as ``S21 (dB)`` and ``ang_deg(S(2,1))`` to network parameters."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chirpproc.constants import PORT_IMPEDANCE

from .columns import Column
from .traces import Trace

# Stands for the name of a parameter in a file that gives none.
UNNAMED = "S??"
# Analysers save a parameter that they have not measured as zeros, or as -200 dB.
UNMEASURED = 1e-9

_PARAMETER = re.compile(r"(?<![a-z\d])S(\d\d?_\d\d?|\d\d|\?\?)(?!\d)|(?<=^re|^im|^db)S(\d\d)\b", re.IGNORECASE)
# What tells curves of one parameter apart: a solver's variables, run or ports, and an analyser's memory.
_LABEL = re.compile(r" - .*=.*|(?<= )\((\d+|[^()]*=[^()]*)\)|\{.*\}|mem(ory)? ?\d*(\[\w*\])?", re.IGNORECASE)
# In order: of two words in a heading, such as `Real (U)` or `Magnitude / dB`, the earlier here decides.
_PARTS = {
    "radian": "rad radian radians",
    "degree": "deg degree degrees °",
    "angle": "phase pha ang angle arg cang",
    "real": "re real",
    "imaginary": "im imag imaginary",
    "dB": "db db20 log logmag logm mlog",
    "linear": "lin linear linmag linm mlin u 1 unitless ratio",
    "magnitude": "mag magnitude abs amplitude",
}
_WORDS = {word: part for part, words in _PARTS.items() for word in words.split()}
_FILLERS = {"in", "of", "part", "unwrapped", "wrapped", "data"}
_LOWEST, _HIGHEST = -400, 1000  # dB; the one keeps zero finite, and the other is beyond every instrument's range


@dataclass
class _Curve:
    """The columns of one S-parameter, by the part that each holds."""

    name: str
    label: str
    first: Trace
    parts: dict[str, NDArray[Any]] = field(default_factory=dict)


def as_parameters(traces: list[Trace], from_vna: bool, notes: list[str]) -> list[Trace] | None:
    """Join the columns of each S-parameter: complex where both parts are there, and else in dB or degrees.

    Return None if they make no network. A lone column in dB makes one only in the file of a VNA or a solver, since in
    a typed table it may head a gain.
    """
    curves, others = _curves(traces)
    found: list[str] = []
    joined = [(curve, _parameter(curve, found)) for curve in curves]
    usable = [(curve, trace) for curve, trace in joined if trace]
    if not any(from_vna or _is_certain(curve) for curve, _ in usable):
        return None
    notes += found
    others += [curve.first for curve, trace in joined if not trace]
    measured = [(curve, trace) for curve, trace in usable if not from_vna or _is_measured(trace)] or usable
    return _named(measured, notes) + others


def impedance_note(impedances: ArrayLike) -> str:
    """Return what must be said of ports of these impedances, in ohm; nothing if they are the usual ones."""
    # A solver's ports come out a little off, and 1 % of 50 ohm reflects only -46 dB.
    usual = np.abs(np.asarray(impedances) - PORT_IMPEDANCE).max() <= 0.01 * PORT_IMPEDANCE
    return "" if usual else "its reference impedance is not 50 ohm, and is not converted"


def is_parameter(trace: Trace) -> bool:
    """Say whether a column holds an S-parameter, or a part of one."""
    return _meaning(trace)[0] is not None


def _meaning(trace: Trace) -> tuple[str | None, str, str | None]:
    """Return a column's parameter, label and part. The first is None unless every word of its heading is known."""
    texts = trace.column.name, trace.column.unit
    labels = [match[0].strip(" -{}") for text in texts for match in _LABEL.finditer(text)]
    heading = re.sub(r"(?i)Trc? ?\d+", " ", " ".join(_LABEL.sub(" ", text) for text in texts)).replace("V/V", "ratio")
    match = _PARAMETER.search(heading)
    words = set(re.findall(r"[^\W_]+|[°%*]", _PARAMETER.sub(" ", heading, count=1).lower())) - _FILLERS
    if not words <= _WORDS.keys():
        return None, "", None
    parts = {_WORDS[word] for word in words} | ({"magnitude"} if "|" in heading else set())
    part = "complex" if trace.values.dtype.kind == "c" else next((part for part in _PARTS if part in parts), None)
    return (f"S{match[1] or match[2]}" if match and part else None), " ".join(labels), part


def _curves(traces: list[Trace]) -> tuple[list[_Curve], list[Trace]]:
    """Return the columns of each S-parameter, and those of none. A part that comes again starts another curve."""
    meanings = [_meaning(trace) for trace in traces]
    if sorted(str(part) for name, _, part in meanings if not name) == ["imaginary", "real"] and len(traces) == 2:
        meanings = [(UNNAMED, "", part) for _, _, part in meanings]
    curves: dict[tuple[str, str], list[_Curve]] = {}
    others = []
    for trace, (name, label, part) in zip(traces, meanings, strict=True):
        if not name or not part:
            others.append(trace)
            continue
        same = curves.setdefault((name, label), [])
        curve = next((one for one in same[-2:] if _has_room(one, part, trace)), None)
        if curve is None:
            same.append(curve := _Curve(name, label, trace))
        curve.parts[part] = trace.values
    found = sorted((curve for same in curves.values() for curve in same), key=lambda one: traces.index(one.first))
    # In `S21 (dB), phase (deg)` the phase can only be that of S21.
    if len(found) == 1 and len(traces) == 2 and others:
        part = meanings[traces.index(others[0])][2]
        if part in ("radian", "degree") and _has_room(found[0], part, others[0]):
            found[0].parts[part] = others[0].values
    return found, others


def _has_room(curve: _Curve, part: str, trace: Trace) -> bool:
    """Say whether a column is the other half of a curve."""
    halves = [{"real"}, {"imaginary"}], [{"dB", "linear", "magnitude"}, {"radian", "degree", "angle"}]
    held = {*curve.parts, part}
    completes = len(curve.parts) == 1 and any(held & one and held & other for one, other in halves)
    axes = curve.first.axis, trace.axis
    return completes and axes[0].column.unit == axes[1].column.unit and np.array_equal(axes[0].values, axes[1].values)


def _parameter(curve: _Curve, notes: list[str]) -> Trace | None:
    parts, unit = curve.parts, "1"
    level, angle = _decibels(curve, notes), _degrees(curve, notes)
    if "complex" in parts:
        values = parts["complex"]
    elif len(parts) == 2 and "real" in parts:
        values = parts["real"] + 1j * parts["imaginary"]
    elif level is not None and angle is not None:
        values = 10 ** (np.minimum(level, _HIGHEST) / 20) * np.exp(1j * np.radians(angle))
    elif level is not None:
        values, unit = level, "dB"
    elif angle is not None:
        values, unit = angle, "degree"
    else:
        return None
    return Trace(Column(curve.name, unit), values, curve.first.axis, note=curve.first.note)


def _decibels(curve: _Curve, notes: list[str]) -> NDArray[Any] | None:
    values = curve.parts.get("linear", curve.parts.get("magnitude"))
    if values is None:
        return curve.parts.get("dB")
    # CST heads a curve `Magnitude` whether it was plotted in dB or not.
    if (values < 0).any():
        notes.append(f"the magnitude of {curve.name} is negative, and is read as dB; head it `(dB)` to confirm")
        return values
    if "magnitude" in curve.parts and np.nanmedian(values) > 1:
        notes.append(f"the magnitude of {curve.name} is over 1, and is read as linear; head it `(linear)` or `(dB)`")
    return np.asarray(np.maximum(20 * np.log10(values), _LOWEST))


def _degrees(curve: _Curve, notes: list[str]) -> NDArray[Any] | None:
    if "radian" in curve.parts:
        return np.asarray(np.degrees(curve.parts["radian"]))
    if (values := curve.parts.get("angle")) is None:
        return curve.parts.get("degree")
    # Only degrees can step by more than a turn of radians.
    if not np.nanmax(np.abs(np.diff(values)), initial=0) > 2 * np.pi:
        small = np.nanmax(np.abs(values)) <= 2 * np.pi
        unit = "rad" if small else "deg"
        notes.append(f"the phase of {curve.name} has no unit and is read in {unit}; head it `({unit})` to confirm")
        return np.degrees(values) if small else values
    return values


def _is_certain(curve: _Curve) -> bool:
    """Say whether a typed table's curve is beyond doubt an S-parameter in a known unit."""
    if len(curve.parts) > 1 or curve.parts.keys() & {"complex", "linear"}:
        return True
    return (
        "magnitude" in curve.parts
        and 0 <= np.nanmin(curve.parts["magnitude"]) <= np.nanmax(curve.parts["magnitude"]) <= 1
    )


def _is_measured(trace: Trace) -> bool:
    values = 10 ** (trace.values / 20) if trace.column.unit == "dB" else trace.values
    return bool((np.abs(values) > UNMEASURED).any())


def _named(curves: list[tuple[_Curve, Trace]], notes: list[str]) -> list[Trace]:
    """Name the curves, with their labels where a parameter has several. A curve that is shown twice counts once."""
    latest: dict[tuple[str, str], Trace] = {}
    distinct = []
    for curve, trace in curves:
        before = latest.get((curve.name, curve.label))
        if before is None or not np.array_equal(before.values, trace.values):
            distinct.append((curve, trace))
        latest[curve.name, curve.label] = trace
    labels = Counter(name for name, _ in latest)
    names = [f"{curve.name} {curve.label}".strip() if labels[curve.name] > 1 else curve.name for curve, _ in distinct]
    for name, count in Counter(names).items():
        if count > 1 and UNNAMED not in name:
            notes.append(
                f"the file holds {count} curves of {name}; that name means the first, and the rest are numbered"
            )
    return [trace.named(name.removeprefix(UNNAMED)) for name, (_, trace) in zip(names, distinct, strict=True)]
