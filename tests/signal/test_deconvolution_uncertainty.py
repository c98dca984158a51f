"""A deconvolution's uncertainty against Monte Carlo, and its cost in memory."""

import tracemalloc

import numpy as np
import pytest

from chirpproc.signal import Waveform, deconvolve, deconvolve_known
from support import rms

TIME = np.arange(512)
FREQUENCY = np.fft.rfftfreq(TIME.size)


def gaussian(centre, width, time=TIME):
    return np.exp(-0.5 * ((time - centre) / width) ** 2)


@pytest.mark.parametrize(("name", "strength"), [("nahman", 30.0), ("butterworth", 5.0**24)])
@pytest.mark.parametrize("step", [False, True])
@pytest.mark.parametrize("deviations", [(1e-3, 1e-6), (1e-6, 1e-3)], ids=["noisy output", "noisy excitation"])
def test_the_noise_of_both_records_is_the_scatter_of_monte_carlo(name, strength, step, deviations):
    random = np.random.default_rng(0)
    clean = [np.cumsum(pulse) / 5 if step else pulse for pulse in (gaussian(250, 4), gaussian(100, 2))]

    def draw():
        noisy = [one + random.normal(0, deviation, one.size) for one, deviation in zip(clean, deviations, strict=True)]
        records = (Waveform(one, 1e-9) for one in noisy)
        return deconvolve(*records, filter=name, strength=strength, order=12, uncertainty=True)

    draws = [draw() for _ in range(150)]
    scatter = np.std([one.waveform.values for one in draws], axis=0)
    stated = np.sqrt(np.mean([one.uncertainty**2 for one in draws], axis=0))
    # The noise of each record lies in its own half of the result.
    large = stated > stated.max() / 2
    assert rms(scatter[large] / stated[large]) == pytest.approx(1, abs=0.07)
    assert (scatter[~large] < 0.7 * stated.max()).all()


def test_the_uncertainty_of_a_known_response_is_the_scatter_of_monte_carlo():
    random = np.random.default_rng(0)
    response = 1 / (1 + 6j * FREQUENCY - (FREQUENCY / 0.05) ** 2)
    output = np.fft.irfft(np.fft.rfft(gaussian(200, 8)) * response)
    amplitude, phase = 0.002, 0.5 * FREQUENCY
    options = {"strength": 0.3, "noise": 1e-4, "response_uncertainty": (amplitude, phase), "uncertainty": True}
    result = deconvolve_known(Waveform(output, 2e-9, 1e-6), response, **options)

    outputs = output + random.normal(0, 1e-4, (4000, TIME.size))
    first, second = random.normal(size=(2, 4000, FREQUENCY.size))
    responses = response * (1 + amplitude * first) * np.exp(1j * phase * second)
    scatter = np.fft.irfft(np.fft.rfft(outputs) / responses * result.filter_gain).std(axis=0)
    np.testing.assert_allclose(result.uncertainty, scatter, rtol=0.05)


def test_a_steps_uncertainty_is_refused_and_none_is_given_unasked():
    step = Waveform(np.cumsum(gaussian(200, 8)), 1.0)
    assert deconvolve_known(step, np.ones(257), strength=1).uncertainty is None
    with pytest.raises(ValueError, match="deconvolve its slope"):
        deconvolve_known(step, np.ones(257), uncertainty=True)


def test_a_million_samples_take_under_two_gigabytes():
    random, time = np.random.default_rng(0), np.arange(10**6)
    records = [Waveform(gaussian(at, 3, time) + random.normal(0, 1e-4, time.size), 1.0) for at in (5e5, 100)]
    tracemalloc.start()
    result = deconvolve(*records, strength=1, uncertainty=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.uncertainty.max() > 0
    assert peak < 1e9
