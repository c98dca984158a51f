"""Deconvolution beside pyfar, PyDynamic and the bare transforms.

Each side of a comparison is set up by a function that returns the work to be timed. Each ``check`` takes the
sides' answers, raises if they disagree, and returns how far apart they are.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

import numpy as np
from scipy import fft

from chirpproc.arrays import Complex, Real
from chirpproc.signal import Waveform, deconvolve, deconvolve_known
from chirpproc.signal.deconvolution import Strength
from chirpproc.signal.deconvolution_many import deconvolve_many

Work = Callable[[], Real]

STRENGTH = 0.3
NOISE = 1e-3


@dataclass(frozen=True, eq=False)
class Records:
    """Simulated noisy ``outputs`` of ringing systems, whose impulse responses are ``truth``, to one ``excitation``."""

    excitation: Real
    outputs: Real
    truth: Real


@dataclass(frozen=True, eq=False)
class Calibrated:
    """A simulated ``output`` of a sensor whose ``response`` is uncertain in ``amplitude`` (relative) and ``phase``."""

    output: Real
    response: Complex
    amplitude: Real
    phase: Real


def records(count: int = 256, samples: int = 16_384) -> Records:
    random, time = np.random.default_rng(0), np.arange(samples)
    excitation = np.exp(-0.5 * ((time - 100) / 3) ** 2)
    since = time - random.uniform(0.2, 0.4, (count, 1)) * samples
    truth = np.exp(-0.5 * (since / 60) ** 2) * np.sin(since / random.uniform(5, 20, (count, 1)))
    outputs = fft.irfft(fft.rfft(truth) * fft.rfft(excitation), samples) + random.normal(0, NOISE, truth.shape)
    return Records(excitation + random.normal(0, NOISE / 10, samples), outputs, truth)


def ours(case: Records, strength: Strength = STRENGTH) -> Work:
    return lambda: deconvolve_many(case.outputs, Waveform(case.excitation, 1.0), strength=strength).values


def bare_transforms(case: Records) -> Work:
    return lambda: np.asarray(fft.irfft(fft.rfft(case.outputs), case.excitation.size))


def with_pyfar(case: Records) -> Work:
    with warnings.catch_warnings(action="ignore"):
        pyfar = import_module("pyfar")

    def work() -> Real:
        samples = case.excitation.size
        difference = pyfar.Signal((2 * np.sin(np.pi * fft.rfftfreq(samples))) ** 2, 1, n_samples=samples, domain="freq")
        inversion = pyfar.dsp.RegularizedSpectrumInversion.from_magnitude_spectrum(
            pyfar.Signal(case.excitation, 1), difference, beta=STRENGTH
        )
        return np.asarray((pyfar.Signal(case.outputs, 1) * inversion.invert).time)

    return work


def check_given_strength(our_answer: Real, pyfars: Real) -> float:
    """Return the largest difference from pyfar over the peak."""
    return _at_most(1e-9, np.abs(our_answer - pyfars).max() / np.abs(pyfars).max(), "the difference from pyfar")


def check_automatic_strength(case: Records, our_answer: Real) -> float:
    """Return the larger relative rms difference, from the truth and from ``deconvolve`` on eight single records."""
    excitation, time = Waveform(case.excitation, 1.0), np.arange(case.excitation.size)
    singles = [deconvolve(excitation.with_values(output), excitation).waveform for output in case.outputs[:8]]
    single = np.array([np.interp(time, one.time, one.values) for one in singles])
    apart = [np.linalg.norm(our_answer[: len(other)] - other) / np.linalg.norm(other) for other in (case.truth, single)]
    return _at_most(0.01, np.max(apart), "the difference from the truth or from single records")


def calibrated(samples: int = 4096) -> Calibrated:
    time, frequency = np.arange(samples), fft.rfftfreq(samples)
    response = np.asarray(1 / (1 + 6j * frequency - (frequency / 0.05) ** 2), dtype=complex)
    response[-1] = response[-1].real  # as it is for any real system
    signal = np.exp(-0.5 * ((time - samples / 3) / 8) ** 2)
    output = fft.irfft(fft.rfft(signal) * response, samples) + np.random.default_rng(0).normal(0, NOISE, samples)
    return Calibrated(output, response, 0.01 + 0.05 * frequency, 0.2 * frequency * (frequency < 0.5))


def our_uncertainty(case: Calibrated) -> Work:
    """The answer's rows are the waveform and its standard uncertainty."""

    def work() -> Real:
        result = deconvolve_known(
            Waveform(case.output, 1.0),
            case.response,
            strength=STRENGTH,
            noise=NOISE,
            response_uncertainty=(case.amplitude, case.phase),
            uncertainty=True,
        )
        return np.array([result.waveform.values, result.uncertainty])

    return work


def with_pydynamic(case: Calibrated) -> Work:
    with warnings.catch_warnings(action="ignore"):
        dft = import_module("PyDynamic.uncertainty.propagate_DFT")

    def work() -> Real:
        size = np.abs(case.response)
        variances = np.concatenate([(case.amplitude * size) ** 2, case.phase**2])
        response, response_covariance = dft.AmpPhase2DFT(size, np.angle(case.response), variances)
        output, output_covariance = dft.GUM_DFT(case.output, NOISE**2)
        ratio, covariance = dft.DFT_deconv(response, output, response_covariance, output_covariance)
        gain = 1 / (1 + STRENGTH * (2 * np.sin(np.pi * fft.rfftfreq(case.output.size))) ** 4 / size**2)
        values, covariance = dft.GUM_iDFT(*dft.DFT_multiply(ratio, np.concatenate([gain, 0 * gain]), covariance))
        return np.array([values, np.sqrt(np.diag(covariance))])

    return work


def check_uncertainty(our_answer: Real, pydynamics: Real) -> float:
    """Return the largest relative difference of the uncertainties, once the waveforms agree."""
    _at_most(1e-9, np.abs(our_answer[0] - pydynamics[0]).max(), "the waveform's difference from PyDynamic")
    return _at_most(0.03, np.abs(our_answer[1] / pydynamics[1] - 1).max(), "the uncertainty's difference")


def _at_most(limit: float, value: float | np.floating, name: str) -> float:
    if not value <= limit:
        raise AssertionError(f"{name} is {value:.3g}, over {limit:g}")
    return float(value)
