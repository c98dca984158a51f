import numpy as np
import pytest
import skrf
from scipy.special import erfc

from chirpproc.readers import read
from chirpproc.signal import (
    Cable,
    Grid,
    Waveform,
    cable_from_geometry,
    deconvolve_known,
    fit_cable,
    fit_cable_loss,
    inverse,
    pulse_figures,
    skin_constant,
)
from support import SHARED, needs_shared, rms


def paper_cable(length):
    return cable_from_geometry(length, 1e-4, 6.1e7)


def test_the_papers_constants():
    assert skin_constant(1e-4, 6.1e7) == pytest.approx(2.2843e-4, rel=5e-5)
    assert paper_cable(1).beta == pytest.approx(1.3045e-12, rel=5e-5, abs=0)
    assert paper_cable(2).beta == pytest.approx(5.2182e-12, rel=5e-5, abs=0)


def test_the_impulse_response_is_equation_5_5_and_1_8_beta_wide():
    cable = paper_cable(2)
    grid = Grid(2**20, cable.beta / 200)
    pulse = inverse(cable.response(grid.frequency), grid, 0.0)
    time = pulse.time[1:4000] / cable.beta
    np.testing.assert_allclose(
        pulse.values[1:4000] * cable.beta, time**-1.5 * np.exp(-1 / time) / np.pi**0.5, atol=1e-5
    )
    assert pulse_figures(pulse).width / cable.beta == pytest.approx(1.8005, abs=2e-4)


@pytest.mark.parametrize(("length", "peak", "width"), [(1, 0.746, 51.7e-12), (2, 0.561, 57.95e-12)])
def test_a_50_ps_gaussian_after_the_cable(length, peak, width):
    grid = Grid(2**19, 0.25e-12)
    gaussian = 50e-12 * np.exp(-np.pi * (grid.frequency * 50e-12) ** 2)
    figures = pulse_figures(inverse(gaussian * paper_cable(length).response(grid.frequency), grid, -1e-9))
    assert figures.peak == pytest.approx(peak, abs=6e-4)
    assert figures.width == pytest.approx(width, abs=0.06e-12)


def test_loss_and_phase_agree_with_scikit_rf():
    frequency = np.linspace(1e9, 20e9, 39)
    inner, permittivity = 0.46e-3, 2.1
    outer = inner * np.exp(50 * np.sqrt(permittivity) / 59.9585)
    axis = skrf.Frequency.from_f(frequency, unit="Hz")
    line = skrf.media.Coaxial(axis, Dint=2 * inner, Dout=2 * outer, epsilon_r=permittivity, sigma=5.8e7)
    excess = 3 * (line.gamma - 2j * np.pi * frequency * np.sqrt(permittivity) / 299_792_458)
    ours = -np.log(cable_from_geometry(3, inner, 5.8e7, outer_radius=outer).response(frequency))
    np.testing.assert_allclose(ours, excess, rtol=5e-3)


def test_dielectric_loss_is_the_textbook_figure():
    # 91.02 sqrt(permittivity) tan(delta) dB per metre and GHz
    cable = cable_from_geometry(2, 1e-3, 1e30, loss_tangent=4e-4, permittivity=2.25)
    assert cable.loss(np.array([5e9]))[0] == pytest.approx(91.02 * 1.5 * 4e-4 * 2 * 5, rel=1e-4)


def test_dielectric_loss_has_the_minimum_phase_of_its_magnitude():
    cable, grid = Cable(0, 1e-10), Grid(2**16, 1e-13)
    cepstrum = np.fft.irfft(-cable.dielectric * grid.frequency)
    cepstrum[1 : grid.count // 2] *= 2
    cepstrum[grid.count // 2 + 1 :] = 0
    band = slice(10, 200)  # the cepstrum is itself inexact beside the kink at zero frequency
    difference = np.unwrap(np.angle(cable.response(grid.frequency[band]))) - np.fft.rfft(cepstrum).imag[band]
    delay = np.polyval(np.polyfit(grid.frequency[band], difference, 1), grid.frequency[band])
    assert np.abs(difference - delay).max() < 1e-3


def test_datasheet_figures_give_back_their_law():
    gigahertz = np.array([0.1, 1, 6])
    cable = fit_cable_loss(gigahertz * 1e9, 2 * np.sqrt(gigahertz) + 0.3 * gigahertz).cable
    assert cable.loss(np.array([16e9]))[0] == pytest.approx(12.8)
    assert fit_cable_loss(np.array([1e9]), np.array([2.0])).cable.loss(np.array([9e9]))[0] == pytest.approx(6)


@needs_shared
def test_the_measured_ten_metres_of_coax():
    network = read(SHARED / "cable" / "10m_cable.s2p")
    frequency, measured = network["frequency"].values, network["S21"].values
    fit = fit_cable(frequency, measured)
    assert Cable(fit.cable.skin).loss(np.array(1e9)) == pytest.approx(3.333, abs=5e-4)
    assert Cable(0, fit.cable.dielectric).loss(np.array(1e9)) == pytest.approx(0.165, abs=5e-4)
    assert fit.residual == pytest.approx(0.004, abs=5e-4)
    assert fit.delay == pytest.approx(39.59e-9, abs=0.005e-9)

    def curvature(response):
        phase = np.unwrap(np.angle(response))
        return rms(phase - np.polyval(np.polyfit(frequency, phase, 1), frequency))

    # The phase was not fitted, yet the model must account for its departure from a pure delay.
    assert curvature(measured / fit.cable.response(frequency)) < 0.1 * curvature(measured)


def test_correcting_a_long_cable_restores_a_step_without_blowing_up_noise():
    cable, interval = paper_cable(8), 4e-12
    time = interval * np.arange(4096) - 2e-9
    edge = np.exp(-np.pi * (np.arange(-100, 101) * interval / 200e-12) ** 2)
    through = np.convolve(erfc(np.sqrt(cable.beta / np.maximum(time, 1e-30))), edge / edge.sum())[100:-100]
    through[-100:] = through[-101]
    noisy = through + np.random.default_rng(1).normal(0, 1e-3, time.size)
    restored = deconvolve_known(Waveform(noisy, interval), cable.response).waveform.values
    truth = erfc(-np.sqrt(np.pi) * time / 200e-12) / 2
    assert rms((through - truth)[:2000]) > 0.2
    assert rms((restored - truth)[:2000]) < 0.015


def test_impossible_cables_are_refused():
    with pytest.raises(ValueError, match="positive"):
        cable_from_geometry(-1, 1e-4, 6e7)
    with pytest.raises(ValueError, match="outer radius"):
        cable_from_geometry(1, 1e-3, 6e7, outer_radius=1e-4)
