"""One transmission measured at several heights or distances: the ground's echo and the phase centre.

At position k, ln|S21 d_k| = a(f) + ln|1 + r_k(f) exp(-j 2 pi f T_k)| - ln(1 + offset(f) / d_k). The antennas' own a(f)
is the same at all of them, so the rest is fitted to the differences between positions, which hold no antenna.
"""

from dataclasses import dataclass, replace

import numpy as np

from chirpproc.arrays import Complex, Real
from chirpproc.constants import SPEED_OF_LIGHT

from .local import gaussian_sums

DELAY_TOLERANCE = 0.15  # of a ground echo's delay, which goes with the square of a height known to 5 % or so
_KNOTS = 9  # of each smooth curve, evenly spaced in ln f
_CORRELATION = 1.0  # the span of ln f over which such a curve changes
_MOST_POINTS = 500
_STARTS = 4
_SWING_CELLS = 4  # independent frequencies on each side, over which a swing of the phase centre is told from chance
# What is expected before the data are seen, as standard deviations. The ground adds little phase but a sign.
_REFLECTION, _REFLECTION_PHASE = 0.5, 0.05
_OWN_REFLECTION = 0.04  # by which one position's echo differs, as it leaves the beam at another angle
_LEVEL = 0.003  # nepers, by which the instrument drifts between positions
_NEAR_FIELD = 0.15  # of the phase centre's correction
_MODEL_ERROR = 0.005  # nepers


def ground_delay(distance: float, heights: tuple[float, float]) -> float:
    """Return how long after the direct wave the ground's echo comes, in s. ``distance`` is the direct path, in m."""
    return float((np.sqrt(distance**2 + 4 * heights[0] * heights[1]) - distance) / SPEED_OF_LIGHT)


@dataclass(frozen=True, eq=False)
class PositionFit:
    """What the range did to each position, as a ``factor`` on (position, frequency), and the ``weights`` of their mean.

    ``uncertainty`` is what the fit leaves in that mean, in nepers. ``offset`` is the distance between the phase centres
    less the stated one, in m. ``echo`` is each position's ground echo relative to its direct wave, ``delays`` s late.
    """

    factor: Complex
    weights: Real
    uncertainty: Real
    offset: Real
    offset_uncertainty: Real
    echo: Complex
    delays: Real


