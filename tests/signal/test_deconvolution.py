import warnings

import numpy as np
import pytest

from chirpproc.signal import Waveform, butterworth_strength, deconvolve, deconvolve_known
from support import SHARED, needs_shared, rms

COUNT = 1024
TIME = np.arange(COUNT)
HOPELESS_AT_20_DB = pytest.mark.filterwarnings("ignore:even at the best strength")
FREQUENCY = np.fft.rfftfreq(2 * COUNT)


def gaussian(time, centre, width):
    return np.exp(-0.5 * ((time - centre) / width) ** 2)


SIGNALS = {
    "pulse": gaussian(TIME, 300, 6),
    "prepulse": gaussian(TIME, 300, 3) - (np.tanh((TIME - 150) / 3) - np.tanh((TIME - 300) / 3)) / 40,
    "ringing": (TIME > 200) * np.exp(-np.abs(TIME - 200) / 40) * np.sin((TIME - 200) / 5),
    "doublet": np.gradient(gaussian(TIME, 300, 5)),
}
SYSTEMS = {
    "gaussian": gaussian(2 * np.pi * FREQUENCY, 0, 1 / 3),
    "two poles": 1 / (1 + 1j * FREQUENCY / 0.02) ** 2,
    "cable": np.exp(-2 * np.sqrt(3j * np.pi * FREQUENCY)),
    "resonance": 1 / (1 + 6j * FREQUENCY - (FREQUENCY / 0.05) ** 2),
}


def measure(signal, system, signal_to_noise, random):
    clean = np.fft.irfft(np.fft.rfft(signal, 2 * COUNT) * system)[:COUNT]
    return clean + random.normal(0, np.abs(clean).max() * 10 ** (-signal_to_noise / 20), COUNT)


def best_error(output, system, truth):
    """The least error of equation 4.5 over 24 decades of gamma."""
    gamma = np.logspace(-12, 12, 241)[:, None]
    inverse = system.conj() / (np.abs(system) ** 2 + gamma * 16 * np.sin(np.pi * FREQUENCY) ** 4)
    errors = np.fft.irfft(np.fft.rfft(output, 2 * COUNT) * inverse)[:, :COUNT] - truth
    return np.sqrt(np.mean(errors**2, axis=1)).min()


@HOPELESS_AT_20_DB
@pytest.mark.parametrize("signal_to_noise", [20, 30, 40, 50, 60, 70])
@pytest.mark.parametrize("system", SYSTEMS)
def test_the_automatic_strength_is_near_the_best(system, signal_to_noise):
    random = np.random.default_rng(signal_to_noise)
    for name, signal in SIGNALS.items():
        outputs = [measure(signal, SYSTEMS[system], signal_to_noise, random) for _ in range(4)]
        errors = [
            rms(deconvolve_known(Waveform(one, 1.0), SYSTEMS[system]).waveform.values - signal) for one in outputs
        ]
        assert rms(errors) <= 1.2 * rms([best_error(one, SYSTEMS[system], signal) for one in outputs]), name


@HOPELESS_AT_20_DB
@pytest.mark.parametrize("signal_to_noise", [20, 30, 40, 50, 60, 70])
def test_the_automatic_strength_is_near_the_best_when_the_input_is_noisy_too(signal_to_noise):
    random = np.random.default_rng(signal_to_noise)
    pulse, truth = gaussian(TIME, 60, 5), SIGNALS["prepulse"]
    errors, least = [], []
    for _ in range(6):
        output = measure(truth, np.fft.rfft(pulse, 2 * COUNT), signal_to_noise, random)
        excitation = measure(pulse, 1, signal_to_noise, random)
        result = deconvolve(Waveform(output, 1.0), Waveform(excitation, 1.0)).waveform
        errors.append(rms(np.interp(TIME, result.time, result.values) - truth))
        least.append(best_error(output, np.fft.rfft(excitation, 2 * COUNT), truth))
    assert rms(errors) <= 1.2 * rms(least)


