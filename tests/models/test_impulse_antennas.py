"""The reflector and the lens against Farr and Frost (1996), and against the equations evaluated another way."""

import mpmath
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ellipk

from chirpproc.models.drives import GaussianStep
from chirpproc.models.impulse_antenna import matching_factor
from chirpproc.models.lens import Lens
from chirpproc.models.radiation import radiated_field, radiated_spectrum, received_voltage
from chirpproc.models.reflector import Reflector, feed_parameter
from support import ROUND_TRIP, C

Z0 = 376.7303134
REFLECTOR = Reflector(0.23, 0.3778)
LENS = Lens(0.226, 0.2794, 2.31)
ANTENNAS = {
    "four arms": REFLECTOR,
    "two arms": Reflector(0.23, 0.3778, arms=2),
    "deep dish": Reflector(0.3, 0.2, 300, matching="single-cable"),
    "lens": LENS,
    "narrow plates": Lens(0.2, 0.25, 4, np.radians(50), "none"),
}
every_antenna = pytest.mark.parametrize("antenna", ANTENNAS.values(), ids=ANTENNAS)
both_planes = pytest.mark.parametrize("plane", ["E", "H"])


def area(potential, *breaks):
    return 2 * quad(potential, 0, 1, points=breaks or None, limit=200)[0]


def test_the_feed_of_400_ohm():
    assert feed_parameter(400 / 376.727) == pytest.approx(0.5652911, abs=1e-7)
    np.testing.assert_allclose(np.degrees(REFLECTOR.feed_angles), [59.69, 66.99, 74.70], atol=0.005)


@pytest.mark.parametrize("parameter", [1e-6, 0.03, 0.5, 0.9, 0.9999])
def test_the_feed_parameter_inverts_the_impedance(parameter):
    assert feed_parameter(ellipk(parameter) / ellipk(1 - parameter)) == pytest.approx(parameter, rel=1e-8, abs=0)


@pytest.mark.parametrize("f_over_d", [0.15, 0.25, 0.5])
def test_the_arms_point_at_the_rim_of_a_deep_dish_too(f_over_d):
    inner, centre, outer = Reflector(1, f_over_d).feed_angles
    assert centre == pytest.approx(2 * np.arctan(1 / (4 * f_over_d)))
    assert inner < centre < outer


def test_the_matching_networks():
    assert matching_factor("single-cable", 200) == pytest.approx(8 / 9)
    assert Reflector(0.23, 0.3778, matching="balun").voltage_gain == pytest.approx(2)
    assert Reflector(0.23, 0.3778, matching="none").voltage_gain == pytest.approx(2 * 200 / (200 + 50))
    assert Reflector(0.23, 0.3778, arms=2, matching="balun").voltage_gain == pytest.approx(2 * 2 * 400 / (400 + 200))
    single = Reflector(0.23, 0.3778, matching="single-cable")
    assert single.response(5e9) / REFLECTOR.response(5e9) == pytest.approx(8 / 9)


def test_the_reflectors_potentials():
    f_g = 400 / Z0
    assert area(REFLECTOR.h_plane_potential, 0.6, 0.8) * f_g / np.sqrt(2) == pytest.approx(0.9545, abs=1e-4)
    np.testing.assert_allclose(REFLECTOR.e_plane_potential([-0.7, 0, 0.7, 0.71]), np.array([1, 1, 1, 0]) / f_g)
    assert REFLECTOR.effective_height == pytest.approx(0.115 / np.sqrt(2))

    two, x = ANTENNAS["two arms"], np.array([0.01, 0.2, -0.5, 1])
    np.testing.assert_allclose(two.h_plane_potential(x), np.minimum(np.arccosh(1 / abs(x)) / np.pi / f_g, 1), atol=1e-9)
    assert area(two.e_plane_potential) == pytest.approx(1 / f_g)
    assert (two.effective_height, two.input_impedance) == (0.115, 400)


def test_the_lens_geometry():
    example = Lens(0.225, 0.2625, 4)
    figures = [example.semi_major_axis, example.semi_minor_axis, example.focal_distance]
    figures += [example.surface(0.1125), example.spherical_surface(0.1125)]
    np.testing.assert_allclose(figures, [0.175, 0.1516, 0.0875, -0.0577, -0.0253], atol=5e-5)
    assert example.spherical_error == pytest.approx(108.1e-12, abs=0.1e-12)
    built = [LENS.semi_major_axis, LENS.semi_minor_axis, LENS.focal_distance]
    np.testing.assert_allclose(built, [0.16852, 0.12691, 0.11088], atol=5e-6)
    assert LENS.horn_length == pytest.approx(0.1877, abs=2e-4)


