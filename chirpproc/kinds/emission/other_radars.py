"""Which of a capture's bursts are another radar's. Lengths are in samples and frequencies in cycles a sample."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from chirpproc.arrays import Complex, Mask
from chirpproc.signal.pulse_sorting import Outlines, channels, follows, is_train
from chirpproc.signal.pulse_train import find_pulses, overlaps, scan_capture
from chirpproc.signal.streams import NARROWEST_TRANSITION, Indices, filtered_blocks

from .pulse_choice import Group

# One station's bursts lie within this share of the sampled band. Each that is tried costs two passes over the capture.
_ONE_STATION, _MOST_TRIED = 0.02, 4


def other_radars(
    blocks: Callable[[], Iterator[Complex]],
    count: int,
    outlines: Outlines,
    left: Mask,
    radar: Sequence[Group],
    cell: int,
) -> Indices:
    """Return those of the bursts ``left`` that form a train of their own, outside the ``radar``'s band and out of step.

    Neither strength nor number marks a burst as foreign, or a worse transmitter would get a better verdict.
    """
    pulses = np.sort(outlines.extents[np.concatenate([one.members for one in radar]), 0])
    room = np.min([np.abs(outlines.frequency - one.carrier) - one.half_band for one in radar], axis=0)
    bursts, foreign = np.flatnonzero(left & (room > 0)), np.zeros(left.size, bool)
    stations = [bursts[channel] for channel in channels(outlines.frequency[bursts], _ONE_STATION)]
    for here in stations[:_MOST_TRIED] if bursts.size > 1 else []:
        timing = 2 * cell + 0.05 * max(float(np.median(outlines.length[here])), radar[0].length)
        if foreign[here].all() or follows(outlines.extents[here, 0], pulses, timing):
            continue
        # A burst that overlaps one of the radar's pulses shows its own start only in its own band.
        middle, half = float(np.median(outlines.frequency[here])), float(np.median(room[here])) / 2
        alone = _bursts_in(blocks, count, middle, min(half, _ONE_STATION + np.median(np.abs(outlines.sweep[here])) / 2))
        starts = alone[alone[:, 0] > 0, 0]
        if is_train(starts, count, timing) and not follows(starts, pulses, timing):
            foreign |= left & overlaps(outlines.extents, alone)
    return np.flatnonzero(foreign)


def _bursts_in(blocks: Callable[[], Iterator[Complex]], count: int, middle: float, half: float) -> Indices:
    """Return the strong bursts within ``half`` of the ``middle`` frequency, as rows of first sample and end."""

    def passed() -> Iterator[Complex]:
        return filtered_blocks(blocks(), [(middle - half, middle + half)], max(half, NARROWEST_TRANSITION))

    found = scan_capture(passed(), count, 2 * half)
    return find_pulses(passed(), found, rungs=1) if found.cell else np.zeros((0, 2), np.int64)
