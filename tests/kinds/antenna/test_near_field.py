import numpy as np
import pytest

from chirpproc.analyses import analyse
from chirpproc.reports import warnings_of
from chirpproc.signal import realized_gain
from chirpproc.signal.antenna import near_field_loss
from support import Analyser, C, ira

SIZE = 0.23
ACCEPTED = (
    4.343 * (np.pi / 2) ** 2 / 24 / 2
)  # dB for each antenna at 2 D^2 / wavelength, from the variance of the phase
MODEL = {"type": "reflector", "diameter": "23 cm", "f_over_d": 0.3778, "tolerance": "1 dB", "band": ["1 GHz", "8 GHz"]}


def coupling(frequency, distance):
    """The mean wave between the points of two discs, over that between their centres, with no paraxial step."""
    random = np.random.default_rng(0)
    first, second = SIZE / 2 * np.sqrt(random.random((2, 4000))) * np.exp(2j * np.pi * random.random((2, 4000)))
    extra = np.hypot(distance, np.abs(first - second)) - distance
    return np.exp(-2j * np.pi * np.outer(frequency, extra) / C).mean(axis=1)


def test_the_loss_is_that_of_a_sum_over_both_discs():
    nearness, distance = np.array([0.5, 1, 2, 4]), 20.0
    summed = coupling(nearness * C * distance / SIZE**2, distance)
    assert near_field_loss(nearness) == pytest.approx(-np.log(np.abs(summed)), rel=0.05)


@pytest.mark.parametrize("keys", [{"model": MODEL}, {"aperture": "23 cm"}])
def test_a_perfect_antenna_on_a_short_range_is_covered_and_does_not_fail(tmp_path, keys):
    setup = Analyser(distance=0.6, path=lambda frequency: coupling(frequency, 0.6))
    report = analyse(setup.write(tmp_path, **keys)).isel(capture=0).sel(frequency=slice(3e9, 8e9))
    error = report["realized_gain"].values - realized_gain(report["frequency"].values, ira(report["frequency"].values))
    assert report["valid"].all()
    assert error.min() < -2
    assert (np.abs(error) < report["realized_gain_expanded_uncertainty"] + ACCEPTED).all()
    assert report.attrs["verdict"] == ("inconclusive" if "model" in keys else "none")
    assert "too short for the far field" in " ".join(warnings_of(report.attrs))
    assert "near field" in report["cause_name"].values


def test_a_weak_antenna_still_fails_where_the_short_range_is_long_enough(tmp_path):
    setup = Analyser(distance=0.6, path=lambda frequency: 0.6 * coupling(frequency, 0.6))
    assert analyse(setup.write(tmp_path, model=MODEL)).attrs["verdict"] == "fail"


def test_the_far_field_adds_nothing(tmp_path):
    report = analyse(Analyser(distance=5, path=lambda frequency: coupling(frequency, 5)).write(tmp_path, model=MODEL))
    assert (report.attrs["verdict"], warnings_of(report.attrs)) == ("pass", [])
    assert "near field" not in report["cause_name"].values
    assert "near field" in report.attrs["budget_excludes"]
