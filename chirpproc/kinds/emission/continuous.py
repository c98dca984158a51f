"""The capture of a CW or FMCW radar, as an analyser would show it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.errors import InputError
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.masks.rsec import CW_BANDWIDTH, ContinuousRadar
from chirpproc.signal.pulse_spectrum import HeldSpectrum, analyser_spectrum, narrowest_bandwidth
from chirpproc.signal.pulse_train import scan_capture
from chirpproc.signal.streams import between
from chirpproc.units import format_quantity

from .capture import centred, shows_clipping
from .capture_power import Analyser
from .layers import (
    LEAK,
    STATION,
    Excuse,
    Layered,
    image_excuse,
    layer_of,
    layered,
    path_correction,
    receiver_guard_bands,
    thinned,
)
from .manifest import EmissionManifest, IqEntry
from .pulse import Description, describe_continuous
from .pulse_entry import PulseEntry
from .recording import CaptureExcerpt, check_carriers, open_capture

# The RBW is this share of a CW mask's bandwidth, and at most that share of the picked band. The filter is then 80 dB
# down a quarter of the way to the mask's shoulder.
_MASK_SHARE, _BAND_SHARE = 1 / 20, 1 / 200
# A carrier stands this many times above the noise's ceiling, 10 dB.
_STANDS_OUT = 3.2
# A sweep's spectrum is over this share of its peak, but for holes of under that share of its extent, such as lie
# between its lines. It ends where it is down to half of its top.
_PART_OF_SWEEP, _HOLE, _SWEEP_END = 0.2, 0.1, 0.5
# A filter is 108 dB down this many bandwidths away.
_FILTER_REACH = 3
# Samples this close to a break are left out, as `band`'s filter rings there.
_SETTLING = 4


@dataclass(frozen=True)
class Continuous:
    """The ``spectrum`` in an RBW of ``bandwidth`` Hz, the waveform as ``described``, and the means to read levels."""

    spectrum: Layered
    described: Description[ContinuousRadar]
    bandwidth: float
    analyser: Analyser


def read_continuous(entry: IqEntry, stated: PulseEntry, manifest: EmissionManifest, warnings: Warnings) -> Continuous:
    recording = open_capture(entry, manifest, warnings)
    if recording.center is not None:
        check_carriers([stated.carrier] if stated.carrier else [], [recording.picked], manifest)
    stretches = _unbroken(recording, warnings)

    def records() -> Iterator[Iterator[Complex]]:
        return (between(recording.blocks(), first, end) for first, end in stretches)

    near = stated.carrier or sum(recording.picked) / 2 or np.inf
    wanted = min(_MASK_SHARE * CW_BANDWIDTH * near, _BAND_SHARE * (recording.picked[1] - recording.picked[0]))
    # A quarter of the longest stretch lets the filter see the rest of it at full weight.
    narrowest = narrowest_bandwidth(max(end - first for first, end in stretches) // 4)
    if narrowest > 10 * _BAND_SHARE:
        raise InputError(
            recording.capture.path, "the capture is too short for a spectrum", "Capture 250 samples or more"
        )
    bandwidth = max(wanted, narrowest * recording.rate)
    held, mean = analyser_spectrum(records(), bandwidth / recording.rate, pulsed=False)
    hertz = recording.hertz(held.frequency)
    # The quietest tenth of the band is taken for noise. Over few frames a mean scatters, and that tenth reads low.
    quiet = np.percentile(mean[(hertz >= recording.covered[0]) & (hertz <= recording.covered[1])], 10)
    density = np.full(2, 2 * quiet / held.energy)

    low, high = _extent(held, mean, float(held.noise(density)[1][0]), recording, stated, bandwidth)
    middle = (low + high) / 2 - (recording.center or 0)
    recording = centred(recording, stated.carrier, middle, warnings)
    measured = {"carrier": (recording.center or 0) + middle, "sweep": max(high - low - bandwidth * np.sqrt(2), 0.0)}
    described = describe_continuous(stated, measured, manifest)
    _warn_of_disagreement(described, bandwidth, warnings)
    spectrum = _layered(held, density, recording, described, bandwidth, manifest, warnings)
    if bandwidth > CW_BANDWIDTH * described.radar.carrier / (2 * _FILTER_REACH):
        caveat = f"the capture is so short that its RBW is {format_quantity(bandwidth, 'Hz', 3)}"
        warnings.add(caveat, entry.file)
    return Continuous(
        spectrum, described, bandwidth, Analyser(recording, records, spectrum, density, bandwidth, False, 0.0, manifest)
    )


def _unbroken(recording: CaptureExcerpt, warnings: Warnings) -> list[tuple[int, int]]:
    gaps = recording.gaps
    if gaps.size:
        warnings.add(
            f"the recording declares samples lost at {len(gaps)} place(s), which are left out", recording.entry.file
        )
    elif not (recording.capture.continuous or recording.capture.gaps):
        cause = "the file joins separate records, and each join would spread the spectrum of a radar without pulses"
        raise InputError(recording.capture.path, cause, "Save one record alone")
    filtered = recording.entry.band or not recording.is_complex
    margin = min(int(_SETTLING * 20 / recording.share), recording.count // 8) if filtered else 0
    firsts, ends = np.append(0, gaps[:, 1]) + margin, np.append(gaps[:, 0], recording.count) - margin
    return list(zip(firsts.tolist(), ends.tolist(), strict=True))


def _extent(
    held: HeldSpectrum, mean: Real, ceiling: float, recording: CaptureExcerpt, stated: PulseEntry, bandwidth: float
) -> tuple[float, float]:
    """Return the ends in Hz of the emission at the stated carrier, or of the strongest."""
    hertz, size = recording.hertz(held.frequency), held.size
    sought = (hertz > recording.picked[0]) & (hertz < recording.picked[1])
    strongest = float(hertz[np.argmax(np.where(sought, size, 0))])
    if stated.carrier and recording.center is not None:
        reach = (stated.chirp_bandwidth or 0) / 2 + CW_BANDWIDTH * stated.carrier + bandwidth
        sought &= np.abs(hertz - stated.carrier) <= reach
    peak = int(np.argmax(np.where(sought, size, 0)))
    if size[peak] <= _STANDS_OUT * ceiling:
        cause = "no carrier stands out of the noise"
        if stated.carrier and size.max() > _STANDS_OUT * ceiling:
            at, found = (format_quantity(one, "Hz", 7) for one in (stated.carrier, strongest))
            cause = f"there is nothing at the stated carrier, {at}; the strongest signal is at {found}"
        raise InputError(recording.capture.path, cause, "Check `pulse.carrier`, `center_frequency` and the format")
    strong = np.flatnonzero(size >= _PART_OF_SWEEP * size[peak])
    holes = np.flatnonzero(
        np.diff(hertz[strong]) > max(_HOLE * float(np.ptp(hertz[strong])), _FILTER_REACH * bandwidth)
    )
    bands = [band for band in np.split(strong, holes + 1) if sought[band].any()]
    band = max(bands, key=lambda one: float(mean[one].sum()))
    band = band[size[band] >= _SWEEP_END * np.percentile(size[band], 75)]
    return float(hertz[band[0]]), float(hertz[band[-1]])


def _warn_of_disagreement(described: Description[ContinuousRadar], bandwidth: float, warnings: Warnings) -> None:
    radar, measured = described.radar, described.measured
    for key, name, tolerance in (("carrier", "carrier", 0.02), ("sweep", "chirp_bandwidth", 0.05)):
        if (key == "carrier" or radar.sweep) and abs(
            measured[key] - getattr(radar, key)
        ) > tolerance * radar.sweep + 2 * bandwidth:
            used, found = (format_quantity(one, "Hz", 7) for one in (getattr(radar, key), measured[key]))
            warnings.add(f"`pulse.{name}` is stated as {used} but measured as {found}; the first is used.")


def _layered(
    held: HeldSpectrum,
    density: Real,
    recording: CaptureExcerpt,
    described: Description[ContinuousRadar],
    bandwidth: float,
    manifest: EmissionManifest,
    warnings: Warnings,
) -> Layered:
    carrier, sweep = described.measured["carrier"], described.measured["sweep"]
    frequency = thinned(held, recording, carrier, sweep + 100 * bandwidth)
    layer = layer_of(held, density, recording, frequency)
    distance = np.abs(frequency - carrier) - sweep / 2
    own = distance <= bandwidth + np.gradient(frequency)
    peak = layer.size[own].max()

    def through_filter(offset: Real) -> Real:
        gain: Real = 2 ** (-2 * (np.maximum(offset - np.gradient(frequency), 0) / bandwidth) ** 2)
        return gain

    offset = np.abs(frequency - (recording.center or 0))
    leak = (
        layer.size[np.argmin(offset)] * recording.is_complex * (distance[np.argmin(offset)] > _FILTER_REACH * bandwidth)
    )
    stronger = np.zeros(frequency.size)
    if not recording.entry.shielded and (foreign := frequency[layer.size > np.sqrt(2) * peak]).size:
        stronger[distance > _FILTER_REACH * bandwidth] = np.inf
        stronger[
            np.abs(frequency - np.clip(frequency, foreign[0], foreign[-1]))
            > np.ptp(foreign) + 2 * _FILTER_REACH * bandwidth
        ] = 0
    excuses = [
        Excuse(LEAK, 1.1 * leak * through_filter(offset)),
        image_excuse([layer], recording, frequency),
        Excuse(STATION, stronger),
        Excuse("the capture is too short to resolve the mask", 1.1 * peak * through_filter(distance - bandwidth / 6)),
    ]
    clipped = shows_clipping(scan_capture(recording.unfiltered(), recording.count).strongest, recording)
    guard_bands = receiver_guard_bands(recording, frequency, clipped, warnings)
    correction = path_correction(recording, frequency, manifest, warnings)
    spectrum = layered(recording, frequency, [layer], own[None], excuses, correction, guard_bands)
    return replace(spectrum, reading=replace(spectrum.reading, rbw=np.full(frequency.size, bandwidth)))
