"""From the spectra of a scan to the single antenna's h_N."""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Complex, Mask, Real
from chirpproc.errors import InputError
from chirpproc.kinds.antenna.inputs.captures import Capture, group_entries
from chirpproc.kinds.antenna.inputs.measurement import Measurement
from chirpproc.kinds.antenna.inputs.vna import VnaSweep
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.kinds.common.warnings import Warnings
from chirpproc.signal.antenna import is_inverted, square_root
from chirpproc.signal.cable import Cable
from chirpproc.signal.deconvolution import divide
from chirpproc.signal.fourier import Grid, delay_factor, inverse, peak_time
from chirpproc.signal.regularization import StrengthCurve
from chirpproc.signal.runs import moving_mean

from .dividing import Divisor, find_divisor
from .filtering import Filter, design_filter
from .gates import Gated, Gating
from .measuring import measure_spectra
from .spectra import FrequencyAxis, MeasuredSpectrum, Spectra
from .validity import HALF_POWER_AMPLITUDE, above_noise, judge_captures


@dataclass(frozen=True, eq=False)
class Response:
    """h_N in m on (capture, frequency): ``plain`` is the bare ratio, and ``filtered`` is fit to transform to time.

    ``shaping`` is the filter with the tapers at the ends of a band. ``uncertainty`` is the gain's from noise, and
    ``bias`` the most that gate and sampling may have added, in dB. Each row of ``powers`` holds the power of every
    received spectrum in one h_N. Without ``has_pulse``, only its magnitude is known.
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
    has_pulse: bool = True
    measured_path: Complex | float = 1.0

    @property
    def grid(self) -> Grid:
        return self.axis.grid


def find_normalizations(manifest: AntennaManifest, captures: list[Capture]) -> tuple[int, list[int]]:
    """Return the main capture, and for each capture the one that its pattern refers to.

    That is the boresight capture of its own plane, else the first one. Against a known antenna none is needed,
    and the strongest capture serves where boresight is missing or in a null. Three antennas each stand alone.
    """
    if manifest.antennas:
        return 0, [0, 1, 2]
    boresights = [index for index, capture in enumerate(captures) if capture.is_boresight]
    if manifest.has_reference:
        sizes = [
            np.ptp(capture.record.waveform.values) * (1 if capture.polarization == "co" else 1e-6)
            for capture in captures
        ]
        boresights = [index for index in boresights if sizes[index] > max(sizes) / 4] or [int(np.argmax(sizes))]
    elif not boresights:
        cause = "`method: identical` needs a co-polar capture at 0 deg, which gives the fixed antenna's response"
        raise InputError(manifest.path, cause, "Add one to `received`, or use `method: reference`")
    own = {captures[index].plane: index for index in reversed(boresights)}
    return boresights[0], [own.get(capture.plane, boresights[0]) for capture in captures]


def solve(
    manifest: AntennaManifest,
    gating: Gating,
    cable: Cable,
    main: int,
    normalizations: list[int],
    warnings: Warnings,
    measurement: Measurement,
) -> Response:
    """Solve the two-antenna equation for the antenna that turns, or for each of three."""
    spectra, record = measure_spectra(manifest, gating, warnings), gating.received[main].record
    has_pulse = not (isinstance(record, VnaSweep) and record.obstacle)
    axis, received = spectra.axis if has_pulse else _WithoutTime(**vars(spectra.axis)), spectra.received
    gated = gating.received[main], received[main]
    divisor = find_divisor(manifest, measurement, spectra, gated, cable, warnings, has_pulse=has_pulse)
    quotients = divide(np.array([spectrum.values for spectrum in received]), divisor.source.values * divisor.path)
    powers = _powers(manifest, normalizations)
    if has_pulse:
        shape = _shape(manifest, spectra, divisor, gating.received[main], main, normalizations)
        plain = _single_antennas(manifest, quotients, received, powers, shape, warnings)
        plain, filtered = _centred(plain, shape)
        noise_filter, shaping = shape.filter, shape.shaping
    else:
        # Magnitudes need no root's sign, and no filter.
        plain = filtered = np.exp(powers @ np.log(np.maximum(np.abs(quotients), 1e-100))) + 0j
        shaping = np.ones(axis.frequency.size)
        noise_filter = Filter(shaping, 0.0, StrengthCurve(np.ones(1), np.full(1, np.nan), 0.0))

    # An analyser's ratio has no weak source in it, so the filter that shapes its pulse says nothing of its gain.
    allowed = divisor.covered & (noise_filter.gain >= HALF_POWER_AMPLITUDE) if gating.source else divisor.covered
    errors, valid = judge_captures(divisor.source, received, powers, allowed, axis.frequency)
    return Response(
        axis=axis,
        source=divisor.source,
        received=received,
        filter=noise_filter,
        plain=plain,
        filtered=filtered,
        uncertainty=np.array([one.uncertainty for one in errors]),
        valid=valid,
        covered=divisor.covered,
        has_phase=has_pulse and divisor.has_phase,
        shaping=shaping,
        bias=np.array([one.bias for one in errors]),
        powers=powers,
        spectra=spectra,
        has_pulse=has_pulse,
        measured_path=divisor.measured,
    )


class _WithoutTime(FrequencyAxis):
    """The axis of a sweep that shows no pulse. Nothing on it leads to time."""

    def on_grid(self, values: Complex | Real) -> Complex:
        return np.zeros((*values.shape[:-1], self.grid.frequency.size), complex)


@dataclass(frozen=True, eq=False)
class _Shape:
    """What forms the pulses. Each normalization has ``members``, and is ``reliable`` where its phase is known.

    ``bins`` is the gate's resolution, in steps of the ``axis``.
    """

    axis: FrequencyAxis
    filter: Filter
    shaping: Real
    members: dict[int, Mask]
    reliable: dict[int, Mask]
    bins: float


def _shape(
    manifest: AntennaManifest, spectra: Spectra, divisor: Divisor, gated: Gated, main: int, normalizations: list[int]
) -> _Shape:
    axis, received, source, duration = spectra.axis, spectra.received, divisor.source, gated.gate.duration
    bins = axis.period / duration
    members = {index: np.array(normalizations) == index for index in sorted(set(normalizations))}
    reliable = {index: above_noise(received[index], source, bins) for index in members}
    if manifest.antennas:
        reliable = dict.fromkeys(members, reliable[0] & reliable[1] & reliable[2])
    try:
        noise_filter = design_filter(manifest, received[main], source, divisor.path, axis, duration, reliable[main])
    except ValueError as error:
        cause = "the received pulse and the source have no band in common above the noise"
        raise InputError(gated.record.path, cause, "Check both time units and the cables") from error
    shaping = noise_filter.gain * divisor.window(axis.frequency) * (1 if axis.window is None else axis.window)
    return _Shape(axis, noise_filter, shaping, members, reliable, bins)


def _single_antennas(
    manifest: AntennaManifest,
    quotients: Complex,
    received: list[MeasuredSpectrum],
    powers: Real,
    shape: _Shape,
    warnings: Warnings,
) -> Complex:
    """Return each h_N. Without a known antenna, the ``quotients`` are products of two."""
    if manifest.has_reference:
        return quotients
    if manifest.antennas:
        # The first antenna is in two pairings, and the one without it is the divisor.
        other = int(np.argmin(powers[0]))
        square = divide(
            np.delete(quotients, other, axis=0).prod(axis=0), _floored(quotients[other], received[other], 1)
        )
        first, sign = _root(manifest, square, shape, 0, warnings)
        partners = [int(np.argmax(powers[0] + powers[index])) for index in (1, 2)]
        return np.array(
            [first, *(sign * divide(quotients[one], _floored(first, received[one], 0.5)) for one in partners)]
        )
    single = quotients.copy()
    for index, members in shape.members.items():
        fixed, sign = _root(manifest, quotients[index], shape, index, warnings)
        single[members] *= sign * divide(np.ones_like(fixed), _floored(fixed, received[index], 0.5))
        single[index] = fixed
    return single


def _centred(plain: Complex, shape: _Shape) -> tuple[Complex, Complex]:
    """Return each h_N without and with the filter, with its normalization's main impulse at t = 0."""
    centred, filtered = np.empty_like(plain), np.empty_like(plain)
    for index, members in shape.members.items():
        filtered[members] = _without_drift(plain[members], plain[index], shape.reliable[index], shape.axis.frequency)
        advance = centring(filtered[index] * shape.shaping, shape.axis)
        centred[members] = plain[members] * advance
        filtered[members] *= shape.shaping * advance
    return centred, filtered


