import tracemalloc

import numpy as np
import pytest
from scipy.signal import windows

from chirpproc.models.array_figures import ArrayFigures
from chirpproc.models.compression import IdealChirp, SampledPulse
from chirpproc.models.phased_array import PhasedArray, space_time_pattern
from chirpproc.models.tapers import SampledTaper, beam_broadening, named_taper
from support import C

# The paper's 1.5 cm is half a wavelength with its c of 3e8 m/s.
SPACING = 0.015 * C / 3e8


def paper(scan_angle, megahertz, **changes):
    return ArrayFigures(PhasedArray(133, SPACING, 10e9, scan_angle, **changes), IdealChirp(1e-7, megahertz * 1e6))


def equation_17(time, duration, bandwidth):
    overlap = np.clip(1 - np.abs(time) / duration, 0, None)
    return overlap * np.sinc(bandwidth * time * overlap)


def pair_by_pair(array, weights, compressed, time, angle):
    """Every element's pulse received by every element."""
    place = np.arange(array.elements) * array.spacing
    size = {"phase": array.elements, "time-delay": 1, "subarray": array.subarray_elements}[array.steering]
    group = np.arange(array.elements) // size
    centre = np.array([place[group == own].mean() for own in group])
    place, centre = (x - np.average(x, weights=weights) for x in (place, centre))
    aim, total = np.sin(np.radians(array.scan_angle)), []
    for sine in np.sin(np.radians(angle)):
        advance = (place * sine - centre * aim) / C
        factor = weights * np.exp(2j * np.pi * array.carrier * place * (sine - aim) / C) / weights.sum()
        echoes = compressed(np.add.outer(time, np.add.outer(advance, advance)))
        total.append(echoes @ factor @ factor * ((1 - sine**2) / (1 - aim**2)) ** (array.element_exponent / 2))
    return np.array(total)


def correlated(time, duration, bandwidth, window):
    """The chirp's correlation with its weighted copy, by quadrature."""
    nodes, weights = np.polynomial.legendre.leggauss(400)
    found = []
    for lag in time:
        half = max(duration - abs(lag), 0) / 2
        own = nodes * half - lag / 2
        phase = np.pi * bandwidth / duration * ((own + lag) ** 2 - own**2)
        found.append(half * weights @ (window(own / duration) * np.exp(1j * phase)))
    return np.array(found) / (duration / 2 * weights @ window(nodes / 2))


@pytest.mark.parametrize(
    ("angle", "factor", "loss"), [(10, 0.2292, 0.527), (19, 0.4297, 1.715), (60, 1.1432, 8.042), (-60, 1.1432, 8.042)]
)
def test_factor_and_loss_of_the_papers_three_angles(angle, factor, loss):
    figures = paper(angle, 400)
    assert figures.applicability_factor == pytest.approx(factor, abs=5e-5)
    assert figures.peak_loss == pytest.approx(loss, abs=5e-4)


@pytest.mark.parametrize("side", [1, -1])
def test_the_merged_beam_at_60_degrees(side):
    figures = paper(60 * side, 400)
    assert figures.beamwidth_20db == pytest.approx(5.71, abs=0.005)
    assert figures.pointing_shift == pytest.approx(-0.71 * side, abs=0.005)
    assert figures.lobes_merged


def test_a_chirp_as_wide_as_the_array_bandwidth():
    figures = paper(30, 262.4)
    assert figures.array_bandwidth == pytest.approx(262.4e6, abs=0.05e6)
    assert paper(19, 400).array_bandwidth == pytest.approx(403e6, abs=0.5e6)
    assert figures.peak_loss == pytest.approx(1.746, abs=5e-4)
    assert figures.time_broadening == pytest.approx(1.127, abs=0.0015)
    assert figures.beam_broadening == pytest.approx(1.273, abs=0.0015)


def test_sidelobes_and_factor_at_30_degrees():
    assert paper(30, 100).applicability_factor == pytest.approx(0.165, abs=5e-4)
    assert paper(30, 100).time_sidelobe_level == pytest.approx(-14.9, abs=0.05)
    assert paper(30, 500).time_sidelobe_level == pytest.approx(-31.4, abs=0.05)
    for level in (
        paper(30, 100, steering="time-delay", element_exponent=0).angle_sidelobe_level,
        paper(0, 100, steering="time-delay").angle_sidelobe_level,
    ):
        assert level == pytest.approx(-26.5, abs=0.06)


