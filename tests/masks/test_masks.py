from dataclasses import replace
from math import sqrt

import numpy as np
import pytest

from chirpproc import masks
from chirpproc.masks import Allowance, Limit, Piecewise, Radar, RadarMask, judge, rsec_mask
from chirpproc.masks.conversions import pulse_response

EXAMPLE = Radar(2705.02e6, 55e-6, 1e-6, 1e-6, 1.3e6, peak_power=10**4.24, repetition_rate=1000)
PLAIN = Radar(9e9, 2e-6, 0.1e-6, 0.05e-6, peak_power=1e6, repetition_rate=2000)


def test_ntias_worked_example():
    assert EXAMPLE.sweep * EXAMPLE.pulse.base_width == pytest.approx(73.125)
    assert masks.spectral_level(EXAMPLE) == pytest.approx(28.5666, abs=1e-4)
    assert masks.suggest_criteria(EXAMPLE.carrier, EXAMPLE.peak_power, "fixed") == ["D"]
    for edition, bandwidth in (("legacy", 3.646e6), ("fy2020", 3.9304e6)):
        mask, notes = rsec_mask(EXAMPLE, "D", edition)
        assert (mask.bandwidth, notes) == (pytest.approx(bandwidth, abs=60), [])
        offset = np.array([0, 0.499, -0.5001, 1, -5, 50]) * bandwidth
        np.testing.assert_allclose(mask.level(EXAMPLE.carrier + offset), [0, 0, -40, -52.04, -80, -80], atol=0.01)


@pytest.mark.parametrize(
    ("radar", "criterion", "edition", "megahertz", "slope", "floor"),
    [
        # Pt = 90 + 6.02 + 33.01 - 90 = 39.03 dBm/kHz for the plain pulse.
        (PLAIN, "B", "legacy", 7.6 / sqrt(0.1), 20, 69.03),
        (PLAIN, "B", "fy2020", 7.6 / sqrt(0.1), 30, 69.03),
        (PLAIN, "C", "legacy", 6.2 / sqrt(0.1), 20, 69.03),
        (PLAIN, "C", "fy2020", 6.2 / sqrt(0.1), 30, 69.03),
        (PLAIN, "E", "legacy", 6.2 / sqrt(0.1), 40, 69.03),
        (replace(PLAIN, peak_power=1e3), "C", "legacy", 6.2 / sqrt(0.1), 20, 60),
        (replace(PLAIN, fall=1e-9), "C", "legacy", 32, 20, 69.03),
        (replace(PLAIN, fall=0), "C", "legacy", 32, 20, 69.03),
        (replace(PLAIN, fall=1e-9), "D", "legacy", 6.2 / sqrt(0.002), 40, 80),
        (replace(PLAIN, fall=1e-9, hop_range=1e8), "C", "legacy", 6.2 / sqrt(0.002) + 100, 20, 69.03),
        (replace(PLAIN, width=26e-6, chips=13), "C", "legacy", 6.2 / sqrt(0.1), 20, 69.03 + 11.139),
        (replace(EXAMPLE, sweep=-1.3e6), "B", "legacy", 7.6 / sqrt(55) + 2.73, 20, 60),
        (replace(EXAMPLE, hop_range=5e7), "D", "fy2020", 53.9304, 40, 80),
        (replace(EXAMPLE, hop_range=5e7), "E", "legacy", 3.646, 40, 60),
    ],
)
def test_rsec_bandwidths_slopes_and_floors(radar, criterion, edition, megahertz, slope, floor):
    mask, _ = rsec_mask(radar, criterion, edition)
    assert (mask.bandwidth / 1e6, mask.slope, mask.floor) == pytest.approx((megahertz, slope, floor), rel=5e-5)


def test_criterion_a_needs_its_floor_and_drops_a_chirps_hops_in_fy2020():
    with pytest.raises(ValueError, match="`floor` must be given"):
        rsec_mask(PLAIN, "A", "legacy")
    hopping = replace(EXAMPLE, hop_range=5e7)
    legacy, revised = (rsec_mask(hopping, "A", edition, 55)[0] for edition in ("legacy", "fy2020"))
    assert (legacy.bandwidth, revised.bandwidth) == pytest.approx((53.7548e6, 3.9304e6), abs=100)
    assert (revised.slope, revised.floor) == (20, 55)


