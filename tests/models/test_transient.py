import numpy as np
import pytest
from scipy.integrate import quad

from chirpproc.models.apertures import Elements, LineSource, rectangle
from chirpproc.models.excitations import Formula, Recording, burst
from chirpproc.models.tapers import SampledTaper, named_taper
from chirpproc.models.transient import (
    Region,
    Scan,
    first_null,
    region_boundaries,
    response_regions,
    shortest_pulse,
    steady_pattern,
    transient_field,
)
from chirpproc.signal.waveform import Waveform
from support import C

MU = 4e-7 * np.pi
LENGTH, CARRIER = 3.0, 1e9
W = 2 * np.pi * CARRIER
TIME = np.linspace(-12e-9, 12e-9, 481) + 1.7e-12
# The same uniform line, by two shifts and by the general integral.
UNIFORM_LINES = [LineSource(LENGTH), LineSource(LENGTH, SampledTaper((1, 1, 1)))]
COSINE = LineSource(LENGTH, named_taper("cosine"))
WIDTH = 0.3e-9


def shift(angle):
    return LENGTH * np.sin(np.radians(angle)) / (2 * C)


def agree(found, expected, tolerance=1e-7):
    np.testing.assert_allclose(np.squeeze(found).real, expected, atol=tolerance * np.abs(expected).max(), rtol=0)


def gaussian(time):
    return np.exp(-((time / WIDTH) ** 2))


def gaussian_slope(time):
    return -2 * time / WIDTH**2 * gaussian(time)


GAUSSIAN = Formula(gaussian, gaussian_slope, 4e9)


@pytest.mark.parametrize("line", UNIFORM_LINES)
@pytest.mark.parametrize("angle", [2, 25, -25, 90])
def test_a_switched_on_sine_follows_equations_26(line, angle):
    u = abs(shift(angle))
    building = MU * LENGTH / (8 * np.pi) * np.sin(W * (TIME + u)) / u
    steady = MU * LENGTH / (4 * np.pi) * np.sin(W * u) / u * np.cos(W * TIME)
    agree(transient_field(line, burst(CARRIER), TIME, angle), np.select([-u > TIME, u > TIME], [0, building], steady))


@pytest.mark.parametrize("duration", [7.3e-9, 2.2e-9])
@pytest.mark.parametrize("angle", [4, 33, -33, 80])
def test_a_pulse_on_a_cosine_taper_follows_equations_32_and_33(angle, duration):
    u, half, t = abs(shift(angle)), duration / 2, TIME
    less, more = np.pi - 2 * W * u, np.pi + 2 * W * u
    whole, edge = MU * LENGTH * W / (4 * less * more), MU * LENGTH / (16 * u)
    early, late = np.pi / (2 * u) * (t + half), np.pi / (2 * u) * (t - half)
    build_up = whole * np.cos(W * (t + u)) - edge * (np.sin(W * half - early) / less + np.sin(W * half + early) / more)
    decay = whole * np.cos(W * (t - u)) - edge * (np.sin(W * half + late) / less + np.sin(W * half - late) / more)
    steady = 2 * whole * np.cos(W * u) * np.cos(W * t)
    # Equation 33 is printed with the opposite sign.
    passing = 2 * edge * (np.sin(half / (2 * u) * less) / less - np.sin(half / (2 * u) * more) / more)
    passing = passing * np.cos(np.pi * t / (2 * u))
    region = response_regions(COSINE, -half, half, t, angle)[0]
    assert set(region) == {0, 1, Region.STEADY if u < half else Region.PASSING, 3, 4}
    expected = np.choose(region, [0, build_up, steady, decay, 0, passing])
    agree(transient_field(COSINE, burst(CARRIER, duration, phase=-90), t, angle), expected)


@pytest.mark.parametrize("line", UNIFORM_LINES)
@pytest.mark.parametrize("bandwidth", [6e8, -6e8])
def test_a_chirp_follows_equations_50(line, bandwidth):
    duration, u, t = 14e-9, shift(40), TIME
    rate, size = np.pi * bandwidth / duration, MU * LENGTH / (8 * np.pi * u)
    states = [
        0,
        size * np.cos(W * (t + u) + rate * (t + u) ** 2),
        -2 * size * np.sin((W + 2 * rate * t) * u) * np.sin(W * t + rate * t**2 + rate * u**2),
        -size * np.cos(W * (t - u) + rate * (t - u) ** 2),
        0,
    ]
    limits = [-duration / 2 - u, -duration / 2 + u, duration / 2 - u, duration / 2 + u]
    np.testing.assert_allclose(region_boundaries(line, -duration / 2, duration / 2, 40), limits)
    found = transient_field(line, burst(CARRIER, duration, bandwidth, 0), t, 40)
    agree(found, np.choose(np.searchsorted(limits, t), states))


