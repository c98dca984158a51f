"""The width, edges, droop and sweep of one pulse of complex samples."""

from dataclasses import dataclass

import numpy as np

from chirpproc.arrays import Complex, Real

from .runs import moving_mean

# An rms phase error (rad) above which a quadratic phase does not describe the pulse.
NONLINEAR_PHASE = 0.5
_CHIRP_PIECES = 32


@dataclass(frozen=True)
class PulseShape:
    """Times are in s from the first sample, and frequencies in Hz from the centre of the capture.

    ``start`` and ``width`` are at 50 % voltage, and ``rise`` and ``fall`` from 10 to 90 %, each of the top beside that
    edge. ``droop`` is the top's fall in dB along a fitted line. ``frequency`` is that in the middle of the base.
    ``frequency_error`` (Hz) and ``phase_error`` (rad) are the rms departures from a linear sweep, apart from the
    steps of a two- or four-phase code if the pulse is ``coded``.
    """

    start: float
    width: float
    rise: float
    fall: float
    amplitude: float
    droop: float
    frequency: float
    chirp_rate: float
    frequency_error: float
    phase_error: float
    coded: bool


def measure_pulse(samples: Complex, sample_rate: float) -> PulseShape | None:
    """Measure the one pulse in the samples; None if an edge of it lies outside them or it is under 4 samples long."""
    envelope = np.abs(samples).astype(float)
    steady = moving_mean(envelope, envelope.size / 100)
    strong = np.flatnonzero(steady >= 0.3 * steady.max())
    first, last = int(strong[0]), int(strong[-1])
    end = envelope.size - 1
    rising, falling = _edge(envelope, first, last), end - _edge(envelope[::-1], end - last, end - first)
    if not (np.isfinite([rising, falling]).all() and falling[1] - rising[1] >= 4):
        return None
    rise, fall = rising[2] - rising[0], falling[0] - falling[2]
    body = np.arange(int(np.ceil(rising[1])), int(falling[1]) + 1)
    top = body[(body >= rising[2] + rise / 8) & (body <= falling[2] - fall / 8)]
    slope = np.polyfit(top, 20 * np.log10(envelope[top] + 1e-30), 1, w=envelope[top])[0] if top.size > 3 else np.nan
    # Filters ring just inside a sharp edge, which would bend the fitted phase.
    inner = body[body.size // 50 : body.size - body.size // 50]
    middle = (rising[1] + falling[1]) / 2 + 1.25 * (fall - rise) / 4
    frequency, rate, frequency_error, phase_error, coded = _chirp_bandwidth(
        samples[inner].astype(complex), inner - middle
    )
    return PulseShape(
        start=float(rising[1] / sample_rate),
        width=float((falling[1] - rising[1]) / sample_rate),
        rise=float(rise / sample_rate),
        fall=float(fall / sample_rate),
        amplitude=float(np.median(envelope[top if top.size else body])),
        droop=float(-slope * (falling[1] - rising[1])),
        frequency=frequency * sample_rate,
        chirp_rate=rate * sample_rate**2,
        frequency_error=frequency_error * sample_rate,
        phase_error=phase_error,
        coded=coded,
    )


def _edge(envelope: Real, first: int, last: int) -> Real:
    """Return where the edge near ``first`` crosses 10, 50 and 90 % of the top beside it.

    The top is approached from below, so that a pulse that droops by more than half keeps its full width.
    """
    length = last - first + 1
    level, smooth = float(np.median(envelope[first : first + max(length // 10, 3)])), envelope
    for _ in range(40):
        crossings = _crossings(smooth, level, first)
        rise = crossings[2] - crossings[0]
        if not np.isfinite(rise):
            break
        beside = int(np.ceil(crossings[2] + rise / 4))
        top = envelope[beside : min(beside + max(length // 20, 3), last + 1)]
        again = float(np.median(top)) if top.size else level
        if abs(again - level) < 1e-3 * level and smooth is not envelope:
            break
        # Noise would make the first crossing early. A mean this short leaves a straight edge where it is.
        level, smooth = again, moving_mean(envelope, rise / 5)
    return crossings


def _crossings(envelope: Real, level: float, near: int) -> Real:
    high = near + int(np.argmax(envelope[near:] >= 0.9 * level))
    found = []
    for share in (0.1, 0.5, 0.9):
        below = np.flatnonzero(envelope[:high] < share * level)
        if below.size:
            before, after = envelope[below[-1] : below[-1] + 2]
            found.append(below[-1] + min((share * level - before) / max(after - before, 1e-30), 1))
        else:
            found.append(np.nan)
    # Where noise or the end of the record hides the foot, the edge is taken to be straight.
    return np.array([found[0] if np.isfinite(found[0]) else 2 * found[1] - found[2], *found[1:]])


def _chirp_bandwidth(samples: Complex, time: Real) -> tuple[float, float, float, float, bool]:
    """Return the frequency at time 0, the rate, both errors and whether it is coded, with the sample as time unit."""
    piece = max(samples.size // _CHIRP_PIECES, 1)
    turns = samples[1:] * samples[:-1].conj()
    mean_turns = turns[: turns.size - turns.size % piece].reshape(-1, piece).mean(axis=1)
    middles = time[0] + piece * (np.arange(mean_turns.size) + 0.5)
    # Unwrapping the frequency follows a sweep through the edge of the sampled band.
    slope, start = np.polyfit(middles, np.unwrap(np.angle(mean_turns)), 1)
    rest = samples * np.exp(-1j * (start * time + slope * time**2 / 2))

    # Raising to the number of a code's phases removes its steps.
    fits = [_phase_fit(rest, time, 1)]
    if fits[0][1].std() > NONLINEAR_PHASE:
        fits += [fit for power in (2, 4) if (fit := _phase_fit(rest, time, power))[1].std() < 0.5 / power][:1]
    (curve, tilt, _), error = fits[-1]
    means = error[: error.size - error.size % piece].reshape(-1, piece).mean(axis=1)
    frequency = ((start + tilt) / (2 * np.pi) + 0.5) % 1 - 0.5
    frequency_error = np.sqrt(np.mean(np.diff(means) ** 2)) / (2 * np.pi * piece)
    rate = (slope + 2 * curve) / (2 * np.pi)
    return float(frequency), float(rate), float(frequency_error), float(error.std()), len(fits) > 1


def _phase_fit(samples: Complex, time: Real, power: int) -> tuple[Real, Real]:
    """Return the quadratic that fits the phase, and what is left of it. Dips in the envelope have no phase."""
    size = np.abs(samples)
    firm = size >= 0.3 * np.median(size)
    phase = np.interp(time, time[firm], np.unwrap(np.angle((samples[firm] / size.max()) ** power))) / power
    fit = np.polyfit(time, phase, 2)
    return fit, phase - np.polyval(fit, time)
