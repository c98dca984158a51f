"""All that a pulsed capture holds as a spectrum: each type's pulses, stray ones, and what lies between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks import Allowance
from chirpproc.signal.pulse_spectrum import HeldSpectrum, leakage, pulse_spectrum, remainder_spectrum
from chirpproc.signal.pulse_train import overlaps, scan_capture
from chirpproc.signal.receiver import envelope_noise, least_density, noise_density
from chirpproc.signal.streams import Indices, cut_out

from .capture import PulseType, Train, room_of, widened
from .layers import (
    LEAK,
    LOST,
    STATION,
    Excuse,
    Layer,
    Layered,
    image_excuse,
    layer_of,
    layered,
    path_correction,
    receiver_guard_bands,
    thinned,
)
from .manifest import EmissionManifest
from .theory import Theory
from .waveforms import Waveforms

# A window is flat for as long as an edge's foot may last, and then fades for as long again: this many edges, that share
# of the pulse, or that many samples.
_FOOT_EDGES, _FOOT_SHARE, _FOOT_SAMPLES = 4, 0.05, 8
# A frame between the pulses has about the area of a pulse's window, so that a tone reads the same under both.
_FRAME_WINDOWS, _SHORTEST_FRAME, _LONGEST_FRAME = 1.5, 64, 2**21
# Real edges may fold this many times the ideal pulse's skirts into the band.
_FOLDING_MARGIN = 1.2
# Where the pulse's own spectrum may be above this many dB, a leak at the centre cannot be told from it, and does not
# matter.
_APART = -30
# One burst of another station may be this many times as large as the rest, in so many parts of the band.
_STATION_MARGIN, _STATION_PARTS = 2, 512
# A steady station reads at most this many times as high between the pulses, which last longer, as under them.
_DURING = 4
# A receiver's own noise is flat within this factor in power.
_HUMP = 10


@dataclass(frozen=True)
class _Windows:
    """The ``windows`` about some pulses with their ``fades``, and the ``blanks`` that take those out of the stream."""

    windows: Indices
    fades: Indices
    blanks: Indices

    @property
    def longest(self) -> int:
        return int(np.ptp(self.windows, axis=1).max())

    def spectrum(self, blocks: Iterator[Complex]) -> HeldSpectrum:
        return pulse_spectrum(cut_out(blocks, self.windows), self.fades, self.longest)


def captured_reading(
    train: Train, waveforms: Waveforms, manifest: EmissionManifest, warnings: Warnings
) -> tuple[Layered, Real]:
    """Pass over the capture for each type, any strays, and the time between. Also return the noise's density."""
    recording, main = train.recording, waveforms.main
    groups = [(one, one.group.members) for one in train.types]
    if train.strays:
        groups.append((train.main, np.sort(np.concatenate([one.members for one in train.strays]))))
    windows = _windows(train, groups)
    spectra = [one.spectrum(recording.blocks(train.found.offset)) for one in windows]
    density = _density(train, spectra[0])
    core = abs(main.sweep) + main.hop_range + 100 / main.width
    frequency = thinned(max(spectra, key=lambda one: one.size.size), recording, main.carrier, core)
    # A hump in the noise is a noise-like station's, and spreads where a window cuts it.
    noise = density if recording.entry.shielded else np.minimum(density, _HUMP * np.median(density))
    spectra, steady = _with_remainder(train, windows, spectra, noise)

    claims = [*waveforms.claims, *([waveforms.strays] if train.strays else []), waveforms.between]
    layers = [layer_of(spectrum, noise, recording, frequency) for spectrum in spectra]
    layers[: len(claims)] = [replace(layer, **claim._asdict()) for layer, claim in zip(layers, claims, strict=False)]
    layers.append(_offset_line(train, waveforms, frequency, windows[0].longest))
    theories = [Theory(radar) for radar in waveforms.measured]
    own = np.zeros((len(layers), frequency.size), bool)
    own[: len(theories)] = [theory.distance(frequency) <= 3 / theory.radar.pulse.width for theory in theories]
    own[0, np.argmin(np.abs(frequency - theories[0].radar.carrier))] = True
    peaks = [layer.size[its].max(initial=0) for layer, its in zip(layers, own[: len(theories)], strict=False)]
    # A type that is neither stated nor established must not raise the 0 dB point, and so lower all else.
    sure = [kind.entry is not None or claim.established for kind, claim in zip(train.types, claims, strict=False)]
    peak = max(one for one, counts in zip(peaks, sure, strict=True) if counts)
    for row in np.flatnonzero(np.logical_not(sure)).tolist():
        own[row] = False
        if claims[row].waveforms:
            layers[row] = replace(layers[row], lift=20 * np.log10(max(peaks[row] / peak, 1)))
    between = spectra[len(claims) - 1]
    hump = layer_of(between, np.where(density > noise, density, 0), recording, frequency).ceiling

    rows = np.arange(len(layers))[:, None]
    lost = (rows == len(claims)) | (train.broken and bool(recording.gaps.size))
    excuses = [
        Excuse(
            LEAK, np.where(rows == len(layers) - 1, np.inf, _leak(train, layers[0], peaks[0], theories[0], frequency))
        ),
        Excuse(LOST, np.where(lost, np.inf, np.zeros(frequency.size))),
        image_excuse(layers, recording, frequency),
        Excuse(STATION, hump + _stations(train, windows, steady, between.energy, frequency)),
        _sampling(train, theories, peaks, spectra, len(layers), frequency),
    ]
    guard_bands = receiver_guard_bands(recording, frequency, train.clipped, warnings)
    if waveforms.chips_unknown:
        guard_bands.append(Allowance("the pulse is phase coded, and `chips` is not given", np.inf, np.inf))
    correction = path_correction(recording, frequency, manifest, warnings)
    return layered(recording, frequency, layers, own, excuses, correction, guard_bands), density


