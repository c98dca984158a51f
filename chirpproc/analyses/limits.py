"""A manifest's masks as limits."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Real
from ..errors import InputError
from ..manifests.base import Manifest
from ..manifests.masks import MaskEntry
from ..masks import Limit, Piecewise, Radar, RadarMask, european_limits, fcc_limits, rsec
from ..readers.mask_table import read_mask_table
from .cautions import Cautions


@dataclass(frozen=True)
class Subject:
    """What masks need to know of an emitter: the frequency (Hz) at which it is ``strongest``, and its carrier or 0."""

    strongest: float
    carrier: float
    radar: Radar | None = None


@dataclass(frozen=True)
class Requirement:
    """A limit, and the radar mask that it stands for, if it is one."""

    limit: Limit
    radar_mask: RadarMask | None = None


def requirements(
    entries: tuple[MaskEntry, ...], subject: Subject, manifest: Manifest, cautions: Cautions
) -> list[Requirement]:
    """Return the limits in manifest order. An ultra-wideband mask is several."""
    found = []
    for number, entry in enumerate(entries, 1):
        try:
            parts = _TYPES[entry.type](entry, subject, manifest, cautions)
        except InputError:
            raise
        except ValueError as error:
            place = manifest.locate(entry.file) if entry.file else manifest.path
            raise InputError(place, f"`masks[{number}]`: {error}", "Correct the mask or the pulse") from error
        if entry.band:
            parts = [Requirement(part.limit.within(*entry.band)) for part in parts]
            parts = [part for part in parts if part.limit.needed]
        if not parts:
            cause = f"`masks[{number}]` sets no limit for this emitter and `band`"
            raise InputError(manifest.path, cause, "Choose other `limits`, or a wider `band`")
        for part in parts:
            name = part.limit.name if len(parts) > 1 or not entry.name else ""
            found.append(replace(part, limit=replace(part.limit, name=": ".join(filter(None, (entry.name, name))))))
    return found


def _rsec(entry: MaskEntry, subject: Subject, manifest: Manifest, cautions: Cautions) -> list[Requirement]:
    radar = subject.radar
    if radar is None or entry.edition is None:
        raise ValueError("an RSEC mask needs the `width`, `rise` and `fall` of a `pulse`")
    suggested = rsec.suggest_criteria(radar.carrier, radar.peak_power, entry.use)
    listed = " or ".join(suggested)
    if entry.criterion is None and len(suggested) > 1:
        raise ValueError(f"criterion {listed} may apply; give `criterion`, or the radar's `use` and `peak_power`")
    criterion = entry.criterion or suggested[0]
    name = f"RSEC {criterion} ({entry.edition})"
    if criterion not in suggested:
        cautions.add(f"the radar's frequency, power and use suggest criterion {listed}", name)
    floor, reservations = entry.floor, []
    if floor is None and criterion in "BCE" and rsec.spectral_level(radar) is None:
        floor = rsec.LEAST_FLOOR
        reservations.append(f"the floor may be deeper than {floor:g} dB; give `peak_power` and `repetition_rate`")
    mask, notes = rsec.rsec_mask(radar, criterion, entry.edition, floor)
    if entry.floor is not None and criterion != "A":
        notes.append("`floor` replaces the criterion's own")
    for note in notes:
        cautions.add(note, name)
    source = rsec.SOURCE.format(edition=entry.edition) + f"; the radar's data suggest criterion {listed}"
    return [Requirement(mask.limit(name, source, tuple(reservations)), mask)]


def _radar(entry: MaskEntry, subject: Subject, manifest: Manifest, cautions: Cautions) -> list[Requirement]:
    mask = RadarMask(subject.carrier, entry.bandwidth or 0, entry.slope or 0, entry.floor or 0)
    return [Requirement(mask.limit("Radar mask", "the manifest"), mask)]


def _table(entry: MaskEntry, subject: Subject, manifest: Manifest, cautions: Cautions) -> list[Requirement]:
    name = entry.file or ""
    table = read_mask_table(manifest.locate(name), entry.frequency_unit, entry.unit)
    pieces = Piecewise(table.frequency.tolist(), table.level.tolist(), entry.interpolation == "log")
    offsets = table.offsets if entry.offset is None else entry.offset
    if offsets and not subject.carrier:
        raise ValueError("its frequencies are offsets, and an impulse has no carrier to count them from")
    origin, mirrored = subject.carrier if offsets else 0.0, offsets and table.frequency[0] >= 0
    ends = table.frequency[[0, -1]]
    bands = [origin + side for side in ([-ends[::-1], ends] if mirrored else [ends])]

    def level(frequency: Real) -> Real:
        return pieces(np.abs(frequency - origin) if mirrored else frequency - origin)

    quantity = table.unit.quantity
    if quantity == "relative" and (table.level.min() >= 0 or entry.rbw or entry.detector):
        raise ValueError("a mask in dB is relative to the peak: it has levels under 0 dB, and no `rbw` or `detector`")
    needed = tuple((max(float(low), 0.0), float(high)) for low, high in bands)
    bandwidth = entry.rbw or table.unit.bandwidth
    return [Requirement(Limit(name, name, level, needed, quantity, bandwidth, entry.detector, entry.distance))]


def _ultra_wideband(entry: MaskEntry, subject: Subject, manifest: Manifest, cautions: Cautions) -> list[Requirement]:
    limits = fcc_limits(entry.section, subject.strongest) if entry.section else european_limits()
    return [Requirement(limits[name]) for name in dict.fromkeys(entry.limits or limits) if name in limits]


_TYPES = {"rsec": _rsec, "radar": _radar, "table": _table, "fcc-uwb": _ultra_wideband, "eu-uwb": _ultra_wideband}