def _powers(manifest: AntennaManifest, normalizations: list[int]) -> Real:
    """Return the power of each capture (column) in each h_N (row).

    Like antennas: h = P / sqrt(P on boresight). Three antennas: h_A = sqrt(P_AB P_AC / P_BC), and so on.
    """
    if manifest.antennas:
        pairs = [entries[0].pair or () for entries in group_entries(manifest)]
        return np.array([[0.5 if name in pair else -0.5 for pair in pairs] for name in manifest.antennas])
    own = np.eye(len(normalizations))
    return own if manifest.has_reference else own - 0.5 * own[normalizations]


def _floored(divisor: Complex, spectrum: MeasuredSpectrum, power: float) -> Complex:
    """Keep a ``power`` of the spectrum above its noise: there it is small by chance, and dividing would make spikes."""
    floored: Complex = divisor * np.maximum(2 * spectrum.relative_noise, 1) ** power
    return floored


def _root(
    manifest: AntennaManifest, product: Complex, shape: _Shape, index: int, warnings: Warnings
) -> tuple[Complex, int]:
    """Return the h_N whose square is ``product``, and the measurement's polarity. ``index`` is its normalization."""
    axis, reliable = shape.axis, shape.reliable[index]
    weight = shape.shaping * reliable * moving_mean(reliable * 1.0, shape.bins)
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
    if not values.any():
        return np.ones(axis.frequency.size, complex)
    peak = peak_time(values, grid, -grid.period / 2)
    advance = delay_factor(axis.frequency, -peak)
    return advance if inverse(values, grid, peak).values[0] >= 0 else -advance
