"""The two-way space-time pattern of a linear array with pulse compression (Galushko and Vavriv 2021)."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from chirpproc.arrays import Complex, Real
from chirpproc.constants import SPEED_OF_LIGHT
from chirpproc.signal.interpolation import spread

from .compression import CompressedPulse, phasor
from .tapers import UNIFORM, Taper

Steering = Literal["phase", "time-delay", "subarray"]

# Values worked on at once: few enough to stay in the processor's cache, and enough for a matrix product.
_CHUNK = 2**14
_BLOCK = 2**20
# How many multiplications of a matrix product take the time of one value of the compressed pulse.
_PRODUCTS_PER_VALUE = 100


@dataclass(frozen=True)
class PhasedArray:
    """A line of equally spaced elements that sends and receives.

    Parameters
    ----------
    elements
        Their number.
    spacing
        In m.
    carrier
        In Hz.
    scan_angle
        From broadside, in degrees.
    steering
        ``phase``, ``time-delay`` or ``subarray``.
    subarray_elements
        How many phase shifters share a delay line. The last subarray takes what is left.
    taper
        The weights, which apply both ways.
    element_exponent
        An element's power gain is cos(angle) to this power.

    Raises
    ------
    ValueError
        If no such array can be built or steered.

    References
    ----------
    Galushko and Vavriv (2021).
    """

    elements: int
    spacing: float
    carrier: float
    scan_angle: float = 0.0
    steering: Steering = "phase"
    subarray_elements: int | None = None
    taper: Taper = UNIFORM
    element_exponent: float = 2.0

    def __post_init__(self) -> None:
        if self.elements < 2 or not (0 < self.spacing < math.inf and 0 < self.carrier < math.inf):
            raise ValueError("an array has two or more elements, and a positive spacing and carrier")
        if not (abs(self.scan_angle) < 90 and self.element_exponent >= 0):
            raise ValueError("the scan angle is under 90 degrees, and the element's exponent is not negative")
        if self.steering not in ("phase", "time-delay", "subarray"):
            raise ValueError("the steering is `phase`, `time-delay` or `subarray`")
        if self.steering == "subarray" and not 1 <= (self.subarray_elements or 0) <= self.elements:
            raise ValueError("subarray steering needs `subarray_elements`, from 1 to the number of elements")

    @property
    def length(self) -> float:
        """The distance between the end elements, in m."""
        return (self.elements - 1) * self.spacing

    @property
    def group(self) -> int:
        """The number of elements that share a delay."""
        return {"phase": self.elements, "time-delay": 1}.get(self.steering) or self.subarray_elements or 1

    @property
    def scan_sine(self) -> float:
        return math.sin(math.radians(self.scan_angle))

    def with_time_delay(self) -> "PhasedArray":
        return replace(self, steering="time-delay")

    def element_gain(self, sine: Real) -> Real:
        """Return the elements' two-way amplitude against the sine of the angle, relative to the scan angle."""
        return (np.maximum(1 - sine**2, 0) / (1 - self.scan_sine**2)) ** (self.element_exponent / 2)


class Paths(NamedTuple):
    """The distinct paths out through one element and back through another.

    ``position`` is the sum of the two elements' places, and ``centre`` that of their subarrays' centres. Both are
    in spacings from the array's weighted middle. The ``weight`` sums to one.
    """

    weight: Real
    position: Real
    centre: Real


def space_time_pattern(array: PhasedArray, pulse: CompressedPulse, time: ArrayLike, angle: ArrayLike) -> Complex:
    """Return the complex envelope of a point target's compressed echo.

        u = g(s) sum over m, n of w_m w_n exp(j 2 pi f0 x (s - s0) / c) p(t + (x s - X s0) / c)

    Here s is the sine of the angle, s0 that of the scan angle, x = x_m + x_n, X is the same sum of subarray centres,
    p is the compressed pulse and g the elements' gain (equations 10, 12 and 17, with the time factor exp(+j w t)).
    Time-delay steering gives 1 at t = 0 on the scan angle. The error is under 5e-4 of that.

    Parameters
    ----------
    array
        The array and its steering.
    pulse
        The pulse and its compression filter.
    time
        In s from the echo's nominal arrival.
    angle
        The target's, in degrees from broadside.

    Returns
    -------
    numpy.ndarray
        Complex, on (angle, time).

    Raises
    ------
    ValueError
        If a value is not finite, or an angle is beyond 90 degrees.

    References
    ----------
    Galushko and Vavriv (2021), equations 10, 12 and 17.
    """
    time, angle = np.atleast_1d(np.asarray(time, float)), np.atleast_1d(np.asarray(angle, float))
    if time.ndim != 1 or angle.ndim != 1 or not (np.isfinite(time).all() and (np.abs(angle) <= 90).all()):
        raise ValueError("time and angle are lists of finite values, with angles from -90 to 90 degrees")
    sine = np.sin(np.radians(angle))
    pattern = array_response(array, pulse, time, sine)
    pattern *= array.element_gain(sine)[:, None]
    return pattern


