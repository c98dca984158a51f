"""The width, edges, droop and sweep of one pulse of complex samples."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chirpproc.arrays import Complex, Real

from .runs import moving_mean

# An rms phase error (rad) above which a quadratic phase does not describe the pulse.
NONLINEAR_PHASE = 0.5
_CHIRP_PIECES = 32
# The degree of the phase of a non-linear chirp. It follows the steep ends of a tangent law to a few per cent of the
# sweep, and passes over the beat of a spur outside it.
_CURVE_DEGREE = 20
# A sweep is one way if its frequency goes back by no more than this share of it, and the curve describes it if the
# phase keeps within this many rad rms.
_MOST_RETREAT, _CURVE_ERROR = 0.05, 0.3
# Each half of a chirp sweeps at least this share of the whole. A transmitter that warms up or is pulled settles early.
_LEAST_HALF = 0.2
# An overshoot lies within this many rise times of the edge, or that share of the width, and in the first half.
_OVERSHOOT_EDGES, _OVERSHOOT_SHARE = 4, 0.1


@dataclass(frozen=True)
class PulseShape:
    """What one pulse's samples show.

    Parameters
    ----------
    start, width : float
        The time of the rise from the first sample, and the width, in s at 50 % voltage.
    rise, fall : float
        In s from 10 to 90 %, each of the top beside that edge.
    amplitude : float
        The median of the top, in the samples' unit.
    droop : float
        The top's fall over the width in dB, along a fitted line.
    frequency : float
        The middle of the sweep, in Hz from the centre of the capture.
    chirp_rate : float
        That of the nearest linear chirp in Hz/s, negative downwards.
    frequency_error, phase_error : float
        The rms departures from that chirp in Hz and rad, apart from the steps of a code.
    coded : bool
        Whether the phase has the steps of a two- or four-phase code.
    overshoot : float
        The highest point after the rise, as a share of the top's line above that line.
    curved_sweep : float
        The whole sweep in Hz over the base of a non-linear chirp, negative downwards; 0 for any other pulse.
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
    overshoot: float = 0.0
    curved_sweep: float = 0.0


def measure_pulse(samples: Complex, sample_rate: float) -> PulseShape | None:
    """Measure the one pulse in the samples.

    The sweep is a quadratic fitted to the phase. If the frequency departs from that but still goes one way, its whole
    extent comes from a polynomial.

    Parameters
    ----------
    samples : ndarray
        Complex samples, with some before and after the pulse.
    sample_rate : float
        In Hz.

    Returns
    -------
    PulseShape or None
        None if an edge lies outside the samples, or the pulse is under 4 samples long.

    References
    ----------
    Newhouse (1982), figure 12, for the trapezoid and its base.
    """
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
    slope = _fit(top, 20 * np.log10(envelope[top] + 1e-30), 1, envelope[top])[0] if top.size > 3 else np.nan
    # Filters ring just inside a sharp edge, which would bend the fitted phase.
    inner = body[body.size // 50 : body.size - body.size // 50]
    middle = (rising[1] + falling[1]) / 2 + 1.25 * (fall - rise) / 4
    frequency, rate, frequency_error, phase_error, coded = _linear_sweep(samples[inner].astype(complex), inner - middle)
    curved = 0.0
    if phase_error > NONLINEAR_PHASE and not coded:
        base = rising[1] - 0.625 * rise, falling[1] + 0.625 * fall
        if ends := _sweep_ends(samples, base, frequency - rate * middle, rate):
            frequency, curved = (ends[0] + ends[1]) / 2, ends[1] - ends[0]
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
        overshoot=_overshoot(envelope, top, rise, int(rising[2])),
        curved_sweep=curved * sample_rate,
    )


def phase_step(
    earlier: Complex, its_shape: PulseShape, later: Complex, shape: PulseShape, sample_rate: float
) -> tuple[float, int]:
    """Return the turn in rad from an ``earlier`` pulse to a ``later`` one, and its lag in samples of their records.

    The turn is that of their correlation at its peak, so it holds for any code or sweep; NaN if they are not alike.
    """
    first, length = int(its_shape.start * sample_rate) + 1, int(min(shape.width, its_shape.width) * sample_rate)
    near, search = int(shape.start * sample_rate) + 1, 2 + min(int(shape.rise * sample_rate / 8), 30)
    body, start = earlier[first : first + length], max(near - search, 0)
    products = np.correlate(later[start : near + length + search], body, "valid")
    best = int(np.abs(products).argmax())
    alike = abs(products[best]) > 0.5 * np.linalg.norm(body) * np.linalg.norm(later[near : near + length])
    return float(np.angle(products[best])) if alike else np.nan, start + best - first


