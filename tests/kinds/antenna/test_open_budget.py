"""Further terms of the budget, against GTC."""

import warnings

import numpy as np
import pytest

from chirpproc import InputError
from chirpproc.analyses import analyse
from support import Analyser, C, Range

with warnings.catch_warnings(action="ignore"):
    import GTC

TERMS = [
    {"name": "alignment", "value": "0.3 dB", "distribution": "rectangular"},
    {"name": "mismatch", "value": "0.2 dB", "distribution": "U-shaped", "applies_to": "transmission"},
    {"name": "drift", "value": "0.24 dB", "distribution": "triangular"},
    {"name": "linearity", "value": "0.1 dB", "coverage_factor": 2, "applies_to": "transmission"},
]
MODEL = {"type": "reflector", "diameter": "23 cm", "f_over_d": 0.3778, "tolerance": "1 dB", "band": ["1 GHz", "8 GHz"]}


def by_gtc(frequency, noise):
    """The gain of two like antennas by Friis' formula, with every input uncertain."""
    distance = GTC.ureal(3.0, 0.02)
    path = GTC.ureal(0, GTC.type_b.arcsine(0.2)) + GTC.ureal(0, 0.1 / 2) + GTC.ureal(0, 0.15)
    gain = 10 * GTC.log10(4 * np.pi * distance * frequency / C) + path / 2 + GTC.ureal(0, noise)
    return GTC.uncertainty(gain + GTC.ureal(0, GTC.type_b.uniform(0.3)) + GTC.ureal(0, GTC.type_b.triangular(0.24)))


@pytest.mark.parametrize("instrument", [Analyser(), Range()], ids=["vna", "oscilloscope"])
def test_the_budget_is_that_of_gtc(tmp_path, instrument):
    plain = analyse(instrument.write(tmp_path))
    stated = {"distance": "2 cm", "attenuation": "0.15 dB", "terms": TERMS, "coverage_factor": 2.5}
    report = analyse(instrument.write(tmp_path, uncertainty=stated))
    for frequency in (1e9, 4e9, 9e9):
        own, before = (one.isel(capture=0).sel(frequency=frequency, method="nearest") for one in (report, plain))
        expected = by_gtc(frequency, before["realized_gain_uncertainty"].item())
        assert own["realized_gain_uncertainty"].item() == pytest.approx(expected, rel=1e-6)
        assert own["realized_gain_expanded_uncertainty"].item() == pytest.approx(2.5 * expected, rel=1e-6)
        assert np.linalg.norm(own["uncertainty_budget"]) == pytest.approx(expected, rel=1e-5)
        # An error of scale moves the pulse's peak by as much as the gain.
        peak = own.isel(time=int(abs(own["impulse_response"]).argmax("time")))
        in_time = 20 / np.log(10) * (peak["impulse_response_uncertainty"] / abs(peak["impulse_response"])).item()
        assert in_time == pytest.approx(expected, rel=0.05)
    assert list(report["cause_name"].values[-4:]) == [term["name"] for term in TERMS]
    assert (report["coverage_factor"], plain["coverage_factor"]) == (2.5, 2)


@pytest.mark.parametrize(
    ("heading", "keys", "divisor"),
    [("mismatch (dB)", {"distribution": "u-shaped"}, 2**0.5), ('"U (dB, k=2)"', {}, 2), ("size (dB)", {}, 1)],
)
def test_a_table_counts_where_it_has_rows_and_nothing_is_valid_beyond(tmp_path, heading, keys, divisor):
    path = Analyser().write(tmp_path, uncertainty={"terms": {"name": "site", "file": "site.csv", **keys}})
    (tmp_path / "site.csv").write_text(f"frequency (GHz),{heading}\n2,0.2\n6,0.6\n")
    report = analyse(path).isel(capture=0)
    frequency = report["frequency"].values
    inside = (frequency >= 2e9) & (frequency <= 6e9)
    np.testing.assert_allclose(report["uncertainty_budget"][-1][inside], frequency[inside] / 1e10 / divisor, rtol=1e-5)
    np.testing.assert_array_equal(report["valid"], inside)
    assert "site.csv" in report.attrs["input_sha256"]


def test_a_further_term_narrows_what_can_pass(tmp_path):
    def verdict(size):
        stated = {"terms": [{"name": "site", "value": size}]}
        return analyse(Analyser().write(tmp_path, model=MODEL, uncertainty=stated)).attrs["verdict"]

    assert (verdict("0.1 dB"), verdict("0.6 dB")) == ("pass", "inconclusive")


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ({}, "either `value` or `file`"),
        ({"value": "1 dB", "distribution": "uniform", "coverage_factor": 2}, "`coverage_factor`.*`distribution`"),
        ({"file": "site.csv", "distribution": "rectangular"}, "contradicts"),
    ],
)
def test_a_term_that_says_two_things_is_refused(tmp_path, term, message):
    path = Analyser().write(tmp_path, uncertainty={"terms": [{"name": "site", **term}]})
    (tmp_path / "site.csv").write_text("frequency (GHz),expanded uncertainty (dB)\n2,0.2\n6,0.6\n")
    with pytest.raises(InputError, match=message):
        analyse(path)
