"""Noise, clipping, averaging and the figures of pulses and patterns."""

import numpy as np
import pytest
from scipy.signal import butter, freqz, lfilter
from scipy.special import erf

from chirpproc.signal import Waveform, average, beamwidth, pulse_figures, remove_offset
from chirpproc.signal.faults import clipped_samples
from chirpproc.signal.noise import estimate_noise
from support import rms

TIME = np.arange(4000.0)


def pulse(time, width=20):
    return np.exp(-0.5 * ((time - 1500) / width) ** 2)


def step(time):
    return (1 + erf((time - 1500) / 20)) / 2


@pytest.mark.parametrize("shape", [pulse, step])
def test_band_limited_noise_is_estimated_beside_a_signal(shape):
    coefficients = butter(1, 0.2)
    noise = estimate_noise(
        Waveform(shape(TIME) + lfilter(*coefficients, np.random.default_rng(0).normal(0, 1e-3, 4000)), 1.0)
    )
    for low, high in [(0.02, 0.08), (0.2, 0.3)]:
        frequency = np.linspace(low, high, 30)
        expected = 1e-6 * np.abs(freqz(*coefficients, frequency, fs=1)[1]) ** 2
        assert np.mean(noise.at(frequency) / expected) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("shape", [pulse, step])
def test_the_offset_is_removed(shape):
    record = Waveform(0.3 + shape(TIME) + np.random.default_rng(0).normal(0, 1e-3, 4000), 1.0)
    assert abs(np.mean(remove_offset(record).values - shape(TIME))) < 3e-4


@pytest.mark.parametrize("width", [3, 20, 150])
@pytest.mark.parametrize("noise", [0, 1e-3, 1e-2])
@pytest.mark.parametrize("quantum", [1e-12, 1 / 200])
def test_clipping_is_told_from_a_rounded_peak(width, noise, quantum):
    for seed in range(5):
        values = pulse(TIME + seed / 5, width) + np.random.default_rng(seed).normal(0, noise, 4000)
        values = np.round(values / quantum) * quantum
        for record, clipped in [(values, False), (np.minimum(values, 0.7), True), (np.maximum(-values, -0.7), True)]:
            waveform = Waveform(record, 1.0)
            assert bool(clipped_samples(waveform, estimate_noise(waveform))) == clipped


@pytest.mark.parametrize("noise", [0, 1e-3, 1e-2])
def test_the_top_of_a_digitised_step_is_not_clipping(noise):
    values = np.round(200 * (step(TIME) + np.random.default_rng(0).normal(0, noise, 4000))) / 200
    assert clipped_samples(Waveform(values, 1.0), estimate_noise(Waveform(values, 1.0))) == 0


@pytest.mark.parametrize("shape", [pulse, step])
def test_jittered_repeats_keep_their_shape_and_lose_noise(shape):
    random = np.random.default_rng(0)
    delays = np.r_[0, random.uniform(-30, 30, 15)]
    records = []
    for number, delay in enumerate(delays):
        start, interval = 7.0 * number, 0.8 if number == 3 else 1.0
        time = start + interval * np.arange(4000 - number)
        records.append(Waveform(shape(time - delay) + random.normal(0, 4e-3, time.size), interval, start))
    mean = average(records)
    np.testing.assert_allclose(mean.delay, delays, atol=0.2)
    assert rms(mean.waveform.values - shape(mean.waveform.time)) == pytest.approx(1e-3, rel=0.15)
    assert mean.misfit.max() < 0.02


def test_noise_alone_is_not_aligned_into_a_pulse():
    records = [Waveform(np.random.default_rng(seed).normal(size=2000), 1.0) for seed in range(8)]
    assert not average(records).delay.any()


def test_the_figures_of_a_gaussian_and_of_a_decay():
    figures = pulse_figures(Waveform(-3 * pulse(TIME), 2.0))
    assert figures.peak == 3
    assert figures.width == pytest.approx(40 * np.sqrt(8 * np.log(2)), rel=1e-3)
    assert figures.ringing == pytest.approx(40 * np.sqrt(2 * np.log(10)), rel=1e-3)
    decay = Waveform((TIME >= 100) * np.exp(-(TIME - 100) / 300) * np.cos(TIME - 100), 1.0)
    assert pulse_figures(decay).ringing == pytest.approx(300 * np.log(10), rel=0.02)
    assert np.isnan(pulse_figures(Waveform(step(TIME), 1.0)).width)


@pytest.mark.parametrize("angle", [np.arange(-40.0, 41, 10), np.array([0.0, 5, 20]), np.array([-20.0, 0, -10])])
def test_the_width_of_a_gaussian_beam_from_coarse_angles(angle):
    assert beamwidth(angle, -10 * np.log10(2) * (angle / 13) ** 2) == pytest.approx(26)


def test_no_beamwidth_is_made_up():
    angle = np.array([-20.0, -10, 0, 10, 20])
    assert np.isnan(beamwidth(angle, np.array([-2.0, -1, 0, -2, -9])))
    assert np.isnan(beamwidth(angle, np.array([-9.0, -1, 0, -2, -9]), angle != 10))
