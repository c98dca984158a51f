"""From the spectra of a scan to the single antenna's h_N."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from chirpproc.arrays import Complex, Mask, Real
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.inputs.captures import Capture, group_entries
from chirpproc.kinds.antenna.inputs.measurement import Measurement
from chirpproc.kinds.antenna.inputs.reference import load_reference
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.antenna import is_inverted, path_factor, square_root
from chirpproc.signal.cable import Cable
from chirpproc.signal.deconvolution import divide
from chirpproc.signal.fourier import Grid, delay_factor, inverse, peak_time
from chirpproc.signal.runs import moving_mean

from .filtering import Filter, design_filter
from .gates import Gating
from .measuring import measure_spectra
from .spectra import FrequencyAxis, MeasuredSpectrum, Spectra
from .validity import HALF_POWER_AMPLITUDE, above_noise, judge_captures


@dataclass(frozen=True, eq=False)
class Response:
    """h_N in m on (capture, frequency): ``plain`` is the bare ratio, and ``filtered`` is fit to transform to time.

    ``shaping`` is the filter with the tapers at the ends of a band. ``uncertainty`` is the gain's from noise, and
    ``bias`` the most that gate and sampling may have added, in dB. Each row of ``powers`` holds the power of every
    received spectrum in one h_N.
    """

    axis: FrequencyAxis
    source: MeasuredSpectrum
    received: list[MeasuredSpectrum]
    filter: Filter
    plain: Complex
    filtered: Complex
    uncertainty: Real
    valid: Mask
    covered: Mask
    has_phase: bool
    shaping: Real
    bias: Real
    powers: Real
    spectra: Spectra

    @property
    def grid(self) -> Grid:
        return self.axis.grid


def find_normalizations(manifest: AntennaManifest, captures: list[Capture]) -> tuple[int, list[int]]:
    """Return the main capture, and for each capture the one that its pattern refers to.

    That is the boresight capture of its own plane, else the first one. The reference method needs none, and
    takes the strongest capture where boresight is missing or in a null. Three antennas each stand alone.
    """
    if manifest.antennas:
        return 0, [0, 1, 2]
    boresights = [index for index, capture in enumerate(captures) if capture.is_boresight]
    if manifest.method == "reference":
        sizes = [
            np.ptp(capture.record.waveform.values) * (1 if capture.polarization == "co" else 1e-6)
            for capture in captures
        ]
        boresights = [index for index in boresights if sizes[index] > max(sizes) / 4] or [int(np.argmax(sizes))]
    elif not boresights:
        cause = "`method: identical` needs a co-polar capture at 0 deg, which gives the fixed antenna's response"
        raise InputError(manifest.path, cause, "Add one to `received`, or use `method: reference`")
    own = {captures[index].plane: index for index in boresights}
    return boresights[0], [own.get(capture.plane, boresights[0]) for capture in captures]


def solve(
    manifest: AntennaManifest,
    gating: Gating,
    cable: Cable,
    main: int,
    normalizations: list[int],
    warnings: Warnings,
    measurement: Measurement | xr.Dataset | None = None,
) -> Response:
    """Solve the two-antenna equation for the antenna that turns, or for each of three. ``table`` is the reference's."""
    spectra = measure_spectra(manifest, gating, warnings)
    axis, source, received = spectra.axis, spectra.source, spectra.received
    frequency = axis.frequency
    table = measurement.reference if isinstance(measurement, Measurement) else measurement
    reference = load_reference(manifest, frequency, warnings, table)
    path = path_factor(manifest.distance or 1) * cable.response(frequency) * (reference.response if reference else 1)
    duration = gating.received[main].gate.duration
    bins = axis.period / duration
    reliable = {normalization: above_noise(received[normalization], source, bins) for normalization in normalizations}
    if manifest.antennas:
        reliable = dict.fromkeys(normalizations, reliable[0] & reliable[1] & reliable[2])
    try:
        noise_filter = design_filter(manifest, received[main], source, path, axis, duration, reliable[main])
    except ValueError as error:
        cause = "the received pulse and the source have no band in common above the noise"
        raise InputError(gating.received[main].record.path, cause, "Check both time units and the cables") from error

    shaping = noise_filter.gain * (reference.window if reference else 1) * (1 if axis.window is None else axis.window)
    plain = np.array([divide(spectrum.values, source.values * path) for spectrum in received])
    powers = _powers(manifest, normalizations)
    groups = {
        normalization: np.flatnonzero(np.array(normalizations) == normalization) for normalization in sorted(reliable)
    }

    def root(product: Complex, normalization: int) -> tuple[Complex, int]:
        weight = shaping * reliable[normalization] * moving_mean(reliable[normalization] * 1.0, bins)
        return _root(manifest, product, reliable[normalization], weight, axis, warnings)

    if manifest.antennas:
        # The first antenna is in two pairings, and the one without it is the divisor.
        other = int(np.argmin(powers[0]))
        product = divide(np.delete(plain, other, axis=0).prod(axis=0), _floored(plain[other], received[other], 1))
        first, sign = root(product, 0)
        partners = [int(np.argmax(powers[0] + powers[index])) for index in (1, 2)]
        plain = np.array([first, *(sign * divide(plain[one], _floored(first, received[one], 0.5)) for one in partners)])
    elif reference is None:
        for normalization, members in groups.items():
            fixed, sign = root(plain[normalization], normalization)
            plain[members] *= sign * divide(np.ones_like(fixed), _floored(fixed, received[normalization], 0.5))
            plain[normalization] = fixed

    filtered = np.empty_like(plain)
    for normalization, members in groups.items():
        filtered[members] = (
            _without_drift(plain[members], plain[normalization], reliable[normalization], frequency) * shaping
        )
        advance = centring(filtered[normalization], axis)
        plain[members] *= advance
        filtered[members] *= advance

    covered = reference.covers if reference else np.ones(frequency.size, bool)
    # An analyser's ratio has no weak source in it, so the filter that shapes its pulse says nothing of its gain.
    allowed = covered & (noise_filter.gain >= HALF_POWER_AMPLITUDE) if gating.source else covered
    errors, valid = judge_captures(source, received, powers, allowed, frequency)
    return Response(
        axis=axis,
        source=source,
        received=received,
        filter=noise_filter,
        plain=plain,
        filtered=filtered,
        uncertainty=np.array([one.uncertainty for one in errors]),
        valid=valid,
        covered=covered,
        has_phase=reference is None or reference.has_phase,
        shaping=shaping,
        bias=np.array([one.bias for one in errors]),
        powers=powers,
        spectra=spectra,
    )


