"""The far field of an aperture against angle and time, for any signal (Tseng and Cheng 1965).

Time is retarded from x = 0, and angles are in degrees from broadside towards +x.
"""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chirpproc.arrays import Complex, Real
from chirpproc.constants import SPEED_OF_LIGHT, VACUUM_PERMEABILITY
from chirpproc.signal.pattern import Lobes

from .apertures import Aperture, Elements, LineSource
from .excitations import Excitation, Formula, Values
from .tapers import UNIFORM

VECTOR_POTENTIAL_FACTOR = VACUUM_PERMEABILITY / (4 * np.pi)
_CHUNK = 2**16
# Under this many cycles across the aperture, two shifts would cancel to rounding.
_FEWEST_CYCLES = 1e-4


class Region(IntEnum):
    """The five states of a response (section V). The third is ``PASSING`` if the pulse never covers the aperture.

    References
    ----------
    Tseng and Cheng (1965), section V.
    """

    BEFORE = 0
    BUILD_UP = 1
    STEADY = 2
    DECAY = 3
    AFTER = 4
    PASSING = 5


def transient_field(aperture: Aperture, signal: Excitation, time: ArrayLike, angle: ArrayLike) -> Values:
    """Return the far field of the current A(x) f(t), in amperes.

        R E = (mu0 / 4 pi) integral of A(x) f'(t + x sin(angle) / c) dx

    This is equation 9, which unlike 11 and 16 holds at broadside. A uniform line takes the two shifts of equation 16,
    and elements the sum of equation 20. A jump of f radiates an impulse at broadside and from each element, which no
    sample can hold; from a line it is spread out at every other angle, and included.

    Parameters
    ----------
    aperture
        A line source or elements.
    signal
        f(t).
    time
        Retarded from x = 0, in s.
    angle
        From broadside towards +x, in degrees.

    Returns
    -------
    numpy.ndarray
        R E in V, on (angle, time).

    Raises
    ------
    ValueError
        If a value is not finite, or an angle is beyond 90 degrees.

    References
    ----------
    Tseng and Cheng (1965), equations 9, 16 and 20.
    """
    time, sines = _grid(time, angle)
    rows = []
    for slowness in sines / SPEED_OF_LIGHT:
        cycles = abs(slowness) * aperture.length * signal.highest_frequency
        if isinstance(aperture, Elements) or slowness == 0:
            position, weight = aperture.points(0)
            advance, weight = (position * slowness, weight) if slowness else (np.zeros(1), weight.sum(keepdims=True))
            rows.append(signal.summed_slope(time, advance, weight))
        elif aperture.taper == UNIFORM and cycles > _FEWEST_CYCLES:
            shift = slowness * aperture.length / 2
            rows.append((signal.value(time + shift) - signal.value(time - shift)) / slowness)
        else:
            rows.append(_integrated(aperture, signal, time, slowness, cycles))
    return np.asarray(VECTOR_POTENTIAL_FACTOR * np.array(rows))