def test_the_angle_sidelobe_level_falls_to_29_db_and_then_rises_without_a_jump():
    levels = np.array([paper(30, megahertz).angle_sidelobe_level for megahertz in range(100, 801, 20)])
    lowest = int(np.argmin(levels))
    assert levels[lowest] == pytest.approx(-29, abs=0.5)
    assert (np.diff(levels[lowest:]) > 0).all()
    assert np.abs(np.diff(levels)).max() < 1.5
    assert not paper(30, 100).lobes_merged


@pytest.mark.parametrize("seed", range(12))
def test_the_pattern_is_the_sum_over_all_pairs_in_magnitude_and_phase(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(2, 18))
    weights = random.uniform(0.2, 1, count)
    array = PhasedArray(
        count,
        random.uniform(0.01, 0.1),
        random.uniform(2e9, 10e9),
        random.uniform(-65, 65),
        ("phase", "time-delay", "subarray")[seed % 3],
        int(random.integers(1, count + 1)),
        SampledTaper(weights),
        random.uniform(0, 3),
    )
    duration, bandwidth = 10 ** random.uniform(-8.5, -5), random.uniform(-1e9, 1e9) * (seed != 3)
    time = np.linspace(-6e-9, 6e-9, 61)
    angle = np.clip(array.scan_angle + np.linspace(-15, 15, 81 if seed % 2 else 3), -90, 90)
    expected = pair_by_pair(array, weights, lambda lag: equation_17(lag, duration, bandwidth), time, angle)
    found = space_time_pattern(array, IdealChirp(duration, bandwidth), time, angle)
    assert np.abs(found - expected).max() < 5e-4 * np.abs(expected).max()


@pytest.mark.parametrize("steering", ["phase", "time-delay", "subarray"])
def test_the_papers_array_on_a_million_points_is_accurate_and_small(steering):
    array = PhasedArray(133, SPACING, 10e9, 60, steering, 20)
    time, angle = np.linspace(-1e-8, 1e-8, 1001), np.linspace(50, 70, 1001)
    tracemalloc.start()
    found = space_time_pattern(array, IdealChirp(1e-7, 4e8), time, angle)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    rows, columns = [3, 380, 465, 500, 501, 540, 990], [0, 310, 470, 499, 500, 560, 801]
    expected = pair_by_pair(array, np.ones(133), lambda lag: equation_17(lag, 1e-7, 4e8), time[columns], angle[rows])
    assert np.abs(found[np.ix_(rows, columns)] - expected).max() < 5e-4 * np.abs(expected).max()
    assert most < 100e6


@pytest.mark.parametrize("bandwidth", [4e8, -4e8, 0])
@pytest.mark.parametrize(
    ("name", "window"),
    [("hamming", lambda x: 0.54 + 0.46 * np.cos(2 * np.pi * x)), ("cosine", lambda x: np.cos(np.pi * x))],
)
def test_a_windowed_chirp_is_its_correlation_integral(name, window, bandwidth):
    time = np.linspace(-1.1e-7, 1.1e-7, 89) + 1e-10
    found = IdealChirp(1e-7, bandwidth, named_taper(name)).compressed(time)
    np.testing.assert_allclose(found, correlated(time, 1e-7, bandwidth, window), atol=2e-6)


def test_a_hamming_window_has_its_textbook_loss_width_and_sidelobes():
    figures = ArrayFigures(PhasedArray(8, SPACING, 10e9), IdealChirp(1e-4, 1e8, named_taper("hamming")))
    assert figures.window_loss == pytest.approx(1.34, abs=0.005)
    assert figures.time_width * 1e8 == pytest.approx(1.30, abs=0.005)
    assert figures.time_sidelobe_level == pytest.approx(-42.7, abs=0.1)


@pytest.mark.parametrize("level", [25, 35, 50])
def test_a_taylor_taper_is_scipys_and_doubles_its_level_both_ways(level):
    taper = named_taper("taylor", -level)
    np.testing.assert_allclose(taper.weights(64), windows.taylor(64, len(taper.harmonics), level), atol=1e-12)
    figures = ArrayFigures(PhasedArray(133, SPACING, 10e9, taper=taper, element_exponent=0), IdealChirp(1e-4, 1e6))
    assert figures.angle_sidelobe_level == pytest.approx(-2 * level, abs=1)
    assert beam_broadening(named_taper("cosine")) == pytest.approx(1.189 / 0.886, abs=0.002)