def _powers(manifest: AntennaManifest, normalizations: list[int]) -> Real:
    """Return the power of each capture (column) in each h_N (row).

    Like antennas: h = P / sqrt(P on boresight). Three antennas: h_A = sqrt(P_AB P_AC / P_BC), and so on.
    """
    if manifest.antennas:
        pairs = [entries[0].pair or () for entries in group_entries(manifest)]
        return np.array([[0.5 if name in pair else -0.5 for pair in pairs] for name in manifest.antennas])
    own = np.eye(len(normalizations))
    return own if manifest.method == "reference" else own - 0.5 * own[normalizations]


def _floored(divisor: Complex, spectrum: MeasuredSpectrum, power: float) -> Complex:
    """Keep a ``power`` of the spectrum above its noise: there it is small by chance, and dividing would make spikes."""
    floored: Complex = divisor * np.maximum(2 * spectrum.relative_noise, 1) ** power
    return floored


def _root(
    manifest: AntennaManifest, product: Complex, reliable: Mask, weight: Real, axis: FrequencyAxis, warnings: Warnings
) -> tuple[Complex, int]:
    """Return the h_N whose square is ``product``, and the polarity of the measurement."""
    root = square_root(product, reliable)
    inverted = manifest.polarity == "inverted"
    if manifest.polarity == "auto" and is_inverted(axis.on_grid(root * weight), np.ones(1), axis.grid):
        inverted = True
        warnings.add(
            "The received waveforms appear inverted, as when one antenna is upside down, and are turned over. "
            "The gain is unaffected. Set `polarity` to `inverted` to confirm, or to `normal`."
        )
    return (1j * root, -1) if inverted else (root, 1)


def _without_drift(responses: Complex, normalization: Complex, reliable: Mask, frequency: Real) -> Complex:
    """Let h_N fall at least as f below the first reliable frequency.

    No low-pass filter reaches the noise there, which an impulse source or a root makes large.
    """
    first = int(np.argmax(reliable))
    limited = responses.copy()
    level = np.maximum(np.abs(responses[:, first]), abs(normalization[first]))
    limit = np.outer(level, frequency[:first] / max(frequency[first], 1))
    limited[:, :first] *= np.minimum(limit / np.maximum(np.abs(responses[:, :first]), 1e-300), 1)
    return limited


def centring(response: Complex, axis: FrequencyAxis) -> Complex:
    """Return the factor that puts the main impulse at t = 0 and makes it positive: neither is measurable."""
    grid, values = axis.grid, axis.on_grid(response)
    peak = peak_time(values, grid, -grid.period / 2)
    advance = delay_factor(axis.frequency, -peak)
    return advance if inverse(values, grid, peak).values[0] >= 0 else -advance
