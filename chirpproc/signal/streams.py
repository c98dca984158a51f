"""Samples that arrive a block at a time: cutting, filtering, blanking and framing them in bounded memory."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from chirpproc.arrays import Complex, Real

Indices = NDArray[np.int64]
Block = NDArray[Any]

# Samples of its neighbours that a block is filtered with, on each side.
_OVERLAP = 2**14
# In cycles a sample. A filter with transitions this wide has died away well within the overlap.
NARROWEST_TRANSITION = 1e-3
# Frames are transformed in batches of about this many samples, which stay in a processor's cache.
_BATCH_SAMPLES = 2**17


def between(blocks: Iterable[Block], first: int, end: int) -> Iterator[Block]:
    """Yield the samples from ``first`` to before ``end``."""
    position = 0
    for block in blocks:
        if position + block.size > first:
            yield block[max(first - position, 0) : end - position]
        position += block.size
        if position >= end:
            return


def cut_out(blocks: Iterable[Complex], windows: Indices) -> Iterator[Complex]:
    """Yield the samples of each window, given as rows of first and end in rising order."""
    stream = iter(blocks)
    held: Complex = np.zeros(0, np.complex64)
    start = 0
    for first, end in map(np.ndarray.tolist, windows):
        parts, reached = [held], start + held.size
        while reached < end:
            block = next(stream)
            parts, start = ([block], reached) if reached <= first else ([*parts, block], start)
            reached += block.size
        held = (np.concatenate(parts) if len(parts) > 1 else parts[0])[first - start :]
        start = first
        yield held[: end - first]


@lru_cache(maxsize=16)
def fade_in(length: int) -> Real:
    """Return a raised cosine that rises from 0 to 1 over ``length`` samples."""
    return (np.sin(np.pi / 2 * (np.arange(length) + 0.5) / max(length, 1)) ** 2).astype(np.float32)


def faded_window(length: int, before: int, after: int) -> Real:
    """Return ``length`` weights that fade in over ``before`` samples, and out over ``after``."""
    return np.concatenate([fade_in(before), np.ones(length - before - after, np.float32), fade_in(after)[::-1]])


def blanked(blocks: Iterable[Complex], blanks: Indices) -> Iterator[Complex]:
    """Yield each block with the ``blanks`` taken out.

    A blank is a row of four samples: where the fade out starts, the first and the end of the silence, and where the
    fade in ends. Blanks may overlap, and reach outside the stream.
    """
    position = 0
    for block in blocks:
        weights = np.ones(block.size, np.float32)
        here = blanks[(blanks[:, 3] > position) & (blanks[:, 0] < position + block.size)] - position
        for start, first, end, stop in here.tolist():
            weights[max(first, 0) : max(end, 0)] = 0
            for at, fade in ((start, fade_in(first - start)[::-1]), (end, fade_in(stop - end))):
                part = weights[max(at, 0) : max(at + fade.size, 0)]
                part *= fade[max(-at, 0) :][: part.size]
        yield block * weights if here.size else block
        position += block.size


def open_samples(blanks: Indices, count: int) -> Callable[[Real], Real]:
    """Return the function that counts those of ``count`` samples before each place which the ``blanks`` leave."""
    edges = np.clip((blanks[:, ::2] + blanks[:, 1::2]).ravel() / 2, 0, count)
    order = np.argsort(edges, kind="stable")
    depth = np.append(0, np.cumsum(np.tile([1, -1], len(blanks))[order]))
    places = np.concatenate([[0], edges[order], [count]])
    total = np.append(0, np.cumsum(np.diff(places) * (depth == 0)))
    return lambda place: np.interp(place, places, total)


def frames(blocks: Iterable[Block], length: int, hop: int, margin: int = 0) -> Iterator[Block]:
    """Yield batches of frames of ``length`` samples, ``hop`` apart, after adding ``margin`` zeros at each end."""
    zeros = np.zeros(margin, np.float32)
    held, batch = [zeros], max(_BATCH_SAMPLES // length, 1)
    stream = iter(blocks)
    while True:
        block = next(stream, None)
        held.append(zeros if block is None else block)
        if sum(part.size for part in held) >= length:
            samples = np.concatenate(held)
            whole = sliding_window_view(samples, length)[::hop]
            yield from (whole[first : first + batch] for first in range(0, len(whole), batch))
            held = [samples[len(whole) * hop :]]
        if block is None:
            return


def analytic_blocks(blocks: Iterable[Real]) -> Iterator[Complex]:
    """Yield x + j H(x), whose magnitude is the envelope, without the record's offset."""

    def centred() -> Iterator[Real]:
        offset = None
        for block in blocks:
            offset = float(np.average(block, weights=np.hanning(block.size + 2)[1:-1])) if offset is None else offset
            yield block - offset

    return _overlapped(centred(), analytic)


def analytic(samples: Real) -> Complex:
    """Return x + j H(x) of one record, followed by the few samples that make its length a fast one."""
    count = fft.next_fast_len(samples.size, real=True)
    spectrum = fft.rfft(samples.astype(float), count)
    spectrum[1 : (count + 1) // 2] *= 2
    result: Complex = fft.ifft(spectrum, count)
    return result


def filtered_blocks(
    blocks: Iterable[Complex], bands: Sequence[tuple[float, float]], transition: float, stop: bool = False
) -> Iterator[Complex]:
    """Yield the ``bands`` alone, or with ``stop`` all but them, with no delay.

    Bands and the ``transition``, which lies outside each of them, are in cycles a sample.
    """

    @lru_cache(maxsize=2)
    def gain(count: int) -> Real:
        frequency = fft.fftfreq(count)
        outside = np.min([np.abs((frequency - (a + b) / 2 + 0.5) % 1 - 0.5) - (b - a) / 2 for a, b in bands], axis=0)
        passed: Real = np.cos(np.pi / 2 * np.clip(outside / transition, 0, 1)) ** 2
        return (1 - passed if stop else passed).astype(np.float32)

    return _overlapped(blocks, partial(_filtered, gain))


def _filtered(gain: Callable[[int], Real], samples: Complex) -> Complex:
    count = fft.next_fast_len(samples.size)
    result: Complex = fft.ifft(fft.fft(samples, count) * gain(count))
    return result


def _overlapped(blocks: Iterable[Block], transform: Callable[[Block], Complex]) -> Iterator[Complex]:
    """Transform each block with faded samples of its neighbours around it, so that the joins leave no trace."""

    def middle(samples: Block) -> Complex:
        return transform(samples * faded_window(samples.size, _OVERLAP, _OVERLAP))[_OVERLAP : samples.size - _OVERLAP]

    held: Block = np.zeros(_OVERLAP, np.float32)
    for block in blocks:
        held = np.concatenate([held, block])
        if held.size > 2 * _OVERLAP:
            yield middle(held)
            held = held[-2 * _OVERLAP :]
    yield middle(np.concatenate([held, np.zeros(_OVERLAP, np.float32)]))