@pytest.mark.parametrize("radar", [replace(EXAMPLE, sweep=1e5), replace(EXAMPLE, rise=5e-8)])
def test_fy2020_falls_back_to_the_legacy_bandwidth_and_says_so(radar):
    mask, notes = rsec_mask(radar, "D", "fy2020")
    assert mask == rsec_mask(radar, "D", "legacy")[0]
    assert "the legacy one is used" in notes[0]


def test_a_hopping_mask_reaches_its_floor_at_the_stated_width():
    mask = RadarMask(3e9, 110e6, 20, 60, 100e6)
    np.testing.assert_allclose(mask.level(3e9 + np.array([54e6, 55.0001e6, 100e6])), [0, -40, -60], atol=1e-3)
    assert mask.level(np.array([3.099e9])) > -60
    assert mask.limit("", "").needed == ((2.9e9, 3.1e9),)


@pytest.mark.parametrize(
    ("carrier", "power", "use", "expected"),
    [
        (9e9, 1e3, None, "A"),
        (94e9, 1e6, None, "A"),
        (9e9, 1e6, "portable", "A"),
        (2.8e9, 100, None, "D"),
        (5.6e9, 5e4, "fixed", "B"),
        (2.8e9, 1e6, "fixed", "D"),
        (2.8e9, 1e6, "mobile", "C"),
        (449e6, 1e4, "wind-profiler", "E"),
        (1.3e9, 5e4, "fixed", "C"),
        (9e9, None, "fixed", "ABC"),
    ],
)
def test_the_suggested_criterion(carrier, power, use, expected):
    assert "".join(masks.suggest_criteria(carrier, power, use)) == expected


def test_ultra_wideband_tables_and_their_band_edges():
    megahertz = 1e6 * np.array([959, 960, 1610, 1800, 1990, 3100, 5000, 10600, 12000])
    for section, expected in {
        "15.509": [np.nan, -65.3, -65.3, -53.3, -53.3, -51.3, -41.3, -51.3, -51.3],
        "15.517": [np.nan, -75.3, -75.3, -53.3, -53.3, -51.3, -41.3, -51.3, -51.3],
        "15.519": [np.nan, -75.3, -75.3, -63.3, -63.3, -61.3, -41.3, -61.3, -61.3],
    }.items():
        np.testing.assert_array_equal(masks.fcc_limits(section, 5e9)["average"].level(megahertz), expected)
    indoor = masks.fcc_limits("15.517", 5e9)
    np.testing.assert_array_equal(indoor["navigation"].level(np.array([1.2e9, 1.4e9, 1.6e9])), [-85.3, np.nan, -85.3])
    np.testing.assert_array_equal(indoor["peak"].level(np.array([5.02e9, 5.03e9])), [0, np.nan])
    np.testing.assert_allclose(indoor["below-960"].level(np.array([88e6, 100e6, 500e6])), [40, 43.52, 46.02], atol=0.01)
    np.testing.assert_array_equal(indoor["band"].level(np.array([3e9, 5e9, 11e9])), [-10, 0, -10])
    assert "peak" not in masks.fcc_limits("15.509", 500e6)

    gigahertz = 1e9 * np.array([1.6, 2.7, 3.4, 3.8, 6, 8.5, 10.6, 11])
    european = masks.european_limits()
    np.testing.assert_array_equal(european["average"].level(gigahertz), [-90, -85, -70, -80, -70, -41.3, -65, -85])
    np.testing.assert_array_equal(european["peak"].level(gigahertz), [-50, -45, -36, -40, -30, 0, -25, -45])


