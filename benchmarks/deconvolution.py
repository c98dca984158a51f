"""Deconvolution beside pyfar, PyDynamic and the bare transforms. Each side's function returns the work to time."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np
from scipy import fft

from chirpproc.arrays import Complex, Real
from chirpproc.signal import Waveform, deconvolve, deconvolve_known, deconvolve_many
from chirpproc.signal.deconvolution import Strength

from .timing import Row, agree, faster, race, slower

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


def rows(folder: Path) -> Iterator[Row]:
    case = records()
    given, automatic, peer = ours(case), ours(case, "auto"), with_pyfar(case)
    agree("pyfar's result", np.abs(given() - peer()).max() / np.abs(peer()).max(), 1e-9)
    check_automatic_strength(case, automatic())
    own, chosen, pyfar, bare = race(given, automatic, peer, bare_transforms(case), rounds=15)
    work = "Deconvolving 256 records of 16,384 samples"
    yield faster(f"{work}, given strength", "pyfar", own, pyfar, 1)
    yield slower(f"{work}, given strength", "the bare FFTs", own, bare, 1.5)
    yield slower(f"{work}, automatic strength", "the bare FFTs", chosen, bare, 5)

    sides = our_uncertainty(calibrated()), with_pydynamic(calibrated())
    (waveform, spread), (its_waveform, its_spread) = (side() for side in sides)
    agree("PyDynamic's waveform", np.abs(waveform - its_waveform).max(), 1e-9)
    own, dense = race(*sides, rounds=1)
    work = "Deconvolving 4096 samples with each one's uncertainty, given strength and noise"
    yield (
        faster(work, "PyDynamic, which also gives the full covariance", own, dense, 200)
        .also("{} of the memory", own.megabytes / dense.megabytes, 0.1)
        .also("uncertainties {} % apart", 100 * np.abs(spread / its_spread - 1).max(), 3)
    )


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


def check_automatic_strength(case: Records, our_answer: Real) -> None:
    """Compare the answer with the truth, and with ``deconvolve`` on eight single records."""
    excitation, time = Waveform(case.excitation, 1.0), np.arange(case.excitation.size)
    singles = [deconvolve(excitation.with_values(output), excitation).waveform for output in case.outputs[:8]]
    single = np.array([np.interp(time, one.time, one.values) for one in singles])
    apart = [np.linalg.norm(our_answer[: len(other)] - other) / np.linalg.norm(other) for other in (case.truth, single)]
    agree("the result at the automatic strength", float(np.max(apart)), 0.01)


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
