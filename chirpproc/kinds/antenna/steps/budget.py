"""The uncertainty of the gain, cause by cause, and of h_N in time.

Each h_N is a product of powers of the received spectra, over the source and the path to the sum s of those powers.
So an error of x dB in the path is one of s x dB in the gain: s is 1 against a reference, and 1/2 where a root is taken.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chirpproc.arrays import Real
from chirpproc.constants import DECIBELS_PER_NEPER
from chirpproc.kinds.antenna.manifest import AntennaManifest
from chirpproc.signal.cable import Cable
from chirpproc.signal.deconvolution import divide
from chirpproc.signal.interpolation import interpolate
from chirpproc.signal.rows import in_blocks
from chirpproc.signal.uncertainty import NoiseTerm, variance_in_time

from .response import Response
from .results import Variables, to_time
from .spectra import MeasuredSpectrum
from .stated import stated_errors
from .validity import gain_errors, terms_of


def uncertainty_results(manifest: AntennaManifest, response: Response, cable: Cable, results: Variables) -> Variables:
    """Return the budget and the combined standard uncertainties. The causes are taken as independent."""
    axis = response.axis
    factors = [terms_of(row, response.received, response.source) for row in response.powers]
    budget = {"received noise": np.array([gain_errors(terms[:-1]).uncertainty for terms in factors])}
    if response.source.terms:
        budget["standard noise" if manifest.standard else "source noise"] = np.array(
            [gain_errors(terms[-1:]).uncertainty for terms in factors]
        )
    budget |= _named_errors(response)
    time = results["time"]
    variance = _noise_variance(response, factors, time)

    share = response.powers.sum(axis=1, keepdims=True)
    for name, nepers in stated_errors(manifest, cable, axis.frequency).items():
        stated = DECIBELS_PER_NEPER * share * np.abs(np.asarray(nepers).real)
        budget[name] = np.hypot(budget.get(name, np.zeros(response.plain.shape)), stated)
        if isinstance(nepers, float):
            variance += (share * nepers * results["impulse_response"]) ** 2
        else:
            variance += to_time(axis, share * nepers * response.filtered, time) ** 2

    parts = np.array([part[:, axis.reported] for part in budget.values()])
    parts[..., ~response.covered[axis.reported]] = np.nan
    return {
        "cause_name": list(budget),
        "uncertainty_budget": parts.astype(np.float32),
        "realized_gain_uncertainty": np.linalg.norm(parts, axis=0),
        "impulse_response_uncertainty": np.sqrt(variance),
    }


def _named_errors(response: Response) -> dict[str, Real]:
    """Return in dB every cause that a step has named on a spectrum. It is independent from one spectrum to the next."""
    spectra = [*response.received, response.source]
    powers = np.column_stack([response.powers, response.powers.sum(axis=1)])
    nothing = np.zeros(response.axis.frequency.size)
    return {
        cause: DECIBELS_PER_NEPER
        * np.sqrt(powers**2 @ np.array([one.errors.get(cause, nothing) for one in spectra]) ** 2)
        for cause in dict.fromkeys(cause for one in spectra for cause in one.errors)
    }


class _Carried(NamedTuple):
    """A noise ``term`` of a ``spectrum`` that is raised to a ``power`` in the h_N of one ``capture``."""

    capture: int
    spectrum: MeasuredSpectrum
    power: float
    term: NoiseTerm


def _noise_variance(response: Response, factors: list[list[tuple[MeasuredSpectrum, float]]], time: Real) -> Real:
    """Return the variance of each filtered h_N: dh = power h dY / Y for each spectrum Y among its ``factors``."""
    axis, place = response.axis, (time - time[0]) / response.axis.interval

    def variances(block: list[_Carried]) -> Real:
        values = np.array([one.spectrum.values for one in block])
        power = np.array([[one.power] for one in block])
        # A root is not linear in a spectrum that is lost in its noise, and does not grow without bound there.
        floor = np.where(power == 1, 1, np.maximum([one.spectrum.relative_noise for one in block], 1))
        sensitivity = power * divide(response.filtered[[one.capture for one in block]], values * floor)
        shapes = axis.on_grid(sensitivity * np.array([one.term.shape for one in block]))
        return interpolate(variance_in_time([replace(block[0].term, shape=shapes)], axis.grid, time[0]), place, taps=2)

    carried = [
        _Carried(capture, spectrum, power, term)
        for capture, own in enumerate(factors)
        for spectrum, power in own
        for term in spectrum.terms
    ]
    # Sweeps under one gate share the very arrays that say where in time their noise lies.
    parts = in_blocks(variances, carried, axis.grid.count, alike=lambda one: (id(one.term.time), id(one.term.variance)))
    variance = np.zeros((len(factors), time.size))
    for one, part in zip(carried, parts, strict=True):
        variance[one.capture] += part
    return variance
