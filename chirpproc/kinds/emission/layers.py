"""The parts of a capture's spectrum as one reading, with what the receiver or another station could explain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Mask, Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import Allowance, Radar
from chirpproc.masks.verdict import inside
from chirpproc.signal.pulse_spectrum import HeldSpectrum, density_at, highest_near

from .corrections import antenna_factor, cable_loss
from .manifest import EmissionManifest
from .reading import Reading
from .recording import CaptureExcerpt

LEAK = "the excess is at the receiver's own centre frequency, and may be its leak; tune it elsewhere"
LOST = "the excess lies where the recording declares samples lost"
STATION = (
    "the excess is steady, or pulsed at a rate of its own, so it may be another station's; pick "
    "`iq.band` or a time without it, or set `iq.shielded` if there can be none"
)
# A receiver that mixes to zero frequency rejects its image by 20 dB at the least.
_IMAGE = 0.1
# The spectrum is kept at this many points a neper of offset from the carrier.
_POINTS_PER_NEPER = 2000


@dataclass(frozen=True)
class Layer:
    """The spectrum's ``size`` over some of a capture's time, which noise usually reads as ``floor``, under ``ceiling``.

    That time may hold the ``waveforms``, whose mask can be wider than the radar's. They are ``established`` if the
    capture shows them beyond doubt, and otherwise the ``advice`` says how to declare them. Their peak, which
    would then be the 0 dB point, lies ``lift`` dB above the radar's.
    """

    size: Real
    floor: Real
    ceiling: Real
    waveforms: tuple[Radar, ...] = ()
    established: bool = False
    advice: str = ""
    lift: float = 0.0


@dataclass(frozen=True)
class Excuse:
    """For that ``reason``, so much ``size`` need not be the transmitter's: in every layer, or with a row for each."""

    reason: str
    size: Real


@dataclass(frozen=True)
class Layered:
    """A ``reading``, and in its dB each of the ``layers``' ``levels`` and what is ``certain`` of them.

    ``stages`` are the size that is certain before the ``excuses`` and after each, without the ``correction`` (dB).
    """

    reading: Reading
    layers: Sequence[Layer]
    levels: Real
    certain: Real
    excuses: Sequence[Excuse]
    stages: list[Real]
    correction: Real
    guard_bands: tuple[Allowance, ...]


def level_of(size: Real) -> Real:
    """Return 20 log10 of each size, and minus infinity where it is not positive."""
    return np.where(size > 0, 20 * np.log10(np.maximum(size, 1e-300)), -np.inf)


def drop(before: Real, after: Real) -> Real:
    """Return the dB from one level down to another, and 0 where there was nothing before."""
    return np.where(np.isfinite(before), np.nan_to_num(before) - after, 0)


def thinned(spectrum: HeldSpectrum, recording: CaptureExcerpt, carrier: float, core: float) -> Real:
    """Return the frequencies (Hz) of the highest point in bins that widen from ``core`` Hz about the ``carrier`` on."""
    frequency = recording.hertz(spectrum.frequency)
    low, high = recording.picked
    kept = (frequency > max(low, 0)) & (frequency <= high)
    frequency, size = frequency[kept], spectrum.size[kept]
    if frequency.size < 8:
        raise InputError(recording.capture.path, "`band` is narrower than the pulse's spectrum", "Widen it")
    bins = np.floor(np.arcsinh((frequency - carrier) / core) * _POINTS_PER_NEPER)
    starts = np.flatnonzero(np.diff(bins, prepend=-np.inf))
    highest = np.flatnonzero(size == np.repeat(np.maximum.reduceat(size, starts), np.diff(starts, append=size.size)))
    points: Real = frequency[highest[np.unique(bins[highest], return_index=True)[1]]]
    return points


def layer_of(spectrum: HeldSpectrum, density: Real, recording: CaptureExcerpt, frequency: Real) -> Layer:
    """Return a spectrum at each ``frequency`` (Hz), with the noise of that ``density``."""
    size = highest_near(recording.hertz(spectrum.frequency), spectrum.size.astype(float), frequency)
    cycles = (frequency - (recording.center or 0)) / recording.rate
    return Layer(size, *spectrum.noise(density_at(density, cycles)))