class _Model:
    """The range's effect on ln S21, with parameters scaled so that each is expected to be a unit normal variable."""

    def __init__(self, frequency: Real, band: tuple[float, float], distances: Real, delays: Real) -> None:
        self.frequency, self.distances, self.delays = frequency, distances, delays
        knots = np.log(np.geomspace(band[0], band[1], _KNOTS))
        apart = np.abs(knots - knots[:, None]) * np.sqrt(3) / _CORRELATION
        hats = np.array([np.interp(np.log(np.clip(frequency, *band)), knots, row) for row in np.eye(_KNOTS)]).T
        self.curves = hats @ np.linalg.cholesky((1 + apart) * np.exp(-apart) + 1e-9 * np.eye(_KNOTS))
        # A phase centre lies within the antenna: a wavelength or two, and no less than a horn's depth.
        reach = np.minimum(np.hypot(0.3, 2 * SPEED_OF_LIGHT / np.clip(frequency, *band)), distances.min() / 2)
        self.offset_curves = self.curves * reach[:, None] * (np.ptp(distances) > 0)
        self.count = distances.size
        # The curves: offset, shared reflection (real, imaginary), then each position's own. Then delays and levels.
        self.ends = np.cumsum([_KNOTS, _KNOTS, _KNOTS, self.count * _KNOTS, self.count, self.count])

    def parts(self, parameters: Real) -> tuple[Real, Complex, Complex, Real]:
        """Return the offset, each position's echo, its delay factor, and its delay."""
        offset, real, imaginary, own, stretch, _ = np.split(parameters, self.ends[:-1])
        delays = self.delays * (1 + DELAY_TOLERANCE / 2 * stretch)
        turn = np.exp(-2j * np.pi * np.outer(delays, self.frequency)) * (self.delays > 0)[:, None]
        sizes = _REFLECTION * real + 1j * _REFLECTION_PHASE * imaginary + _OWN_REFLECTION * own.reshape(self.count, -1)
        length = np.maximum(self.offset_curves @ offset, -0.8 * self.distances.min())
        return length, sizes @ self.curves.T * turn, turn, delays

    def factor(self, parameters: Real) -> Complex:
        offset, echo, _, _ = self.parts(parameters)
        return (1 + echo + 1e-12) / (1 + offset / self.distances[:, None])

    def levels(self, parameters: Real) -> Real:
        levels: Real = np.log(np.abs(self.factor(parameters))) + _LEVEL * parameters[-self.count :, None]
        return levels

    def slopes(self, parameters: Real) -> Real:
        """Return the derivatives of the levels on (position, frequency, parameter)."""
        offset, echo, turn, _ = self.parts(parameters)
        by_size = (turn / (1 + echo + 1e-12))[..., None] * self.curves
        by_delay = (np.outer(self.delays, self.frequency) * np.pi * DELAY_TOLERANCE * echo / (1 + echo + 1e-12)).imag
        each = np.eye(self.count)[:, None, :]
        columns = [
            -self.offset_curves / (self.distances[:, None] + offset)[..., None],
            _REFLECTION * by_size.real,
            -_REFLECTION_PHASE * by_size.imag,
            (_OWN_REFLECTION * each[..., None] * by_size.real[:, :, None, :]).reshape(*echo.shape, -1),
            each * by_delay[..., None],
            each * np.full((*echo.shape, 1), _LEVEL),
        ]
        return np.concatenate(columns, axis=2)

    def start(self, size: float, delays: Real) -> Real:
        """Return the parameters of an echo of one size at every frequency."""
        parameters = np.zeros(self.ends[-1])
        wanted = np.full(self.frequency.size, size / _REFLECTION)
        parameters[_KNOTS : 2 * _KNOTS] = np.linalg.lstsq(self.curves, wanted, rcond=1e-2)[0]
        stretch = np.divide(delays, self.delays, out=np.ones(self.count), where=self.delays > 0) - 1
        parameters[self.ends[3] : self.ends[4]] = stretch / (DELAY_TOLERANCE / 2)
        return parameters


@dataclass(frozen=True, eq=False)
class _Solution:
    parameters: Real
    covariance: Real
    cost: float
    scale: float