@needs_shared
def test_the_hydrophone():
    measured, reference = (
        np.loadtxt(SHARED / "hydrophone" / f"{name}_signal.dat")[:, 1] for name in ("measured", "reference")
    )
    _, amplitude, amplitude_error, phase, phase_error = np.loadtxt(SHARED / "hydrophone" / "calibration.dat").T

    def error(values=measured, **options):
        result = deconvolve_known(Waveform(values, 2e-9), amplitude * np.exp(1j * phase), **options)
        return rms(result.waveform.values[:1000] - reference)

    assert error(strength=0) == pytest.approx(0.151, abs=5e-4)
    assert min(error(strength=value) for value in np.logspace(-3, -1, 21)) == pytest.approx(0.101, abs=5e-4)
    assert error() <= 0.135
    assert error(np.pad(measured, (0, 3096))) <= 0.135
    # The file heads the phase's uncertainty as radians, but 11 to 31 can only be degrees.
    assert error(response_uncertainty=np.hypot(amplitude_error / amplitude, np.radians(phase_error))) <= 1.2 * 0.101


@pytest.mark.parametrize("gamma", [1e-4, 0.3, 50])
def test_the_nahman_filter_agrees_with_pyfar(gamma):
    with warnings.catch_warnings(action="ignore"):
        import pyfar

    random = np.random.default_rng(0)
    excitation = measure(gaussian(TIME, 40, 3), 1, 50, random)
    output = measure(SIGNALS["ringing"], np.fft.rfft(excitation, 2 * COUNT), 50, random)
    difference = pyfar.Signal((2 * np.sin(np.pi * FREQUENCY)) ** 2, 1, n_samples=2 * COUNT, domain="freq")
    inversion = pyfar.dsp.RegularizedSpectrumInversion.from_magnitude_spectrum(
        pyfar.Signal(np.pad(excitation, (0, COUNT)), 1), difference, beta=gamma
    )
    expected = np.fft.rfft(output, 2 * COUNT) * inversion.invert.freq[0]
    ours = deconvolve(Waveform(output, 1.0), Waveform(excitation, 1.0), strength=gamma)
    np.testing.assert_allclose(ours.spectrum, expected, rtol=1e-9, atol=1e-12)
    assert ours.curve is None


@pytest.mark.parametrize(
    ("name", "strength", "expected"),
    [
        ("riad", 0.01, lambda power: 1 / (1 + 0.01 / power)),
        ("riad-omega4", 2.0, lambda power: 1 / (1 + 2 * (2 * np.pi * FREQUENCY) ** 4 / power)),
        ("butterworth", butterworth_strength(0.1, 1.0), lambda power: 1 / (1 + (FREQUENCY / 0.1) ** 8)),
    ],
)
def test_the_other_filters_are_the_papers(name, strength, expected):
    system = SYSTEMS["two poles"]
    result = deconvolve_known(Waveform(SIGNALS["pulse"], 1.0), system, filter=name, strength=strength)
    gain = expected(np.abs(system) ** 2)
    np.testing.assert_allclose(result.spectrum, gain * np.fft.rfft(SIGNALS["pulse"], 2 * COUNT) / system, atol=1e-9)


@pytest.mark.parametrize("name", ["nahman", "riad", "riad-omega4", "butterworth"])
@pytest.mark.parametrize("step", [False, True])
def test_any_pair_of_records_gives_the_response_at_its_true_time(name, step):
    # A Gaussian of width 3 through one of width 4 and delay 250 is one of width 5.
    def record(centre, width, start, interval, count, seed):
        fine = start + interval / 50 * np.arange(50 * count)
        values = gaussian(fine, centre, width) / width
        values = (np.cumsum(values) - values / 2) * interval / 50 if step else values
        return Waveform(values[::50] + np.random.default_rng(seed).normal(0, 1e-4, count), interval, start)

    result = deconvolve(record(270, 5, 100.3, 0.7, 777, 1), record(20, 3, -40, 0.45, 600, 2), filter=name).waveform
    truth = gaussian(result.time, 250, 4) / (4 * np.sqrt(2 * np.pi))
    assert np.abs(result.values - truth).max() < 0.02 * truth.max()


