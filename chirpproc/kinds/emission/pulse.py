"""The pulse that masks and theory use: what the manifest states, filled in from what was measured."""

from typing import Any

import numpy as np

from chirpproc.errors import InputError
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import Radar
from chirpproc.models.chirp import EDGE_FACTOR, Chirp
from chirpproc.signal.pulse_shape import NONLINEAR_PHASE
from chirpproc.units import format_quantity

from .capture import Train
from .manifest import EmissionManifest
from .pulse_entry import PulseEntry

_UNITS = {"carrier": "Hz", "width": "s", "rise": "s", "fall": "s", "sweep": "Hz", "hop_range": "Hz"}
_UNITS |= {"repetition_rate": "Hz", "peak_power": "W"}
_KEYS = {"sweep": "chirp_bandwidth"}


def measured_pulse(train: Train, stated: PulseEntry, name: str, warnings: Warnings) -> dict[str, float]:
    """Return the train's figures under the names of ``Radar``."""
    width, rise, fall = (train.median(field) for field in ("width", "rise", "fall"))
    sweep = train.median("chirp_rate") * (width + EDGE_FACTOR * (rise + fall) / 2)
    coded = train.median("coded") > 0.5
    if stated.chips is None and coded:
        warnings.add("the pulse is phase coded; give `pulse.chips`, or masks and theory take it for a plain one", name)
    elif (stated.chips or 1) == 1 and train.median("phase_error") > NONLINEAR_PHASE:
        error = f"{train.median('phase_error'):.2g} rad rms"
        warnings.add(f"the phase departs from a linear chirp by {error}, so theory describes it only roughly", name)
    if min(rise, fall) * train.sample_rate < 2 and None in (stated.rise, stated.fall):
        warnings.add("an edge lasts under 2 samples and may be steeper than measured; give `rise` and `fall`", name)
    offsets = np.array([shape.frequency for shape in train.shapes])
    hops = float(np.ptp(offsets)) if np.ptp(offsets) > max(1 / width, 0.05 * abs(sweep)) else 0.0
    if hops and stated.hop_range is None:
        warnings.add(f"the carrier hops; `hop_range` is taken from {offsets.size} pulses and may be wider", name)
    # A rounded pulse can have longer edges than any trapezoid of its width.
    shrink = min(1.0, 2 * width / (stated.chips or 1) / (EDGE_FACTOR * (rise + fall)))
    figures = {
        "carrier": (train.capture.center_frequency or 0) + (offsets.min() + hops / 2 if hops else np.median(offsets)),
        "width": width,
        "rise": shrink * rise,
        "fall": shrink * fall,
        "sweep": sweep if abs(sweep) * width > 2 / np.pi and not coded and (stated.chips or 1) == 1 else 0.0,
        "hop_range": hops,
        "repetition_rate": train.rate,
    }
    return {key: float(value) for key, value in figures.items() if np.isfinite(value)}


def radar_of(manifest: EmissionManifest, measured: dict[str, float]) -> Radar:
    """One edge stands for both unless the other was measured."""
    stated = manifest.pulse or PulseEntry()
    known: dict[str, Any] = measured | stated.model_dump(include={*_UNITS, "chips"}, exclude_none=True)
    edges = [known[key] for key in ("rise", "fall") if key in known]
    if missing := [f"`{key}`" for key in ("carrier", "width") if key not in known] + ([] if edges else ["`rise`"]):
        mend = "Add what is missing; an edge of 0 s is vertical"
        raise InputError(manifest.path, f"the `pulse` has no {' and no '.join(missing)}", mend)
    known |= {"rise": edges[0], "fall": edges[-1]}
    try:
        known["sweep"] = _chirp_bandwidth(stated, known)
        return Radar(**known)
    except ValueError as error:
        raise InputError(manifest.path, f"the `pulse` is impossible: {error}", "Correct the manifest") from error


def _chirp_bandwidth(stated: PulseEntry, known: dict[str, Any]) -> float:
    found: float = known.get("sweep", 0.0)
    size = abs(found) if stated.chirp_bandwidth is None else stated.chirp_bandwidth
    if stated.compression_ratio or stated.compressed_width:
        base = Chirp.from_datasheet(known["width"], known["rise"], known["fall"]).base_width
        size = Chirp.from_compression(
            base, 0, 0, ratio=stated.compression_ratio, compressed_width=stated.compressed_width
        ).sweep
    down = stated.chirp_direction == "down" if stated.chirp_direction else found < 0
    return -size if down and size else size


def warn_of_disagreement(radar: Radar, measured: dict[str, float], interval: float, warnings: Warnings) -> None:
    """``interval`` is the time between samples, which limits what can be measured."""
    lobe = 1 / radar.width
    tolerances = {
        "carrier": 0.02 * abs(radar.sweep) + 0.1 * radar.hop_range + lobe / 2,
        "width": 0.02 * radar.width + interval,
        "rise": 0.2 * radar.rise + interval,
        "fall": 0.2 * radar.fall + interval,
        # Datasheets give the sweep over the base or over the width.
        "sweep": abs(radar.sweep) * (radar.pulse.base_width / radar.pulse.width - 0.98) + lobe,
        "hop_range": 0.1 * radar.hop_range + lobe,
        "repetition_rate": 0.02 * (radar.repetition_rate or 0),
    }
    for key, value in measured.items():
        if abs(value - getattr(radar, key)) > tolerances[key]:
            used, found = (_written(key, one) for one in (getattr(radar, key), value))
            warnings.add(
                f"`pulse.{_KEYS.get(key, key)}` is stated as {used} but measured as {found}; the first is used."
            )


def pulse_table(radar: Radar, stated: PulseEntry, measured: dict[str, float]) -> list[list[str]]:
    """Return each figure's key, value and origin as text."""
    given = stated.model_dump(exclude_none=True).keys()
    given_chirp_bandwidth = given & {"chirp_bandwidth", "compression_ratio", "compressed_width"}
    rows = []
    for key in _UNITS:
        is_stated = key in given or (key == "sweep" and bool(given_chirp_bandwidth))
        if getattr(radar, key) or is_stated:
            origin = "stated" if is_stated else "measured" if key in measured else "as the other edge"
            rows.append([_KEYS.get(key, key), _written(key, getattr(radar, key)), origin])
    return rows + ([["chips", str(radar.chips), "stated"]] if radar.chips > 1 else [])


def _written(key: str, value: float) -> str:
    if key == "sweep" and value:
        return f"{format_quantity(abs(value), 'Hz')} {'up' if value > 0 else 'down'}"
    return format_quantity(value, _UNITS[key], 7 if key == "carrier" else 4)
