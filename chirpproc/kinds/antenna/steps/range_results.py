"""What a report says of the range: dropped pulses, positions, the phase centre, and what the budget leaves out."""

import numpy as np

from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.uncertainty import StatedUncertainty
from chirpproc.signal.antenna import decibels

from .gates import Gating
from .near_field import NEAR_FIELD
from .response import Response
from .results import Variables


def range_results(response: Response, gating: Gating, results: Variables, main: int) -> Variables:
    """Return the variables of dropped pulses and of positions, where there are any."""
    variables = _positions(response, results) | _phase_center(response, results, main)
    if dropped := [(index, pulse) for index, gated in enumerate(gating.received) for pulse in gated.dropped]:
        variables |= {
            "dropped_capture": np.array([index for index, _ in dropped], np.int32),
            "dropped_delay": [pulse.delay for _, pulse in dropped],
            "dropped_size": [pulse.size for _, pulse in dropped],
            "dropped_origin": [pulse.origin.value for _, pulse in dropped],
        }
    return variables


def _positions(response: Response, results: Variables) -> Variables:
    """A position's gain is the one that its capture would have if it were the only position."""
    kept, rows = response.axis.reported, []
    for index, combination in response.spectra.combinations.items():
        if index >= len(response.received):
            continue
        gain, valid = results["realized_gain"][index], results["valid"][index]
        before, after = (
            gain + response.powers[index, index] * decibels(one[:, kept])
            for one in (combination.before, combination.after)
        )
        for number, position in enumerate(combination.positions):
            echo, delay = np.abs(combination.fit.echo[number, kept][valid]), combination.fit.delays[number]
            rows.append(
                {
                    "position_capture": np.int32(index),
                    "position_file": position.record.name,
                    "position_distance": position.distance or np.nan,
                    "position_height": np.sqrt(np.prod(position.heights)) if position.heights else np.nan,
                    "position_gain": before[number].astype(np.float32),
                    "position_corrected_gain": after[number].astype(np.float32),
                    "ground_echo_delay": delay or np.nan,
                    "ground_echo_size": echo.max() if delay and echo.size else np.nan,
                }
            )
    return {name: np.array([row[name] for row in rows]) for name in rows[0]} if rows else {}


def _phase_center(response: Response, results: Variables, main: int) -> Variables:
    """Each capture gives the sum of its two antennas' offsets, and those part as the gains in dB do."""
    combinations, powers, kept = response.spectra.combinations, response.powers[main], response.axis.reported
    needed = [int(index) for index in np.flatnonzero(powers)]
    if not all(index in combinations and combinations[index].has_distances for index in needed):
        return {}
    fits, valid = [combinations[index].fit for index in needed], results["valid"][main]
    offset = powers[needed] @ np.array([fit.offset[kept] for fit in fits])
    variance = powers[needed] ** 2 @ np.array([fit.offset_uncertainty[kept] for fit in fits]) ** 2
    return {
        "phase_center": np.where(valid, offset, np.nan),
        "phase_center_uncertainty": np.where(valid, np.sqrt(variance), np.nan),
    }


def gate_statement(gating: Gating, main: int) -> str:
    """Return a sentence for the summary on the largest pulse that the main gate drops or is lengthened for."""
    if gating.own_reflection:
        return f" The gate holds {gating.own_reflection.description}: a reflection inside the antennas."
    pulse = max(gating.received[main].dropped, key=lambda one: one.size, default=None)
    return f" The gate drops {pulse.description}: {pulse.origin.value}." if pulse else ""


def budget_excludes(manifest: AntennaManifest, response: Response, gating: Gating, main: int) -> str:
    """Return what no record shows and the manifest does not state, in plain sentences."""
    gated, stated = gating.received[main], manifest.uncertainty or StatedUncertainty()
    combination = response.spectra.combinations.get(main)
    if manifest.reflectivity:
        echoes = "range reflections beyond the stated reflectivity"
    elif combination:
        echoes = "reflections that are the same at every position"
    elif gated.position and gated.position.heights:
        echoes = "range reflections, other than the ground's, that arrive too early to tell from the antenna"
    else:
        echoes = "range reflections that arrive too early to tell from the antenna, such as the ground's"
    by_scope, substituted = gating.source is not None, manifest.method == "substitution"
    accepted = "'s loss at 2 D^2 / wavelength" if NEAR_FIELD in response.source.errors else ""
    candidates = {
        echoes: True,
        "mismatch between antennas, cables and instrument": True,
        f"alignment and the near field{accepted}": True,
        "the phase centre's offset": not (combination and combination.has_distances),
        "the distance": not (stated.distance or substituted),
        "the calibration of pads and instrument": not (stated.attenuation or substituted),
        "the cables' loss": bool(manifest.cables) and not stated.cable,
        "the known antenna's gain": manifest.has_reference and "reference gain" not in _causes(response, stated),
        "any difference between the two antennas": manifest.method == "identical",
        "jitter in the instrument's own average": by_scope and not (gated.position and gated.position.jitter),
        "the pulser's change from shot to shot": by_scope and gated.record.repeats == 1,
        "compression": True,
    }
    *first, last = (name for name, left_out in candidates.items() if left_out)
    named = ", ".join(term.name for term in stated.terms)
    return f"The uncertainty leaves out {'; '.join(first)}; and {last}." + (
        f" The manifest's own terms ({named}) may cover some of these." if named else ""
    )


def _causes(response: Response, stated: StatedUncertainty) -> set[str]:
    return {*response.source.errors, *response.received[0].errors, *["reference gain"] * bool(stated.reference_gain)}
