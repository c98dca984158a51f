"""The pulse that masks and theory use: what the manifest states, filled in from what was measured."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from chirpproc.errors import InputError
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import Radar
from chirpproc.masks.rsec import ContinuousRadar
from chirpproc.models.chirp import Chirp
from chirpproc.units import format_quantity

from .manifest import EmissionManifest
from .pulse_entry import PulseEntry

_UNITS = {"carrier": "Hz", "width": "s", "rise": "s", "fall": "s", "sweep": "Hz", "hop_range": "Hz"}
_UNITS |= {"repetition_rate": "Hz", "peak_power": "W"}
_KEYS = {"sweep": "chirp_bandwidth"}


_Waveform = TypeVar("_Waveform", Radar, ContinuousRadar, covariant=True)


@dataclass(frozen=True)
class Description(Generic[_Waveform]):
    """A waveform as masks use it, from what is ``stated`` under ``key`` and what was ``measured``.

    The key is empty for a pulse type that only the capture shows.
    """

    radar: _Waveform
    stated: PulseEntry
    measured: dict[str, float]
    key: str

    def origin(self, name: str) -> str:
        if self.stated.states_chirp if name == "sweep" else getattr(self.stated, name) is not None:
            return "stated" if self.key else "as the main type"
        return "measured" if name in self.measured else "as the other edge"


Described = Description[Radar] | Description[ContinuousRadar]


def key_of(manifest: EmissionManifest, number: int) -> str:
    """Return what messages call the manifest's pulse type of that ``number``, from 0."""
    return f"pulse[{number + 1}]" if len(manifest.pulses) > 1 else "pulse"


def describe_continuous(
    stated: PulseEntry, measured: dict[str, float], manifest: EmissionManifest
) -> Description[ContinuousRadar]:
    extent = (stated.chirp_bandwidth or measured.get("sweep", 0.0)) if stated.waveform == "fmcw" else 0.0
    try:
        radar = ContinuousRadar(stated.carrier or measured["carrier"], extent, stated.peak_power)
    except ValueError as error:
        raise InputError(manifest.path, f"the `pulse` is impossible: {error}", "Correct the manifest") from error
    return Description(radar, stated, measured, "pulse")


def describe(
    stated: PulseEntry, measured: dict[str, float], key: str, manifest: EmissionManifest
) -> Description[Radar]:
    """One edge stands for both unless the other was measured."""
    known: dict[str, Any] = measured | stated.model_dump(include={*_UNITS, "chips"}, exclude_none=True)
    edges = [known[name] for name in ("rise", "fall") if name in known]
    if missing := [f"`{name}`" for name in ("carrier", "width") if name not in known] + ([] if edges else ["`rise`"]):
        mend = "Add what is missing; an edge of 0 s is vertical"
        raise InputError(manifest.path, f"the `{key}` has no {' and no '.join(missing)}", mend)
    known |= {"rise": edges[0], "fall": edges[-1]}
    try:
        known["sweep"] = _chirp_bandwidth(stated, known)
        return Description(Radar(**known), stated, measured, key)
    except ValueError as error:
        raise InputError(
            manifest.path, f"the `{key or 'pulse'}` is impossible: {error}", "Correct the manifest"
        ) from error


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


def warn_of_disagreement(
    described: Description[Radar], measured: dict[str, float], interval: float, warnings: Warnings
) -> None:
    """``interval`` is the time between samples, which limits what can be measured."""
    radar = described.radar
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
        stated = described.origin(key) == "stated" or (key == "sweep" and described.stated.chirp_direction)
        if stated and abs(value - getattr(radar, key)) > tolerances[key]:
            used, found = (_written(key, one, described) for one in (getattr(radar, key), value))
            name = f"{described.key}.{_KEYS.get(key, key)}"
            warnings.add(f"`{name}` is stated as {used} but measured as {found}; the first is used.")


def pulse_table(waveforms: list[Described]) -> list[list[str]]:
    """Return each metric's key, value and origin as text. With several types the key has the type's number."""
    rows = []
    for number, one in enumerate(waveforms, 1):
        metrics = [
            [_KEYS.get(name, name), _written(name, getattr(one.radar, name), one), one.origin(name)]
            for name in _UNITS
            if hasattr(one.radar, name) and (getattr(one.radar, name) or one.origin(name) == "stated")
        ]
        if isinstance(one.radar, ContinuousRadar):
            metrics.insert(0, ["waveform", str(one.stated.waveform), "stated"])
        elif one.radar.chips > 1:
            metrics.append(["chips", str(one.radar.chips), "stated"])
        rows += [[f"type {number}: {name}" if len(waveforms) > 1 else name, *rest] for name, *rest in metrics]
    return rows


def widening(waveforms: list[Described]) -> list[tuple[str, str]]:
    """Return what makes an RSEC mask wider than that of one plain pulse or carrier, each with its origin."""
    found = []
    for one in waveforms:
        if len(waveforms) > 1 and isinstance(one.radar, Radar):
            found.append((f"pulses of {format_quantity(one.radar.width, 's', 3)}", one.origin("width")))
        for name, words in (("sweep", "a sweep of"), ("hop_range", "hops over")):
            if size := abs(getattr(one.radar, name, 0)):
                found.append((f"{words} {format_quantity(size, 'Hz', 3)}", one.origin(name)))
    return found


def _written(key: str, value: float, described: Described) -> str:
    if key == "sweep" and value and isinstance(described.radar, Radar):
        return f"{format_quantity(abs(value), 'Hz')} {'up' if value > 0 else 'down'}"
    return format_quantity(value, _UNITS[key], 7 if key == "carrier" else 4)