def _edge(kind: PulseType, train: Train) -> int:
    return int(train.recording.rate * max(kind.median("rise"), kind.median("fall")))


def foot_of(kind: PulseType, train: Train) -> int:
    """Return the samples over which such a pulse dies away. A fade as long spreads less than its edges do."""
    return max(_FOOT_EDGES * _edge(kind, train), int(_FOOT_SHARE * kind.group.length), _FOOT_SAMPLES)


def _windows(train: Train, groups: Sequence[tuple[PulseType, Indices]]) -> list[_Windows]:
    recording, extents = train.recording, train.outlines.extents
    every = np.sort(np.concatenate([members for _, members in groups]))
    room, found = room_of(extents[every], recording), []
    for kind, members in groups:
        edge, foot, pulses = _edge(kind, train), foot_of(kind, train), extents[members]
        # The record may begin, end or break in the foot of a pulse, which is then left to the time between pulses.
        clear = ~overlaps(pulses + np.array([1 - foot, foot - 1]), break_places(train) + np.array([-1, 1]))
        kept = clear if clear.any() else ~clear
        pulses = pulses[kept]
        windows = widened(pulses, room[np.searchsorted(every, members[kept])], 2 * foot)
        spare = np.abs(windows - pulses)
        fades = np.maximum(spare - edge, 0) // 2
        flat = spare - fades
        silent = np.maximum(flat // 2, np.minimum(edge, flat))
        blanks = np.column_stack([pulses + flat * [-1, 1], pulses + silent * [-1, 1]])[:, [0, 2, 3, 1]]
        found.append(_Windows(windows, fades, blanks))
    return found


def break_places(train: Train) -> Indices:
    """Return the record's start, its gaps and its end, as rows of first sample and end."""
    count = train.recording.count
    return np.concatenate([[[0, 0]], train.recording.gaps, [[count, count]]])


def faded(stretches: Indices, fade: int) -> Indices:
    """Return the blanks that silence those ``stretches``, with a ``fade`` on each side."""
    blanks: Indices = stretches[:, [0, 0, 1, 1]] + np.array([-fade, 0, 0, fade])
    return blanks


def _density(train: Train, spectrum: HeldSpectrum) -> Real:
    """Return the noise power a sample at the frequencies of an FFT."""
    recording, found = train.recording, train.found
    if recording.entry.band or train.stations:
        found = scan_capture(recording.unfiltered(), recording.count)
    density = noise_density(found)
    if density is None:
        density = np.full(2, least_density(found, spectrum.size, spectrum.energy))
    # Gaps of nothing but zeros show neither a gated receiver's noise nor that of rounding.
    rounding = 0.0 if recording.capture.full_scale is None else 1 / 6 if recording.is_complex else 1 / 3
    return np.maximum(density, max(rounding, 0.0 if found.noise else envelope_noise(train.main.samples)))


def _with_remainder(
    train: Train, windows: list[_Windows], spectra: list[HeldSpectrum], density: Real
) -> tuple[list[HeldSpectrum], Real]:
    """Add the spectrum between the pulses, and then that about the gaps. Also return what is steady."""
    recording, rate = train.recording, train.main.rate
    length = int(np.clip(_FRAME_WINDOWS * max(one.longest for one in windows), _SHORTEST_FRAME, _LONGEST_FRAME))
    span = recording.rate / rate if np.isfinite(rate) else recording.count
    fade, breaks = max(foot_of(one, train) for one in train.types), break_places(train)

    def outside(blanks: Indices) -> tuple[HeldSpectrum, Real]:
        return remainder_spectrum(recording.blocks(train.found.offset), recording.count, blanks, length, span, density)

    pulses = [one.blanks for one in windows]
    between, steady = outside(np.concatenate([*pulses, faded(breaks, fade)]))
    broken = replace(between, size=np.zeros_like(between.size))
    if recording.gaps.size:
        margins = np.full((len(breaks), 1), 2 * fade)
        margins[[0, -1]] = 0
        sound = np.column_stack([breaks[:-1, 1:] + margins[:-1], breaks[1:, :1] - margins[1:]])
        broken = outside(np.concatenate([*pulses, faded(sound[sound[:, 0] <= sound[:, 1]], fade)]))[0]
    # Another station goes on during the pulses too, which a long burst between them does not.
    during = max(spectra, key=lambda one: one.energy).in_parts(steady.size, 3)
    return [*spectra, between, broken], np.minimum(steady, _DURING * during)


def _offset_line(train: Train, waveforms: Waveforms, frequency: Real, area: int) -> Layer:
    """Return the steady offset that was taken off the samples, as the line that it would be. It may be the radar's."""
    size, center = np.zeros(frequency.size), np.array([train.recording.center or 0.0])
    if frequency[0] < center[0] < frequency[-1] and Theory(waveforms.measured[0]).bound(center)[0] < _APART:
        size[np.argmin(np.abs(frequency - center))] = abs(train.found.offset) * area
    return Layer(size, np.zeros_like(size), np.zeros_like(size))


def _leak(train: Train, main: Layer, peak: float, theory: Theory, frequency: Real) -> Real:
    """Return the most that a leak at the centre can read if it comes and goes with the pulses, as a plain pulse."""
    center, radar = train.recording.center or 0.0, theory.radar
    own = float(theory.bound(np.array([center]))[0])
    if not (train.recording.picked[0] <= center <= frequency[-1] and own < _APART):
        return np.zeros(frequency.size)
    offset = np.maximum(np.abs(frequency - center) - np.gradient(frequency), 0)
    top = main.size[offset <= 0.5 / radar.width].max(initial=0) + peak * 10 ** (own / 20)
    lobes, edges = (np.maximum(np.pi * offset * one, 1) for one in (radar.width, min(radar.rise, radar.fall)))
    leak: Real = top / (lobes * edges)
    return leak


def _stations(train: Train, windows: list[_Windows], steady: Real, area: float, frequency: Real) -> Real:
    """Return the most that steady signals and foreign bursts can read, where the windows cut them too."""
    recording = train.recording
    if recording.entry.shielded:
        return np.zeros(frequency.size)
    cycles = (frequency - (recording.center or 0)) / recording.rate
    fade = int(min(np.median(one.blanks[:, 1] - one.blanks[:, 0]) for one in windows))
    most = leakage(steady, area, fade, cycles)
    if train.foreign.size:
        extents = train.outlines.extents
        bursts = widened(
            extents[train.foreign], room_of(extents, recording)[train.foreign], 2 * foot_of(train.main, train)
        )
        held = _Windows(bursts, np.abs(bursts - extents[train.foreign]) // 2, bursts)
        spectrum = held.spectrum(recording.blocks(train.found.offset))
        parts = spectrum.in_parts(_STATION_PARTS, 1)
        noise = spectrum.noise(np.array(train.found.noise))[1]
        # A frame can hold several bursts, and a window can cut one that is shorter than the frame.
        together = np.max(np.searchsorted(bursts[:, 0], bursts[:, 0] + 2 * area) - np.arange(len(bursts)))
        level = np.where(parts > noise, _STATION_MARGIN * together * parts, 0)
        most = most + leakage(level, float(np.median(train.outlines.length[train.foreign])), fade, cycles)
    return most


def _sampling(
    train: Train, theories: list[Theory], peaks: list[float], spectra: list[HeldSpectrum], rows: int, frequency: Real
) -> Excuse:
    """Sampling folds the skirts from beyond the band into it, and a cut pulse splatters. Neither is the radar's."""
    recording, rate = train.recording, train.recording.rate
    images = [frequency + turn * rate for turn in (-2, -1, 1, 2)]
    images += [] if recording.is_complex else [2 * (recording.center or 0) - image for image in (frequency, *images)]
    sizes = []
    for theory, peak, spectrum in zip(theories, peaks, spectra, strict=False):
        folded = _FOLDING_MARGIN * peak * np.sum([10 ** (theory.bound(image) / 20) for image in images], axis=0)
        step = 2 * np.maximum(np.abs(np.sin(np.pi * theory.distance(frequency) / rate)), 1e-9)
        sizes.append(folded + spectrum.cut / step)
    sizes += [np.max(sizes, axis=0)] * (rows - len(sizes))
    return Excuse("aliasing, or a pulse cut by the record's end, could explain the excess", np.array(sizes))