def test_interference_where_the_input_has_nothing_does_not_open_the_filter():
    output = measure(SIGNALS["pulse"], SYSTEMS["gaussian"], 60, np.random.default_rng(0)) + 0.003 * np.sin(2.2 * TIME)
    assert rms(deconvolve_known(Waveform(output, 1.0), SYSTEMS["gaussian"]).waveform.values - SIGNALS["pulse"]) < 0.003


def test_a_tone_in_the_output_alone_is_no_response_however_resonant_the_system():
    random, count = np.random.default_rng(1), 8192
    time, frequency = np.arange(count), np.fft.rfftfreq(2 * count)
    pulse, system = gaussian(time, 1000, 20), 1 / (1 + 2j * frequency - (frequency / 0.012) ** 2)
    output = np.fft.irfft(np.fft.rfft(pulse, 2 * count) * system)[:count] + random.normal(0, 1e-5, count)
    output += 0.01 * gaussian(time, 1500, 60) * np.sin(0.9 * time)
    result = deconvolve(Waveform(output, 1.0), Waveform(pulse + random.normal(0, 1e-4, count), 1.0))
    driven = frequency < 0.018
    np.testing.assert_allclose(result.spectrum[driven], system[driven], rtol=0.05)
    assert np.abs(result.spectrum[frequency > 0.1]).max() < 1


@needs_shared
def test_the_accelerometer_agrees_with_its_sinusoidal_calibration():
    sent, output = (
        Waveform(np.loadtxt(SHARED / "shock" / f"measured_{name}_accel.txt"), 1e-7) for name in ("input", "output")
    )
    frequency, magnitude, phase = np.loadtxt(SHARED / "shock" / "sinusoidal_calibration_values.txt").T
    result = deconvolve(output, sent)
    ratio = np.interp(frequency, result.frequency, result.spectrum) / (magnitude * np.exp(1j * np.radians(phase)))
    assert np.median(np.abs(ratio)) == pytest.approx(1, abs=0.05)
    assert np.median(np.abs(np.angle(ratio))) < 0.05


def test_a_signal_that_fills_its_record_is_not_taken_for_noise():
    random = np.random.default_rng(0)
    truth = np.convolve(random.normal(size=COUNT), gaussian(np.arange(41), 20, 4), "same")
    system = SYSTEMS["two poles"][::2]
    output = np.fft.irfft(np.fft.rfft(truth) * system) + random.normal(0, 1e-3, COUNT)
    assert rms(deconvolve_known(Waveform(output, 1.0), system).waveform.values - truth) < 0.02 * rms(truth)


def test_what_cannot_be_deconvolved_is_refused():
    pulse = Waveform(measure(SIGNALS["pulse"], SYSTEMS["gaussian"], 40, np.random.default_rng(0)), 1.0)
    with pytest.raises(ValueError, match="zero everywhere"):
        deconvolve(pulse, Waveform(np.zeros(64), 1.0))
    with pytest.raises(ValueError, match="no filter 'wiener'"):
        deconvolve(pulse, pulse, filter="wiener")
    with pytest.raises(ValueError, match="zero or positive"):
        deconvolve(pulse, pulse, strength=-1)
    with pytest.raises(ValueError, match="513 or more frequencies"):
        deconvolve_known(pulse, np.ones(100))
    with pytest.raises(ValueError, match="no signal above its noise"):
        deconvolve_known(Waveform(np.random.default_rng(0).normal(size=COUNT), 1.0), SYSTEMS["cable"])
    with pytest.warns(RuntimeWarning, match="even at the best strength"):
        deconvolve_known(pulse, SYSTEMS["gaussian"], filter="butterworth")
