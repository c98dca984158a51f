"""What an RSEC mask needs of a manifest and no data can give, so that one error names all of it."""

from contextlib import suppress
from typing import Any, get_args

from chirpproc.kinds.common.manifest.fields import as_list
from chirpproc.masks.rsec import Use, suggest_criteria
from chirpproc.units import parse_quantity


def rsec_needs(document: dict[str, Any]) -> tuple[list[str], list[str]]:
    """Return what the written manifest certainly lacks, and what it lacks unless its data are unusual."""
    masks = {
        number: mask
        for number, mask in enumerate(as_list(document.get("masks") or []), 1)
        if isinstance(mask, dict) and mask.get("type") == "rsec"
    }
    pulses = [one for one in as_list(document.get("pulse") or {}) if isinstance(one, dict)]
    if not (masks and pulses):
        return [], []
    pulsed = str(pulses[0].get("waveform")).lower() not in ("cw", "fmcw")
    certain = _pulse_needs(pulses, bool(document.get("spectrum"))) if pulsed and not document.get("iq") else []
    likely = []
    strongest = max(pulses, key=lambda one: _read(one, "peak_power", "power") or 0)
    carrier, power = _read(strongest, "carrier", "frequency"), _read(strongest, "peak_power", "power")
    for number, mask in masks.items():
        use, criteria = mask.get("use"), [str(mask.get("criterion")).upper()]
        choose = f"`masks[{number}]`: give `criterion`, or the radar's `use` and `peak_power`"
        if mask.get("criterion") is None and carrier and (power or strongest.get("peak_power") is None):
            criteria = [*suggest_criteria(carrier, power, use if use in get_args(Use) else None, pulsed)]
            certain += [f"{choose}; criterion {' or '.join(criteria)} may apply"] if len(criteria) > 1 else []
        elif mask.get("criterion") is None and use is None and strongest.get("peak_power") is None:
            likely.append(choose)
        if criteria == ["A"] and pulsed and mask.get("floor") is None:
            certain.append(f"`masks[{number}]`: criterion A has two rules for its floor, so `floor` must be given")
    return certain, likely


def _pulse_needs(pulses: list[dict[str, Any]], measured: bool) -> list[str]:
    needs = []
    for number, pulse in enumerate(pulses, 1):
        keys = ["`carrier`"] if not measured and all(one.get("carrier") is None for one in pulses) else []
        keys += ["`width`"] if pulse.get("width") is None else []
        keys += ["`rise` and `fall`"] if pulse.get("rise") is None and pulse.get("fall") is None else []
        key = f"pulse[{number}]" if len(pulses) > 1 else "pulse"
        needs += [f"an RSEC mask needs the {', '.join(keys)} of `{key}`"] if keys else []
    return needs


def _read(pulse: dict[str, Any], key: str, dimension: str) -> float | None:
    """A value that is absent or wrong is named by the manifest's own checks."""
    with suppress(ValueError):
        return None if pulse.get(key) is None else parse_quantity(pulse[key], dimension)
    return None
