import numpy as np
import pytest
from scipy.special import erf

from chirpproc.signal import Grid, Waveform, inverse, slope_spectrum, spectrum

GRID = Grid(4096, 5e-12)
WIDTH, CENTRE = 60e-12, 1.2345e-9
EXACT = np.exp(-np.pi * (GRID.frequency * WIDTH) ** 2 - 2j * np.pi * GRID.frequency * CENTRE)
SAMPLINGS = [(0.0, 5e-12, 1000), (-3.3e-9, 5e-12, 1777), (0.5e-9, 3.1e-12, 601), (0.1e-9, 8e-12, 333)]


@pytest.mark.parametrize(("start", "interval", "count"), SAMPLINGS)
def test_a_gaussian_has_its_analytic_spectrum_however_it_is_sampled(start, interval, count):
    time = start + interval * np.arange(count)
    pulse = Waveform(np.exp(-np.pi * ((time - CENTRE) / WIDTH) ** 2) / WIDTH, interval, start)
    np.testing.assert_allclose(spectrum(pulse, GRID), EXACT, atol=1e-8)


@pytest.mark.parametrize(("start", "interval", "count"), SAMPLINGS)
def test_a_step_with_an_offset_has_the_spectrum_of_its_slope(start, interval, count):
    time = start + interval * np.arange(count)
    step = Waveform(7 + erf(np.sqrt(np.pi) * (time - CENTRE) / WIDTH) / 2, interval, start)
    assert step.is_step()
    np.testing.assert_allclose(slope_spectrum(step.differences(), GRID), EXACT, atol=1e-8)


@pytest.mark.parametrize("oversampling", [1, 4])
def test_the_inverse_gives_the_gaussian_back(oversampling):
    pulse = inverse(EXACT, GRID, -1.001e-9, oversampling)
    np.testing.assert_allclose(pulse.values * WIDTH, np.exp(-np.pi * ((pulse.time - CENTRE) / WIDTH) ** 2), atol=1e-9)


@pytest.mark.parametrize(
    ("values", "interval", "message"),
    [([1.0], 1, "two samples"), ([1, np.nan], 1, "NaN"), ([1, 2], 0, "positive"), ([[1, 2]], 1, "one-dimensional")],
)
def test_an_impossible_waveform_is_refused(values, interval, message):
    with pytest.raises(ValueError, match=message):
        Waveform(values, interval)