def test_conversions():
    assert masks.field_to_eirp(3) == pytest.approx(-95.2, abs=0.05)
    assert masks.gain_to_antenna_factor(np.array([1e9]), 10.0) == pytest.approx(60 - 29.78 - 10, abs=0.01)
    assert masks.bandwidth_range(5e6, 50e6, "peak", "pulses") == (20, 20)
    assert masks.bandwidth_range(5e6, 50e6, "peak", None) == (0, 20)
    assert masks.bandwidth_range(1e5, 1e6, "rms", "noise") == (10, 10)
    assert masks.bandwidth_range(1e7, 1e6, "rms", None) == (-10, 0)
    assert masks.bandwidth_range(1e7, 1e6, "rms", "lines") == (0, 0)
    assert masks.detector_range("peak", "rms") == (-np.inf, 0)
    assert masks.detector_range("rms", "peak") == (0, np.inf)
    assert masks.detector_range("rms", "quasi-peak") == (-np.inf, np.inf)


def test_a_piecewise_mask_slopes_on_either_axis():
    at = np.array([0.5, 1, 10, 100, 101])
    np.testing.assert_allclose(Piecewise([1, 100], [0, -99])(at), [np.nan, 0, -9, -99, np.nan])
    np.testing.assert_allclose(Piecewise([1, 100], [0, -40], logarithmic=True)(at), [np.nan, 0, -20, -40, np.nan])
    with pytest.raises(ValueError, match="rising frequency"):
        Piecewise([1, 3, 2], [0, 0, 0])
    with pytest.raises(ValueError, match="zero frequency"):
        Piecewise([0, 1], [0, -1], logarithmic=True)


@pytest.mark.parametrize(
    ("spike", "allowance", "known", "verdict", "reason"),
    [
        (-52, 1, slice(None), "pass", "least margin is 2.0 dB at 150 Hz"),
        (-47, 1, slice(None), "fail", "3.0 dB over the limit at 150 Hz"),
        (-47, 1, slice(30, None), "fail", "3.0 dB over"),
        (-49.5, 1, slice(None), "inconclusive", "doubt (150 Hz)"),
        (-50.5, 1, slice(None), "inconclusive", "doubt (150 Hz)"),
        (-52, 0, slice(30, None), "inconclusive", "do not cover 100 Hz to 129.5 Hz"),
        (-52, 0, np.r_[:60, 80:101], "inconclusive", "do not cover 159.5 Hz to 179.5 Hz"),
    ],
)
def test_verdicts(spike, allowance, known, verdict, reason):
    frequency = np.arange(100.0, 201)
    level = np.where(frequency == 150, spike, -60.0)
    limit = Limit("flat", "", Piecewise([100, 200], [-50, -50]), ((100, 200),), "power")
    result = judge(limit, frequency[known], level[known], allowances=[Allowance("doubt", allowance, allowance)])
    assert (result.verdict, result.worst_margin, result.worst_frequency) == (verdict, -50 - spike, 150)
    assert reason in result.reason


@pytest.mark.parametrize(
    ("section", "navigation", "below_3100"), [("15.509", -75.3, 0), ("15.517", -85.3, -10), ("15.519", -85.3, -10)]
)
def test_each_sections_navigation_bands_and_where_its_10_db_band_may_lie(section, navigation, below_3100):
    limits = masks.fcc_limits(section, 5e9)
    for low, high in ((1164, 1240), (1559, 1610)):
        found = limits["navigation"].level(1e6 * np.array([low - 1, low, high, high + 1]))
        np.testing.assert_array_equal(found, [np.nan, navigation, navigation, np.nan])
    found = limits["band"].level(1e6 * np.array([3099, 3101, 10599, 10601]))
    np.testing.assert_array_equal(found, [below_3100, 0, 0, -10])


@pytest.mark.parametrize(
    ("level", "verdict"), [(-52.5, "pass"), (-51.5, "inconclusive"), (-48.5, "inconclusive"), (-47.5, "fail")]
)
def test_allowances_add_up(level, verdict):
    limit = Limit("flat", "", Piecewise([100, 200], [-50, -50]), ((100, 200),), "power")
    doubts = [Allowance("one", 1, 1), Allowance("another", 1, 1)]
    assert judge(limit, np.arange(100.0, 201), np.full(101, level), allowances=doubts).verdict == verdict


def test_the_gravest_verdict_decides():
    assert masks.overall(["pass", "inconclusive", "fail"]) == "fail"
    assert masks.overall(["pass", "inconclusive"]) == "inconclusive"
    assert (masks.overall(["pass"]), masks.overall([])) == ("pass", "none")