def test_every_ray_leaves_the_lens_at_the_same_time():
    radius = np.linspace(0, 0.126, 20)
    height = LENS.surface(radius)
    np.testing.assert_allclose(np.sqrt(2.31) * np.hypot(radius, 0.2794 + height) - height, np.sqrt(2.31) * 0.2794)


def test_plates_of_90_degrees():
    assert LENS.plate_parameter == pytest.approx(0.029437, abs=5e-7)
    assert LENS.geometric_factor == pytest.approx(0.5)
    assert LENS.input_impedance == pytest.approx(124, abs=0.1)
    assert LENS.effective_height / 0.113 == pytest.approx(0.84721, abs=5e-6)
    for potential in (LENS.h_plane_potential, LENS.e_plane_potential):
        np.testing.assert_allclose(potential([0.7, -0.8, 0.9, 1]), [1, 0.5931, 0.3715, 0], atol=5e-5)


@pytest.mark.parametrize("width", [20, 60, 140])
def test_other_plates_follow_the_elliptic_map(width):
    lens, alpha = Lens(0.2, 0.25, 4, np.radians(width)), np.radians(width / 2)
    m = ((1 - np.sin(alpha)) / np.cos(alpha)) ** 4
    quarter, other = ellipk(m), ellipk(1 - m)

    def z(w):
        sine = 1j * m**0.25 * complex(mpmath.ellipfun("sn", w, m=m))
        return (1 + sine) / (1 - sine)

    assert lens.h_plane_potential(z(0.6 * quarter).real) == pytest.approx(0.6)
    assert lens.e_plane_potential(z(quarter + 0.2j * other).imag) == pytest.approx(0.3 * other / quarter)
    for potential, edge in [(lens.h_plane_potential, np.sin(alpha)), (lens.e_plane_potential, np.cos(alpha))]:
        assert 0.1 * area(potential, edge) * quarter / other == pytest.approx(lens.effective_height, rel=1e-6)


@every_antenna
@both_planes
def test_a_response_is_continuous_at_boresight_and_has_no_net_area(antenna, plane):
    frequency = np.linspace(0, 20e9, 101)
    np.testing.assert_allclose(antenna.response(frequency, 1e-6, plane), antenna.response(frequency), atol=1e-7)
    assert abs(antenna.response(0, 0, plane)) < 1e-12
    np.testing.assert_allclose(antenna.step_response([-1e-7, 1e-7], 0, plane), 0, atol=1e-12)
    time, drive = np.arange(-200, 3000) * 1e-12, GaussianStep(1, 50e-12)
    near, on_axis = (radiated_field(antenna, drive, time, 1, angle, plane) for angle in (1e-6, 0))
    np.testing.assert_allclose(near, on_axis, atol=1e-6 * on_axis.max())


@every_antenna
@both_planes
@pytest.mark.parametrize("angle", [0, 3, -20, 90])
def test_time_and_frequency_agree(antenna, plane, angle):
    time, drive = (np.arange(16384) - 2000) * 0.5e-12, GaussianStep(3, 50e-12)
    frequency, angle = np.fft.rfftfreq(time.size, 0.5e-12)[:400], np.radians(angle)
    transformed = np.fft.rfft(radiated_field(antenna, drive, time, 7, angle, plane))[:400] * 0.5e-12
    expected = radiated_spectrum(antenna, drive, frequency, 7, angle, plane) * np.exp(2j * np.pi * frequency * time[0])
    np.testing.assert_allclose(transformed, expected, atol=1e-3 * abs(expected).max() + 1e-24)

    received = np.fft.rfft(received_voltage(antenna, drive, time, 7, angle, plane))[:400] * 0.5e-12
    fixed = antenna.response(frequency) * np.exp(-2j * np.pi * frequency * antenna.impulse_delay) * np.sqrt(50 / Z0)
    np.testing.assert_allclose(received, expected * fixed, atol=1e-3 * abs(expected * fixed).max() + 1e-24)


