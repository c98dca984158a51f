import numpy as np
import pytest

from chirpproc.models import Reflector, gaussian_step_slope, received_waveform
from chirpproc.signal import Grid, cable_from_geometry, realized_gain
from support import SHARED, C, ira, needs_shared, rms

PAPER = Reflector(0.23, 0.3778)


def test_the_h_plane_potential():
    np.testing.assert_allclose(PAPER.h_plane_potential(np.array([0, 0.5, 0.9])), [0.5285, 0.6872, 0.4312], atol=1e-4)


@pytest.mark.parametrize("plane", ["E", "H"])
def test_the_response_is_continuous_at_boresight_and_has_no_net_area(plane):
    frequency = np.linspace(0, 20e9, 101)
    np.testing.assert_allclose(PAPER.response(frequency, 1e-6, plane), ira(frequency), atol=1e-7)
    assert abs(PAPER.response(frequency, 0.0, plane)[0]) < 1e-12


def test_the_aperture_efficiency_is_30_percent():
    frequency = np.array([200e9])
    ideal = (np.pi * 0.23 * frequency / C) ** 2
    assert 10 ** (realized_gain(frequency, PAPER.response(frequency)) / 10) / ideal == pytest.approx(0.30, abs=0.003)


@needs_shared
def test_the_forward_model_gives_the_reference_simulation():
    folder = SHARED / "simulated-ira"
    truth = np.loadtxt(folder / "true_gain.csv", delimiter=",", skiprows=1).T
    for angle, gain in zip((0, 5, 10, 20), truth[1:], strict=True):
        np.testing.assert_allclose(
            realized_gain(truth[0], PAPER.response(truth[0], np.radians(angle))), gain, atol=0.01
        )

    time, voltage = np.loadtxt(folder / "e_0.csv", delimiter=",", skiprows=1).T
    grid = Grid(16384, 4e-12)
    pair = PAPER.response(grid.frequency) ** 2 * cable_from_geometry(1.5, 1e-4, 6.1e7).response(grid.frequency)
    ours = received_waveform(4 * gaussian_step_slope(grid.frequency, 50e-12), pair, 3, grid, time[0] - 3e-9)
    delays = np.arange(2.6e-9, 2.7e-9, 0.2e-12)
    misfit = min(rms(np.interp(time - delay, ours.time, ours.values) - voltage) for delay in delays)
    assert misfit < 1.1 * voltage.max() * 10 ** (-50 / 20)