FLAT = Limit("flat", "", Piecewise([100, 200], [-50, -50]), ((100, 200),), "power")


@pytest.mark.parametrize(
    ("level", "below", "above", "verdict"),
    [
        (-60, 0, np.nan, "inconclusive"),
        (-40, np.nan, 0, "inconclusive"),
        (-40, 0, np.nan, "fail"),
        (-49, -5, -5, "fail"),
    ],
)
def test_an_unknown_guard_band_is_without_bound(level, below, above, verdict):
    result = judge(FLAT, np.arange(100.0, 201), np.full(101, level), allowances=[Allowance("unknown", below, above)])
    assert result.verdict == verdict


def test_an_unknown_level_is_no_pass_even_where_it_is_said_to_be_covered():
    level = np.where(np.arange(101) == 50, np.nan, -60)
    assert "level is not known (150 Hz)" in judge(FLAT, np.arange(100.0, 201), level, [(100, 200)]).reason


@pytest.mark.parametrize("order", [np.arange(101)[::-1], np.random.default_rng(0).permutation(101)])
def test_frequencies_may_come_in_any_order(order):
    frequency = np.arange(100.0, 201)
    level, guard = np.where(frequency == 120, -45, -60.0), np.where(frequency == 170, 15, 0)
    result = judge(FLAT, frequency[order], level[order], allowances=[Allowance("", guard[order], guard[order])])
    assert (result.violations, result.missing, result.judged) == ([masks.Violation(120, 5, 120, 120)], [], (100, 200))
    np.testing.assert_array_equal(result.margin, -50 - level[order])
    assert frequency[order][result.doubtful] == [170]


@pytest.mark.parametrize(("frequency", "level"), [([], []), ([1, 2], [0]), ([1, np.nan], [0, 0])])
def test_what_is_no_spectrum_is_refused(frequency, level):
    with pytest.raises(ValueError, match="one level for each"):
        judge(FLAT, np.array(frequency), np.array(level))


@pytest.mark.parametrize(
    ("section", "strongest", "average", "gps", "has_peak"),
    [
        ("15.510", 0.7e9, [-65.3, -53.3, -51.3, -51.3, -51.3], -75.3, False),
        ("15.510", 3e9, [-46.3, -41.3, -41.3, -41.3, -51.3], -56.3, True),
        ("15.511", 3e9, [-53.3, -51.3, -41.3, -41.3, -51.3], -63.3, True),
    ],
)
def test_through_wall_and_surveillance_limits(section, strongest, average, gps, has_peak):
    limits = masks.fcc_limits(section, strongest)
    np.testing.assert_array_equal(limits["average"].level(1e9 * np.array([1.2, 1.8, 2.5, 5, 11])), average)
    assert (limits["navigation"].level(np.array([1.2e9])), "peak" in limits) == (gps, has_peak)


def test_two_lines_far_apart_are_not_ultra_wideband_but_a_comb_is():
    frequency, limit = np.arange(2e9, 12e9, 1e7), masks.fcc_limits("15.519", 6e9)["band"]
    for lines, verdict in (([6e9, 7e9], "inconclusive"), (np.arange(6e9, 7e9, 1e8), "pass")):
        assert judge(limit, frequency, np.where(np.isin(frequency, lines), 0.0, -60)).verdict == verdict


def test_a_pulses_peak_against_bandwidth():
    # NTIA measured -10.7, -4.0 and about -3.6 dBm of a 100 us, 100 MHz chirp in 0.3, 1 and 3 to 8 MHz.
    found = [pulse_response(bandwidth, 100e-6, 100e6) - 3.6 for bandwidth in (0.3e6, 1e6, 5e6)]
    assert found == pytest.approx([-10.7, -4.0, -3.6], abs=0.2)
    # A short pulse reads its width times the impulse bandwidth, and one line of a train reads the duty cycle.
    assert pulse_response(1e4, 1e-6) == pytest.approx(20 * np.log10(1.505e-2), abs=0.01)
    assert pulse_response(100, 1e-6, repetition_rate=1e4) == pytest.approx(-40, abs=0.01)
