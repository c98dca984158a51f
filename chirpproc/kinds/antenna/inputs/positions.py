"""Reading a capture that was made at several heights or distances."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from chirpproc.errors import InputError
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.antenna.recordings import Received

from .captures import Capture, Position, place_of
from .vna import VnaSweep


def load_positions(manifest: AntennaManifest, load: Callable[[AntennaManifest], list[Capture]]) -> list[Capture]:
    """Return the captures in manifest order. ``load`` reads those of a manifest whose entries share one position."""
    groups: dict[tuple[float | None, tuple[float, float] | None], list[Received]] = {}
    for entry in manifest.received:
        _check_entry(manifest, entry)
        groups.setdefault((entry.distance or manifest.distance, entry.height or manifest.height), []).append(entry)
    captures: dict[object, Capture] = {}
    for (distance, heights), entries in groups.items():
        jitters: dict[object, list[float]] = {}
        for entry in entries:
            jitters.setdefault(place_of(entry), []).append(entry.jitter or 0.0)
        for capture in load(manifest.model_copy(update={"received": entries, "distance": distance})):
            jitter = float(np.sqrt(np.mean(np.square(jitters.get(place_of(capture), [0.0])))))
            if jitter and isinstance(capture.record, VnaSweep):
                cause = f"{capture.record.name} is a VNA sweep, and `jitter` belongs to an oscilloscope's average"
                raise InputError(manifest.path, cause, "Remove `jitter`")
            first = captures.setdefault(place_of(capture), capture)
            position = Position(capture.record, distance, heights, jitter)
            captures[place_of(capture)] = replace(first, positions=(*first.positions, position))
    if len(groups) == 1:
        return list(captures.values())
    _check_positions(manifest, list(captures.values()))
    order = list(dict.fromkeys(map(place_of, manifest.received)))
    return [captures[place] for place in dict.fromkeys([*order, *captures]) if place in captures]


def _check_entry(manifest: AntennaManifest, entry: Received) -> None:
    distance, heights = entry.distance or manifest.distance, entry.height or manifest.height
    if heights and not distance:
        cause = f"{entry.names[0]} has a `height` and no `distance`, and the ground's echo depends on both"
        raise InputError(manifest.path, cause, "Give `distance`, or remove `height`")
    if heights and distance and abs(heights[0] - heights[1]) >= distance:
        cause = f"the two `height`s of {entry.names[0]} differ by more than its `distance`"
        raise InputError(manifest.path, cause, "Give `distance` along the straight line between the antennas")


def _check_positions(manifest: AntennaManifest, captures: list[Capture]) -> None:
    for capture in captures:
        if len({one.heights is None for one in capture.positions}) > 1:
            lacking = next(one.record.name for one in capture.positions if one.heights is None)
            cause = f"{lacking} has no `height`, and another position of its capture has one"
            raise InputError(manifest.path, cause, "Give each its `height`, or give one at the top of the manifest")
        for index, record in enumerate(one.record for one in capture.positions):
            for other in (one.record for one in capture.positions[:index]):
                if np.array_equal(other.waveform.values, record.waveform.values):
                    cause = f"{record.name} holds the same data as {other.name}, at another `height` or `distance`"
                    raise InputError(manifest.path, cause, "Name the file that was recorded at each position")