def _overshoot(envelope: Real, top: NDArray[np.int_], rise: float, risen: int) -> float:
    settled = risen + int(min(max(_OVERSHOOT_EDGES * rise, _OVERSHOOT_SHARE * top.size), top.size / 2))
    later = top[top > settled]
    if later.size < 4:
        return np.nan
    line = _fit(later, np.log(envelope[later] + 1e-30), 1, envelope[later])
    early = np.arange(risen, settled + 1)
    return float(
        max(
            np.max(moving_mean(envelope[: settled + int(rise) + 2], rise / 5)[early] / np.exp(np.polyval(line, early)))
            - 1,
            0,
        )
    )


def _sweep_ends(samples: Complex, base: tuple[float, float], start: float, rate: float) -> tuple[float, float] | None:
    """Return the frequency at each end of the ``base`` if it goes one way. It is near ``start`` + ``rate`` n."""
    time = np.arange(max(int(base[0]), 0), min(int(base[1]) + 1, samples.size))
    size = np.abs(samples[time])
    time, size = (one[size >= 0.3 * np.median(size)] for one in (time, size))
    if time.size < 4 * _CURVE_DEGREE:
        return None
    phase = np.unwrap(np.angle(samples[time] * np.exp(-2j * np.pi * time * (start + rate * time / 2))))
    some = slice(None, None, 1 + time.size // 2**14)
    curve = np.polynomial.Chebyshev.fit(time[some], phase[some], _CURVE_DEGREE, w=size[some])
    along = np.linspace(*base, 200)
    frequency = start + rate * along + curve.deriv()(along) / (2 * np.pi)
    sweep = frequency[-1] - frequency[0]
    retreat = (np.abs(np.diff(frequency)).sum() - abs(sweep)) / 2
    half = np.abs(frequency[[0, -1]] - frequency[along.size // 2]).min()
    if (
        half < _LEAST_HALF * abs(sweep)
        or retreat > _MOST_RETREAT * abs(sweep)
        or np.std(phase - curve(time)) > _CURVE_ERROR
    ):
        return None
    return float(frequency[0]), float(frequency[-1])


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
        level, smooth = again, moving_mean(envelope[: last + 1 + int(rise)], rise / 5)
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


def _linear_sweep(samples: Complex, time: Real) -> tuple[float, float, float, float, bool]:
    """Return the frequency at time 0, the rate, both errors and whether it is coded, with the sample as time unit."""
    piece = max(samples.size // _CHIRP_PIECES, 1)
    turns = samples[1:] * samples[:-1].conj()
    mean_turns = turns[: turns.size - turns.size % piece].reshape(-1, piece).mean(axis=1)
    middles = time[0] + piece * (np.arange(mean_turns.size) + 0.5)
    # Unwrapping the frequency follows a sweep through the edge of the sampled band.
    slope, start = _fit(middles, _unwrapped(mean_turns), 1)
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
    phase = _unwrapped(samples[firm] if power == 1 else (samples[firm] / size.max()) ** power) / power
    phase = phase if firm.all() else np.interp(time, time[firm], phase)
    fit = _fit(time, phase, 2)
    return fit, phase - np.polyval(fit, time)


def _unwrapped(samples: Complex) -> Real:
    return np.cumsum(np.angle(np.append(samples[0], samples[1:] * samples[:-1].conj())))


def _fit(place: NDArray[np.number], values: Real, degree: int, weights: Real | float = 1.0) -> Real:
    """Return a line or a parabola as ``np.polyfit`` does. The normal equations take a quarter of its time."""
    middle, half = (place[-1] + place[0]) / 2, (place[-1] - place[0]) / 2
    scaled = (place - middle) / half
    powers = np.array([np.ones(place.size), scaled, scaled * scaled][: degree + 1]) * weights
    flat, tilt, bend = np.append(np.linalg.lstsq(powers @ powers.T, powers @ (values * weights))[0], 0)[:3]
    tilt, bend = tilt / half, bend / half**2
    return np.array([bend, tilt - 2 * bend * middle, flat - tilt * middle + bend * middle**2])[2 - degree :]
