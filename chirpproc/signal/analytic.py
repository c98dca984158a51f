"""The analytic signal of a long real record, a block at a time."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..arrays import Complex, Real

_OVERLAP = 2**14


def analytic_blocks(blocks: Iterable[Real]) -> Iterator[Complex]:
    """Yield x + j H(x), whose magnitude is the envelope, without the record's offset.

    Each block is transformed with faded samples of its neighbours around it, so that the joins leave no trace.
    """
    fade = np.sin(np.linspace(0, np.pi / 2, _OVERLAP)) ** 2
    held: Real = np.zeros(_OVERLAP)
    offset = None
    for block in blocks:
        offset = float(np.average(block, weights=np.hanning(block.size + 2)[1:-1])) if offset is None else offset
        held = np.concatenate([held, block - offset])
        if held.size > 2 * _OVERLAP:
            yield _middle(held, fade)
            held = held[-2 * _OVERLAP :]
    yield _middle(np.concatenate([held, np.zeros(_OVERLAP)]), fade)


def _middle(samples: Real, fade: Real) -> Complex:
    from scipy.fft import next_fast_len

    faded = np.concatenate([samples[:_OVERLAP] * fade, samples[_OVERLAP:-_OVERLAP], samples[-_OVERLAP:] * fade[::-1]])
    count = next_fast_len(faded.size, real=True)
    spectrum = np.fft.rfft(faded, count)
    spectrum[1 : (count + 1) // 2] *= 2
    return np.fft.ifft(spectrum, count)[_OVERLAP : samples.size - _OVERLAP]