def steady_pattern(aperture: Aperture, frequency: float, angle: ArrayLike) -> Complex:
    """Return the field at one frequency, relative to broadside.

    Parameters
    ----------
    aperture
        A line source or elements.
    frequency
        In Hz.
    angle
        From broadside towards +x, in degrees.

    Returns
    -------
    numpy.ndarray
        A complex ratio at each angle.

    References
    ----------
    Tseng and Cheng (1965), equations 18 and 22.
    """
    turns = np.sin(np.radians(np.atleast_1d(angle))) * (frequency / SPEED_OF_LIGHT)
    position, weight = aperture.points(float(np.abs(turns).max()) * aperture.length)
    parts = np.array_split(turns, 1 + turns.size * position.size // _CHUNK)
    weight = weight / weight.sum()
    return np.concatenate([np.exp(2j * np.pi * np.outer(part, position)) @ weight for part in parts])


def main_beam(aperture: Aperture, frequency: float) -> Lobes:
    """Return the steady pattern's magnitude against angle, out to beyond its first nulls."""
    reach = min(16 * SPEED_OF_LIGHT / (frequency * aperture.length), 1) if aperture.length else 1
    angle = np.degrees(np.arcsin(np.linspace(0, reach, 385)))
    for _ in range(2):  # the second pass is around the first null alone
        lobes = Lobes(angle, np.abs(steady_pattern(aperture, frequency, angle)), 0)
        (null,) = lobes.turns(1, 1)
        angle = np.union1d(angle, np.linspace(angle[null - 1], angle.take(null + 1, mode="clip"), 129))
    # Real weights give a magnitude that is even in angle.
    axis, magnitude = lobes.axis, lobes.magnitude
    return Lobes(np.append(-axis[:0:-1], axis), np.append(magnitude[:0:-1], magnitude), axis.size - 1)


def first_null(aperture: Aperture, frequency: float) -> float:
    """Return the angle of the steady pattern's first minimum, or 90 degrees if it has none."""
    beam = main_beam(aperture, frequency)
    return float(beam.axis[beam.turns(1, 1)[0]])


def settling_time(aperture: Aperture, angle: ArrayLike) -> Real:
    """Return 2 u = a |sin(angle)| / c: how long a transient lasts, and the shortest pulse that outlasts it.

    Parameters
    ----------
    aperture
        A line source or elements.
    angle
        From broadside towards +x, in degrees.

    Returns
    -------
    numpy.ndarray
        In s.

    References
    ----------
    Tseng and Cheng (1965), section V.
    """
    time: Real = aperture.length * np.abs(np.sin(np.radians(angle))) / SPEED_OF_LIGHT
    return time


def shortest_pulse(aperture: Aperture, frequency: float) -> float:
    """Return the duration with which the whole main beam just becomes steady.

    Parameters
    ----------
    aperture
        A line source or elements.
    frequency
        The carrier, in Hz.

    Returns
    -------
    float
        In s.

    References
    ----------
    Tseng and Cheng (1965), section VIII.
    """
    return float(settling_time(aperture, first_null(aperture, frequency)))


def region_boundaries(aperture: Aperture, start: float, stop: float, angle: ArrayLike) -> Real:
    """Return the times between the five regions of a response.

    Parameters
    ----------
    aperture
        A line source or elements.
    start
        When the signal starts, in s.
    stop
        When it stops, in s.
    angle
        From broadside towards +x, in degrees.

    Returns
    -------
    numpy.ndarray
        In s, on (4, angle).

    References
    ----------
    Tseng and Cheng (1965), section V.
    """
    middle = (aperture.position.min() + aperture.position.max()) / 2 if isinstance(aperture, Elements) else 0.0
    half, lead = settling_time(aperture, angle) / 2, middle * np.sin(np.radians(angle)) / SPEED_OF_LIGHT
    boundaries: Real = np.sort([start - half, start + half, stop - half, stop + half], axis=0) - lead
    return boundaries


def response_regions(
    aperture: Aperture, start: float, stop: float, time: ArrayLike, angle: ArrayLike
) -> NDArray[np.int8]:
    """Return the state of the response at each angle and time.

    Parameters
    ----------
    aperture
        A line source or elements.
    start
        When the signal starts, in s.
    stop
        When it stops, in s.
    time
        Retarded from x = 0, in s.
    angle
        From broadside towards +x, in degrees.

    Returns
    -------
    numpy.ndarray
        The values of ``Region``, on (angle, time).

    References
    ----------
    Tseng and Cheng (1965), section V.
    """
    angle = np.atleast_1d(angle)
    passed = np.atleast_1d(time) >= region_boundaries(aperture, start, stop, angle)[:, :, None]
    region: NDArray[np.int8] = passed.sum(axis=0, dtype=np.int8)
    region[(region == Region.STEADY) & (settling_time(aperture, angle) > stop - start)[:, None]] = Region.PASSING
    return region


@dataclass(frozen=True)
class Scan:
    """Phase shifters that swing a beam to and fro.

    The current at x is f(t) exp(-j beta x sin(2 pi frequency t)), with beta = 2 pi ``carrier`` sin(angle) / c
    (equations 34 and 35). The pattern keeps its shape while the rate and the frequency are well under their limits.

    Parameters
    ----------
    elements
        The array.
    carrier
        In Hz.
    angle
        How far the beam swings either way, in degrees.
    frequency
        Of the swing, in Hz.

    Raises
    ------
    ValueError
        If the angle is beyond 90 degrees, or the swing is as fast as the carrier.

    References
    ----------
    Tseng and Cheng (1965), equations 34 to 47.
    """

    elements: Elements
    carrier: float
    angle: float
    frequency: float

    def __post_init__(self) -> None:
        if not (0 < self.angle <= 90 and 0 < self.frequency < self.carrier and self.elements.length > 0):
            raise ValueError("a scan swings several elements by up to 90 degrees, at a frequency under the carrier's")

    @property
    def rate(self) -> float:
        """The beam's greatest speed, at broadside, in degrees per second (equation 44)."""
        return 360 * self.frequency * math.sin(math.radians(self.angle))

    @property
    def rate_limit(self) -> float:
        """2 c / L in degrees per second (equation 46)."""
        return math.degrees(2 * SPEED_OF_LIGHT / self.elements.length)

    @property
    def frequency_limit(self) -> float:
        """The limit c / (2 pi L) in Hz (equation 47)."""
        return SPEED_OF_LIGHT / (2 * math.pi * self.elements.length)

    def beam_angle(self, time: Real) -> Real:
        """Return where a slow scan points, in degrees (equation 43)."""
        sine: Real = math.sin(math.radians(self.angle)) * np.sin(2 * np.pi * self.frequency * time)
        return np.degrees(np.arcsin(sine))

    def field(self, signal: Formula, time: ArrayLike, angle: ArrayLike) -> Complex:
        """Return R E in V on (``angle``, ``time``) for a complex ``signal``: equation 36 without its cos(angle)."""
        time, sines = _grid(time, angle)
        position, weight = self.elements.position, self.elements.weight
        swing = 2 * np.pi * self.carrier * math.sin(math.radians(self.angle)) / SPEED_OF_LIGHT * position
        speed = 2 * np.pi * self.frequency

        def summed(local: Real) -> Values:
            slope = signal.slope(local) - 1j * swing * speed * np.cos(speed * local) * signal.value(local)
            total: Values = (slope * np.exp(-1j * swing * np.sin(speed * local))) @ weight
            return total

        parts = np.array_split(time[:, None], 1 + time.size * position.size // _CHUNK)
        rows = [np.concatenate([summed(part + position * sine / SPEED_OF_LIGHT) for part in parts]) for sine in sines]
        return np.asarray(VECTOR_POTENTIAL_FACTOR * np.array(rows))


def _grid(time: ArrayLike, angle: ArrayLike) -> tuple[Real, Real]:
    time, angle = np.atleast_1d(np.asarray(time, float)), np.atleast_1d(np.asarray(angle, float))
    if time.ndim != 1 or angle.ndim != 1 or not (np.isfinite(time).all() and (np.abs(angle) <= 90).all()):
        raise ValueError("time and angle are lists of finite values, with angles from -90 to 90 degrees")
    return time, np.sin(np.radians(angle))


def _integrated(line: LineSource, signal: Excitation, time: Real, slowness: float, cycles: float) -> Values:
    """Integrate over the part of the line where the signal is on (equations 30 and 31), and add its two jumps."""
    edges, order = line.panels(cycles)
    position, weight = line.quadrature(edges, order)
    # Where on the line the signal's start and its stop are, at each time.
    fronts = np.subtract.outer([signal.start, signal.stop], time) / slowness
    crossing = np.abs(fronts) < line.length / 2
    field = signal.summed_slope(time, position * slowness, weight)
    if not isinstance(signal, Formula):
        return field
    partial = np.flatnonzero(crossing.any(axis=0))
    for part in np.array_split(partial, 1 + partial.size * position.size // _CHUNK) if partial.size else ():
        low, high = np.sort(np.clip(fronts[:, part, None], -line.length / 2, line.length / 2), axis=0)
        place, share = line.quadrature(np.clip(edges, low, high), order)
        local = np.clip(time[part, None] + place * slowness, signal.start, signal.stop)
        field[part] = (signal.derivative(local) * share).sum(axis=1)
    for front, inside, edge, sign in zip(fronts, crossing, (signal.start, signal.stop), (1, -1), strict=True):
        if inside.any():
            jump = sign * signal.function(np.array([edge]))
            field[inside] += jump * line.taper(front[inside] / line.length) / abs(slowness)
    return field