def array_response(array: PhasedArray, pulse: CompressedPulse, time: Real, sine: Real) -> Complex:
    """Return the pattern of isotropic elements on (``sine`` of the angle, ``time``).

    Where it is quicker, each path's delay is shared between the two nearest of a fine set of delays that all angles
    have in common. The pulse is then evaluated once for each of those, and the sum is one matrix product.
    """
    paths = two_way_paths(array)
    response = np.empty((sine.size, time.size), complex)
    if response.size == 0:
        return response
    # Straight lines then miss the pulse by 2e-4 where it curves, and by 2.5e-4 at the corner on its top.
    step = min(0.02 / pulse.extent, pulse.duration / 2000)
    rows = max(_BLOCK // 16 // paths.weight.size, 1)
    for first in range(0, sine.size, rows):
        block = slice(first, first + rows)
        nodes = np.ptp(path_advances(array, np.array([sine[block].min(), sine[block].max()]))) / step + 2
        count = sine[block].size
        shared = time.size * nodes * (1 + count / _PRODUCTS_PER_VALUE) + 4 * count * paths.weight.size
        if shared < time.size * count * paths.weight.size and count * nodes < 4 * _BLOCK:
            response[block] = _through_shared_delays(array, pulse, time, sine[block], step)
        else:
            response[block] = _path_by_path(array, pulse, time, sine[block])
    return response


def path_advances(array: PhasedArray, sine: Real) -> Real:
    """Return on (``sine``, path) how much earlier (s) the envelope arrives than through the array's middle."""
    paths, transit = two_way_paths(array), array.spacing / SPEED_OF_LIGHT
    advance: Real = np.outer(sine, transit * paths.position) - transit * array.scan_sine * paths.centre
    return advance


def two_way_paths(array: PhasedArray) -> Paths:
    """Return the distinct paths through an array, with their weights."""
    return _paths(array.elements, array.group, array.taper)


def _carrier_phase(array: PhasedArray, sine: Real) -> Complex:
    wavelengths = array.spacing * array.carrier / SPEED_OF_LIGHT
    return phasor(np.outer((sine - array.scan_sine) * wavelengths, two_way_paths(array).position))


def _path_by_path(array: PhasedArray, pulse: CompressedPulse, time: Real, sine: Real) -> Complex:
    weight = two_way_paths(array).weight
    response = np.empty((sine.size, time.size), complex)
    columns = min(max(_CHUNK // weight.size, 1), time.size)
    rows = max(_CHUNK // (weight.size * columns), 1)
    for row in range(0, sine.size, rows):
        sines = sine[row : row + rows]
        factor, advance = _carrier_phase(array, sines) * weight, path_advances(array, sines)
        for column in range(0, time.size, columns):
            values = pulse.compressed(time[column : column + columns, None] + advance[:, None, :])
            response[row : row + rows, column : column + columns] = np.einsum("atp,ap->at", values, factor)
    return response


def _through_shared_delays(array: PhasedArray, pulse: CompressedPulse, time: Real, sine: Real, step: float) -> Complex:
    factor = _carrier_phase(array, sine) * two_way_paths(array).weight
    shares, nodes = spread(factor, path_advances(array, sine) / step, 2)
    parts = np.concatenate([shares.real, shares.imag]).astype(np.float32)
    response = np.empty((sine.size, time.size), complex)
    columns = max(_CHUNK // nodes.size, 32)
    for column in range(0, time.size, columns):
        values = pulse.compressed(np.add.outer(nodes * step, time[column : column + columns]))
        product = parts @ values.astype(np.complex64 if np.iscomplexobj(values) else np.float32)
        response[:, column : column + columns] = product[: sine.size] + 1j * product[sine.size :]
    return response


@lru_cache(maxsize=64)
def _paths(elements: int, group: int, taper: Taper) -> Paths:
    """Merge the pairs of elements that have the same delay and phase, by convolving over (subarray, place in it)."""
    weights = taper.weights(elements)
    if not weights.sum() > 0:
        raise ValueError("the taper gives no element any weight")
    weights = weights / weights.sum()
    whole = elements - elements % group
    # Each block of like subarrays: its weights, and its first element.
    blocks = [(weights[:whole].reshape(-1, group), 0)] + [(weights[None, whole:], whole)] * (whole < elements)
    parts = []
    for (one, start), (other, other_start) in combinations_with_replacement(blocks, 2):
        shape = tuple(np.add(one.shape, other.shape) - 1)
        weight = np.fft.irfft2(np.fft.rfft2(one, shape) * np.fft.rfft2(other, shape), shape)
        subarray, place = np.indices(shape)
        origin = start + other_start + group * subarray
        parts.append([weight * (1 if one is other else 2), origin + place, origin + (shape[1] - 1) / 2])
    weight, position, centre = np.concatenate([np.reshape(part, (3, -1)) for part in parts], axis=1)
    return Paths(weight, position - weight @ position, centre - weight @ centre)
