"""Giri's (1995) prototype and spectra. The paper takes c as 3e8 m/s, which moves its figures by 0.07 %."""

import numpy as np
import pytest

from chirpproc.models.drives import DoubleExponential, GaussianStep, MeasuredDrive, Step
from chirpproc.models.radiation import flat_level, radiated_field, radiated_spectrum
from chirpproc.models.reflector import Reflector
from chirpproc.signal import Waveform
from chirpproc.signal.fourier import spectrum_at
from chirpproc.signal.metrics import band_figures
from support import C

PROTOTYPE = Reflector(3.66, 1.2 / 3.66, 1.06 * 376.7303134)
ALPHA, BETA = 2.2e10, 5e7
PULSER = DoubleExponential(1e5, ALPHA, BETA)
FREQUENCY = np.arange(1, 50_000) * 0.1e6
SPECTRUM = np.abs(radiated_spectrum(PROTOTYPE, PULSER, FREQUENCY, 304, at="feed"))


def test_the_level_of_the_prototypes_spectrum():
    assert 1e5 * flat_level(PROTOTYPE, 304, at="feed") == pytest.approx(4.2607e-7 * 3e8 / C, rel=2e-5)
    assert SPECTRUM.max() == pytest.approx(5.328e-7, rel=1e-3)
    assert FREQUENCY[SPECTRUM.argmax()] == pytest.approx(81.6e6, abs=0.15e6)


def test_the_prototypes_band():
    band = band_figures(FREQUENCY, SPECTRUM, 4.45e-7 * 3e8 / C)
    assert band.low == band.unbroken_low == pytest.approx(32.7e6, abs=0.1e6)
    assert (band.unbroken_high, band.high) == pytest.approx((3.14e9, 3.22e9), abs=0.008e9)
    assert band.band_ratio == pytest.approx(3.22e9 / 32.7e6, rel=3e-3)
    assert band.relative_bandwidth == pytest.approx(0.979, abs=0.002)
    assert band.percent_bandwidth == pytest.approx(195, abs=1.1)


def test_where_the_pulser_is_nearly_a_step():
    band = band_figures(FREQUENCY, PULSER.slope_spectrum(FREQUENCY) / 1e5, level=0.9, drop=0)
    assert (band.low, band.high) == pytest.approx((16.6e6, 1.68e9), rel=4e-3)


def test_the_impulse_of_the_prototype():
    """The recomputed peaks are those of the impulse alone, above the prepulse of 36 V/m and more."""
    trip = PROTOTYPE.round_trip
    field = radiated_field(PROTOTYPE, PULSER, trip + np.arange(-50, 50) * 0.02e-12, 304, at="feed")
    assert field.max() - field[0] == pytest.approx(9.35e3, abs=10)
    assert field[0] == pytest.approx(-4.2607e-7 * np.exp(-BETA * trip) / 8e-9, rel=1e-3)
    smooth = radiated_field(PROTOTYPE, GaussianStep(1e5, 100e-12), trip + np.arange(-500, 501) * 1e-12, 304, at="feed")
    assert smooth[500] - (smooth[0] + smooth[-1]) / 2 == pytest.approx(4.26e3, abs=5)


@pytest.mark.parametrize(
    ("drive", "voltage"),
    [
        (Step(2), lambda s: 2 / s),
        (PULSER, lambda s: 1e5 * (1 / (s + BETA) - 1 / (s + ALPHA))),
        (GaussianStep(3, 1e-10), lambda s: 3 * np.exp((s * 1e-10) ** 2 / (4 * np.pi)) / s),
    ],
)
def test_magnitude_and_phase_are_equation_4(drive, voltage):
    s, x = 2j * np.pi * FREQUENCY[::37], 2 * np.pi * FREQUENCY[::37] * 2.4 / C
    bracket = np.exp(-1j * x) - (1 - np.exp(-1j * x)) / (1j * x)
    expected = 3.66 / (4 * np.pi * C * 1.06 * 304) * s * voltage(s) * bracket
    two_arms = Reflector(3.66, 1.2 / 3.66, PROTOTYPE.impedance, arms=2)
    np.testing.assert_allclose(radiated_spectrum(two_arms, drive, FREQUENCY[::37], 304, at="feed"), expected, rtol=1e-7)


def test_a_measured_drive_gives_what_its_formula_does_and_nothing_above_its_band():
    exact, time = GaussianStep(3, 1e-10), np.arange(-70, 131) * 1e-11
    measured = MeasuredDrive(Waveform(exact.voltage(time) - 0.4, 1e-11, time[0]))
    frequency = np.geomspace(1e6, 50e9, 300)
    np.testing.assert_allclose(measured.slope_spectrum(frequency), exact.slope_spectrum(frequency), atol=1e-8)
    assert np.isnan(radiated_spectrum(PROTOTYPE, measured, [50.1e9], 304)).all()
    fine = np.arange(-1000, 10_000) * 1e-12
    ours, expected = (radiated_field(PROTOTYPE, drive, fine, 304) for drive in (measured, exact))
    np.testing.assert_allclose(ours, expected, atol=1e-3 * expected.max())


def test_a_spectrum_at_any_frequency_is_the_direct_sum():
    random = np.random.default_rng(0)
    record, frequency = Waveform(random.normal(size=256), 0.5, 3.3), random.uniform(-1, 1, 50)
    direct = 0.5 * np.exp(-2j * np.pi * np.outer(frequency, record.time)) @ record.values
    np.testing.assert_allclose(spectrum_at(record, frequency), direct, atol=1e-8)


def test_a_band_edge_that_does_not_show_is_not_made_up():
    frequency = np.arange(1.0, 8)
    band = band_figures(frequency, np.array([0, 1, 0.2, 2, 2, 1.5, 1.2]), drop=20 * np.log10(4))
    assert (band.low, band.unbroken_low) == pytest.approx((1.5, 3 + 1 / 6))
    assert np.isnan([band.high, band.unbroken_high, band.band_ratio, band.percent_bandwidth]).all()
    assert np.isnan(band_figures(frequency, np.array([0, 1, 2, 2, np.nan, 0, 0])).high)
    assert np.isnan(band_figures(frequency, np.ones(7), level=5).low)


def test_a_pulser_that_decays_faster_than_it_rises_is_refused():
    with pytest.raises(ValueError, match="rise faster than it decays"):
        DoubleExponential(1, BETA, ALPHA)