@pytest.mark.parametrize(
    ("aperture", "area"),
    [
        (UNIFORM_LINES[0], LENGTH),
        (COSINE, 2 * LENGTH / np.pi),
        (LineSource(LENGTH, SampledTaper((0, 1, 0))), LENGTH / 2),
        (Elements.spaced(7, 0.2), 7),
        (rectangle(COSINE, LineSource(2.0), 30), 4 * LENGTH / np.pi),
    ],
)
def test_broadside_is_the_slope_of_the_signal_and_is_approached_smoothly(aperture, area):
    expected = MU / (4 * np.pi) * area * W * np.cos(W * TIME) * (TIME > 0)
    for row in transient_field(aperture, burst(CARRIER), TIME, [0, 1e-13, -1e-9, 1e-6, 1e-3]):
        agree(row, expected, 1e-6)


def test_the_steady_state_has_the_patterns_of_equations_18_and_21():
    angle, time = np.array([-70, -3, 0, 11, 50]), np.array([20.1e-9, 20.35e-9])
    carrier = 1j * W * MU / (4 * np.pi) * np.exp(1j * W * time)
    line = np.sinc(2 * CARRIER * shift(angle))
    found = transient_field(UNIFORM_LINES[0], burst(CARRIER, phase=0), time, angle)
    np.testing.assert_allclose(found, np.outer(LENGTH * line, carrier), rtol=1e-8)
    np.testing.assert_allclose(steady_pattern(UNIFORM_LINES[0], CARRIER, angle), line, atol=1e-8)
    weights = np.array([1, 3, 2, 0.5])
    factor = np.exp(1j * W * 0.2 / C * np.outer(np.sin(np.radians(angle)), np.arange(4))) @ weights
    found = transient_field(Elements(0.2 * np.arange(4), weights), burst(CARRIER, phase=0), time, angle)
    np.testing.assert_allclose(found, np.outer(factor, carrier), rtol=1e-8)


@pytest.mark.parametrize("angle", [-50, 8])
def test_a_lopsided_sampled_taper_follows_equation_11(angle):
    values, slowness = (0.2, 1, 0.7, 0.9, 0.5), np.sin(np.radians(angle)) / C
    knots, time = np.linspace(-1.5, 1.5, 5), TIME[::12]

    def signal(t):
        return np.cos(W * t + 3e17 * t**2) * (abs(t) < 2e-9)

    def by_parts(t):
        total = values[0] * signal(t + knots[0] * slowness) - values[-1] * signal(t + knots[-1] * slowness)
        for low, slope in zip(knots, np.diff(values) / 0.75, strict=False):
            ends = np.sort(np.clip((np.array([-2e-9, 2e-9]) - t) / slowness, low, low + 0.75))
            total += slope * quad(lambda x: signal(t + x * slowness), *ends)[0]
        return -MU / (4 * np.pi * slowness) * total

    found = transient_field(
        LineSource(LENGTH, SampledTaper(values)), burst(CARRIER, 4e-9, 1.2e9 / np.pi, 0), time, angle
    )
    agree(found, np.array([by_parts(t) for t in time]))


@pytest.mark.parametrize("azimuth", [0, 25, 45, 90, 140, 180, -70])
def test_a_rectangle_is_the_integral_over_its_area(azimuth):
    across, up = LineSource(0.9, SampledTaper((0.3, 1, 0.6, 0.5))), LineSource(0.5, SampledTaper((1, 0.2)))
    x, y = ((np.arange(300) + 0.5) / 300 - 0.5,) * 2
    weight = np.outer(np.interp(x, np.linspace(-0.5, 0.5, 4), [0.3, 1, 0.6, 0.5]), 0.6 - 0.8 * y) * 0.45 / 300**2
    path = np.add.outer(0.9 * x * np.cos(np.radians(azimuth)), 0.5 * y * np.sin(np.radians(azimuth)))
    time = np.linspace(-1.5e-9, 1.5e-9, 15)
    expected = [MU / (4 * np.pi) * np.sum(weight * gaussian_slope(t + path * 0.5 / C)) for t in time]
    agree(transient_field(rectangle(across, up, azimuth), GAUSSIAN, time, 30), expected, 3e-4)