def image_excuse(layers: Sequence[Layer], recording: CaptureExcerpt, frequency: Real) -> Excuse:
    """Return the image of whatever is much stronger at the mirror frequency."""
    total = np.max([layer.size for layer in layers], axis=0)
    mirrored = 2 * (recording.center or 0) - frequency[::-1]
    mirror = highest_near(frequency, total, mirrored, np.gradient(mirrored))[::-1]
    seen = recording.is_complex & inside(mirrored[::-1], [(frequency[0], frequency[-1])])
    reason = "the excess mirrors a stronger signal about the centre, and may be the receiver's image; tune it elsewhere"
    return Excuse(reason, np.where(seen & (np.sqrt(_IMAGE) * mirror > total), _IMAGE * mirror, 0))


def receiver_guard_bands(
    recording: CaptureExcerpt, frequency: Real, clipped: bool, warnings: Warnings
) -> list[Allowance]:
    edge = np.where(inside(frequency, [recording.covered]), 0, np.inf)
    guard_bands = [Allowance("the limit is exceeded only at the edge of the sampled band", edge)]
    if clipped:
        warnings.add(
            "the samples are clipped, which spreads the spectrum; capture at a lower level", recording.entry.file
        )
        guard_bands.append(Allowance("the capture is clipped", np.inf, np.inf))
    return guard_bands


def path_correction(recording: CaptureExcerpt, frequency: Real, manifest: EmissionManifest, warnings: Warnings) -> Real:
    """Return the dB of the pads, the cables and the antenna factor."""
    correction = recording.entry.attenuation + cable_loss(frequency, manifest, warnings)
    if manifest.antenna:
        correction = correction + antenna_factor(frequency, manifest.antenna, manifest, warnings)
    if not np.isfinite(correction).all():
        cause = "the antenna is not known over all of the sampled band"
        raise InputError(recording.capture.path, cause, "Give a table or report that covers it, or pick `iq.band`")
    return correction


def layered(
    recording: CaptureExcerpt,
    frequency: Real,
    layers: Sequence[Layer],
    own: Mask,
    excuses: Sequence[Excuse],
    correction: Real,
    guard_bands: Sequence[Allowance],
) -> Layered:
    """Hold the highest of the ``layers``. The 0 dB point is the highest of those that are the radar's ``own``.

    ``own`` has a row for each layer. Nothing else may raise that point, since all that is judged would sink with it.
    """
    sizes = np.array([layer.size for layer in layers])
    peaks = np.where(own, sizes, 0).max(axis=0)
    reference = int(np.argmax(level_of(peaks) + correction))
    sizes[:, reference] = np.minimum(sizes[:, reference], peaks[reference])
    certain = sizes - [layer.ceiling for layer in layers]
    stages = [certain.max(axis=0)]
    for excuse in excuses:
        certain = certain - excuse.size
        stages.append(certain.max(axis=0))
    excused = [
        Allowance(excuse.reason, drop(level_of(before), level_of(after)))
        for excuse, before, after in zip(excuses, stages, stages[1:], strict=False)
    ]
    levels = level_of(np.maximum(sizes, 1e-15 * sizes.max())) + correction
    reading = Reading(
        origin="iq",
        quantity="relative",
        frequency=frequency,
        level=levels.max(axis=0),
        floor=level_of(np.max([layer.floor for layer, its in zip(layers, own, strict=True) if its.any()], axis=0))
        + correction,
        ceiling=level_of(np.max([layer.ceiling for layer, its in zip(layers, own, strict=True) if its.any()], axis=0))
        + correction,
        least=level_of(stages[0]) + correction,
        rbw=np.full(frequency.size, np.nan),
        detector=np.full(frequency.size, "peak"),
        covered=[recording.covered],
        allowances=(*excused, *guard_bands),
        reference=reference,
    )
    return Layered(
        reading, layers, levels, level_of(certain) + correction, excuses, stages, correction, tuple(guard_bands)
    )
