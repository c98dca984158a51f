"""What sets a captured radar's masks: what the manifest states, and what the capture shows beyond doubt."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import Radar
from chirpproc.models.chirp import EDGE_FACTOR
from chirpproc.signal.pulse_sorting import AS_STRONG
from chirpproc.units import format_quantity

from .capture import PulseType, Train
from .manifest import EmissionManifest
from .pulse import Description, describe, key_of, warn_of_disagreement
from .pulse_entry import PulseEntry

# Under this product of sweep and width a sweep does not show in the spectrum (Newhouse 1982). Over that one it is a
# chirp beyond doubt: the RSEC's own chirp formula starts there, and a transmitter's drift stays well under it.
_SEEN_SWEEP, _CERTAIN_CHIRP = 2 / np.pi, 10
# A sweep whose phase no curve fits is still a chirp if its frequency keeps to a line within this share of it, rms. A
# jump of frequency departs from its line by 17 % or more.
_STRAIGHT = 0.05
# An edge of fewer samples than this is the receiver's, and the pulse's own is taken to be up to that many times as
# steep.
_RESOLVED_EDGE, _STEEPER = 2, 4
# Pulses off the carrier may be hops if they are this share of those on it, and within a factor of 2 in power.
_BALANCED = 0.6


class Claim(NamedTuple):
    """The fields of a `Layer` that say which wider mask its time could claim."""

    waveforms: tuple[Radar, ...] = ()
    established: bool = False
    advice: str = ""


@dataclass(frozen=True)
class Waveforms:
    """The ``stated`` types as far as the capture fills them in, and the further types that it has ``established``.

    ``measured`` and ``claims`` have an item for each type of the train. ``caveats`` are reasons that it cannot pass.
    """

    stated: list[Description[Radar]]
    established: list[Description[Radar]]
    main: Radar
    measured: list[Radar]
    claims: list[Claim]
    strays: Claim
    between: Claim
    chips_unknown: bool
    caveats: tuple[str, ...]


def waveforms_of(train: Train, manifest: EmissionManifest, warnings: Warnings) -> Waveforms:
    entries, name = manifest.pulses or (PulseEntry(),), train.recording.entry.file
    kinds = {kind.entry: kind for kind in train.types if kind.entry is not None}
    stated, caveats = [], []
    carrier = _metrics(train.main, train, entries[train.main.entry or 0])["carrier"]
    for number, entry in enumerate(entries):
        key = key_of(manifest, number)
        if kind := kinds.get(number):
            _warn_of_shape(kind, train, entry, key, warnings)
            stated.append(describe(entry, _beyond_doubt(kind, train, entry), key, manifest))
            warn_of_disagreement(stated[-1], _metrics(kind, train, entry), 1 / train.recording.rate, warnings)
        else:
            stated.append(describe(entry, {"carrier": carrier}, key, manifest))
            if not any(abs(kind.median("width") / stated[-1].radar.width - 1) < 0.25 for kind in train.types):
                caveats.append(f"the capture holds no pulses of `{key}`, which are not judged")
    main = stated[train.main.entry or 0].radar

    measured, claims, established, unlisted = [], [], [], train.others
    for kind in train.types:
        entry = PulseEntry() if kind.entry is None else entries[kind.entry]
        metrics = _metrics(kind, train, entry)
        measured.append(describe(PulseEntry(chips=entry.chips), metrics, "pulse", manifest).radar)
        if kind.entry is not None:
            claims.append(_possible(kind, train, entry, stated[kind.entry].radar, measured[-1]))
            continue
        given = PulseEntry.model_construct(carrier=main.carrier, peak_power=main.peak_power)
        found = describe(given, _beyond_doubt(kind, train, given), "", manifest)
        if _is_established(kind, train, entries):
            established.append(found)
            claims.append(Claim((found.radar,), True))
        elif kind.group.power >= AS_STRONG * train.main.group.power:
            unlisted += kind.group.members.size
            advice = f"pulses of {format_quantity(found.radar.width, 's', 3)} would meet a mask of their own"
            claims.append(Claim((found.radar,), False, f"{advice}; if they are the radar's, list them under `pulse`"))
        else:
            claims.append(Claim())
    if unlisted:
        message = f"{unlisted} pulse(s) of another width or carrier are judged too; list the radar's own under `pulse`"
        warnings.add(message, name)
    if established:
        claims[0] = Claim((main, *claims[0].waveforms), not claims[0].waveforms, claims[0].advice)
    every = (main, *(one.radar for one in established)) if established else ()
    between = Claim(
        every, False, "the excess is allowed to one of the pulse types, but not to all; list them under `pulse`"
    )
    chips_unknown = any(kind.median("coded") > 0.5 and not entries[number].chips for number, kind in kinds.items())
    strays = _hops(train, main, entries[train.main.entry or 0])
    between = strays if strays.waveforms and train.cut.size else between
    return Waveforms(stated, established, main, measured, claims, strays, between, chips_unknown, tuple(caveats))


def _metrics(kind: PulseType, train: Train, entry: PulseEntry) -> dict[str, float]:
    """Return a type's measured metrics under the names of ``Radar``."""
    recording, chips = train.recording, entry.chips or 1
    width, rise, fall = (kind.median(field) for field in ("width", "rise", "fall"))
    sweep = kind.median("curved_sweep") or kind.median("chirp_rate") * (width + EDGE_FACTOR * (rise + fall) / 2)
    chirped = abs(sweep) * width > _SEEN_SWEEP and kind.median("coded") <= 0.5 and chips == 1
    offset, hops = kind.median("frequency"), 0.0
    if kind.group.hop_range:
        # The outlines have every pulse's frequency, but the shapes have the better one where they have every pulse.
        offsets = np.array([shape.frequency for shape in kind.strong_shapes])
        hops, rough = kind.group.hop_range * recording.rate, train.outlines.frequency[kind.group.members[kind.measured]]
        offset = (kind.group.carrier - float(np.median(rough))) * recording.rate + float(
            np.median([shape.frequency for shape in kind.shapes])
        )
        if offsets.size == kind.group.strong.size:
            offset, hops = (offsets.min() + offsets.max()) / 2, float(np.ptp(offsets))
    # A rounded pulse can have longer edges than any trapezoid of its width.
    shrink = min(1.0, 2 * width / chips / (EDGE_FACTOR * (rise + fall)))
    metrics = {
        "carrier": (recording.center or 0) + offset,
        "width": width,
        "rise": shrink * rise,
        "fall": shrink * fall,
        "sweep": sweep if chirped else 0.0,
        "hop_range": hops,
        "repetition_rate": kind.rate,
    }
    return {key: float(value) for key, value in metrics.items() if np.isfinite(value)}


