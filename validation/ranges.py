"""Print how often the gain's error bars hold on simulated ranges, as the Markdown table of the validation page."""

import argparse
import tempfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from chirpproc.analyses import analyse
from chirpproc.reports import warnings_of

from .simulated_range import ANTENNAS, Setup

_RINGING = "log-periodic", "dipole", "patch"
_GROUNDS = (15.0, 0.9), (8.0, 1.3), (5.0, 1.8)  # distance and height, for an echo 0.36, 1.4 and 3.9 ns late
_WALLS = (0.14, 6e-9), (0.1, 13e-9), (0.07, 21e-9), (0.05, 31e-9)


def _each(antennas: Iterable[str] = ANTENNAS, *, by_vna: bool = True, **changes: object) -> list[Setup]:
    return [Setup(name, vna).but(**changes) for name in antennas for vna in (False, True)[: 1 + by_vna]]


def _grounds(scales: tuple[float, ...] = (1,), *, stated: bool = True) -> list[Setup]:
    places = [tuple((distance, round(scale * height, 3)) for scale in scales) for distance, height in _GROUNDS]
    return [setup for one in places for setup in _each(ground=0.3, stated=stated, places=one)]


CONDITIONS = {
    "Clean": _each(),
    "Ground echo of 30 %, height not stated": _grounds(stated=False),
    "The same, one stated height": _grounds(),
    "The same, three heights": _grounds((1, 0.8, 1.2)),
    "TEM horn whose postpulse a ground echo overlaps": _each(["TEM horn"], ground=0.3, places=_GROUNDS[1:2]),
    "Phase centre 15 cm back, three distances": _each(phase_center=0.15, places=((3, 1), (4.5, 1), (7, 1))),
    "Four wall echoes of 5 to 14 %": _each(walls=_WALLS),
    "Room's tail of 10 % in energy; ringing and dispersive antennas": _each(_RINGING, room=(0.1, 14e-9)),
    "The same, five distances": _each(
        _RINGING, room=(0.1, 14e-9), places=tuple((6 + step / 4, 1) for step in range(5))
    ),
    "The same tail; pulse antennas": _each(ANTENNAS.keys() - set(_RINGING), room=(0.1, 14e-9)),
    "Steady radio signals at 0.1, 2.44 and 5.5 GHz": _each(
        by_vna=False, radio=((0.04, 1e8), (0.05, 2.44e9), (0.02, 5.5e9))
    ),
    "Radio burst at 2.44 GHz": _each(by_vna=False, radio=((0.05, 2.44e9),), burst=True),
    "Pulser wanders by 5 %, eight repeats": _each(by_vna=False, repeats=8, wander=0.05, noise=0.005),
    "Jitter of 15 ps, stated": _each(by_vna=False, jitter=15e-12, stated=True),
    "Jitter of 15 ps, not stated": _each(["IRA"], by_vna=False, jitter=15e-12),
    "Amplifier 1 dB compressed": _each(["IRA"], by_vna=False, compression=0.11),
    "IRA with a reflection of 20 % inside": _each(["IRA"], inside=(0.2, 3.5e-9)),
    "IRA 1.4 dB weak": _each(["IRA"], scale=0.85),
    "IRA with a notch of 3 dB": _each(["IRA"], notch=(0.3, 4e9, 70)),
}


@dataclass(frozen=True)
class Score:
    """One report beside the truth: errors in dB where valid, and the ``valid`` share of the antenna's band.

    ``coverage`` is by two standard uncertainties. A report is ``silently_wrong`` if it has no warning, and 3 % of its
    valid gains are off by 0.5 dB and three uncertainties, or any by 1 dB and six. ``verdict`` may be ``wrong``.
    """

    valid: float
    rms: float
    worst: float
    uncertainty: float
    coverage: float
    warned: bool
    silently_wrong: bool
    verdict: str


def score(setup: Setup, folder: Path) -> Score:
    """Simulate and analyse one measurement."""
    report = analyse(setup.write(folder)).isel(capture=0)
    frequency, valid = report["frequency"].values, report["valid"].values
    low, high = ANTENNAS[setup.antenna].band
    band = (frequency >= low) & (frequency <= high)
    error = np.abs(report["realized_gain"].values - setup.gain(frequency))[valid]
    uncertainty = report["realized_gain_uncertainty"].values[valid]
    # The simulation has no near field, so that warning excuses nothing.
    warned = any("far field" not in warning for warning in warnings_of(report.attrs))
    sound = np.abs(setup.gain(frequency) - Setup(setup.antenna).gain(frequency))[band].max() <= 1
    verdict = "wrong" if report.attrs["verdict"] == ("fail" if sound else "pass") else report.attrs["verdict"]
    if not valid.any():
        return Score(0, np.nan, 0, np.nan, np.nan, warned, silently_wrong=False, verdict=verdict)
    wrong = np.mean(error > np.maximum(3 * uncertainty, 0.5)) > 0.03 or np.any(error > np.maximum(6 * uncertainty, 1))
    figures = valid[band].mean(), np.sqrt(np.mean(error**2)), error.max(), np.median(uncertainty)
    return Score(*figures, np.mean(error <= 2 * uncertainty), warned, bool(wrong and not warned), verdict)


def row(condition: str, scores: list[Score]) -> str:
    """Return a condition's line of the table: means over its runs, the worst error of any, and counts."""
    valid, rms, uncertainty, coverage = np.nanmean(
        [[one.valid, one.rms, one.uncertainty, one.coverage] for one in scores], axis=0
    )
    verdicts = Counter(one.verdict for one in scores if one.verdict != "none")
    cells = [
        condition,
        str(len(scores)),
        f"{100 * valid:.0f}",
        *(f"{level:.2f}" for level in (rms, max(one.worst for one in scores), uncertainty)),
        f"{100 * coverage:.0f}",
        str(sum(one.warned for one in scores)),
        str(sum(one.silently_wrong for one in scores)),
        ", ".join(f"{count} {verdict}" for verdict, count in sorted(verdicts.items())),
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation.ranges", description=__doc__)
    parser.add_argument("words", nargs="?", default="", help="run only the conditions that contain these words")
    parser.add_argument("--seeds", type=int, default=2, help="draws of each antenna, instrument and geometry")
    arguments = parser.parse_args()
    headings = "Condition|Runs|Valid (%)|rms (dB)|Worst (dB)|u (dB)|Coverage (%)|Warned|Silently wrong|IRA verdicts"
    print(f"| {headings.replace('|', ' | ')} |\n{'|---' * 10}|")
    for condition, setups in CONDITIONS.items():
        if arguments.words.lower() not in condition.lower():
            continue
        runs = [setup for setup in sorted(setups, key=lambda one: one.antenna) for _ in range(arguments.seeds)]
        with tempfile.TemporaryDirectory() as folder:
            scores = [score(setup.but(seed=seed), Path(folder) / str(seed)) for seed, setup in enumerate(runs)]
        print(row(condition, scores), flush=True)


if __name__ == "__main__":
    main()
