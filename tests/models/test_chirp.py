import mpmath
import numpy as np
import pytest

from chirpproc.models.chirp import Chirp
from chirpproc.models.chirp_spectrum import exact_spectrum, spectrum_peak, strict_envelope
from chirpproc.models.newhouse import asymptotic_skirt, newhouse_lines, skirt_bound, transition_bands
from support import SHARED, needs_shared

# Newhouse's table 2 in MHz and us, with the corrections of examples 2 and 6: the pulse, then df_3, a+, b+, a-, b-
# and f_0 - f_c, then the most by which the exact spectrum exceeds his lines in dB.
TABLE_2 = [
    ((0.35, 100, 1, 1), (0.077, 0.173, 0.347, -0.173, -0.347, 0), 1.98),
    ((0.05, 100, 1, 1), (0.048, 0.025, 0.050, -0.025, -0.050, 0), 2.08),
    ((10, 10, 0.1, 0.1), (1.010, 4.950, 9.900, -4.950, -9.900, 0), 6.93),
    ((1, 100, 10, 10), (0.032, 0.450, 0.900, -0.450, -0.900, 0), 7.22),
    ((0.2, 100, 1, 1), (0.067, 0.099, 0.198, -0.099, -0.198, 0), 2.02),
    ((1, 102, 10, 1), (0.0743, 0.086, 0.279, -0.860, -1.155, 0.409), 5.02),
    ((1, 111, 1, 10), (0.073, 0.864, 1.156, -0.086, -0.279, -0.409), 5.08),
]
SHAPES = [
    (2, 20, 1, 1),
    (-2, 20, 0.5, 4),
    (0, 20, 1, 3),
    (2, 20, 0, 0),
    (-3, 20, 0, 2),
    (0, 20, 0, 0),
    (1, 20, 5, 15),
    (1e-5, 20, 1, 2),
    (2, 20, 1e-7, 1),
]


def pulse_of(sweep, base, rise, fall):
    return Chirp(base * 1e-6, rise * 1e-6, fall * 1e-6, sweep * 1e6)


def decibels(values):
    return 20 * np.log10(np.abs(values))


def random_pulses(count):
    random = np.random.default_rng(1982)
    for _ in range(count):
        base = 10 ** random.uniform(-8, -2)
        edges = 10 ** random.uniform(-7, 0, 2) * (random.random(2) > 0.15)
        edges = random.random(2) if random.random() < 0.3 else edges
        sweep = random.choice([-1, 1, 1, 0], p=[0.4, 0.3, 0.2, 0.1]) * 10 ** random.uniform(-8, 6) / base
        pulse = Chirp(base, *(base * edges / max(edges.sum(), 1)), sweep)
        scale = max(np.sqrt(abs(pulse.rate)), 1 / base)
        near = [pulse.rate * corner + scale * random.normal(0, 2, 150) for corner in pulse.corners]
        far = random.choice([-1, 1], 600) * max(abs(sweep), scale) * 10 ** random.uniform(-2, 4, 600)
        yield pulse, np.concatenate([*near, far, pulse.rate * np.array(pulse.corners), [0.0]])


@needs_shared
def test_the_exact_spectrum_meets_the_60_digit_table():
    for *shape, offset, expected in np.loadtxt(SHARED / "chirp-spectrum.csv", delimiter=",", skiprows=1):
        pulse = pulse_of(*shape)
        spectrum = exact_spectrum(pulse, pulse.skirt_center + offset * 1e6)
        assert decibels(spectrum) + 10 * np.log10(pulse.rate) == pytest.approx(expected, abs=1e-3)


def test_the_exact_spectrum_is_equation_32_in_high_precision():
    def printed(pulse, offset):
        rate, half, f = mpmath.mpf(pulse.sweep) / pulse.base_width, mpmath.mpf(pulse.base_width) / 2, mpmath.mpf(offset)
        times, total = (-half, pulse.rise - half, half - pulse.fall, half), 0
        for time, edge in zip(times, (pulse.rise, -pulse.rise, -pulse.fall, pulse.fall), strict=True):
            x = mpmath.sqrt(2 * rate) * time - mpmath.sqrt(2 / rate) * f
            z = mpmath.fresnelc(x) + 1j * mpmath.fresnels(x)
            total += (x * z - mpmath.expjpi((x**2 - 1) / 2) / mpmath.pi) / edge
        return complex(total * mpmath.expjpi(-(f**2) / rate) / (2 * rate))

    checked = 0
    with mpmath.workdps(70):
        for pulse, offset in random_pulses(60):
            if pulse.sweep > 0 and pulse.rise and pulse.fall:
                some = offset[::150]
                error = np.abs(exact_spectrum(pulse, some) - [printed(pulse, one) for one in some])
                assert (error < 1e-4 * strict_envelope(pulse, some)).all(), pulse
                checked += 1
    assert checked > 15


@pytest.mark.parametrize("shape", SHAPES)
def test_the_exact_spectrum_is_the_fft_of_the_waveform(shape):
    sweep, base, rise, fall = shape
    step = base / 2**16
    time = step * (np.arange(2**18) - 2**17 + 0.5)
    envelope = np.interp(time + base / 2, [0, rise, base - fall, base], [0, 1, 1, 0], left=0, right=0)
    frequency = np.fft.fftfreq(time.size, step)
    transform = np.fft.fft(envelope * np.exp(1j * np.pi * sweep / base * time**2)) * step
    transform *= np.exp(-2j * np.pi * frequency * time[0])
    shown = np.abs(frequency) < 8
    pulse = pulse_of(*shape)
    np.testing.assert_allclose(1e6 * exact_spectrum(pulse, 1e6 * frequency[shown]), transform[shown], atol=2e-6)
    assert 1e6 * spectrum_peak(pulse) == pytest.approx(np.abs(transform).max(), rel=2e-3)