def _beyond_doubt(kind: PulseType, train: Train, entry: PulseEntry) -> dict[str, float]:
    metrics = _metrics(kind, train, entry)
    sweep = abs(metrics["sweep"])
    orderly = kind.is_orderly or kind.median("frequency_error") < _STRAIGHT * sweep
    certain = orderly and sweep * metrics["width"] > _CERTAIN_CHIRP
    return metrics if certain or entry.states_chirp or entry.chirp_direction else metrics | {"sweep": 0.0}


def _unresolved(kind: PulseType, train: Train) -> list[str]:
    samples = train.recording.rate * train.recording.share
    return [edge for edge in ("rise", "fall") if kind.median(edge) * samples < _RESOLVED_EDGE]


def _warn_of_shape(kind: PulseType, train: Train, entry: PulseEntry, key: str, warnings: Warnings) -> None:
    name = train.recording.entry.file
    if entry.chips is None and kind.median("coded") > 0.5:
        warnings.add(f"the pulse is phase coded; give `{key}.chips`, or masks and theory take it for a plain one", name)
    elif (entry.chips or 1) == 1 and not kind.is_orderly:
        error = f"{kind.median('phase_error'):.2g} rad rms"
        warnings.add(f"the phase departs from a linear chirp by {error}, so theory describes it only roughly", name)
    if _unresolved(kind, train) and None in (entry.rise, entry.fall):
        warnings.add("an edge lasts under 2 samples and may be steeper than measured; give `rise` and `fall`", name)


def _possible(kind: PulseType, train: Train, entry: PulseEntry, used: Radar, measured: Radar) -> Claim:
    """Return what a stated type may be, where neither the manifest nor the capture settles it."""
    possible, advice = used, []
    if measured.sweep and not used.sweep and not entry.states_chirp:
        # The line through a bent sweep falls short of its ends by about this much.
        bend = 0.0 if kind.is_orderly else 2 * np.sqrt(5) * kind.median("frequency_error")
        possible = replace(possible, sweep=min(abs(measured.sweep) + bend, measured.carrier))
        sweep = format_quantity(abs(measured.sweep), "Hz", 3)
        advice.append(f"a sweep of {sweep} may be drift, which earns no wider mask; give `chirp_bandwidth`, or 0 Hz")
    if edges := [edge for edge in _unresolved(kind, train) if getattr(entry, edge) is None]:
        possible = replace(possible, **{edge: getattr(used, edge) / _STEEPER for edge in edges})
        advice.append("an edge may be steeper than the capture shows, and its mask wider; give `rise` and `fall`")
    return Claim((possible,), False, "; ".join(advice)) if advice else Claim()


def _is_established(kind: PulseType, train: Train, entries: tuple[PulseEntry, ...]) -> bool:
    """A further type is the radar's beyond doubt if it recurs at full power, and the manifest states no width."""
    strong = kind.group.power >= AS_STRONG * train.main.group.power and kind.group.strong.size > 1
    known = not _unresolved(kind, train) and kind.median("coded") <= 0.5
    return strong and known and not any(entry.width for entry in entries)


def _hops(train: Train, main: Radar, entry: PulseEntry) -> Claim:
    """Return the hopping that strays may be, if they are about as many and as strong as the pulses on the carrier.

    A pulse that the record cuts may be one more hop.
    """
    group, outlines = train.main.group, train.outlines
    alike = [one for one in train.strays if 0.5 < one.power / group.power < 2]
    at, half_band = float(train.recording.hertz(np.array(group.carrier))), group.half_band * train.recording.rate
    off = np.abs(outlines.frequency[train.cut] - group.carrier) > group.half_band
    many = off.sum() + sum(one.strong.size for one in alike) >= _BALANCED * group.strong.size
    # Pulses to one side of those on a stated carrier are astray, however many: it would be the middle of any hops.
    sides = {one.carrier > group.carrier for one in alike}
    balanced = many and (entry.carrier is None or len(sides) > 1 or abs(main.carrier - at) > half_band)
    if entry.hop_range is not None or not (balanced or main.hop_range):
        return Claim()
    offsets = np.append([one.carrier for one in alike if balanced], outlines.frequency[train.cut])
    carriers = [main.carrier - main.hop_range / 2, main.carrier + main.hop_range / 2, *train.recording.hertz(offsets)]
    advice = "pulses come on several carriers, which need not be hopping; if it is, give `carrier` and `hop_range`"
    with suppress(ValueError):
        hopping = replace(main, carrier=(min(carriers) + max(carriers)) / 2, hop_range=float(np.ptp(carriers)))
        return Claim((hopping,), False, advice)
    return Claim()