def test_the_reflectors_field_is_equation_2_e_1():
    time, drive, trip = np.arange(-400, 2000) * 0.5e-12, GaussianStep(1, 50e-12), 2 * 0.3778 * 0.23 / C
    slope = np.exp(-np.pi * ((time - trip) / 50e-12) ** 2) / 50e-12
    bracket = slope - (drive.voltage(time) - drive.voltage(time - trip)) / trip
    expected = 2 * 0.115 * np.sqrt(2) * bracket / (2 * np.pi * C * 400 / Z0 * 5)
    np.testing.assert_allclose(radiated_field(REFLECTOR, drive, time, 5), expected, atol=1e-4 * expected.max())


def test_the_lenss_field_is_equation_3_c_1_and_off_boresight_3_d_6():
    time, drive, index = np.arange(-1000, 5000) * 0.5e-12, GaussianStep(1, 50e-12), np.sqrt(2.31)
    trip, tau = 2 * 0.18760 * index / C, 2 / (1 + index)
    plateau = (drive.voltage(time) - drive.voltage(time - trip)) / trip
    factor = 0.84721 * 0.113 * tau / (2 * np.pi * C * 0.5 / index * 5)
    expected = factor * (np.exp(-np.pi * (time / 50e-12) ** 2) / 50e-12 - plateau)
    np.testing.assert_allclose(radiated_field(LENS, drive, time, 5, at="feed"), expected, atol=2e-4 * expected.max())

    # Just before t = 0 the potential is one, and the plateau has not begun.
    angle, sharp = np.radians(30), GaussianStep(1, 5e-12)
    for plane, obliquity in [("E", 1 / np.sin(angle)), ("H", 1 / np.tan(angle))]:
        field = radiated_field(LENS, sharp, time, 5, angle, plane, at="feed")
        assert field[900] == pytest.approx(tau * index * obliquity / (2 * np.pi * 5), rel=1e-3)


def test_the_received_voltage_is_half_the_printed_one():
    time, drive = np.arange(-400, 4000) * 0.5e-12, GaussianStep(1, 5e-12)
    impulse = np.abs(time - 2 * REFLECTOR.round_trip) < 8e-12
    printed = (0.115 * np.sqrt(2)) ** 2 / (2 * np.pi * C * 400 / Z0 * 3)
    volt_seconds = received_voltage(REFLECTOR, drive, time, 3)[impulse].sum() * 0.5e-12
    # Each antenna's prepulse of -1/T meets the other's impulse, and the window takes in the last 8 ps of both.
    prepulses = 2 * 8e-12 / ROUND_TRIP
    assert volt_seconds == pytest.approx(printed / 2 * (1 - prepulses), rel=1e-3, abs=0)


def test_two_different_antennas_are_reciprocal():
    time, drive = np.arange(-400, 4000) * 1e-12, GaussianStep(1, 50e-12)
    there = received_voltage(REFLECTOR, drive, time, 3, receiver=LENS)
    np.testing.assert_allclose(there, received_voltage(LENS, drive, time, 3, receiver=REFLECTOR), atol=1e-12)
    assert time[there.argmax()] == pytest.approx(REFLECTOR.round_trip, abs=2e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Reflector(0.23, float("nan")), "must be positive"),
        (lambda: Reflector(0.23, 0.4, arms=3), "2 or 4 arms"),
        (lambda: Reflector(0.23, 0.4, matching="taper"), "no matching 'taper'"),
        (lambda: Lens(0.2, 0.3, 1), "permittivity above 1"),
        (lambda: Lens(0.26, 0.2794, 2.31), r"at most 0\.2538 m across"),
        (lambda: Lens(0.2, 0.3, 2.3, 90), "pi radians"),
        (lambda: LENS.h_plane_potential([1.1]), "from -1 to 1"),
        (lambda: LENS.response([1e9], 10), "in front of the aperture"),
        (lambda: LENS.response([1e9], 0.1, "V"), "'E' or 'H'"),
        (lambda: radiated_field(LENS, GaussianStep(1, 1e-10), [0, 1e-12, 3e-12], 1), "evenly spaced"),
        (lambda: radiated_spectrum(LENS, GaussianStep(1, 1e-10), [1e9], 0), "distance must be positive"),
    ],
)
def test_what_is_unphysical_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
