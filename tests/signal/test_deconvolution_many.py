"""Many records at once, against a known answer and against one at a time."""

import numpy as np
import pytest

from chirpproc.signal import Waveform, deconvolve
from chirpproc.signal.deconvolution import deconvolve_many

INTERVAL = 2e-12


def records(count, step):
    """A Gaussian of width 3 through one of width 4 is one of width 5."""
    random, time, delays = np.random.default_rng(0), np.arange(count), np.linspace(150, 400, 10)[:, None]

    def gaussian(centre, width):
        return np.exp(-0.5 * ((time - centre) / width) ** 2) / (width * np.sqrt(2 * np.pi))

    sent, outputs = (np.cumsum(one, axis=-1) if step else one for one in (gaussian(50, 3), gaussian(50 + delays, 5)))
    noise = random.normal(size=outputs.shape) * np.geomspace(3e-4, 3e-3, 10)[:, None] / np.sqrt(count)
    return outputs + noise, Waveform(sent + random.normal(0, 1e-6, count), INTERVAL, 1e-9), gaussian(delays, 4)


@pytest.mark.parametrize("count", [999, 2**14])
@pytest.mark.parametrize("step", [False, True])
def test_each_record_gives_its_response_with_its_own_strength(count, step):
    outputs, excitation, truth = records(count, step)
    result = deconvolve_many(outputs, excitation)
    np.testing.assert_allclose(result.values * INTERVAL, truth, atol=0.02 * truth.max())
    assert result.time[[0, -1]] / INTERVAL == pytest.approx([0, count - 1])
    singly = [deconvolve(excitation.with_values(output), excitation).strength for output in outputs]
    np.testing.assert_allclose(np.log10(result.strengths), np.log10(singly), atol=0.25)
    given = deconvolve_many(outputs, excitation, strength=result.strengths[-1])
    np.testing.assert_allclose(given.values[-1] * INTERVAL, result.values[-1] * INTERVAL, atol=1e-12)


def test_what_cannot_be_deconvolved_is_refused():
    outputs, excitation, _ = records(600, False)
    with pytest.raises(ValueError, match="rows of 600 samples"):
        deconvolve_many(outputs.T, excitation)
    with pytest.raises(ValueError, match="zero everywhere"):
        deconvolve_many(outputs, excitation.with_values(np.zeros(600)))
    outputs[7, 30] = np.nan
    with pytest.raises(ValueError, match="NaN or infinite"):
        deconvolve_many(outputs, excitation, strength=1)
