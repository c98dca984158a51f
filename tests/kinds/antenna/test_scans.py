"""A scan's captures are worked on as the rows of one array, and none may take from another."""

import numpy as np
import pytest

from chirpproc.analyses import analyse
from chirpproc.signal import rows
from chirpproc.signal.local import GaussianWindow, local_power
from support import Analyser, Range, Sampling, echoes, ira

ANGLES = (0, 3, 8, 15, 30, 60)
_DELAYS, _SIZES = np.random.default_rng(0).uniform([0.5e-9, -0.03], [15e-9, 0.03], (60, 2)).T
ROOM = echoes((0.15, 6e-9), *zip(_SIZES, _DELAYS, strict=True))
RESULTS = [
    *("transfer_function_real", "transfer_function_imaginary", "realized_gain_uncertainty", "valid"),
    *("impulse_response", "impulse_response_uncertainty", "gate_start", "gate_stop"),
]


def off_centre(frequency, angle=0):
    return ira(frequency, angle) * np.exp(-2j * np.pi * frequency * 4e-12 * angle)


@pytest.mark.parametrize(
    "setup",
    [Analyser(off_centre, path=ROOM, noise=1e-4), Range(path=ROOM, sampling=Sampling(10e-9, count=6000))],
    ids=["vna", "scope"],
)
def test_a_capture_has_the_results_that_it_has_when_worked_on_alone(tmp_path, setup, monkeypatch):
    path = setup.write(tmp_path, ANGLES)
    together = analyse(path)
    assert "room echoes" in together["cause_name"].values
    monkeypatch.setattr(rows, "_BLOCK", 1)
    alone = analyse(path)
    for name in RESULTS:
        scale = float(np.abs(alone[name]).max())
        np.testing.assert_allclose(together[name], alone[name], rtol=1e-5, atol=1e-9 * scale, err_msg=name)


def test_each_row_is_summed_under_a_window_of_its_own_width():
    values, widths = np.random.default_rng(0).normal(size=(3, 50)), np.array([[1.5], [4.0], [80.0]])
    offset = np.subtract.outer(np.arange(50), np.arange(50)).T / widths[..., None]
    for power, summed in enumerate(GaussianWindow(50, widths, 3).sums(values, 3)):
        expected = np.einsum("rij,rj->ri", offset**power * np.exp(-(offset**2) / 2), values)
        np.testing.assert_allclose(summed, expected, atol=5e-3)  # the window ends at four widths


def test_the_usual_power_of_each_row_is_its_variance_beyond_the_noise_where_it_is_known():
    frequency, variances = np.linspace(1e9, 9e9, 8000), np.array([[4.0], [100.0], [1.0]])
    power = variances * np.random.default_rng(0).normal(size=(3, 8000)) ** 2
    known = np.array([frequency > 0, frequency > 5e9, frequency > 0])
    power[~known], power[:, 5000:5040] = 1e6, 1e6  # what is not known, and a resonance
    usual = local_power(frequency, power, np.ones(power.shape), known, np.ones((3, 1)))
    np.testing.assert_allclose(usual, np.broadcast_to(variances - 1, usual.shape), rtol=0.3)