@pytest.mark.parametrize("window", ["uniform", "hann"])
def test_a_sampled_chirp_gives_the_ideal_chirps_pattern_and_figures(window):
    array, taper = PhasedArray(133, SPACING, 10e9, 40), named_taper(window)
    time = (np.arange(2000) - 999.5) * 0.5e-9
    sampled = SampledPulse(3j * np.exp(1j * np.pi * 4e14 * time**2), 0.5e-9, 1e-6, 4e8, taper)
    ideal = IdealChirp(1e-6, 4e8, taper)
    grid = np.linspace(-2e-8, 2e-8, 101), np.linspace(36, 44, 101)
    np.testing.assert_allclose(
        space_time_pattern(array, sampled, *grid), space_time_pattern(array, ideal, *grid), atol=1e-3
    )
    for name in ("peak_loss", "window_loss", "time_broadening", "beamwidth", "angle_sidelobe_level"):
        assert getattr(ArrayFigures(array, sampled), name) == pytest.approx(
            getattr(ArrayFigures(array, ideal), name), abs=0.02
        )


def test_a_barker_code_has_its_sidelobes_and_a_far_echo_is_found():
    code = np.repeat([1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1], 50)
    array = PhasedArray(4, SPACING, 10e9)
    level = ArrayFigures(array, SampledPulse(code, 1e-9, 650e-9)).time_sidelobe_level
    assert level == pytest.approx(-20 * np.log10(13), abs=0.1)
    time = np.arange(-4000, 4000) * 1e-9
    chirp = np.exp(1j * np.pi * 5e13 * time**2) * (np.abs(time) < 2e-6)
    echoed = SampledPulse(chirp + 0.4 * np.roll(chirp, 1777), 1e-9, 4e-6, 2e8)
    assert ArrayFigures(array, echoed).time_sidelobe_level == pytest.approx(20 * np.log10(0.4 / 1.16), abs=0.1)


def test_a_plain_pulse_compresses_to_a_triangle_without_sidelobes():
    figures = paper(0, 0)
    assert figures.time_width == pytest.approx(2e-7 * (1 - np.sqrt(0.5)), rel=1e-4)
    assert figures.time_width_20db == pytest.approx(1.8e-7, rel=1e-4)
    assert figures.time_sidelobe_level == paper(50, 0).time_sidelobe_level == -np.inf
    assert (figures.peak_loss, figures.array_bandwidth, figures.pointing_shift) == (0, np.inf, 0)


def test_noise_on_a_long_plain_pulses_slopes_is_no_sidelobe():
    noisy = 1 + np.random.default_rng(0).normal(0, 0.1, (40_000, 2)) @ [1, 1j]
    figures = ArrayFigures(PhasedArray(4, SPACING, 10e9), SampledPulse(noisy, 1e-9, 4e-5))
    assert figures.time_sidelobe_level < -25


def test_a_grating_lobe_is_a_sidelobe_and_never_the_main_lobe():
    figures = ArrayFigures(PhasedArray(40, C / 10e9, 10e9, 50), IdealChirp(1e-4, 1e6))
    grating = np.arcsin(np.sin(np.radians(50)) - 1)
    assert figures.beam_angle == pytest.approx(50, abs=0.1)
    expected = 40 * np.log10(np.cos(grating) / np.cos(np.radians(50)))
    assert figures.angle_sidelobe_level == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("allowed", [0.1, 1, 3])
def test_the_longest_subarray_is_the_last_within_the_loss(allowed):
    figures = ArrayFigures(PhasedArray(133, SPACING, 10e9, 60), IdealChirp(1e-7, 4e8), allowed)

    def loss(count):
        array = PhasedArray(133, SPACING, 10e9, 60, "subarray", count)
        peak = pair_by_pair(array, np.ones(133), lambda lag: equation_17(lag, 1e-7, 4e8), np.zeros(1), [60])
        return -20 * np.log10(abs(peak.item()))

    assert loss(figures.longest_subarray) <= allowed < loss(figures.longest_subarray + 1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: PhasedArray(8, 0.01, 1e9, 90), "under 90 degrees"),
        (lambda: PhasedArray(8, 0.01, 1e9, 0, "subarray", 9), "subarray_elements"),
        (lambda: SampledTaper((1, -1)), "not negative"),
        (lambda: paper(10, 20_000), "through zero frequency"),
        (lambda: ArrayFigures(PhasedArray(133, 1500, 10e9), IdealChirp(1e-7)).beamwidth, "check `spacing`"),
        (lambda: ArrayFigures(PhasedArray(8, 0.01, 10e9), IdealChirp(1, 1e9)).time_width, "range cells"),
    ],
)
def test_what_makes_no_sense_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
