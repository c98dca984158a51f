"""Which of a capture's pulses are the radar's. Lengths are in samples and frequencies in cycles a sample."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Mask
from chirpproc.signal.pulse_sorting import AS_STRONG, LIKE, Outlines, channels, hop_limits, like_pulses
from chirpproc.signal.streams import Indices

# Pulses are on one carrier within this many times their resolution of it, which is about their main lobe or 5 % of
# their sweep. A stated carrier may be that many lobes off, since a datasheet's is nominal: it is then still within the
# top of the pulse's mask.
_ONE_CARRIER, _NOMINAL_LOBES = 2, 10
# But it is off by no more than this share of the sampled band, and by these shares of a chirp's sweep: the first where
# some pulses are as near, since two stations' pulses that overlap look like one wide sweep.
_MOST_NOMINAL, _NOMINAL_SWEEPS = 0.1, (0.1, 1.0)


@dataclass(frozen=True)
class Sought:
    """What a manifest states of a pulse type, and None for what it does not. ``slack`` is the clocks' error."""

    carrier: float | None
    length: float | None
    sweep: float | None
    hop_range: float | None
    slack: float


@dataclass(frozen=True, eq=False)
class Group:
    """Like pulses on one carrier, or hopping over a range about it. The metrics are those of the ``strong`` members.

    Groups of one ``family`` differ only in their carrier.
    """

    members: Indices
    strong: Indices
    family: int
    carrier: float
    hop_range: float
    length: float
    sweep: float
    power: float

    @property
    def energy(self) -> float:
        return self.strong.size * self.length * self.power

    @property
    def half_band(self) -> float:
        return (self.hop_range + abs(self.sweep)) / 2 + 1 / self.length

    def is_at(self, sought: Sought, sweeps: float) -> bool:
        """Say whether it is on the stated carrier, give or take so many times its ``sweeps``."""
        reach = max(self.hop_range, sought.hop_range or 0) / 2 + sweeps * abs(self.sweep) + sought.slack
        reach += min(_NOMINAL_LOBES / self.length, _MOST_NOMINAL)
        return sought.carrier is None or abs(self.carrier - sought.carrier) <= reach

    def shares_band(self, other: "Group") -> bool:
        return abs(self.carrier - other.carrier) <= max(self.half_band, other.half_band)

    def is_as_long(self, sought: Sought) -> bool:
        return sought.length is None or abs(self.length - sought.length) <= LIKE * sought.length + 4


def group_pulses(outlines: Outlines, usable: Mask, sought: Sequence[Sought]) -> list[Group]:
    """Sort the ``usable`` pulses by width and sweep, and then by carrier."""
    groups = []
    for family, like in enumerate(like_pulses(outlines, usable)):
        frequency, strong = outlines.frequency[like], _strong(outlines, like)
        resolution, length = (float(np.median(one[strong])) for one in (outlines.resolution, outlines.length))
        its = [one for one in sought if len(sought) == 1 or abs(length / (one.length or length) - 1) <= LIKE]
        stated = max((one.hop_range for one in its if one.hop_range is not None), default=None)
        carriers = [one.carrier for one in its if one.carrier is not None]
        reach = _ONE_CARRIER * resolution
        limits = hop_limits(outlines.frequency[strong], resolution) if stated is None and len(carriers) < 2 else None
        if limits:
            hopping = (frequency >= limits[0] - reach) & (frequency <= limits[1] + reach)
            groups.append(_group(outlines, like[hopping], family, limits))
            like, frequency = like[~hopping], frequency[~hopping]
        for channel in channels(frequency, reach + (stated or 0) / 2, carriers if stated else ()):
            hops = outlines.frequency[_strong(outlines, like[channel])]
            groups.append(_group(outlines, like[channel], family, (hops.min(), hops.max()) if stated else None))
    return groups


def _strong(outlines: Outlines, members: Indices) -> Indices:
    return members.compress(outlines.power[members] >= AS_STRONG * outlines.power[members].max())


def _group(outlines: Outlines, members: Indices, family: int, hops: tuple[float, float] | None) -> Group:
    strong = _strong(outlines, members)
    frequency, length, sweep, power = (
        float(np.median(one[strong])) for one in (outlines.frequency, outlines.length, outlines.sweep, outlines.power)
    )
    low, high = hops or (frequency, frequency)
    return Group(members, strong, family, (low + high) / 2, high - low, length, sweep, power)


def match_types(groups: list[Group], sought: Sequence[Sought]) -> list[Group | None]:
    """Return the group that each stated type is, or None. If none is as long as stated, the first takes the nearest."""
    matched: list[Group | None] = []
    for one in sought:
        alike = _at_carrier([group for group in groups if group.is_as_long(one)], one)
        # Of a list's types, the others are sought where the first was found.
        if one.carrier is None and (first := next(filter(None, matched), None)):
            alike = [group for group in alike if group.shares_band(first)]
        matched.append(_best([group for group in alike if group not in matched] or alike, one))
    if not any(matched) and (strong := _strongest(_at_carrier(groups, sought[0]), sought[0])):
        matched[0] = min(strong, key=lambda group: abs(np.log(group.length / (sought[0].length or 1))))
    return matched


def _at_carrier(groups: list[Group], sought: Sought) -> list[Group]:
    near, far = ([group for group in groups if group.is_at(sought, sweeps)] for sweeps in _NOMINAL_SWEEPS)
    return near or far


def _best(groups: list[Group], sought: Sought) -> Group | None:
    """Return the commonest of the strong groups, and of two the longer; first of those that sweep as stated."""

    def merit(group: Group) -> tuple[bool, int, float]:
        sweep = group.sweep if sought.sweep is None else sought.sweep
        return abs(group.sweep - sweep) <= LIKE * abs(sweep) + 4 / group.length, group.strong.size, group.length

    return max(_strongest(groups, sought), key=merit, default=None)


def _strongest(groups: list[Group], sought: Sought) -> list[Group]:
    """Return the strong groups in the band that has the most energy, or in that nearest to a stated carrier."""
    if not groups:
        return []
    most = max(groups, key=lambda group: group.energy)
    if (carrier := sought.carrier) is not None:
        strong = [group for group in groups if group.power >= AS_STRONG * most.power]
        most = min(strong, key=lambda group: (max(abs(group.carrier - carrier) - group.half_band, 0), -group.energy))
    return [group for group in groups if group.shares_band(most) and group.power >= AS_STRONG * most.power]
