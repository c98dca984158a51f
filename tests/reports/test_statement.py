"""An antenna's table of results and its budget, on simulated data."""

import numpy as np
import pytest

from chirpproc.analyses import analyse
from chirpproc.kinds.antenna.sampling import at_frequencies, round_frequencies
from chirpproc.kinds.antenna.statement import statement
from chirpproc.reports import open_report, render_page, write_report
from support import Analyser, C, gain_of, ira


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stated")
    stated = {"terms": {"name": "alignment", "value": "0.101 dB"}, "coverage_factor": 3}
    keys = {"gate": "none", "uncertainty": stated, "result_frequencies": ["20 GHz", "2450 MHz", "5 GHz", "7 GHz"]}
    write_report(analyse(Analyser(noise=1e-7).write(folder, **keys)), folder / "report.nc")
    return open_report(folder / "report.nc")


def test_chosen_frequencies_are_rounded_to_their_uncertainty_and_never_invented(report):
    report = report.copy(deep=True)
    report["valid"].loc[{"frequency": slice(6.9e9, 7e9)}] = False
    stated = statement(report)
    (table,), (budget,) = stated.results, stated.budget
    assert table.headings[3] == "Expanded uncertainty, k = 3 (dB)"
    assert "99.7 %" in stated.uncertainty
    for row, (name, frequency) in zip(table.rows, [("2.45 GHz", 2.45e9), ("5 GHz", 5e9)], strict=False):
        gain = gain_of(np.array([frequency]), ira(np.array([frequency])))[0]
        assert (row[0], row[3]) == (name, "0.31")
        assert [len(cell.partition(".")[2]) for cell in row[1:3]] == [2, 2]
        assert float(row[1]) == pytest.approx(gain, abs=0.01)
        assert float(row[2]) == pytest.approx(20 * np.log10(9.73 * frequency / C) - gain, abs=0.01)
    assert table.rows[2:] == [["7 GHz", "not valid", "", ""], ["20 GHz", "not measured", "", ""]]
    assert ["Alignment", "0.101", "0.101"] in budget.rows
    assert budget.rows[-1] == ["Expanded, k = 3", "0.31", "0.31"]


def test_interpolation_on_a_coarse_sweep_is_in_the_uncertainty(report):
    coarse = report.isel(frequency=slice(None, None, 20)).copy(deep=True)
    coarse["realized_gain"][0] = 5 * np.cos(coarse["frequency"].values / 3e8)
    wanted = np.linspace(2e9, 10e9, 200)
    rows = at_frequencies(coarse, wanted).isel(capture=0)
    error = np.abs(rows["realized_gain"].values - 5 * np.cos(wanted / 3e8))
    assert error.max() > 0.5
    assert (error < 2 * rows["realized_gain_uncertainty"].values).all()
    own = at_frequencies(coarse, coarse["frequency"].values)
    np.testing.assert_allclose(own["realized_gain_uncertainty"], coarse["realized_gain_uncertainty"])


def test_a_gain_that_is_valid_only_between_round_frequencies_still_has_its_table(report):
    islands = report.copy(deep=True)
    del islands.attrs["result_frequencies"]
    islands["valid"][0] = abs(report["frequency"].values % 1e9 - 5e8) < 1e8
    rows = statement(islands).results[0].rows
    assert len(rows) == 5
    assert all(float(row[3]) > 0 for row in rows)


def test_nothing_is_interpolated_between_spot_frequencies(report):
    spots = report.isel(frequency=[100, 300, 500])
    first, second, _ = spots["frequency"].values
    assert list(at_frequencies(spots, np.array([first, (first + second) / 2]))["valid"].values[0]) == [True, False]
    assert list(at_frequencies(spots.isel(frequency=[0]), np.array([first, second]))["valid"].values[0]) == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("low", "high", "megahertz"),
    [
        (2.31e9, 2.6e9, range(2320, 2601, 20)),
        (27e6, 1e9, [30, *range(50, 1001, 50)]),
        (4e8, 18.2e9, [500, 700, *range(1000, 18001, 1000)]),
    ],
)
def test_round_frequencies_span_the_band(low, high, megahertz):
    frequency = np.linspace(low, high, 401)
    np.testing.assert_allclose(round_frequencies(frequency, frequency > 0), 1e6 * np.array(megahertz))


def test_the_page_says_what_the_budget_leaves_out_and_by_which_rule_it_judges(report):
    page = render_page(
        report.assign_attrs(budget_excludes="All echoes.", verdict="pass", decision_rule="Our own rule.")
    )
    assert page.count("All echoes.") == 2
    assert "Our own rule." in page