def fit_positions(
    frequency: Real, values: Complex, noise: Real, distances: Real, delays: Real, resolution: float
) -> PositionFit:
    """Fit the ground's echo and the phase centre to S21 times distance on (position, frequency).

    ``noise`` is its relative rms noise, infinite where a value is not to be used. ``distances`` are in m. ``delays``
    are the expected ones of the ground's echo in s, and zero where there is none. Values ``resolution`` Hz apart are
    independent. The echo is smooth in frequency, and its delay may be off by ``DELAY_TOLERANCE``.
    """
    size = np.maximum(np.abs(values), 1e-300)
    # Whatever the model lacks is a part of the usual signal, and so counts for more in a null.
    nulled = np.minimum(np.sqrt(np.mean(size**2, axis=0)) / size, 1e6) if delays.any() else np.ones(size.shape)
    weights = 1 / (noise**2 / 2 + (_MODEL_ERROR * nulled) ** 2)
    usable = np.flatnonzero(np.count_nonzero(weights, axis=0) > 1)
    if usable.size < 2:
        unknown, even = np.full(frequency.size, np.nan), np.full(size.shape, 1 / distances.size)
        return PositionFit(1 + 0 * values, even, np.zeros(frequency.size), unknown, unknown, 0 * values, delays)
    band = frequency[usable[0]], frequency[usable[-1]]
    used = usable[:: usable.size // max(_MOST_POINTS, int(6 * delays.max() * (band[1] - band[0]))) + 1]
    independent = min(float(np.median(np.diff(frequency[used]))) / resolution, 1) if resolution else 1.0
    model, data = _Model(frequency[used], band, distances, delays), np.log(size[:, used])
    starts = _starts(model, data, weights[:, used]) if delays.any() else [np.zeros(model.ends[-1])]
    solutions = [_refine(model, data, weights[:, used], independent, start) for start in starts]
    best = min(solutions, key=lambda one: one.cost)

    whole = _Model(frequency, band, distances, delays)
    offset, echo, _, found = whole.parts(best.parameters)
    # Weights that followed the measured size would favour the crests of every ripple that is not in the model.
    misfit = _differences(data - model.levels(best.parameters), weights[:, used])
    lacking = np.sum(misfit**2) / np.sum(weights[:, used])
    weights = 1 / (noise**2 / 2 + max(lacking, _MODEL_ERROR**2) / (np.abs(1 + echo) ** 2 + 1e-12))
    shares = (weights + 1e-30) / np.sum(weights + 1e-30, axis=0)
    slopes = np.einsum("kf,kfp->fp", shares, whole.slopes(best.parameters))[:, : -distances.size]
    variance = np.sum(slopes @ best.covariance[: -distances.size, : -distances.size] * slopes, axis=1)
    # Another set of delays may fit nearly as well, and then what it would change is not known either.
    odds = np.exp(-np.array([one.cost - best.cost for one in solutions]) / 2)
    means = np.array([np.sum(shares * np.log(np.abs(whole.factor(one.parameters))), axis=0) for one in solutions])
    # A point source at the phase centre is only the first term of the near field.
    variance += (_NEAR_FIELD * offset * (shares.T @ (1 / distances))) ** 2
    variance += odds @ (means - means[np.argmax(odds)]) ** 2 / odds.sum()
    spread = np.sum(whole.offset_curves @ best.covariance[:_KNOTS, :_KNOTS] * whole.offset_curves, axis=1)
    fit = PositionFit(whole.factor(best.parameters), shares, np.sqrt(variance), offset, np.sqrt(spread), echo, found)
    if np.unique(distances).size < 3:
        return fit
    return _with_fine_offset(fit, frequency, np.log(size / np.abs(fit.factor)), noise, distances, resolution)


def _with_fine_offset(
    fit: PositionFit, frequency: Real, levels: Real, noise: Real, distances: Real, resolution: float
) -> PositionFit:
    """Follow a phase centre that swings with frequency, as a log-periodic's does, as far as the corrected levels do.

    They must go with one over the distance more closely than echoes or noise would, which takes three distances.
    """
    known = np.asarray(np.isfinite(noise).all(axis=0))
    nearness = 1 / (distances[:, None] + fit.offset)
    mean_nearness = np.sum(fit.weights * nearness, axis=0)
    nearness, levels = nearness - nearness.mean(axis=0), np.where(known, levels - levels.mean(axis=0), 0)
    leverage = np.sum(nearness**2, axis=0)
    swing = -np.sum(nearness * levels, axis=0) / leverage
    by_chance = np.sum((levels + swing * nearness) ** 2, axis=0) / (distances.size - 2) / leverage
    width = max(_SWING_CELLS * resolution / float(np.median(np.diff(frequency))), int(known.sum()) / 20, 1)
    seen, chance = (
        gaussian_sums(one, width) / (gaussian_sums(known * 1.0, width) + 1e-9)
        for one in np.array([swing**2, by_chance])
    )
    trusted = np.clip(1 - 3 * chance / np.maximum(seen, 1e-30), 0, 1)
    # So restless a centre is a sign of the near field, in which the law of distance is itself as doubtful.
    doubt = np.sqrt(trusted * np.maximum(seen, 0))
    return replace(
        fit,
        factor=fit.factor
        * (distances[:, None] + fit.offset)
        / np.abs(distances[:, None] + fit.offset + trusted * swing),
        uncertainty=np.hypot(fit.uncertainty, doubt * mean_nearness),
        offset=fit.offset + trusted * swing,
        offset_uncertainty=np.hypot(fit.offset_uncertainty, doubt),
    )


def _differences(values: Real, weights: Real) -> Real:
    """Return weighted differences from the mean over positions, which lie along the first axis."""
    weights = weights.reshape(*weights.shape, *(1,) * (values.ndim - 2))
    differences: Real = np.sqrt(weights) * (values - np.sum(weights * values, axis=0) / weights.sum(axis=0))
    return differences


def _starts(model: _Model, data: Real, weights: Real) -> list[Real]:
    """Return the most promising sets of delays. A wide band has a false minimum for every cycle of its ripple."""
    steps = int(np.clip(16 * DELAY_TOLERANCE * model.delays.max() * model.frequency[-1], 8, 160)) | 1
    stretch = np.linspace(-1, 1, steps)
    delays = np.outer(model.delays, 1 + DELAY_TOLERANCE * stretch)
    # The echo is strongest where the positions differ most.
    even = np.minimum(weights, np.median(weights[weights > 0])) / np.median(weights[weights > 0])
    left = _differences(data, even)
    spread = np.sqrt(np.mean(left**2, axis=0))
    shape = np.maximum(model.curves @ np.linalg.lstsq(model.curves, spread, rcond=3e-2)[0], 0) + 1e-12
    shape /= shape.max()
    waves = shape * np.cos(2 * np.pi * delays[..., None] * model.frequency) * (model.delays > 0)[:, None, None]
    match = np.einsum("ksf,kf->ks", waves, np.sqrt(even) * left)
    pulled = (waves * even[:, None] / np.sqrt(even.sum(axis=0))).reshape(-1, model.frequency.size)
    overlap = -(pulled @ pulled.T)
    overlap[np.diag_indices_from(overlap)] += np.sum(waves**2 * even[:, None], axis=2).ravel()
    overlap = overlap.reshape(model.count, steps, model.count, steps)

    found: dict[tuple[int, ...], tuple[float, float]] = {}
    every = np.arange(model.count)
    for chosen in np.random.default_rng(0).integers(steps, size=(24, model.count)):
        for position in [*every] * 3:
            others = every[every != position]
            matched = match[position] + match[others, chosen[others]].sum()
            rest = overlap[others, chosen[others]][:, others, chosen[others]].sum()
            norm = overlap[position, :, position].diagonal() + 2 * overlap[others, chosen[others], position].sum(axis=0)
            score = matched**2 / (norm + rest + 1e-12)
            best = chosen[position] = np.argmax(score)
        found[tuple(chosen)] = score[best], float(np.clip(matched[best] / (norm[best] + rest + 1e-12), -0.8, 0.8))
    ranked = sorted(found, key=lambda key: -found[key][0])[:_STARTS]
    starts = [model.start(found[key][1] * shape.mean(), delays[every, key]) for key in ranked]
    return [*starts, model.start(-0.2, model.delays), model.start(0.2, model.delays)]


def _refine(model: _Model, data: Real, weights: Real, independent: float, parameters: Real) -> _Solution:
    """Descend by damped Gauss-Newton steps. Where the misfit is more than noise, the data count for that much less."""
    freedom = np.count_nonzero(weights) - data.shape[1]
    count = freedom * independent

    def judged(trial: Real) -> tuple[float, float, Real]:
        misfit = _differences(data - model.levels(trial), weights).ravel()
        mean = float(misfit @ misfit) / freedom
        scale = max(mean, 1)
        return count * (mean / scale + np.log(scale)) + float(trial @ trial), scale, misfit

    (cost, scale, misfit), damping = judged(parameters), 1.0
    for _ in range(40):
        slopes = _differences(model.slopes(parameters), weights).reshape(misfit.size, -1)
        normal = slopes.T @ slopes * independent / scale + np.eye(parameters.size)
        pull = slopes.T @ misfit * independent / scale - parameters
        while damping < 1e9:
            trial = parameters + np.linalg.solve(normal + damping * np.eye(parameters.size), pull)
            if (new := judged(trial))[0] < cost:
                break
            damping = 8 * damping + 1
        else:
            break
        gained, parameters, (cost, scale, misfit), damping = cost - new[0], trial, new, damping / 8
        if gained < 0.05:
            break
    return _Solution(parameters, np.linalg.inv(normal), cost, scale)
