"""A capture's spectrum as a reading, and its pulses as a report's variables."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from chirpproc.arrays import Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import Allowance
from chirpproc.masks.verdict import inside
from chirpproc.signal.antenna import decibels
from chirpproc.signal.runs import moving_mean

from .capture import Train
from .corrections import antenna_factor, cable_loss
from .manifest import EmissionManifest, IqEntry
from .reading import Reading
from .theory import Theory

# The share of the sampled band that a receiver's anti-alias filter is taken to pass.
_USABLE = 0.8
_FINEST_SHARE = 5e-4
_MOST_DRAWN = 2000


def captured_reading(
    train: Train, entry: IqEntry, theory: Theory, manifest: EmissionManifest, warnings: Warnings
) -> Reading:
    spectrum, rate, center = train.spectrum, train.sample_rate, train.capture.center_frequency or 0.0
    is_complex = train.capture.layout.is_complex
    frequency = center + rate * spectrum.frequency
    kept = np.flatnonzero(frequency > (0 if is_complex else center))
    kept = kept[_thinned(frequency[kept], spectrum.size[kept], theory)]
    frequency, size = frequency[kept], spectrum.size[kept]

    # Sampling folds the skirts from beyond the band into it, and a cut pulse splatters. Neither is the radar's doing.
    images = [frequency + turn * rate for turn in (-2, -1, 1, 2)]
    images += [] if is_complex else [2 * center - image for image in (frequency, *images)]
    folded = 1.2 * size.max() * np.sum([10 ** (theory.bound(image) / 20) for image in images], axis=0)
    splatter = spectrum.cut / (2 * np.maximum(np.abs(np.sin(np.pi * theory.distance(frequency) / rate)), 1e-9))
    ceiling = spectrum.ceiling[kept]

    correction = cable_loss(frequency, manifest, warnings)
    if manifest.antenna:
        correction = correction + antenna_factor(frequency, manifest.antenna, manifest, warnings)
    if not np.isfinite(correction).all():
        cause = "the antenna is not known over all of the sampled band"
        raise InputError(train.capture.path, cause, "Give a table or report that covers it")
    level, floor, top, least, unfolded = (
        np.where(one > 0, decibels(np.maximum(one, 1e-300)), -np.inf) + correction
        for one in (
            np.maximum(size, 1e-15 * size.max()),
            spectrum.floor[kept],
            ceiling,
            size - ceiling,
            size - ceiling - folded - splatter,
        )
    )
    artefacts = np.where(np.isfinite(least), np.nan_to_num(least) - unfolded, 0)
    allowances = [Allowance("aliasing, or a pulse cut by the record's end, could explain the excess", artefacts)]
    reservations = []
    if train.clipped:
        warnings.add("the samples are clipped, which spreads the spectrum; capture at a lower level", entry.file)
        allowances.append(Allowance("the capture is clipped", np.inf, np.inf))
    if train.median("coded") > 0.5 and not (manifest.pulse and manifest.pulse.chips):
        allowances.append(Allowance("the pulse is phase coded, and `chips` is not given", np.inf, np.inf))
    if train.others:
        warnings.add(f"{train.others} pulse(s) of another width are left out; `pulse.width` chooses", entry.file)
        reservations += [] if manifest.pulse and manifest.pulse.width else ["pulses of another width are not judged"]
    sampled = rate if is_complex else rate / 2
    width = min(entry.bandwidth or _USABLE * sampled, sampled)
    covered = [(center - width / 2, center + width / 2) if is_complex else (center, center + width)]
    edge = np.where(inside(frequency, covered), 0, np.inf)
    allowances.insert(0, Allowance("the limit is exceeded only at the edge of the sampled band", edge))
    unknown = np.full(frequency.size, np.nan), np.full(frequency.size, "peak")
    return Reading(
        "iq", "relative", frequency, level, floor, top, least, *unknown, covered, tuple(allowances), tuple(reservations)
    )


def _thinned(frequency: Real, size: Real, theory: Theory) -> NDArray[np.intp]:
    """Return the highest point in each of bins that widen away from the carrier, so that no peak is lost."""
    radar = theory.radar
    offset = frequency - radar.carrier
    core = abs(radar.sweep) + radar.hop_range + 100 / radar.width
    bins = np.floor(np.arcsinh(offset / core) / _FINEST_SHARE)
    starts = np.flatnonzero(np.diff(bins, prepend=-np.inf))
    highest = np.flatnonzero(size == np.repeat(np.maximum.reduceat(size, starts), np.diff(starts, append=size.size)))
    return highest[np.unique(bins[highest], return_index=True)[1]]


def pulse_values(train: Train, carrier: float) -> dict[str, Any]:
    """Return the medians over the measured pulses, and the outline of one of them."""
    names = {"pulse_width": "width", "pulse_rise": "rise", "pulse_fall": "fall", "pulse_droop": "droop"}
    names |= {"chirp_rate": "chirp_rate", "chirp_frequency_error": "frequency_error"}
    values: dict[str, Any] = {name: train.median(field) for name, field in names.items()}
    shape, samples, rate = train.shapes[0], train.samples, train.sample_rate
    stride = -(-samples.size // _MOST_DRAWN)
    time = np.arange(samples.size) / rate - shape.start
    turns = np.append(samples[1:] * samples[:-1].conj(), 0) * np.exp(-2j * np.pi * shape.frequency / rate)
    width = max(stride, shape.width * rate / 200)
    sweep = np.arctan2(moving_mean(turns.imag, width), moving_mean(turns.real, width)) * rate / (2 * np.pi)
    return values | {
        "chirp_phase_error": train.median("phase_error"),
        "pulse_carrier": carrier,
        "pulse_width_scatter": float(np.std([one.width for one in train.shapes])),
        "pulse_count": np.int32(train.count),
        "repetition_rate": train.rate,
        "sample_rate": rate,
        "pulse_time": time[::stride],
        "pulse_envelope": np.abs(samples[::stride]) / shape.amplitude,
        "pulse_frequency": np.where((time > 0) & (time < shape.width), sweep, np.nan)[::stride],
    }
