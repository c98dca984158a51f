"""NTIA's Radar Spectrum Engineering Criteria, as its compliance tool of February 2019 applies them."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Literal, get_args

from chirpproc.models.chirp import Chirp

from .radar import RadarMask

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


@dataclass(frozen=True)
class Radar:
    """A radar's datasheet in SI units: ``width`` at 50 % voltage, edges from 10 to 90 %, ``peak_power`` in W.

    ``sweep`` is negative for a down chirp. A phase code divides the width into ``chips``, each with these edges.
    With hopping, ``carrier`` is the middle of the ``hop_range``.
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


def suggest_criteria(carrier: float, peak_power: float | None = None, use: Use | None = None) -> list[Criterion]:
    """Return each criterion that can apply to a pulsed radar, given what is known of its power (W) and use."""
    powers = (1e2, 1e4, 1e6) if peak_power is None else (peak_power,)
    return sorted({_criterion(carrier, *case) for case in product(powers, (use,) if use else get_args(Use))})


def _criterion(carrier: float, power: float, use: Use) -> Criterion:
    crowded = 2.7e9 <= carrier <= 2.9e9
    if power <= 1e3 or carrier > 40e9 or use in ("portable", "expendable"):
        return "D" if crowded else "A"
    if power <= 1e5 and carrier >= 2.9e9:
        return "B"
    if crowded and use == "fixed":
        return "D"
    return "E" if use == "wind-profiler" and abs(carrier - 449e6) <= 1e6 else "C"


def spectral_level(radar: Radar) -> float | None:
    """Return Pt = Pp + 20 log10(N t) + 10 log10(PRR) - PG - 90 in dBm/kHz, with t in us; None if Pp or PRR is unknown.

    The processing gain PG is 10 log10 of N for a code, and of Bc tb for a chirp.
    """
    if not (radar.peak_power and radar.repetition_rate):
        return None
    gain = max(abs(radar.sweep) * radar.pulse.base_width, radar.chips)
    return 10 * math.log10(1e3 * radar.peak_power * (1e6 * radar.width) ** 2 * radar.repetition_rate / gain) - 90


def rsec_mask(
    radar: Radar, criterion: Criterion, edition: Edition, floor: float | None = None
) -> tuple[RadarMask, list[str]]:
    """Return the mask, and notes on any rule that did not apply as usual. ``floor`` (dB) replaces the criterion's."""
    constant, edge_constant, *slopes = _CONSTANTS[criterion]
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