@pytest.mark.parametrize("azimuth", [0, 30, 45])
def test_a_rectangles_steady_pattern_is_the_product_of_two(azimuth):
    angle = np.linspace(-80, 80, 41)
    sines = (
        np.outer([np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))], np.sin(np.radians(angle))) * CARRIER / C
    )
    cosine = np.cos(np.pi * 3 * sines[0]) / (1 - (6 * sines[0]) ** 2)
    found = steady_pattern(rectangle(COSINE, LineSource(2.0), azimuth), CARRIER, angle)
    np.testing.assert_allclose(found, cosine * np.sinc(2 * sines[1]), atol=2e-6)
    planar = rectangle(Elements.spaced(6, 0.1), Elements.spaced(4, 0.1), azimuth)
    product = np.prod([np.sinc(0.1 * n * row) / np.sinc(0.1 * row) for n, row in zip((6, 4), sines, strict=True)], 0)
    np.testing.assert_allclose(steady_pattern(planar, CARRIER, angle), product, atol=1e-12)


@pytest.mark.parametrize("aperture", [UNIFORM_LINES[0], COSINE, Elements([-0.4, 0.1, 1.3], [1, 2, 0.5])])
@pytest.mark.parametrize("step", [False, True])
def test_a_recorded_pulse_or_step_radiates_as_its_formula_does(aperture, step):
    formula = GAUSSIAN
    if step:
        formula = Formula(lambda t: np.tanh(t / WIDTH), lambda t: 1 / (WIDTH * np.cosh(t / WIDTH) ** 2), 8e9)
    time = -3e-9 + 40e-12 * np.arange(171)
    recorded = Recording(Waveform(formula.function(time) + 0.3, 40e-12, -3e-9))
    for angle in (0, 3, -60):
        expected = transient_field(aperture, formula, TIME, angle)[0]
        agree(transient_field(aperture, recorded, TIME, angle), expected, 1e-5)
        late = transient_field(aperture, recorded, TIME[235:260], angle)[0]
        np.testing.assert_allclose(late, expected[235:260], atol=1e-5 * np.abs(expected).max())


def test_the_shortest_pulse_for_a_steady_main_beam_is_a_cycle_or_so():
    assert shortest_pulse(UNIFORM_LINES[0], CARRIER) == pytest.approx(1 / CARRIER, rel=5e-4, abs=0)
    assert shortest_pulse(COSINE, CARRIER) == pytest.approx(1.5 / CARRIER, rel=5e-4, abs=0)
    assert shortest_pulse(Elements.spaced(20, 0.15), CARRIER) == pytest.approx(0.95 / CARRIER, rel=5e-4, abs=0)
    assert first_null(UNIFORM_LINES[0], CARRIER) == pytest.approx(np.degrees(np.arcsin(C / 3e9)), rel=5e-4)
    assert first_null(LineSource(0.1), CARRIER) == 90


def scanning(frequency):
    scan = Scan(Elements(0.15 * np.arange(16), np.ones(16)), CARRIER, 40, frequency)
    time, angle = (np.linspace(0.2, 1.2, 37) / frequency + 10e-9), np.linspace(-60, 60, 48)
    found = scan.field(burst(CARRIER, phase=0), time, angle).real
    aim = np.sin(np.radians(40)) * np.sin(2 * np.pi * frequency * time)
    phase = W * 0.15 / (2 * C) * np.subtract.outer(np.sin(np.radians(angle)), aim)
    # Equation 41 is printed without the minus sign of the derivative.
    slow = -MU * W / (4 * np.pi) * np.sin(16 * phase) / np.sin(phase) * np.sin(W * time + 15 * phase)
    return scan, time, angle, found, np.abs(found - slow).max() / np.abs(slow).max()


def test_a_slow_scan_follows_equation_41_and_one_at_its_limit_does_not():
    scan, *_, error = scanning(1e3)
    assert error < 1e-3
    assert scan.frequency_limit == pytest.approx(C / 2.25 / (2 * np.pi))
    assert scan.rate_limit == pytest.approx(np.degrees(2 * C / 2.25))
    time = np.linspace(0, 1e-3, 20001)
    assert scan.rate == pytest.approx(np.abs(np.gradient(scan.beam_angle(time), time)).max(), rel=1e-6)
    assert scanning(scan.frequency_limit)[-1] > 0.5


def test_a_fast_scan_is_the_derivative_in_equation_36():
    _, time, angle, found, _ = scanning(3e7)
    x, beta = 0.15 * np.arange(16), W * np.sin(np.radians(40)) / C

    def summed(t):
        local = t[None, :, None] + np.sin(np.radians(angle))[:, None, None] * x / C
        return np.cos(W * local - beta * x * np.sin(2 * np.pi * 3e7 * local)).sum(axis=2)

    agree(found, MU / (4 * np.pi) * (summed(time + 1e-14) - summed(time - 1e-14)) / 2e-14, 1e-6)