def test_the_envelope_is_never_below_the_exact_spectrum():
    for pulse, offset in random_pulses(400):
        size = np.abs(exact_spectrum(pulse, offset))
        assert (size <= strict_envelope(pulse, offset)).all(), pulse
        assert size.max() <= 1.001 * spectrum_peak(pulse), pulse


@pytest.mark.parametrize("shape", SHAPES)
def test_the_envelope_has_no_steps_or_lobes(shape):
    level = decibels(strict_envelope(pulse_of(*shape), np.linspace(-6e6, 6e6, 60001)))
    steps = np.diff(level)
    assert np.abs(steps).max() < 0.15
    assert np.count_nonzero(np.diff(np.sign(steps[np.abs(steps) > 1e-9]))) <= 7


@pytest.mark.parametrize(("shape", "expected", "excess"), TABLE_2)
def test_table_2(shape, expected, excess):
    pulse = pulse_of(*shape)
    lines = newhouse_lines(pulse)
    found = np.array([lines.third, lines.a[1], lines.b[1], lines.a[0], lines.b[0], lines.center]) / 1e6
    np.testing.assert_allclose(found, expected, atol=6e-4, rtol=4e-3)

    def above_lines(function, offset):
        return decibels(function(pulse, offset + lines.center)) - 10 * np.log10(lines.reference) - lines.level(offset)

    assert above_lines(exact_spectrum, np.linspace(-4, 4, 40001) * pulse.sweep).max() == pytest.approx(excess, abs=0.03)
    far = np.outer([-1, 1], np.geomspace(3, 3e4, 2000)) * pulse.sweep
    assert above_lines(strict_envelope, far).max() < 1.5


def test_the_sample_calculation_of_a_plain_pulse():
    lines = newhouse_lines(pulse_of(0, 6.275, 0.2, 0.35))
    assert (lines.second, lines.third) == pytest.approx((53.1e3, 257.6e3), abs=60)
    assert lines.energy_density(1e6) == pytest.approx(3.6e-5)
    offset = np.array([0, -2 * lines.second, 100 * lines.third])
    np.testing.assert_allclose(lines.level(offset), [0, -6.0206, -80], atol=1e-3)
    assert newhouse_lines(pulse_of(0.1, 6.275, 0.2, 0.35)) == lines  # beta tau is under 2 / pi


@pytest.mark.parametrize(
    "pulse",
    [
        pulse_of(1, 102, 1, 1),
        Chirp.from_compression(102e-6, 1e-6, 1e-6, ratio=102),
        Chirp.from_compression(102e-6, 1e-6, 1e-6, compressed_width=1e-6),
        Chirp.from_datasheet(101e-6, 0.8e-6, 0.8e-6, 1e6),
    ],
)
def test_the_sample_calculation_of_a_chirp(pulse):
    lines = newhouse_lines(pulse)
    assert (lines.second, lines.third) == pytest.approx((0.032e6, 0.10e6), abs=500)
    assert (*lines.a, *lines.b) == pytest.approx((-0.5e6, 0.5e6, -1e6, 1e6), rel=0.01)
    assert lines.energy_density(1e6) == pytest.approx(10.2e-5)
    np.testing.assert_allclose(lines.level(np.array([0, lines.a[1], 1e6])), [0, -6, -40], atol=0.1)


def test_a_down_sweep_mirrors_the_lines():
    up, down = (newhouse_lines(pulse_of(sweep, 100, 0.1, 1)) for sweep in (1, -1))
    assert (up.center, down.center) == pytest.approx((-0.41e6, 0.41e6), abs=1e3)  # the example after equation 89
    offset = np.linspace(-3e6, 3e6, 600)
    np.testing.assert_allclose(down.level(offset), up.level(-offset), atol=1e-9)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_asymptotic_skirts_approach_the_exact_spectrum(shape):
    pulse = pulse_of(*shape)
    offset = np.outer([-1, 1], np.linspace(20e6, 24e6, 3000))
    exact, tops = exact_spectrum(pulse, offset + pulse.skirt_center), skirt_bound(pulse, offset)
    assert (np.abs(asymptotic_skirt(pulse, offset) - exact) < 2e-3 * tops).all()
    assert 0.45 < (np.abs(exact) / tops).max() < 1.001
    assert np.isnan(asymptotic_skirt(pulse, np.zeros(1))).all()
    assert np.isfinite(newhouse_lines(pulse).level(np.linspace(-1e7, 1e7, 101))).all()


def test_the_transition_bands_are_equations_43_to_46():
    root = np.sqrt(1 / 222)
    expected = [-1 / 11 - root, -(1 / 11 - 1 / 111) + root, 10 / 11 - 10 / 111 - root, 10 / 11 + root]
    np.testing.assert_allclose(transition_bands(pulse_of(1, 111, 1, 10)) / 1e6, expected)


@pytest.mark.parametrize("shape", [(1, 10, 6, 5), (1, -10, 0, 0), (1, 10, -1, 1), (np.nan, 10, 1, 1)])
def test_an_impossible_pulse_is_refused(shape):
    with pytest.raises(ValueError, match="pulse"):
        pulse_of(*shape)
