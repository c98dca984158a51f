"""From the spectra of a scan to the single antenna's h_N."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Complex, Mask, Real
from ...errors import InputError
from ...manifests.antenna import AntennaManifest
from ...signal.antenna import path_factor
from ...signal.cable import Cable
from ...signal.deconvolution import divide
from ...signal.fourier import Grid, delay_factor, inverse, peak_time
from ...signal.root import is_inverted, square_root
from ...signal.runs import moving_mean
from ..cautions import Cautions
from .captures import Capture
from .filtering import Filter, design_filter
from .gates import Gating
from .reference import load_reference
from .spectra import Measured, common_grid, measure_received, measure_source
from .validity import HALF_POWER, above_noise, judge_captures


@dataclass(frozen=True, eq=False)
class Response:
    """h_N in m on (capture, frequency): ``plain`` is the bare ratio, and ``filtered`` is fit to transform to time."""

    grid: Grid
    source: Measured
    received: list[Measured]
    filter: Filter
    plain: Complex
    filtered: Complex
    uncertainty: Real
    valid: Mask
    covered: Mask
    has_phase: bool


def find_anchors(manifest: AntennaManifest, captures: list[Capture]) -> tuple[int, list[int]]:
    """Return the main capture, and for each capture the one that its pattern refers to.

    That is the boresight capture of its own plane, else the first one. The reference method needs none, and
    takes the strongest capture where boresight is missing or in a null.
    """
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
    manifest: AntennaManifest, gating: Gating, cable: Cable, main: int, anchors: list[int], cautions: Cautions
) -> Response:
    """Solve the two-antenna equation for the antenna that turns."""
    grid = common_grid(gating)
    frequency = grid.frequency
    source = measure_source(gating.source, grid, cautions)
    received = [measure_received(gated, gating.delay, grid, cautions) for gated in gating.received]
    reference = load_reference(manifest, frequency, cautions)
    path = path_factor(manifest.distance) * cable.response(frequency) * (reference.response if reference else 1)
    duration = gating.received[main].gate.duration
    try:
        noise_filter = design_filter(manifest, received[main], source, path, grid, duration)
    except ValueError as error:
        cause = "the received pulse and the source have no band in common above the noise"
        raise InputError(gating.received[main].record.path, cause, "Check both time units and the cables") from error

    covered = reference.covers if reference else np.ones(frequency.size, bool)
    shaping = noise_filter.gain * (reference.window if reference else 1)
    plain = np.array([divide(spectrum.values, source.values * path) for spectrum in received])
    filtered = np.empty_like(plain)
    for anchor in sorted(set(anchors)):
        members = np.flatnonzero(np.array(anchors) == anchor)
        reliable = above_noise(received[anchor], source, grid.period / duration)
        if reference is None:
            weight = shaping * reliable * moving_mean(reliable * 1.0, grid.period / duration)
            root, sign = _root(manifest, plain[anchor], reliable, weight, grid, cautions)
            # In the noise the root is small by chance, and dividing by it would make spikes.
            least = np.abs(root) * np.sqrt(np.maximum(2 * received[anchor].relative_noise, 1))
            plain[members] *= sign * divide(np.exp(-1j * np.angle(root)), least + 0j)
            plain[anchor] = root
        filtered[members] = _without_drift(plain[members], plain[anchor], reliable) * shaping
        centring = _centring(filtered[anchor], grid)
        plain[members] *= centring
        filtered[members] *= centring

    allowed = covered & (noise_filter.gain >= HALF_POWER)
    uncertainty, valid = judge_captures(gating, source, received, None if reference else anchors, allowed, frequency)
    has_phase = reference is None or reference.has_phase
    return Response(grid, source, received, noise_filter, plain, filtered, uncertainty, valid, covered, has_phase)


def _root(
    manifest: AntennaManifest, product: Complex, reliable: Mask, weight: Real, grid: Grid, cautions: Cautions
) -> tuple[Complex, int]:
    """Return the boresight h_N of two identical antennas, and the polarity of the measurement."""
    root = square_root(product, reliable)
    inverted = manifest.polarity == "inverted"
    if manifest.polarity == "auto" and is_inverted(root, weight, grid):
        inverted = True
        cautions.add(
            "The received waveforms appear inverted, as when one antenna is upside down, and are turned over. "
            "The gain is unaffected. Set `polarity` to `inverted` to confirm, or to `normal`."
        )
    return (1j * root, -1) if inverted else (root, 1)


def _without_drift(responses: Complex, anchor: Complex, reliable: Mask) -> Complex:
    """Let h_N fall at least as f below the first reliable frequency.

    No low-pass filter reaches the noise there, which an impulse source or a root makes large.
    """
    first = int(np.argmax(reliable))
    limited = responses.copy()
    level = np.maximum(np.abs(responses[:, first]), abs(anchor[first]))
    limit = np.outer(level, np.arange(first) / max(first, 1))
    limited[:, :first] *= np.minimum(limit / np.maximum(np.abs(responses[:, :first]), 1e-300), 1)
    return limited


def _centring(response: Complex, grid: Grid) -> Complex:
    """Return the factor that puts the main impulse at t = 0 and makes it positive: neither is measurable."""
    advance = delay_factor(grid.frequency, -peak_time(response, grid, -grid.period / 2))
    return advance if inverse(response * advance, grid, 0.0).values[0] >= 0 else -advance
