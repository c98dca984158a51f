"""NTIA's Radar Spectrum Engineering Criteria, as its compliance tool of February 2019 applies them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal, get_args

from chirpproc.models.chirp import Chirp

from .limit import Limit
from .radar import RadarMask, widest_limit

Criterion = Literal["A", "B", "C", "D", "E"]
Edition = Literal["legacy", "fy2020"]
Use = Literal["fixed", "mobile", "portable", "expendable", "wind-profiler"]

SOURCE = "NTIA Radar Spectrum Engineering Criteria, {edition} edition, as in NTIA's compliance tool of February 2019"
LEAST_FLOOR = 60.0
# K, a, and the slopes of the legacy and fy2020 editions.
_CONSTANTS = {
    "A": (7.6, 0.065, 20, 20),
    "B": (7.6, 0.065, 20, 30),
    "C": (6.2, 0.105, 20, 30),
    "D": (6.2, 0.105, 40, 40),
    "E": (6.2, 0.105, 40, 40),
}
# The -40 dB bandwidth of an unmodulated carrier, as a share of its frequency.
CW_BANDWIDTH = 3e-4
_CW_FLOORS = {"A": 60.0, "B": 60.0, "C": 60.0, "D": 80.0}


@dataclass(frozen=True)
class Radar:
    """One pulse type of a radar, as its datasheet gives it.

    Parameters
    ----------
    carrier : float
        Frequency in Hz; with hopping, the middle of the hop range.
    width : float
        Width in s at 50 % voltage.
    rise, fall : float
        Edges in s from 10 to 90 % voltage.
    sweep : float
        Chirp bandwidth in Hz over the pulse's base, negative for a down chirp.
    chips : int
        Number of chips into which a phase code divides the width, each with these edges.
    hop_range : float
        From the lowest carrier to the highest, in Hz.
    peak_power : float, optional
        In W.
    repetition_rate : float, optional
        PRF in Hz.

    Raises
    ------
    ValueError
        If no pulse can have these values.
    """

    carrier: float
    width: float
    rise: float
    fall: float
    sweep: float = 0.0
    chips: int = 1
    hop_range: float = 0.0
    peak_power: float | None = None
    repetition_rate: float | None = None

    def __post_init__(self) -> None:
        if self.chips < 1 or self.hop_range < 0 or self.carrier <= 0:
            raise ValueError("the carrier and the number of chips must be positive, and the hop range not negative")
        if self.chips > 1 and self.sweep:
            raise ValueError("a pulse has either a phase code or a chirp, not both")
        if abs(self.pulse.sweep) + self.hop_range >= 2 * self.carrier:
            raise ValueError("the chirp or the hops reach below zero frequency")
        if (self.repetition_rate or 0) * self.width >= 1:
            raise ValueError("the pulse is longer than the time from one pulse to the next")

    @property
    def pulse(self) -> Chirp:
        """The pulse, or one chip of it."""
        return Chirp.from_datasheet(self.width / self.chips, self.rise, self.fall, self.sweep)

    @property
    def widest_resolution(self) -> float:
        """The customary most for a measurement bandwidth in Hz: 1 / t, or sqrt(Bc / t) for a chirp."""
        return max(self.chips / self.width, math.sqrt(abs(self.sweep) / self.width))


@dataclass(frozen=True)
class ContinuousRadar:
    """A CW, phase-coded CW or FMCW radar.

    Parameters
    ----------
    carrier : float
        Frequency in Hz; for FMCW, the middle of the FM extent.
    sweep : float
        The FM extent in Hz, from the lowest frequency to the highest; 0 for CW.
    peak_power : float, optional
        In W.

    Raises
    ------
    ValueError
        If the emission would reach below zero frequency.
    """

    carrier: float
    sweep: float = 0.0
    peak_power: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.sweep < 2 * self.carrier:
            raise ValueError("the FM extent is negative, or reaches below zero frequency")


Transmission = Radar | ContinuousRadar


def suggest_criteria(
    carrier: float, peak_power: float | None = None, use: Use | None = None, pulsed: bool = True
) -> list[Criterion]:
    """Return each RSEC criterion that can apply to a radar, given what is known of it.

    Parameters
    ----------
    carrier : float
        Frequency in Hz.
    peak_power : float, optional
        In W.
    use : {"fixed", "mobile", "portable", "expendable", "wind-profiler"}, optional
        How the radar is deployed.
    pulsed : bool
        Criterion A ends at 1 kW for a pulsed radar, and at 40 W for any other.

    Returns
    -------
    list of str
        The letters in alphabetical order; one alone if the facts settle it.

    References
    ----------
    NTIA (2019), RSEC compliance tool.
    """
    powers = (1.0, 1e4, 1e6) if peak_power is None else (peak_power,)
    uses = (use,) if use else get_args(Use)
    return sorted({_criterion(carrier, power, use, pulsed) for power, use in product(powers, uses)})


def _criterion(carrier: float, power: float, use: Use, pulsed: bool) -> Criterion:
    crowded = 2.7e9 <= carrier <= 2.9e9
    if power <= (1e3 if pulsed else 40) or carrier > 40e9 or use in ("portable", "expendable"):
        return "D" if crowded else "A"
    if 1e3 < power <= 1e5 and carrier >= 2.9e9:
        return "B"
    if crowded and use == "fixed":
        return "D"
    return "E" if use == "wind-profiler" and abs(carrier - 449e6) <= 1e6 else "C"


def spectral_level(radar: Radar) -> float | None:
    """Return the greatest power in 1 kHz, Pt = Pp + 20 log10(N t) + 10 log10(PRF) - PG - 90, with t in us.

    The processing gain PG is 10 log10 of N for a code of N chips, and of Bc tb for a chirp.

    Parameters
    ----------
    radar : Radar
        The waveform and its peak power.

    Returns
    -------
    float or None
        Pt in dBm/kHz; None if the peak power or the PRF is unknown.

    References
    ----------
    NTIA (2019), RSEC compliance tool.
    """
    if not (radar.peak_power and radar.repetition_rate):
        return None
    gain = max(abs(radar.sweep) * radar.pulse.base_width, radar.chips)
    return 10 * math.log10(1e3 * radar.peak_power * (1e6 * radar.width) ** 2 * radar.repetition_rate / gain) - 90


def rsec_mask(
    radar: Transmission, criterion: Criterion, edition: Edition, floor: float | None = None
) -> tuple[RadarMask, list[str]]:
    """Return the RSEC mask of one waveform.

    The -40 dB bandwidth is K / sqrt(t tr) for a plain pulse, at most 64 / t; K / sqrt(t tr) + 2 (Bc + a / tr) for a
    chirp in the legacy edition; and 0.0003 F0 plus the FM extent for CW and FMCW. Hopping adds its range. For a phase
    code t and tr are the chip's.

    Parameters
    ----------
    radar : Radar or ContinuousRadar
        The waveform and its peak power.
    criterion : {"A", "B", "C", "D", "E"}
        The group of radars whose rules apply.
    edition : {"legacy", "fy2020"}
        The text of the criteria.
    floor : float, optional
        Depth in dB under the peak, in place of the criterion's own.

    Returns
    -------
    mask : RadarMask
    notes : list of str
        Any rule that did not apply as usual.

    Raises
    ------
    ValueError
        If the criterion gives this waveform no bandwidth, or no floor from what is known.

    References
    ----------
    NTIA (2019), RSEC compliance tool; MIL-STD-469B, table V.
    """
    constant, edge_constant, *slopes = _CONSTANTS[criterion]
    if isinstance(radar, ContinuousRadar):
        floor = _CW_FLOORS.get(criterion) if floor is None else floor
        if floor is None:
            raise ValueError(f"criterion {criterion} has no floor for a radar without pulses, so `floor` must be given")
        return RadarMask(
            radar.carrier, CW_BANDWIDTH * radar.carrier + radar.sweep, slopes[edition == "fy2020"], floor
        ), []
    width, edge, sweep = radar.pulse.width, min(radar.rise, radar.fall), abs(radar.sweep)
    capped = not (sweep or radar.hop_range or criterion == "D")
    if not (edge or capped):
        raise ValueError(f"criterion {criterion} has no bandwidth for this pulse with a vertical edge")
    notes, hops = [], radar.hop_range
    bandwidth = constant / math.sqrt(width * edge) if edge else math.inf
    if capped:
        bandwidth = min(bandwidth, 64 / width)
    elif sweep:
        bandwidth += 2 * (sweep + edge_constant / edge)
        if edition == "fy2020":
            if revised := _revised_bandwidth(radar.pulse):
                bandwidth = revised
            else:
                notes.append(
                    "the fy2020 bandwidth needs Bc tb > 10 and Bc min(dr, df) > 0.1, so the legacy one is used"
                )
        if hops and (criterion == "E" or (criterion, edition) == ("A", "fy2020")):
            notes.append(f"criterion {criterion} allows a chirp no further width for hopping")
            hops = 0.0
    floor = _floor(radar, criterion) if floor is None else floor
    return RadarMask(radar.carrier, bandwidth + hops, slopes[edition == "fy2020"], floor, hops), notes


def rsec_limit(
    waveforms: Sequence[Transmission],
    criterion: Criterion | None,
    edition: Edition,
    use: Use | None = None,
    floor: float | None = None,
) -> tuple[Limit, RadarMask, list[str]]:
    """Return the RSEC limit of a radar with one waveform or several.

    No source gives the mask for several. The rule here is the widest of their masks, each about its own carrier, with
    the deepest of their floors: a floor is counted from the spectrum's peak, which the waveform of highest Pt sets.

    Parameters
    ----------
    waveforms : sequence of Radar or ContinuousRadar
        Each of the radar's pulse types, or its CW.
    criterion : {"A", "B", "C", "D", "E"} or None
        None takes the one that the radar's frequency, power and use leave.
    edition : {"legacy", "fy2020"}
        The text of the criteria.
    use : str, optional
        As for `suggest_criteria`.
    floor : float, optional
        Depth in dB under the peak, in place of the criterion's own.

    Returns
    -------
    limit : Limit
        What the level must stay under.
    mask : RadarMask
        The widest of the masks.
    notes : list of str
        Any rule that did not apply as usual.

    Raises
    ------
    ValueError
        If there is no waveform, or the criterion, a bandwidth or the floor is left open.
    """
    if not waveforms:
        raise ValueError("an RSEC mask needs the `width`, `rise` and `fall` of a `pulse`, or its `waveform`")
    strongest = max(waveforms, key=lambda one: one.peak_power or 0)
    suggested = suggest_criteria(strongest.carrier, strongest.peak_power, use, isinstance(strongest, Radar))
    listed = " or ".join(suggested)
    if criterion is None and len(suggested) > 1:
        raise ValueError(f"criterion {listed} may apply; give `criterion`, or the radar's `use` and `peak_power`")
    criterion = criterion or suggested[0]
    notes = [] if criterion in suggested else [f"the radar's frequency, power and use suggest criterion {listed}"]
    masks, caveats = [], set()
    for one in waveforms:
        unknown = floor is None and criterion in "BCE" and isinstance(one, Radar) and spectral_level(one) is None
        if unknown:
            caveats.add(f"the floor may be deeper than {LEAST_FLOOR:g} dB; give `peak_power` and `repetition_rate`")
        mask, unusual = rsec_mask(one, criterion, edition, LEAST_FLOOR if unknown else floor)
        masks.append(mask)
        notes += unusual
    if floor is not None and (criterion != "A" or isinstance(strongest, ContinuousRadar)):
        notes.append("`floor` replaces the criterion's own")
    masks = [replace(mask, floor=max(mask.floor for mask in masks)) for mask in masks]
    source = SOURCE.format(edition=edition) + f"; the radar's data suggest criterion {listed}"
    if len(masks) > 1:
        source += f"; the widest of the masks of {len(masks)} pulse types, which is chirpproc's own rule"
    limit = widest_limit(masks, f"RSEC {criterion} ({edition})", source, tuple(caveats))
    return limit, max(masks, key=lambda mask: mask.bandwidth), notes


def _revised_bandwidth(pulse: Chirp) -> float | None:
    """Return 1.5 [Bc + sqrt(pi) ln(Bc tb)^0.53 (min(b) + max(b))] where it holds."""
    sweep, base, rise, fall = abs(pulse.sweep), pulse.base_width, pulse.rise, pulse.fall
    if sweep * base <= 10 or sweep * min(rise, fall) <= 0.1:
        return None
    b = [(base * rise) ** -0.5, (base * fall) ** -0.5, (base * rise * fall) ** (-1 / 3)]
    return float(1.5 * (sweep + math.sqrt(math.pi) * math.log(sweep * base) ** 0.53 * (min(b) + max(b))))


def _floor(radar: Radar, criterion: Criterion) -> float:
    if criterion == "D":
        return 80.0
    if criterion == "A":
        raise ValueError("criterion A has two rules for its floor, so `floor` must be given")
    level = spectral_level(radar)
    if level is None:
        raise ValueError(f"the floor of criterion {criterion} needs the peak power and the repetition rate")
    return max(LEAST_FLOOR, level + 30)
